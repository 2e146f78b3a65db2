"""A job as a lazy xarray cube, whose dask chunks are its tiles."""

import uuid
import weakref
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import xarray as xr

from gridprop.backends import check_backend_name
from gridprop.backends.cluster import active_client
from gridprop.engine.drivers.labels import empty_cube, variable_attributes
from gridprop.engine.drivers.lazy import JobArray, Recipe
from gridprop.engine.drivers.tiles import (
    backend_for,
    points_per_tile,
)
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.job import Job, make_job
from gridprop.readers.files import SOURCES

_RECIPES: "weakref.WeakValueDictionary[str, Recipe]" = weakref.WeakValueDictionary()


def lazy_cube(job: Job, backend: str = "auto", tile_points: int | None = None) -> xr.Dataset:
    name = check_backend_name(backend, job.numpy_only)
    local = None if active_client() else backend_for(job, name)
    points = points_per_tile(job, local, packed=False, asked=tile_points)
    token = uuid.uuid4().hex
    recipe = _RECIPES[token] = Recipe(job.sources, job, name, tile_points, points, token)
    empty = empty_cube(job, local.name if local else name)
    empty.encoding[SOURCES] = job.sources
    return empty.assign(
        {
            v.name: xr.Variable(job.dimensions(v), JobArray.of(recipe, v), variable_attributes(v))
            for v in job.variables
        }
    )


def recipe_of(dataset: xr.Dataset) -> Recipe | None:
    """Of a cube that is still as `cube` made it, but for attributes and dropped variables."""
    names = {
        name: str(getattr(v.data, "name", "")).rpartition("-")
        for name, v in dataset.data_vars.items()
        if v.chunks
    }
    tokens = {token for _, _, token in names.values()}
    recipe = (
        _RECIPES.get(tokens.pop())
        if len(tokens) == 1 and len(names) == len(dataset.data_vars)
        else None
    )
    if recipe is None or any(name != stem for name, (stem, _, _) in names.items()):
        return None
    job = replace(recipe.job, variable_names=tuple(map(str, names)))
    if any(dataset[v.name].dims != job.dimensions(v) for v in job.variables):
        return None
    return replace(recipe, job=job)


def cube(
    product: str,
    grid: Grid | None = None,
    *,
    variables: str | Iterable[str] | None = None,
    backend: str = "auto",
    precision: str = "packed",
    tile_points: int | None = None,
    **inputs: Any,
) -> xr.Dataset:
    """A product over a grid, as a lazy cube of float32. Every input is checked at once.

    `precision` is how `write` will store it. `gridprop info PRODUCT` lists inputs and variables.
    """
    return lazy_cube(
        make_job(product, grid, inputs, variables=variables, precision=precision),
        backend,
        tile_points,
    )
