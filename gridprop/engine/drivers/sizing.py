"""How large a job's tiles are: small enough to fit in memory, and to end within seconds.

A tile is what a run reuses after a stop, what moves its progress bar, and what one worker takes.
The number of workers has no say in its size, so a run can resume with another number.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from gridprop.backends import Backend, KernelBackend
from gridprop.backends.launch import LANE_MULTIPLE
from gridprop.declare.kinds import Number, parse_named
from gridprop.declare.stamps import DAY
from gridprop.engine.drivers.batching import MOST_TILE_BYTES, Room, batch_for
from gridprop.engine.drivers.tiles import Layout
from gridprop.engine.jobs.effort import seconds_for
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.plan import axes_in_turn, bytes_per_point, even_part, looped_axes

TILE_POINTS = Number("points", 1, 2**22, whole=True)
MOST_TILE_POINTS = 2**16  # a whole 1° map
FEWEST_FILLING_LANES = 4096  # so many outweigh the cost of an evaluation, even in NumPy
TILE_SECONDS = 1.3
LONGEST_CARD_TILE_SECONDS = 60.0  # as one core of a CPU would take over it
# A tile has enough places for their work to be this many times what its evaluations cost anyway.
WORK_OVER_OVERHEAD = 40
MOST_DIVIDED_BYTES = 256 * 2**20  # of the states that the journal holds of divided folds

# A job of few months is cut finer, so that several workers have something to do.
FEWEST_TILES = 8
SMALLEST_SHARED_TILE_POINTS = 4096


def stays_on_a_card(job: Job, backend: Backend | None) -> bool:
    """Return whether a tile keeps its cells on a GPU, and so has nothing to deflate."""
    folds = job.has_statistics or job.product.folds_on_the_card
    return bool(folds and backend and backend.resident_tile_bytes)


class TileSize(NamedTuple):
    """This gives a tile's places, and the time it should take on a backend of this slowness."""

    points: int
    seconds: float
    slowness: float
    room: Room  # for the values of a sweep that share an evaluation

    def is_exceeded_by(self, layout: Layout) -> bool:
        return layout.tile_seconds(self.slowness) > 2 * self.seconds

    def _shortened(self, layout: Layout, position: int) -> Layout:
        """Return the layout with as few values of one outer axis in a tile as its time asks for."""

        def with_count(count: int) -> Layout:
            counts = *layout.counts[:position], count, *layout.counts[position + 1 :]
            return replace(layout, counts=counts)

        one_s, two_s = (with_count(count).tile_seconds(self.slowness) for count in (1, 2))
        each_s = two_s - one_s
        # The values of a cheap axis share this time, and every tile repeats it.
        shared_s = one_s - each_s
        count = int(max(self.seconds - shared_s, 2 * shared_s) / each_s)
        length = len(layout.job.outer[position])
        return with_count(even_part(length, min(count, layout.counts[position])))

    def layout(self, job: Job) -> Layout:
        """Cut a job, or a part of one, into tiles of this size.

        If a tile would take too long, it gets fewer values of the outer axes, the slowest first.
        """
        layout = Layout.of(job, self.points, self.room)
        for axis in axes_in_turn(job):
            if self.is_exceeded_by(layout):
                shorter = self._shortened(layout, job.outer.index(axis))
                layout = shorter if shorter.divided_bytes <= MOST_DIVIDED_BYTES else layout
        return layout


def tile_size(
    job: Job, backend: Backend | None, *, packed: bool, asked: int | None = None
) -> TileSize:
    """Choose the size of a job's tiles. On a cluster `backend` is None, and a CPU is assumed."""
    assumed = backend or (Backend if job.numpy_only else KernelBackend)
    slowness = assumed.slowness
    room = Room(max(assumed.lanes_that_fill, FEWEST_FILLING_LANES))
    looped = {axis.dimension: len(axis) for axis in looped_axes(job)}
    maps = math.prod(len(axis) for axis in job.outer if axis.dimension not in looped)
    rows, columns = job.shape
    overhead_s = seconds_for(job, looped, 0, slowness, {})
    point_s = seconds_for(job, looped, 1, slowness, {}) - overhead_s
    point_bytes = bytes_per_point(job, packed=packed)

    if backend and stays_on_a_card(job, backend):
        room = room._replace(tile_bytes=backend.resident_tile_bytes)
        lengths = {axis.dimension: len(axis) for axis in job.outer}
        batch = batch_for(job, lengths, rows * columns, room)
        job_s = seconds_for(job, lengths, rows * columns, slowness, batch)
        seconds = min(max(job_s / FEWEST_TILES, TILE_SECONDS), LONGEST_CARD_TILE_SECONDS)
        most = backend.resident_tile_bytes // point_bytes
        points = backend.lanes_that_fill
    else:
        seconds = TILE_SECONDS
        most = min(MOST_TILE_POINTS, MOST_TILE_BYTES // point_bytes)
        # Each tile of a fold over days makes their atlases anew, so it is better cut along them.
        bands = math.ceil(FEWEST_TILES / (maps * looped.get(DAY, 1)))
        shared = max(math.ceil(rows / bands) * columns, SMALLEST_SHARED_TILE_POINTS)
        efficient = max(WORK_OVER_OVERHEAD * overhead_s / point_s, LANE_MULTIPLE)
        points = int(min(max(seconds / point_s, efficient), shared))
    if asked is not None:
        return TileSize(
            int(parse_named("tile_points", TILE_POINTS, asked)), seconds, slowness, room
        )

    size = TileSize(max(min(points, most), 1), seconds, slowness, room)
    # Where no axis can shorten a long tile, places are given up, until the overhead is a third.
    while size.points // 2 * point_s > 2 * overhead_s and _has_few_long_tiles(job, size):
        size = size._replace(points=min(size.points, rows * columns) // 2)
    return size


def _has_few_long_tiles(job: Job, size: TileSize) -> bool:
    layout = size.layout(job)
    is_few = layout.count < FEWEST_TILES // 2
    return is_few and size.is_exceeded_by(layout) and math.prod(job.shape) > 1
