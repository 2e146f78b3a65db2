"""A job's variable as a dask array, whose slices are smaller jobs."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
from dask.array.slicing import normalize_index
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from gridprop.backends import Backend
from gridprop.core.arrays import Array
from gridprop.declare.product import Variable
from gridprop.engine.drivers.tiles import Layout, Tile, backend_for, compute_tile, region
from gridprop.engine.jobs.job import Job
from gridprop.readers.files import Reader

# For each dimension of a variable, the steps that are kept. With no axis, it is dropped.
Selection = Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Recipe(Reader):
    """What `cube` was asked for. The graph holds it, and `write` finds it by the graph's names."""

    job: Job
    backend_name: str
    asked_tile_points: int | None
    tile_points: int
    token: str

    @property
    def backend(self) -> Backend:
        """By the whole job, so that a slice has the cube's values. On a cluster, the worker's."""
        return backend_for(self.job, self.backend_name)

    def computed_with(self, variable: Variable) -> list[str]:
        """So a map of the MUF does not wait for every frequency, nor for the LUF."""
        return [
            other.name
            for other in self.job.variables
            if other == variable
            or (other.axes == variable.axes and not (other.costly or variable.costly))
        ]


def _compute(recipe: Recipe, part: Job, tile: Tile) -> dict[str, Array]:
    return compute_tile(part, tile, part.variables, recipe.backend, packed=False)


def _tiled(recipe: Recipe, variable: Variable, steps: Selection) -> da.Array:
    """Variables that are cut alike get the same keys for their tiles, and so share them."""
    part = recipe.job.part(recipe.computed_with(variable), steps)
    layout = Layout.of(part, recipe.tile_points)
    cut = tokenize(recipe.token, dict(steps)) if steps else recipe.token
    name, tiles_name = f"{variable.name}-{cut}", f"tiles-{part.variable_names[0]}-{cut}"
    recipe_key, part_key = f"recipe-{recipe.token}", f"job-{part.variable_names[0]}-{cut}"
    tiles: dict[Any, Any] = {recipe_key: recipe, part_key: part}
    blocks: dict[Any, Any] = {}
    for number, tile in enumerate(layout.tiles()):
        *leading, rows, columns = region(part, tile, variable)
        block = (
            *(r.start for r in leading),
            rows.start // layout.rows,
            columns.start // layout.columns,
        )
        tiles[tiles_name, number] = (_compute, recipe_key, part_key, tile)
        blocks[name, *block] = (operator.getitem, (tiles_name, number), variable.name)

    leading_chunks = [
        (len(axis),) if axis.dimension in part.product.sweeps else (1,) * len(axis)
        for axis in part.axes_of(variable)
    ]
    chunks = (*leading_chunks, *(tuple(map(len, band)) for band in layout.bands))
    graph = HighLevelGraph(
        {tiles_name: tiles, name: blocks}, {tiles_name: set(), name: {tiles_name}}
    )
    return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), np.float32))


class _EqualToDasks(type):
    """xarray gathers the types of a dataset's arrays in a set, and refuses to compute two kinds."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is da.Array

    def __hash__(cls) -> int:
        return hash(da.Array)


class JobArray(da.Array, metaclass=_EqualToDasks):
    """Whatever dask makes of it is a plain dask array. Only indexing is done here."""

    _source: tuple[Recipe, Variable, Selection, str]

    @classmethod
    def of(
        cls, recipe: Recipe, variable: Variable, selection: Selection | None = None
    ) -> "JobArray":
        job = recipe.job
        every = dict(
            zip(job.dimensions(variable), map(np.arange, job.shape(variable)), strict=True)
        )
        selection = selection or every
        steps = {
            n: np.ravel(kept) for n, kept in selection.items() if not np.array_equal(kept, every[n])
        }
        # A kernel gives all the modes or none, so dask picks among those afterwards.
        fixed = {name: steps.pop(name) for name in job.product.fixed_axes if name in steps}
        array = _tiled(recipe, variable, steps)
        for name, kept in fixed.items():
            array = da.take(array, kept, axis=list(every).index(name))
        array = array[tuple(slice(None) if kept.ndim else 0 for kept in selection.values())]
        made = cls(array.dask, array.name, array.chunks, meta=array._meta)
        made._source = recipe, variable, selection, made.name
        return made

    @property
    def _is_unchanged(self) -> bool:
        """Assigning to a dask array changes it in place, and renames it."""
        return self._source[-1] == self.name

    def copy(self) -> da.Array:
        if not self._is_unchanged:
            return super().copy()
        copied = JobArray(self.dask, self.name, self.chunks, meta=self._meta)
        copied._source = self._source
        return copied

    def __getitem__(self, index: Any) -> da.Array:
        given = index if isinstance(index, tuple) else (index,)
        lists = [each for each in given if isinstance(each, list | np.ndarray)]
        plain = all(
            isinstance(i, int | np.integer | slice | list | np.ndarray | type(...)) for i in given
        )
        if not (
            plain and self._is_unchanged and [np.ndim(each) for each in lists] in ([], [0], [1])
        ):
            return super().__getitem__(index)
        recipe, variable, selection, _ = self._source
        indices = iter(normalize_index(given, self.shape))
        narrowed = {
            name: np.asarray(kept[next(indices)]) if kept.ndim else kept
            for name, kept in selection.items()
        }
        if not all(kept.size for kept in narrowed.values()):
            return super().__getitem__(index)
        return JobArray.of(recipe, variable, narrowed)

    def _vindex(self, key: Any) -> da.Array:
        """Scattered points cost the rows and columns that they lie on."""
        key = list(key) if isinstance(key, tuple) else [key]
        array: da.Array = self
        if self._is_unchanged and all(isinstance(each, slice | np.ndarray) for each in key):
            for axis, each in enumerate(key):
                if isinstance(each, np.ndarray) and each.size and each.dtype.kind in "iu":
                    kept, places = np.unique(each, return_inverse=True)
                    array = array[(slice(None),) * axis + (kept,)]
                    key[axis] = places.reshape(each.shape)
        return da.Array._vindex(array, tuple(key))
