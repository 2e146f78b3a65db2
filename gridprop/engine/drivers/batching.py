"""Puts several values of a sweep into one evaluation, where a tile has too few places to fill it.

A *batch* says how many values of each such sweep go together. The lanes of an evaluation are then
an array of (those sweeps..., places), in the order of `Job.lane_sweeps`.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gridprop.backends import KernelBackend
from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.plan import axes_in_turn, even_part, tile_bytes

MOST_TILE_BYTES = 128 * 2**20
Spans = Mapping[str, range]  # the positions along each outer axis


class Room(NamedTuple):
    """A batch may grow until an evaluation has so many lanes, or its tile so many bytes."""

    lanes: int = KernelBackend.lanes_that_fill
    tile_bytes: int = MOST_TILE_BYTES


def batch_for(job: Job, counts: Mapping[str, int], places: int, room: Room) -> dict[str, int]:
    """Return the batch of a tile that has so many values of each outer axis, and so many places.

    The axes that run fastest are served first, so that few folds are under way at a time.
    """
    batch: dict[str, int] = {}
    if not job.lane_sweeps:
        return batch
    most_bytes = max(room.tile_bytes, tile_bytes(job, counts, places, {}))
    for name in (axis.dimension for axis in reversed(axes_in_turn(job))):
        if name not in job.lane_sweeps:
            continue
        size = even_part(counts[name], room.lanes // (places * math.prod(batch.values())))
        while size > 1 and tile_bytes(job, counts, places, batch | {name: size}) > most_bytes:
            size = even_part(counts[name], size * 2 // 3)
        if size > 1:
            batch[name] = size
    return {name: batch[name] for name in job.lane_sweeps if name in batch}


def evaluations_in(job: Job, spans: Spans, batch: Mapping[str, int]) -> Iterator[Spans]:
    """Yield the positions that each of a tile's evaluations covers, in turn."""
    parts = {}
    for name in (axis.dimension for axis in axes_in_turn(job)):
        span = spans[name]
        size = batch.get(name, 1)
        parts[name] = [span[start : start + size] for start in range(0, len(span), size)]
    for chosen in itertools.product(*parts.values()):
        covered = dict(zip(parts, chosen, strict=True))
        yield {axis.dimension: covered[axis.dimension] for axis in job.outer}


def given_for(job: Job, covered: Spans, lat: Array, lon: Array) -> Given:
    """Return the inputs of the evaluation that covers these positions, at each of these places."""
    spans = {name: covered[name] for name in job.lane_sweeps if len(covered[name]) > 1}
    shape = *map(len, spans.values()), len(lat)
    by_lane = {}
    for number, (dimension, span) in enumerate(spans.items()):
        positions = np.tile(
            np.repeat(span, math.prod(shape[number + 1 :])), math.prod(shape[:number])
        )
        for name, values in job.lane_sweeps[dimension].items():
            by_lane[name] = values[..., positions]
    if spans and len(lat) > 1:
        lat, lon = (np.tile(each, math.prod(shape[:-1])) for each in (lat, lon))
    return job.settled_at((span.start for span in covered.values()), lat, lon, by_lane)
