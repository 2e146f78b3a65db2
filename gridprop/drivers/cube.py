"""A job as a lazy xarray cube, whose dask chunks are its tiles."""

import operator
import uuid
import weakref
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from gridprop.arrays import Array
from gridprop.backends import Backend, check_backend_name, choose_backend
from gridprop.backends.cluster import active_client
from gridprop.drivers.labels import empty_cube, variable_attributes
from gridprop.drivers.tiles import Layout, Tile, compute_tile, region, variables_in
from gridprop.jobs.grid import Grid
from gridprop.jobs.job import Job, make_job
from gridprop.products.declaration import Variable


@dataclass(frozen=True, eq=False)
class Recipe:
    """What `cube` was asked for. The graph holds it, and `write` finds it by the graph's names."""

    job: Job
    backend: str
    tile_points: int | None

    def __call__(self, tile: Tile, names: list[str]) -> dict[str, Array]:
        job = self.job
        backend = choose_backend(self.backend, job.numpy_only)  # on a cluster, each worker's own
        return compute_tile(
            job, tile, [job.product.variable_by_name[n] for n in names], backend, packed=False
        )


_RECIPES: "weakref.WeakValueDictionary[str, Recipe]" = weakref.WeakValueDictionary()


def _lazy_variables(
    recipe: Recipe, token: str, layout: Layout, variables: list[Variable]
) -> dict[str, xr.Variable]:
    """Variables that are computed together."""
    job, recipe_key = recipe.job, f"recipe-{token}"
    graph: dict[Any, Any] = {recipe_key: recipe}
    for number, tile in enumerate(layout.tiles()):
        here = variables_in(job, tile, variables)
        tile_key = (f"tile-{variables[0].name}-{token}", number)
        graph[tile_key] = (operator.call, recipe_key, tile, [variable.name for variable in here])
        for variable in here:
            *leading, rows, columns = region(job, tile, variable)
            block = (
                *(part.start for part in leading),
                rows.start // layout.tile_rows,
                columns.start // layout.columns,
            )
            graph[f"{variable.name}-{token}", *block] = (operator.getitem, tile_key, variable.name)

    lazy = {}
    for variable in variables:
        leading_chunks = [
            (len(a),) if a.dimension in job.product.sweeps else (1,) * len(a)
            for a in job.axes_of(variable)
        ]
        chunks = (*leading_chunks, *(tuple(map(len, band)) for band in layout.bands))
        array = da.Array(
            graph, f"{variable.name}-{token}", chunks, meta=np.empty((0,) * len(chunks), np.float32)
        )
        lazy[variable.name] = xr.Variable(
            job.dimensions(variable), array, variable_attributes(variable)
        )
    return lazy


def lazy_cube(job: Job, backend: str = "auto", tile_points: int | None = None) -> xr.Dataset:
    name = check_backend_name(backend, job.numpy_only)
    local = Backend() if active_client() else choose_backend(name, job.numpy_only)
    token = uuid.uuid4().hex
    recipe = _RECIPES[token] = Recipe(job, name, tile_points)
    layout = Layout.of(job, local, packed=False, tile_points=tile_points)
    # Apart, so that a map of the MUF does not wait for every frequency, nor either for the LUF.
    groups: dict[tuple[bool, bool], list[Variable]] = {}
    for variable in job.variables:
        groups.setdefault(("frequency" in variable.axes, variable.name == "luf"), []).append(
            variable
        )
    lazy = {
        n: v
        for group in groups.values()
        for n, v in _lazy_variables(recipe, token, layout, group).items()
    }
    return empty_cube(job, name if active_client() else local.name).assign(
        {n: lazy[n] for n in job.variable_names}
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
