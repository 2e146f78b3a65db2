"""How a job is cut into tiles, so that memory depends on the tile and not on the job."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

from gridprop.backends import Backend, KernelBackend, choose_backend, default_workers
from gridprop.backends.launch import LANE_MULTIPLE
from gridprop.declare.kinds import Number, parse_named
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.plan import bytes_per_point, looped_axes

MOST_TILE_POINTS = 2**16  # a whole 1° map
MOST_TILE_BYTES = 128 * 2**20
LONGEST_TILE_SECONDS = 1.3  # it is how long Ctrl-C waits
LEAST_FOLDED_POINTS = 2048  # with fewer, Python takes longer than the kernels
MOST_TILE_STEPS = 256
MOST_FOLDED_TILE_BYTES = 512 * 2**20
TILE_POINTS = Number("points", 1, 2**22, whole=True)

# A job of few months is cut finer, so that several workers have something to do.
FEWEST_TILES = 8
SMALLEST_SHARED_TILE_POINTS = 4096


class Tile(NamedTuple):
    steps: tuple[range, ...]  # along the outer axes
    rows: range
    columns: range


def _even_part(length: int, most: int) -> int:
    return math.ceil(length / math.ceil(length / max(most, 1)))


def _spans(length: int, size: int) -> list[range]:
    return [range(start, min(start + size, length)) for start in range(0, length, size)]


def backend_for(job: Job, name: str, workers: int | None = None) -> Backend:
    return choose_backend(name, job.numpy_only, job.effort_s / (workers or default_workers()))


def points_per_tile(
    job: Job, backend: Backend | None, *, packed: bool, asked: int | None = None
) -> int:
    """Neither the card nor the workers count, so a run resumes with others. A cluster is None."""
    if asked is not None:
        return int(parse_named("tile_points", TILE_POINTS, asked))
    point_bytes = bytes_per_point(job, packed=packed)
    if backend and backend.name == "cuda" and (job.has_statistics or job.product.folds_on_the_card):
        # Its cells stay on the card, and it has nothing to deflate.
        return max(min(backend.lanes_that_fill, MOST_FOLDED_TILE_BYTES // point_bytes), 1)
    looped = looped_axes(job)
    slowness = (backend or (Backend if job.numpy_only else KernelBackend)).slowness
    point_s = slowness * job.place_effort_s(looped)
    rows, columns = job.shape
    bands = math.ceil(FEWEST_TILES / math.prod(len(a) for a in job.outer if a not in looped))
    least = max(job.product.least_tile_points, LEAST_FOLDED_POINTS if looped else 1)
    most = min(
        MOST_TILE_POINTS,
        MOST_TILE_BYTES // point_bytes,
        max(int(LONGEST_TILE_SECONDS / point_s), LANE_MULTIPLE, int(least / slowness)),
        max(math.ceil(rows / bands) * columns, SMALLEST_SHARED_TILE_POINTS),
    )
    return max(most, 1)


@dataclass(frozen=True)
class Layout:
    """The steps, rows and columns of a tile. The last two are those of a chunk too."""

    job: Job
    steps: tuple[int, ...]
    rows: int
    columns: int

    @classmethod
    def of(cls, job: Job, points: int) -> "Layout":
        rows, columns = job.shape
        looped = looped_axes(job)
        # A tile with room for its grid several times takes several steps of a sweep of inputs.
        room = min(points // (rows * columns), MOST_TILE_STEPS)
        steps: list[int] = []
        for axis in reversed(job.outer):
            if axis in looped:
                steps.insert(0, len(axis))
            else:
                steps.insert(0, 1 if axis.covers else _even_part(len(axis), room))
                room //= steps[0]
        return cls(
            job, tuple(steps), _even_part(rows, points // columns), _even_part(columns, points)
        )

    @property
    def _along(self) -> list[list[range]]:
        """The spans of the tiles along each outer axis, then along the rows and the columns."""
        lengths = *map(len, self.job.outer), *self.job.shape
        return list(map(_spans, lengths, (*self.steps, self.rows, self.columns)))

    @property
    def count(self) -> int:
        return math.prod(map(len, self._along))

    @property
    def tile_bytes(self) -> int:
        looped = looped_axes(self.job)
        steps = (
            n for axis, n in zip(self.job.outer, self.steps, strict=True) if axis not in looped
        )
        return math.prod(steps) * self.rows * self.columns * bytes_per_point(self.job, packed=True)

    def tiles(self) -> list[Tile]:
        return [
            Tile(tuple(steps), rows, columns)
            for *steps, rows, columns in itertools.product(*self._along)
        ]

    def tile_sizes(self, result: Result) -> tuple[tuple[int, ...], ...]:
        """Along each of its dimensions, as dask gives an array's chunks."""
        names = *(axis.dimension for axis in self.job.outer), *self.job.place_dimensions
        spans = dict(zip(names, self._along, strict=False)) if result.is_tiled else {}
        return tuple(
            tuple(map(len, spans.get(dimension, [range(size)])))
            for dimension, size in result.sizes.items()
        )

    def chunk_shape(self, result: Result, least_values: int) -> tuple[int, ...]:
        """One map, or if that would be tiny, all that a tile has of it from the innermost out."""
        shape: list[int] = []
        for dimension, sizes in reversed(
            dict(zip(result.sizes, self.tile_sizes(result), strict=True)).items()
        ):
            grows = dimension in self.job.place_dimensions or math.prod(shape) < least_values
            shape.insert(0, sizes[0] if grows else 1)
        return tuple(shape)


def spans_of(job: Job, tile: Tile) -> dict[str, range]:
    names = *(axis.dimension for axis in job.outer), *job.place_dimensions
    return dict(zip(names, (*tile.steps, tile.rows, tile.columns), strict=False))


def results_in(job: Job, tile: Tile) -> list[Result]:
    """A result that does not depend on an outer axis belongs to the first tile along it."""
    moved = {axis.dimension for axis, span in zip(job.outer, tile.steps, strict=True) if span.start}
    return [result for result in job.results.values() if moved <= result.stages[0].keys()]


def tiled_results_in(job: Job, tile: Tile) -> list[Result]:
    return [result for result in results_in(job, tile) if result.is_tiled]


def region(job: Job, tile: Tile, result: Result) -> tuple[range, ...]:
    """Where the tile lies in the result."""
    spans = spans_of(job, tile)
    return tuple(spans.get(dimension, range(size)) for dimension, size in result.sizes.items())
