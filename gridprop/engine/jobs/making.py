"""A job from what the user gave, checked whole before any work is done."""

import itertools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.declare.form import Given
from gridprop.declare.inputs import Input, Shape
from gridprop.declare.kinds import Choice, parse_named, plain_value
from gridprop.declare.product import Product
from gridprop.engine.jobs.axes import Axis, axis_of, fixed_axis, is_list
from gridprop.engine.jobs.dates import date_axis, on_the_scale_of_r12
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.job import PLACE, Job, place_names
from gridprop.errors import InputError
from gridprop.products import product_named
from gridprop.products.solar.inputs import INDICES
from gridprop.readers.files import recording

PRECISION = Choice({"packed": "packed", "float32": "float32"})
MOST_CELLS = 10**12
MOST_VALUES_A_POINT = 2_000_000  # in one month, so that the smallest tile fits in memory


def _moving_end(product: Product[Any], given: Mapping[str, Any], grid: Grid | None) -> str | None:
    """The prefix of the one place that is not given, if there is one."""
    free = [prefix for prefix in product.places if not place_names(prefix) & given.keys()]
    if len(free) > 1:
        ends = ", or ".join(f"{prefix}lat and {prefix}lon" for prefix in reversed(free))
        raise InputError(f"{product.name} needs one fixed end: {ends}. The grid is the other.")
    if not free and grid is not None:
        prefix = product.places[0]
        raise InputError(
            f"The grid supplies {prefix}lat and {prefix}lon. Leave out those, or the grid."
        )
    return free[0] if free else None


def _makes_an_axis(declared: Input, value: Any) -> bool:
    if declared.axis:
        return is_list(value) or not declared.axis_only_for_list
    if is_list(value) and not declared.kind.takes_list:
        raise InputError(f"{declared.name} takes one value, not a list: {declared.kind.allowed}.")
    return False


def _constants_and_axes(
    product: Product[Any], written: Mapping[str, Any], folder: Path
) -> tuple[dict[str, Any], list[Axis]]:
    """The axes are in the order of a cube's dimensions."""
    constants, axes = {}, {}
    # An input that is swept has its dimension even if it is left at its default.
    defaults = {
        each.name: each.default
        for each in product.inputs
        if each.shape is Shape.SWEPT and isinstance(each.default, int | float)
    }
    for name, value in (defaults | dict(written)).items():
        declared = product.input_by_name[name]
        if name == "date":
            axes[name] = date_axis(product, value, written)
        elif _makes_an_axis(declared, value):
            axes[name] = axis_of(declared, value)
        elif name in written:
            constants[name] = product.parse(name, value, folder)
    if "date" in axes and (listed := [name for name in INDICES if name in axes]):
        raise InputError(f"Give date or {listed[0]}, not both.")
    if "sunspots_v2" in axes:
        axes["sunspots_v2"] = on_the_scale_of_r12(axes["sunspots_v2"], constants)
    fixed = itertools.starmap(fixed_axis, product.fixed_axes.items())
    order = ["r12", "month", *product.sweeps]

    def rank(axis: Axis) -> int:
        return max(order.index(each) if each in order else -1 for each in axis.covers)

    return constants, sorted([*axes.values(), *fixed], key=rank)


def _one_place(product: Product[Any], constants: Given, prefix: str) -> Grid:
    given = product.with_implied({n: constants[n] for n in place_names(prefix) & constants.keys()})
    if missing := [prefix + name for name in PLACE if prefix + name not in given]:
        product.require(product.input_by_name.keys() - {*missing, *place_names(prefix)} | {*given})
    return Grid(1.0, *(np.repeat(given[prefix + name], 2).tolist() for name in PLACE))


def make_job(
    product_name: str,
    grid: Grid | None,
    given: Mapping[str, Any],
    *,
    variables: str | Iterable[str] | None = None,
    precision: str = "packed",
    folder: Path = Path(),
) -> Job:
    """With every place given and no grid, the grid is that one place."""
    product = product_named(product_name)
    if not isinstance(grid, Grid | None):
        raise InputError(f"grid = {grid!r} is not a gridprop.Grid.")
    written = {
        product.input_named(name).name: plain_value(value)
        for name, value in given.items()
        if value is not None
    }
    moving = _moving_end(product, written, grid)
    with recording() as sources:
        constants, axes = _constants_and_axes(product, written, folder)
    if moving is None:
        moving = product.places[0]
        grid = _one_place(product, constants, moving)
        constants = {n: v for n, v in constants.items() if n not in place_names(moving)}
    defaults = product.defaults(product.cube_defaults, written)
    job = Job(
        product_name=product.name,
        names=tuple(each.name for each in product.choose_variables(variables, defaults, written)),
        precision=parse_named("precision", PRECISION, precision),
        grid=grid or Grid(),
        moving=moving,
        constants=constants,
        outer=tuple(axis for axis in axes if axis.dimension not in product.sweeps),
        sweeps=tuple(axis for axis in axes if axis.dimension in product.sweeps),
        as_written=written,
        sources=tuple(sorted(sources)),
    )
    _check_size(job)
    _check_steps(job)
    return job


def _check_size(job: Job) -> None:
    product = job.product
    values = sum(
        math.prod(product.sweep_shape(variable, job.first_inputs))
        for variable in product.with_sources(job.variables) + job.variables
    )
    if job.cells > MOST_CELLS:
        raise InputError(f"The job has {job.cells:,} cells. The limit is {MOST_CELLS:,}.")
    if values > MOST_VALUES_A_POINT:
        raise InputError(
            f"The job has {values:,} values for each place and month. "
            f"The limit is {MOST_VALUES_A_POINT:,}."
        )


def _steps_to_check(axis: Axis) -> Iterable[int]:
    """Each month may need a file of its own. Along the others, the ends are the extremes."""
    return range(min(len(axis), 12)) if "month" in axis.covers else {0, len(axis) - 1}


def _check_steps(job: Job) -> None:
    for number, axis in enumerate(job.outer):
        for step in range(len(axis)):
            steps = [step if i == number else 0 for i in range(len(job.outer))]
            job.product.warn_of_values(job.settled_at(steps))
    job.product.warn_of_values(job.settled_at([0] * len(job.outer)))
    for steps in map(list, itertools.product(*map(_steps_to_check, job.outer))):
        job.product.check(job.product.complete(job.settled_at(steps)), job.names)
