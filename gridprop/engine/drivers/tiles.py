"""How a job is cut into tiles, so that memory depends on the tile and not on the job."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridprop.backends import Backend, KernelBackend, choose_backend, default_workers
from gridprop.backends.launch import LANE_MULTIPLE
from gridprop.core.arrays import Array
from gridprop.declare.kinds import Number, parse_named
from gridprop.declare.variables import Variable
from gridprop.engine.jobs.job import Job, Result

MOST_TILE_POINTS = 2**16  # a whole 1° map
MOST_TILE_BYTES = 128 * 2**20
LONGEST_TILE_SECONDS = 1.3  # it is how long Ctrl-C waits
TILE_POINTS = Number("points", 1, 2**22, whole=True)

# A job of few months is cut finer, so that several workers have something to do.
FEWEST_TILES = 8
SMALLEST_SHARED_TILE_POINTS = 4096


class Tile(NamedTuple):
    steps: tuple[int, ...]  # along the outer axes
    rows: range
    columns: range


def _even_part(length: int, most: int) -> int:
    return math.ceil(length / math.ceil(length / max(most, 1)))


def bytes_per_point(job: Job, *, packed: bool) -> int:
    product = job.product
    sources = product.with_sources(variable for variable in job.variables if variable.derivation)

    def size(variable: Variable) -> int:
        return math.prod(product.sweep_shape(variable, job.first_inputs))

    def item_bytes(variable: Variable) -> int:
        return 2 if packed and job.results[variable.name].step and not variable.derivation else 4

    direct = sum(size(variable) * item_bytes(variable) for variable in job.variables)
    return direct + 8 * sum(map(size, sources))  # deriving makes temporaries of their size


def backend_for(job: Job, name: str, workers: int | None = None) -> Backend:
    effort_s = job.effort_s / (workers or default_workers())
    return choose_backend(name, job.numpy_only, effort_s * job.product.gains_from_a_gpu)


def points_per_tile(
    job: Job, backend: Backend | None, *, packed: bool, asked: int | None = None
) -> int:
    """Neither the card nor the workers count, so a run resumes with others. A cluster is None."""
    if asked is not None:
        return int(parse_named("tile_points", TILE_POINTS, asked))
    slowness = (backend or (Backend if job.numpy_only else KernelBackend)).slowness
    point_s = slowness * job.lane_effort_s
    rows, columns = job.grid.shape
    bands = math.ceil(FEWEST_TILES / math.prod(map(len, job.outer)))
    least = int(job.product.least_tile_points / slowness)
    most = min(
        MOST_TILE_POINTS,
        MOST_TILE_BYTES // bytes_per_point(job, packed=packed),
        max(int(LONGEST_TILE_SECONDS / point_s), LANE_MULTIPLE, least),
        max(math.ceil(rows / bands) * columns, SMALLEST_SHARED_TILE_POINTS),
    )
    return max(most, 1)


@dataclass(frozen=True)
class Layout:
    """The rows and columns of a tile, which are those of a chunk too."""

    job: Job
    rows: int
    columns: int

    @classmethod
    def of(cls, job: Job, points: int) -> "Layout":
        rows, columns = job.grid.shape
        return cls(job, _even_part(rows, points // columns), _even_part(columns, points))

    @property
    def bands(self) -> tuple[list[range], list[range]]:
        """The rows of each band of tiles, and the columns of each."""
        rows, columns = (
            [range(start, min(start + size, length)) for start in range(0, length, size)]
            for length, size in zip(self.job.grid.shape, (self.rows, self.columns), strict=True)
        )
        return rows, columns

    @property
    def count(self) -> int:
        return math.prod(map(len, self.job.outer)) * math.prod(map(len, self.bands))

    def tiles(self) -> list[Tile]:
        steps = itertools.product(*(range(len(axis)) for axis in self.job.outer))
        return list(itertools.starmap(Tile, itertools.product(steps, *self.bands)))

    def tile_sizes(self, result: Result) -> tuple[tuple[int, ...], ...]:
        """Along each of its dimensions, as dask gives an array's chunks."""
        rows, columns = self.bands
        spans = {"lat": rows, "lon": columns}
        spans |= {axis.dimension: [range(1)] * len(axis) for axis in self.job.outer}
        return tuple(
            tuple(map(len, spans.get(dimension, [range(size)])))
            for dimension, size in result.sizes.items()
        )

    def chunk_shape(self, result: Result, least_values: int) -> tuple[int, ...]:
        """One map, or if that would be tiny, whole sweeps of them from the innermost out."""
        of_map = {"lat": self.rows, "lon": self.columns}
        shape: list[int] = []
        for dimension, size in reversed(result.sizes.items()):
            grow = dimension in self.job.product.sweeps and math.prod(shape) < least_values
            shape.insert(0, of_map.get(dimension, size if grow else 1))
        return tuple(shape)


def results_in(job: Job, tile: Tile) -> list[Result]:
    """A result that does not depend on an outer axis belongs to the first tile along it."""
    moved = {axis.dimension for axis, step in zip(job.outer, tile.steps, strict=True) if step}
    return [result for result in job.results.values() if moved <= result.sizes.keys()]


def region(job: Job, tile: Tile, result: Result) -> tuple[range, ...]:
    """Where the tile lies in the result."""
    spans = {"lat": tile.rows, "lon": tile.columns}
    for axis, step in zip(job.outer, tile.steps, strict=True):
        spans[axis.dimension] = range(step, step + 1)
    return tuple(spans.get(dimension, range(size)) for dimension, size in result.sizes.items())


def _on_fixed_axes(job: Job, variable: Variable, values: Array) -> Array:
    """An evaluation gives all of a fixed axis, of which a part of a job may want less."""
    for axis in job.axes_of(variable):
        fixed = job.product.fixed_axes.get(axis.dimension)
        if fixed and tuple(axis.labels) != fixed.labels:
            kept = [fixed.labels.index(label) for label in axis.labels]
            values = values.take(kept, job.product.sweeps.index(axis.dimension))
    return values


def compute_tile(job: Job, tile: Tile, backend: Backend, *, packed: bool) -> dict[str, Array]:
    """Each of the tile's results, in the shape of its region."""
    if not (results := results_in(job, tile)):
        return {}
    product = job.product
    names = [result.name for result in results]
    if backend.compiles_for_outputs:
        names = list(job.whole_names or job.names)
    lat = np.repeat(job.grid.latitudes[tile.rows], len(tile.columns))
    lon = np.tile(job.grid.longitudes[tile.columns], len(tile.rows))
    inputs = product.complete(job.settled_at(tile.steps, lat, lon))
    variables = [product.variable_by_name[name] for name in names]
    arrays = product.compute(backend, inputs, variables, len(lat), packed=packed)
    return {
        result.name: _on_fixed_axes(job, result.variable, arrays[result.name]).reshape(
            [len(span) for span in region(job, tile, result)]
        )
        for result in results
    }
