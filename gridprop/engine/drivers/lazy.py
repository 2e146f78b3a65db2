"""A variable that is not yet computed. Any rectangular part of it is a smaller job."""

import math
import operator
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import dask.array as da
import numpy as np
from cachetools import LRUCache
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from gridprop.backends import Backend
from gridprop.core.arrays import Array
from gridprop.engine.drivers.computing import Outcomes, compute_tile
from gridprop.engine.drivers.joining import Joining
from gridprop.engine.drivers.sizing import TileSize
from gridprop.engine.drivers.tiles import Layout, Tile, backend_for, region
from gridprop.engine.drivers.workers import Task, on_threads
from gridprop.engine.jobs.job import Job, Selection
from gridprop.readers.files import Reader

MOST_UNREAD_BYTES = 256 * 2**20
# What was computed beside a variable that was read, until it is read in its turn.
_unread: LRUCache[tuple[str, str], Array] = LRUCache(
    MOST_UNREAD_BYTES, getsizeof=lambda values: values.nbytes
)
_unread_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Recipe(Reader):
    """A recipe holds what `cube` was asked for."""

    job: Job
    backend_name: str
    asked_tile_points: int | None
    tile_size: TileSize
    token: str
    # Variables that are computed together share a layout, which is slow to make for a long sweep.
    whole_layouts: dict[tuple[str, ...], Layout] = field(default_factory=dict, repr=False)

    @property
    def backend(self) -> Backend:
        """Return the backend for the whole job, so that a slice has the cube's values.

        On a cluster, that is the choice of the worker which asks.
        """
        return backend_for(self.job, self.backend_name)

    def computed_with(self, name: str) -> list[str]:
        """Return the results that share this one's work, and so are computed with it.

        Others are left out, so that a map of the MUF waits neither for every frequency nor for the
        LUF.
        """
        own = self.job.results[name]
        return [
            other.name
            for other in self.job.results.values()
            if other is own
            or (
                other.sizes == own.sizes
                and self.job.depends_on(other.name) == self.job.depends_on(name)
                and not (other.base.costly or own.base.costly)
            )
        ]


def _compute(recipe: Recipe, job: Job, tile: Tile) -> Outcomes:
    return compute_tile(job, tile, recipe.backend, packed=False)


def _join(name: str, tiles: Sequence[Tile], job: Job, *outcomes: Outcomes) -> Array:
    joining = Joining(job, job.results[name])
    for tile, of_tile in zip(tiles, outcomes, strict=True):
        joining.add(tile, of_tile.get(name, {}))
    return joining.values()


