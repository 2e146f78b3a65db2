"""A job as a lazy xarray cube, whose dask chunks are its tiles."""

import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from gridprop.backends import check_backend_name
from gridprop.backends.cluster import active_client
from gridprop.engine.drivers.dask_hooks import dask_array_of, part_behind
from gridprop.engine.drivers.labels import empty_cube, variable_attributes
from gridprop.engine.drivers.lazy import Part, Recipe
from gridprop.engine.drivers.sizing import tile_size
from gridprop.engine.drivers.tiles import backend_for
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.job import Job, Selection
from gridprop.engine.jobs.making import make_job
from gridprop.engine.jobs.regions import RegionName
from gridprop.readers.files import FILES_READ
from gridprop.readers.stated_encoding import reading_in


def lazy_cube(
    job: Job,
    backend: str = "auto",
    tile_points: int | None = None,
    array_of: Callable[[Part], Any] = dask_array_of,
) -> xr.Dataset:
    name = check_backend_name(backend, job.numpy_only)
    local = None if active_client() else backend_for(job, name)
    recipe = Recipe(
        files=job.files,
        job=job,
        backend_name=name,
        asked_tile_points=tile_points,
        tile_size=tile_size(job, local, packed=False, asked=tile_points),
        token=uuid.uuid4().hex,
    )
    empty = empty_cube(job, local.name if local else name)
    empty.encoding[FILES_READ] = job.files
    return empty.assign(
        {
            result.name: xr.Variable(
                result.dimensions,
                array_of(Part(recipe, result.name)),
                variable_attributes(result),
            )
            for result in job.results.values()
        }
    )


class Cut(NamedTuple):
    """A cut is a rectangular part of a lazy cube, or all of it."""

    recipe: Recipe
    names: list[str]
    selection: Selection


def cut_of(dataset: xr.Dataset) -> Cut | None:
    """Return a dataset as a cut, if its variables are one job's, cut alike and unchanged."""
    parts = []
    for name, values in dataset.data_vars.items():
        part = part_behind(values.data) if values.chunks is not None else None
        if part is None or part.name != name:
            return None
        parts.append(part)
    if len({part.recipe for part in parts}) != 1:
        return None
    job = parts[0].recipe.job
    selection = {name: positions for part in parts for name, positions in part.selection.items()}
    for part in parts:
        for dimension in job.depends_on(part.name) & selection.keys():
            if not np.array_equal(part.selection.get(dimension, ()), selection[dimension]):
                return None
    cut = Cut(parts[0].recipe, [part.name for part in parts], selection)
    results = job.part(cut.names, selection).results.values()
    return cut if all(dataset[each.name].dims == each.dimensions for each in results) else None


def cube(
    product: str,
    grid: Grid | None = None,
    *,
    variables: str | Iterable[str] | None = None,
    statistics: Mapping[str, Sequence[str]] | None = None,
    regions: RegionName | Sequence[RegionName] | None = None,
    attributes: Mapping[str, Any] | None = None,
    backend: str = "auto",
    precision: str = "packed",
    tile_points: int | None = None,
    encoding: str | None = None,
    **inputs: Any,
) -> xr.Dataset:
    """A product over a grid, as a lazy cube of float32. Every input is checked at once.

    A list makes a dimension of any input, and `cases` is a table whose rows each set several. A
    statistic is a variable and steps, such as `["snr", "max over frequency", ">= 10"]`; one that is
    taken "over area" is taken over each of `regions`. `attributes` are added to the cube's own.

    `encoding` is that of the files which are not Unicode, such as "cp1251".
    `precision` is how `write` will store it. `gridprop info PRODUCT` lists inputs and variables.
    """
    with reading_in(encoding):
        job = make_job(
            product,
            grid,
            inputs,
            variables=variables,
            statistics=statistics,
            regions=regions,
            attributes=attributes,
            precision=precision,
        )
    return lazy_cube(job, backend, tile_points)
