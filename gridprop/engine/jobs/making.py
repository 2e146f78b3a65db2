"""A job from what the user gave, checked whole before any work is done."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.declare.all_variables import means_all, those_that_pass
from gridprop.declare.form import Given
from gridprop.declare.kinds import Choice, parse_named, plain_value
from gridprop.declare.product import Product
from gridprop.engine.jobs.attributes import own_attributes
from gridprop.engine.jobs.axes import Axis
from gridprop.engine.jobs.cases import read_cases
from gridprop.engine.jobs.checking import check_cases, check_evaluations, check_names, check_size
from gridprop.engine.jobs.dimensions import CASES, constants_and_axes
from gridprop.engine.jobs.gaps import warn_of_gaps
from gridprop.engine.jobs.grid import Grid, GridPart
from gridprop.engine.jobs.job import PLACE, Job, place_names
from gridprop.engine.jobs.regions import EvenGrid, regions_on
from gridprop.engine.jobs.statistics import base_of, parse_statistic, typed_statistics
from gridprop.engine.jobs.steps import AREA, Reduce
from gridprop.errors import InputError, warn
from gridprop.products import pointing_to_other_products, product_named
from gridprop.readers.files import recording
from gridprop.readers.text import to_key

PRECISION = Choice({"packed": "packed", "float32": "float32"})


class NoPlaceForGridError(InputError):
    """A job has a grid, although its inputs give every place."""


class _Places(NamedTuple):
    moving: str | None
    grid: Grid | GridPart


def _moving_end(product: Product[Any], given: Collection[str], grid: Grid | None) -> str | None:
    """Return the prefix of the one place that is not given, or None if all are given."""
    free = [prefix for prefix in product.places if not place_names(prefix).intersection(given)]
    if len(free) > 1:
        ends = ", or ".join(f"{prefix}lat and {prefix}lon" for prefix in reversed(free))
        raise InputError(f"{product.name} needs one fixed end: {ends}. The grid is the other.")
    if not free and grid is not None:
        prefix = product.places[0]
        raise NoPlaceForGridError(
            f"The grid supplies {prefix}lat and {prefix}lon. Leave out those, or the grid."
        )
    return free[0] if free else None


def _places_given(product: Product[Any], constants: Given, axes: list[Axis]) -> _Places:
    """Return the grid of a job whose inputs give every place.

    One place is a grid of one cell, and lists of lat and lon make a grid. Places that are swept in
    any other way, as by a list of sites, make no grid.
    """
    prefix = product.places[0]
    names = place_names(prefix)
    varied = [axis for axis in axes if axis.input_names & names]
    if any(axis.dimension not in PLACE for axis in varied):
        return _Places(None, GridPart(np.zeros(1), np.zeros(1)))
    given = {name: constants[name] for name in names & constants.keys()}
    given = product.with_implied(given | {axis.dimension: axis.labels for axis in varied})
    product.require(product.input_by_name.keys() - names | given.keys())
    lat, lon = (given[prefix + name] for name in PLACE)
    if varied:
        return _Places(prefix, GridPart(lat, lon))
    return _Places(prefix, Grid(1.0, np.repeat(lat, 2).tolist(), np.repeat(lon, 2).tolist()))


def _with_statistics(job: Job, given: Any, regions: Any, folder: Path) -> Job:
    typed = typed_statistics(given)
    bases = {name: base_of(job.product, name, steps) for name, steps in typed.items()}
    if isinstance(grid := job.grid, Grid):
        even = EvenGrid(grid.latitudes, grid.longitudes, (grid.step, grid.step))
        placed = () if regions is None else regions_on(even, regions, folder)
        job = replace(job, row_weights=even.row_weights, regions=placed)
    if twice := [name for name in job.region_names if job.region_names.count(name) > 1]:
        raise InputError(f"regions has {twice[0]} twice.")
    statistics = {
        name: parse_statistic(
            job.product,
            name,
            steps,
            job.dimensions_of(bases[name]),
            regions=job.region_names,
            has_area=job.row_weights is not None,
        )
        for name, steps in typed.items()
    }
    settings = {"statistics": typed} | ({} if regions is None else {"regions": regions})
    return replace(
        job, names=(*job.names, *statistics), statistics=statistics, other_settings=settings
    )


def _warn_of_idle_regions(job: Job) -> None:
    steps = (step for statistic in job.statistics.values() for step in statistic.steps)
    if not any(isinstance(step, Reduce) and AREA in step.over for step in steps):
        message = 'regions is not used, since no statistic has a step "over area".'
        warn(message)


def _chosen(
    product: Product[Any], variables: Any, given: Collection[str], axes: list[Axis]
) -> list[str]:
    with pointing_to_other_products():
        defaults = product.defaults(product.cube_defaults, given)
        chosen = product.choose_variables(variables, defaults, given)
    # A satellite's elevation is an input and a variable. As a dimension, the cube has it already.
    dimensions = {axis.dimension for axis in axes}
    return [each.name for each in chosen if each.name not in dimensions] or [chosen[0].name]


def _with_what_can_be_made(job: Job) -> Job:
    names = those_that_pass(
        job.names, lambda some: check_evaluations(replace(job, names=tuple(some)))
    )
    return replace(job, names=tuple(names))


def make_job(
    product_name: str,
    grid: Grid | None,
    given: Mapping[str, Any],
    *,
    variables: str | Iterable[str] | None = None,
    statistics: Mapping[str, Any] | None = None,
    regions: Any = None,
    attributes: Mapping[str, Any] | None = None,
    precision: str = "packed",
    folder: Path = Path(),
) -> Job:
    """Make and check a job. With `statistics` and no `variables`, only statistics are made."""
    product = product_named(product_name)
    if not isinstance(grid, Grid | None):
        raise InputError(f"grid = {grid!r} is not a gridprop.Grid.")
    if "step" in given:
        raise InputError("step is no input. Give the grid spacing as grid=gridprop.Grid(step=...).")
    named = {
        CASES if to_key(name) == CASES else product.input_named(name).name: value
        for name, value in given.items()
        if value is not None
    }
    written = {name: plain_value(value) for name, value in named.items()}
    with recording() as files:
        cases = (
            read_cases(product, named[CASES], folder, written, has_grid=grid is not None)
            if CASES in named
            else {}
        )
        names = {*written, *(name for row in cases.values() for name in row)} - {CASES}
        moving = _moving_end(product, names, grid)
        constants, axes = constants_and_axes(product, written, cases, folder)
        places = (
            _places_given(product, constants, axes)
            if moving is None
            else _Places(moving, grid or Grid())
        )
        if places.moving is not None:
            of_grid = place_names(places.moving)
            constants = {name: value for name, value in constants.items() if name not in of_grid}
            axes = [axis for axis in axes if axis.dimension not in of_grid]
        only_statistics = statistics is not None and variables is None
        job = Job(
            product_name=product.name,
            names=() if only_statistics else tuple(_chosen(product, variables, names, axes)),
            precision=parse_named("precision", PRECISION, precision),
            grid=places.grid,
            moving=places.moving,
            constants=constants,
            outer=tuple(axis for axis in axes if axis.dimension not in product.inner_axes),
            inner=tuple(axis for axis in axes if axis.dimension in product.inner_axes),
            attributes={} if attributes is None else own_attributes(attributes),
            as_written=written,
        )
        if means_all(variables):
            job = _with_what_can_be_made(job)
        if statistics is not None:
            job = _with_statistics(job, plain_value(statistics), plain_value(regions), folder)
    job = replace(job, files=tuple(sorted(files)))
    if regions is not None:
        _warn_of_idle_regions(job)
    check_names(job)
    check_evaluations(job)
    check_cases(job)
    check_size(job)
    warn_of_gaps(job)
    return job
