"""How a job is cut into tiles, so that memory depends on the tile and not on the job."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridprop.backends import Backend, KernelBackend, choose_backend, default_workers
from gridprop.backends.launch import LANE_MULTIPLE
from gridprop.core.arrays import Array
from gridprop.declare.kinds import Number, parse_named
from gridprop.declare.product import Variable
from gridprop.engine.jobs.job import Job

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
        return math.prod(product.sweep_shape(variable, job.inputs))

    direct = sum(
        size(v) * (2 if packed and job.step(v) and not v.derivation else 4) for v in job.variables
    )
    return direct + 8 * sum(map(size, sources))  # deriving makes temporaries of their size


def backend_for(job: Job, name: str, workers: int | None = None) -> Backend:
    return choose_backend(name, job.numpy_only, job.effort_s / (workers or default_workers()))


def points_per_tile(
    job: Job, backend: Backend | None, *, packed: bool, asked: int | None = None
) -> int:
    """Neither the card nor the workers count, so a run resumes with others. A cluster is None."""
    if asked is not None:
        return int(parse_named("tile_points", TILE_POINTS, asked))
    slowness = (backend or (Backend if job.numpy_only else KernelBackend)).slowness
    point_s = slowness * job.product.lane_effort_s(job.inputs, job.variables)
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

    def chunk_shape(self, variable: Variable, least_values: int) -> tuple[int, ...]:
        """One map, or if that would be tiny, whole sweeps of them from the innermost out."""
        shape = [self.rows, self.columns]
        for axis in reversed(self.job.axes_of(variable)):
            grow = axis.dimension in self.job.product.sweeps and math.prod(shape) < least_values
            shape.insert(0, len(axis) if grow else 1)
        return tuple(shape)


def variables_in(job: Job, tile: Tile, variables: Iterable[Variable]) -> list[Variable]:
    """A variable that does not depend on an outer axis belongs to the first tile along it."""
    moved = {axis.dimension for axis, step in zip(job.outer, tile.steps, strict=True) if step}
    return [variable for variable in variables if moved <= set(job.dimensions(variable))]


def region(job: Job, tile: Tile, variable: Variable) -> tuple[range, ...]:
    """Where the tile lies in the variable."""
    steps = {
        axis.dimension: range(step, step + 1)
        for axis, step in zip(job.outer, tile.steps, strict=True)
    }
    return (
        *(steps.get(axis.dimension, range(len(axis))) for axis in job.axes_of(variable)),
        tile.rows,
        tile.columns,
    )


def compute_tile(
    job: Job, tile: Tile, variables: Sequence[Variable], backend: Backend, *, packed: bool
) -> dict[str, Array]:
    """Each variable in the shape of its region."""
    if not variables:
        return {}
    lat, lon = job.grid.latitudes[tile.rows], job.grid.longitudes[tile.columns]
    inputs = job.inputs_at(tile.steps) | {
        f"{job.moving}lat": np.repeat(lat, len(lon)),
        f"{job.moving}lon": np.tile(lon, len(lat)),
    }
    results = job.product.compute(backend, inputs, variables, len(lat) * len(lon), packed=packed)
    return {
        v.name: results[v.name].reshape([len(part) for part in region(job, tile, v)])
        for v in variables
    }