@dataclass(frozen=True, eq=False)
class Part:
    """A part is a rectangle of one variable. Each list in an index selects along its own axis."""

    recipe: Recipe
    name: str
    selection: Selection = field(default_factory=dict)  # of the dimensions that are cut

    dtype = np.dtype(np.float32)

    @property
    def _positions(self) -> dict[str, Array]:
        """Return the selected positions along every dimension of the whole variable."""
        sizes = self.recipe.job.results[self.name].sizes
        return {name: self.selection.get(name, np.arange(size)) for name, size in sizes.items()}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(positions) for positions in self._positions.values() if positions.ndim)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def narrowed(self, index: Sequence[Any]) -> "Part":
        """Return a smaller part, from a number, a slice or a list for each axis."""
        sizes = self.recipe.job.results[self.name].sizes
        along = iter(index)
        selection = {}
        for name, positions in self._positions.items():
            kept = np.asarray(positions[next(along)]) if positions.ndim else positions
            if not np.array_equal(kept, np.arange(sizes[name])):
                selection[name] = kept
        return replace(self, selection=selection)

    @cached_property
    def _token(self) -> str:
        """Return a token that variables share if they are computed together and cut alike."""
        group = self.recipe.computed_with(self.name)
        return tokenize(self.recipe.token, group, dict(self.selection))

    def _layout(self, names: Sequence[str]) -> Layout:
        return self.recipe.tile_size.layout(self.recipe.job.part(names, self.selection))

    @cached_property
    def _group_layout(self) -> Layout:
        group = tuple(self.recipe.computed_with(self.name))
        if self.selection:
            return self._layout(group)
        if group not in self.recipe.whole_layouts:
            self.recipe.whole_layouts[group] = self._layout(group)
        return self.recipe.whole_layouts[group]

    @property
    def chunks(self) -> tuple[tuple[int, ...], ...]:
        """Return the sizes of the tiles along each dimension, as dask gives an array's chunks."""
        return self._group_layout.tile_sizes(self._group_layout.job.results[self.name])

    def graph(self) -> tuple[HighLevelGraph, str]:
        """Return the graph and its blocks' name. Variables with one token share their tiles."""
        layout = self._group_layout
        result = layout.job.results[self.name]
        name = f"{self.name}-{self._token}"
        tiles_name = f"tiles-{self._token}"
        recipe_key = f"recipe-{self.recipe.token}"
        job_key = f"job-{self._token}"
        tiles: dict[Any, Any] = {recipe_key: self.recipe, job_key: layout.job}
        blocks: dict[Any, Any] = {}
        keys = {tile: (tiles_name, number) for number, tile in enumerate(layout.tiles())}
        for tile, key in keys.items():
            tiles[key] = (partial(_compute, tile=tile), recipe_key, job_key)
        if layout.is_tiled(result):
            tile_shape = [sizes[0] for sizes in self.chunks]
            for tile, key in keys.items():
                spans = zip(region(layout.job, tile, result), tile_shape, strict=True)
                block = tuple(span.start // size for span, size in spans)
                blocks[name, *block] = (operator.itemgetter(self.name), key)
        else:
            join = partial(_join, self.name, list(keys))
            blocks[name, *[0] * self.ndim] = (join, job_key, *keys.values())
        layers = {tiles_name: tiles, name: blocks}
        return HighLevelGraph(layers, {tiles_name: set(), name: {tiles_name}}), name

    def _computed(self, names: Sequence[str]) -> dict[str, Array]:
        layout = self._layout(names)
        job = layout.job
        tiles = layout.tiles()
        arrays = {name: np.empty(self.shape, self.dtype) for name in names}

        def task_of(tile: Tile) -> Task:
            return Task({"tile": (partial(_compute, self.recipe, job, tile),)}, "tile")

        partials: dict[Tile, Outcomes] = {tile: {} for tile in tiles}

        def keep(tile: Tile, outcomes: Outcomes) -> None:
            for name, outcome in outcomes.items():
                if layout.is_tiled(job.results[name]):
                    spans = region(job, tile, job.results[name])
                    arrays[name][tuple(slice(span.start, span.stop) for span in spans)] = outcome
                else:
                    partials[tile][name] = outcome

        if len(tiles) == 1:  # as when dask asks for a block
            keep(tiles[0], _compute(self.recipe, job, tiles[0]))
        else:
            with on_threads() as workers:
                workers.run_each(tiles, task_of, keep)
        whole = (name for name in names if not layout.is_tiled(job.results[name]))
        return arrays | {name: _join(name, tiles, job, *partials.values()) for name in whole}

    def values(self) -> Array:
        """Compute this part now, with the variables that share its work if there is room."""
        if 0 in self.shape:
            return np.empty(self.shape, self.dtype)
        with _unread_lock:
            if (values := _unread.pop((self.name, self._token), None)) is not None:
                return values
        group = self.recipe.computed_with(self.name)
        fits = (len(group) - 1) * math.prod(self.shape) * self.dtype.itemsize <= MOST_UNREAD_BYTES
        arrays = self._computed(group if fits else [self.name])
        with _unread_lock:
            for name in arrays.keys() - {self.name}:
                _unread[name, self._token] = arrays[name]
        return arrays[self.name]

    def __getitem__(self, index: Sequence[Any]) -> Array:
        return self.narrowed(index).values()

    def as_plain_dask_array(self) -> da.Array:
        """Return an array that uses only dask's public parts. A slice may compute whole tiles."""
        meta = np.empty((0,) * self.ndim, self.dtype)
        name = f"{self.name}-{self._token}"
        return da.from_array(self, self.chunks, name=name, fancy=False, meta=meta)
