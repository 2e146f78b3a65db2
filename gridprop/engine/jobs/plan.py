"""The order in which a tile takes its steps, and the memory that it then needs."""

import math

from gridprop.backends import folds
from gridprop.declare.variables import Variable
from gridprop.engine.jobs.axes import Axis
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.statistics import Dimensions
from gridprop.engine.jobs.steps import AREA, GROUPS, Reduce

STATE_BYTES = 48  # three float64, and as much again while they are merged
KEPT_CELL_BYTES = 12  # a median's cell, and its copies for sorting


def looped_axes(job: Job) -> list[Axis]:
    """The outer axes of which a tile has every step, slowest first.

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


def _size(dimensions: Dimensions, names: list[str]) -> int:
    return math.prod(len(dimensions[name].values) for name in names if name in dimensions)


def _held_bytes(job: Job, result: Result) -> int:
    order = []
    for axis in looped_axes(job):
        order += [axis.dimension, *GROUPS] if axis.dimension == "date" else [axis.dimension]
    sweeps = [axis.dimension for axis in job.sweeps]
    total = 0
    for number, step in enumerate(result.steps[: result.crossing]):
        before, after = result.stages[number : number + 2]
        if not isinstance(step, Reduce):
            total += 4 * _size(before, sweeps)
            continue
        slowest = min((order.index(n) for n in step.dimensions if n in order), default=len(order))
        under_way = order[slowest:] + sweeps
        if isinstance(step.fold, folds.Quantile):
            total += KEPT_CELL_BYTES * _size(before, under_way)
        else:
            total += STATE_BYTES * _size(after, under_way)
    if result.is_tiled and (result.steps or order):
        total += 4 * _size(result.stages[-1], list(dict.fromkeys(order + sweeps)))
    return total


def bytes_per_point(job: Job, *, packed: bool) -> int:
    product = job.product
    sources = product.with_sources(variable for variable in job.variables if variable.derivation)
    packed = packed and job.precision == "packed" and not job.has_statistics

    def size(variable: Variable) -> int:
        return math.prod(product.sweep_shape(variable, job.first_inputs))

    def item_bytes(variable: Variable) -> int:
        return 2 if packed and variable.step and not variable.derivation else 4

    direct = sum(size(variable) * item_bytes(variable) for variable in job.variables)
    derived = 8 * sum(map(size, sources))  # deriving makes temporaries of their size
    return direct + derived + sum(_held_bytes(job, result) for result in job.results.values())


def gathered_bytes(job: Job, result: Result) -> int:
    """Of a statistic that folds places: what is held when the tiles' parts are joined."""
    if result.crossing is None:
        return 0
    step = result.steps[result.crossing]
    before, after = result.stages[result.crossing : result.crossing + 2]
    assert isinstance(step, Reduce)
    sweeps = [axis.dimension for axis in job.sweeps]
    objects = 500 * _size(after, [name for name in after if name not in sweeps])
    if not isinstance(step.fold, folds.Quantile):
        return objects + STATE_BYTES * _size(after, list(after))
    places = math.prod(job.grid.shape)
    if AREA in step.over and job.regions:
        places = sum(len(region.cells) for region in job.regions)
    others = [name for name in before if name not in job.place_dimensions]
    return objects + KEPT_CELL_BYTES * places * _size(before, others)
