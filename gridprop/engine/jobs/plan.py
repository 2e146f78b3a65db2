"""The order in which a tile takes its evaluations, and the memory that it then needs."""

import math
from collections.abc import Mapping

from gridprop.backends import folds
from gridprop.declare.stamps import DATED
from gridprop.declare.variables import Variable
from gridprop.engine.jobs.axes import Axis
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.statistics import Dimensions
from gridprop.engine.jobs.steps import AREA, GROUPS, Reduce

STATE_BYTES = 48  # three float64, and as much again while they are merged
LANE_BYTES = 400  # a lane's place and inputs, and their copies on the way to a kernel
STATE_OBJECT_BYTES = 500  # what Python needs for a state, whatever its size
KEPT_CELL_BYTES = 12  # a median's cell, and its copies for sorting
# A card's fold lists a batch's cells at one place in four tables, each as large as those cells.
LISTING_PLACES = 4


def even_part(length: int, most: int) -> int:
    """Return the size of the fewest equal parts of `length` that are no larger than `most`."""
    return math.ceil(length / math.ceil(length / max(most, 1)))


def looped_axes(job: Job) -> list[Axis]:
    """Return the outer axes that a tile goes through by itself, slowest first.

    Those are the axes that are folded, and those that change only cheap inputs.

    What is folded first runs fastest, so that few folds are under way at a time.
    """
    folded = [
        name
        for result in job.results.values()
        for step in result.steps[: result.crossing]
        if isinstance(step, Reduce)
        for name in step.dimensions
    ]
    by_name = {axis.dimension: axis for axis in job.outer}
    looped = [by_name[name] for name in reversed(dict.fromkeys(folded)) if name in by_name]
    costly = [axis for axis in looped if not job.is_cheap(axis)]
    cheap = [axis for axis in job.outer if job.is_cheap(axis) and axis not in looped]
    return costly + cheap + [axis for axis in looped if job.is_cheap(axis)]


def axes_in_turn(job: Job) -> list[Axis]:
    """Return all the outer axes in the order in which a tile goes through them, slowest first."""
    looped = looped_axes(job)
    return [*(axis for axis in job.outer if axis not in looped), *looped]


def _size(dimensions: Dimensions, names: list[str]) -> int:
    return math.prod(len(dimensions[name].values) for name in names if name in dimensions)


def _held_bytes(job: Job, result: Result, batch: Mapping[str, int]) -> int:
    """Return what a result's steps hold for one place, with this batch of the looped axes."""

    def cells(dimensions: Dimensions, whole: list[str]) -> int:
        batched = (n for name, n in batch.items() if name in dimensions and name not in whole)
        return _size(dimensions, whole) * math.prod(batched)

    order = []
    for axis in looped_axes(job):
        order += [axis.dimension, *GROUPS] if axis.dimension in DATED else [axis.dimension]
    inner_axes = [axis.dimension for axis in job.inner]
    total = 0
    for number, step in enumerate(result.steps[: result.crossing]):
        before, after = result.stages[number : number + 2]
        if not isinstance(step, Reduce):
            total += 4 * cells(before, inner_axes)
            continue
        slowest = min((order.index(n) for n in step.dimensions if n in order), default=len(order))
        under_way = order[slowest:] + inner_axes
        if isinstance(step.fold, folds.Quantile):
            total += KEPT_CELL_BYTES * cells(before, under_way)
        else:
            total += STATE_BYTES * cells(after, under_way)
    if result.crossing is None and (result.steps or order):
        total += 4 * _size(result.stages[-1], list(dict.fromkeys(order + inner_axes)))
    return total


def _lane_bytes(job: Job, *, packed: bool) -> int:
    """Return what an evaluation holds for each of its lanes."""
    product = job.product
    ingredients = product.with_ingredients(
        variable for variable in job.variables if variable.derivation
    )
    packed = packed and job.precision == "packed" and not job.has_statistics

    def size(variable: Variable) -> int:
        return math.prod(product.inner_shape(variable, job.first_inputs))

    def item_bytes(variable: Variable) -> int:
        return 2 if packed and variable.resolution and not variable.derivation else 4

    direct = sum(size(variable) * item_bytes(variable) for variable in job.asked_variables)
    derived = 8 * sum(map(size, ingredients))  # deriving makes temporaries of their size
    return direct + derived + LANE_BYTES + job.working_bytes


def bytes_per_point(job: Job, *, packed: bool) -> int:
    held = sum(_held_bytes(job, result, {}) for result in job.results.values())
    return _lane_bytes(job, packed=packed) + held


def tile_bytes(job: Job, counts: Mapping[str, int], places: int, batch: Mapping[str, int]) -> int:
    """Return the memory of a tile with so many values of each outer axis, and this batch."""
    looped = {axis.dimension for axis in looped_axes(job)}
    maps = math.prod(count for name, count in counts.items() if name not in looped)
    of_looped = {name: size for name, size in batch.items() if name in looped}
    held = sum(_held_bytes(job, result, of_looped) for result in job.results.values())
    listing = LISTING_PLACES if batch and job.has_statistics else 0
    lanes = max(maps * places, math.prod(batch.values()) * (places + listing))
    return lanes * _lane_bytes(job, packed=True) + maps * places * held


def state_bytes(job: Job, result: Result, number: int, parts: Mapping[str, int]) -> int:
    """Return the size of the states that all the tiles leave of one step of a statistic.

    `parts` says into how many parts the tiles divide each outer axis.
    """
    step = result.steps[number]
    assert isinstance(step, Reduce)
    before, after = result.stages[number : number + 2]
    inner_axes = [axis.dimension for axis in job.inner]
    keys = _size(
        after, [name for name in after if name not in (*inner_axes, *job.place_dimensions)]
    )
    states = keys * math.prod(parts.get(name, 1) for name in step.dimensions)
    places = math.prod(job.shape)
    if isinstance(step.fold, folds.Quantile):
        others = [name for name in before if name not in job.place_dimensions]
        return states * STATE_OBJECT_BYTES + 4 * places * _size(before, others)
    return states * (
        STATE_OBJECT_BYTES + 8 * len(step.fold.empty) * places * _size(after, inner_axes)
    )


def gathered_bytes(job: Job, result: Result) -> int:
    """Return the memory that joining the tiles' parts takes, for a statistic that folds places."""
    if result.crossing is None:
        return 0
    step = result.steps[result.crossing]
    before, after = result.stages[result.crossing : result.crossing + 2]
    assert isinstance(step, Reduce)
    inner_axes = [axis.dimension for axis in job.inner]
    objects = STATE_OBJECT_BYTES * _size(after, [name for name in after if name not in inner_axes])
    if not isinstance(step.fold, folds.Quantile):
        return objects + STATE_BYTES * _size(after, list(after))
    places = math.prod(job.grid.shape)
    if AREA in step.over and job.regions:
        places = sum(len(region.cells) for region in job.regions)
    others = [name for name in before if name not in job.place_dimensions]
    return objects + KEPT_CELL_BYTES * places * _size(before, others)
