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
    """Return a product over a grid, as a lazy `xarray.Dataset` of float32.

    Every input is checked at once, but cells are computed only when they are read. `write` stores
    the cube, and `plot` draws it.

    Args:
        product: "hf" (short-wave circuits), "network" (many stations), "ionosphere", "noise",
            "satellite", "lfmf" (long and medium waves) or "refractivity".
        grid: The `Grid` of places. Without it, that is the world at every degree, unless the inputs
            fix all the places.
        variables: Names of the variables to make, or "all". Without it, the product's usual ones
            are made.
        statistics: Further variables by name. Each is a list of a variable and its steps, such as
            `{"hours_open": ["snr", "max over frequency", ">= 10", "sum over hour"]}`.
        regions: Countries, CIRAF zones or files of polygons. A step "over area" is taken over each.
        attributes: Attributes to add to the cube's own.
        backend: Where to compute: "auto", "cuda", "cpu" or "numpy".
        precision: How `write` will store the cube: "packed" or "float32".
        tile_points: Number of grid points in a tile, which is the unit of work. Without it, a size
            is chosen.
        encoding: Code page of text files that are not Unicode or Western European, as "cp1251".
        **inputs: The product's inputs, which `gridprop.info(product)` lists with their units and
            defaults. A list makes a dimension of any input. `cases` is a table whose rows each set
            several. "hf" needs a transmitter `tx`, a `frequency_mhz`, and either a `date` such as
            "2024-03" or a `month` and a sunspot number `r12`. `hour` is in UT.

    Example:
        This is the signal-to-noise ratio of 100 W from London, across Europe.

        >>> import gridprop
        >>> europe = gridprop.Grid(step=5, lat=[35, 70], lon=[-10, 40])
        >>> cube = gridprop.cube(
        ...     "hf", europe, tx="51.5N 0.1W", power_w=100, frequency_mhz=[7.1, 14.1], month=3,
        ...     r12=100, hour=[0, 12], variables=["snr"]
        ... )
        >>> cube["snr"].sel(month=3, hour=12, frequency=14.1).values.shape
        (8, 11)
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
