"""How a job is cut into tiles, so that memory depends on the tile and not on the job."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridprop.backends import Backend, choose_backend, default_workers
from gridprop.core.arrays import Array
from gridprop.engine.drivers.batching import Room, batch_for
from gridprop.engine.jobs.effort import seconds_for
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.plan import even_part, looped_axes, state_bytes, tile_bytes
from gridprop.engine.statistics.chain import first_divided_step

MOST_SWEPT_VALUES = 256  # in a tile, of those that are each an evaluation of their own
ROOM_OF_A_CPU = Room()


class Tile(NamedTuple):
    spans: tuple[range, ...]  # along the outer axes
    rows: range
    columns: range
    batch: tuple[tuple[str, int], ...] = ()  # how many values of these axes share an evaluation


def _spans(length: int, size: int) -> list[range]:
    return [range(start, min(start + size, length)) for start in range(0, length, size)]


def backend_for(job: Job, name: str, workers: int | None = None) -> Backend:
    return choose_backend(name, job.numpy_only, job.effort_s / (workers or default_workers()))


@dataclass(frozen=True)
class Layout:
    """A layout says how many values of each outer axis, rows and columns a tile has.

    A chunk of the file has the same rows and columns.
    """

    job: Job
    counts: tuple[int, ...]
    rows: int
    columns: int
    room: Room

    @classmethod
    def of(cls, job: Job, points: int, room: Room = ROOM_OF_A_CPU) -> "Layout":
        rows, columns = job.shape
        looped = looped_axes(job)
        # A tile with room for its grid several times takes several values of a sweep.
        maps = points // (rows * columns)
        evaluations = MOST_SWEPT_VALUES
        counts: list[int] = []
        for axis in reversed(job.outer):
            if axis in looped:
                counts.insert(0, len(axis))
                continue
            if axis.dimension in job.lane_sweeps:
                counts.insert(0, even_part(len(axis), maps))
            else:
                counts.insert(0, 1 if axis.covers else even_part(len(axis), min(maps, evaluations)))
                evaluations //= counts[0]
            maps //= counts[0]
        rectangle = even_part(rows, points // columns), even_part(columns, points)
        return cls(job, tuple(counts), *rectangle, room)

    @property
    def _count_by_dimension(self) -> dict[str, int]:
        return {a.dimension: count for a, count in zip(self.job.outer, self.counts, strict=True)}

    @cached_property
    def batch(self) -> dict[str, int]:
        """Return how many values share an evaluation, for each axis of which several do."""
        return batch_for(self.job, self._count_by_dimension, self.rows * self.columns, self.room)

    @property
    def _along(self) -> list[list[range]]:
        """Return the tiles' spans along each outer axis, and then the rows and the columns."""
        lengths = *map(len, self.job.outer), *self.job.shape
        return list(map(_spans, lengths, (*self.counts, self.rows, self.columns)))

    @property
    def count(self) -> int:
        return math.prod(map(len, self._along))

    @property
    def tile_bytes(self) -> int:
        own = tile_bytes(self.job, self._count_by_dimension, self.rows * self.columns, self.batch)
        return own + self.divided_bytes // self.count

    @property
    def _first_tile(self) -> Tile:
        return Tile(tuple(map(range, self.counts)), range(self.rows), range(self.columns))

    def is_tiled(self, result: Result) -> bool:
        """Return whether each tile finishes a part of this result, which then needs no joining."""
        return _is_finished_in(self.job, self._first_tile, result)

    @property
    def divided_bytes(self) -> int:
        """Return the size of all the states that the tiles leave of folds over divided axes."""
        job = self.job
        parts = {a.dimension: len(spans) for a, spans in zip(job.outer, self._along, strict=False)}
        spans = spans_of(job, self._first_tile)
        divided = ((each, first_divided_step(job, each, spans)) for each in job.results.values())
        return sum(
            state_bytes(job, each, step, parts) for each, step in divided if step is not None
        )

    def tile_seconds(self, slowness: float, places: int | None = None) -> float:
        """Return roughly how long one core takes to compute a tile, or one of so many places."""
        places = self.rows * self.columns if places is None else places
        return seconds_for(self.job, self._count_by_dimension, places, slowness, self.batch)

    def tiles(self) -> list[Tile]:
        return [
            Tile(tuple(spans), rows, columns, tuple(self.batch.items()))
            for *spans, rows, columns in itertools.product(*self._along)
        ]

    def tile_sizes(self, result: Result) -> tuple[tuple[int, ...], ...]:
        """Return the tiles' sizes along each of a result's dimensions, as dask gives chunks."""
        names = *(axis.dimension for axis in self.job.outer), *self.job.place_dimensions
        spans = dict(zip(names, self._along, strict=False)) if self.is_tiled(result) else {}
        return tuple(
            tuple(map(len, spans.get(dimension, [range(size)])))
            for dimension, size in result.sizes.items()
        )

    def chunk_shape(self, result: Result, least_values: int) -> tuple[int, ...]:
        """Return the shape of a result's chunks: one map, or more if that would be tiny.

        A chunk grows by all that a tile has of a dimension, from the innermost outward.
        """
        shape: list[int] = []
        for dimension, sizes in reversed(
            dict(zip(result.sizes, self.tile_sizes(result), strict=True)).items()
        ):
            grows = dimension in self.job.place_dimensions or math.prod(shape) < least_values
            shape.insert(0, sizes[0] if grows else 1)
        return tuple(shape)


def spans_of(job: Job, tile: Tile) -> dict[str, range]:
    names = *(axis.dimension for axis in job.outer), *job.place_dimensions
    return dict(zip(names, (*tile.spans, tile.rows, tile.columns), strict=False))


def cells_of(job: Job, tile: Tile) -> Array:
    """Return the numbers of a tile's places, which are counted row after row of the grid."""
    if job.needed_cells is not None:
        return job.needed_cells[tile.columns.start : tile.columns.stop]
    rows, columns = (np.arange(span.start, span.stop) for span in (tile.rows, tile.columns))
    return np.add.outer(rows * job.grid.shape[1], columns).ravel()


def results_in(job: Job, tile: Tile) -> list[Result]:
    """Return a tile's results. One that lacks an outer axis belongs to the first tile along it."""
    moved = {axis.dimension for axis, span in zip(job.outer, tile.spans, strict=True) if span.start}
    return [result for result in job.results.values() if moved <= result.stages[0].keys()]


def _is_finished_in(job: Job, tile: Tile, result: Result) -> bool:
    return result.crossing is None and first_divided_step(job, result, spans_of(job, tile)) is None


def tiled_results_in(job: Job, tile: Tile) -> list[Result]:
    return [result for result in results_in(job, tile) if _is_finished_in(job, tile, result)]


def region(job: Job, tile: Tile, result: Result) -> tuple[range, ...]:
    """Return where a tile lies in a result, as a range along each dimension."""
    spans = spans_of(job, tile)
    return tuple(spans.get(dimension, range(size)) for dimension, size in result.sizes.items())
