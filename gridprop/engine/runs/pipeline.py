"""The way of a tile to its file. Each is a small dask graph:

    compute ─┬─ encode ─┬─ join
             └─ encode ─┘

A tile is encoded in parts, so that one GPU keeps every core deflating.
"""

import math
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from gridprop.engine.drivers.computing import Outcomes, compute_tile
from gridprop.engine.drivers.tiles import Tile, backend_for
from gridprop.engine.drivers.workers import Task, Workers
from gridprop.engine.statistics.gathering import to_bytes
from gridprop.engine.writers.store import Store

SMALLEST_PART_BYTES = 4 * 2**20


class Computed(NamedTuple):
    backend: str
    outcomes: Outcomes


class Encoded(NamedTuple):
    backend: str
    items: list[Any]
    partials: bytes = b""  # of the statistics that no one tile can finish


@dataclass(frozen=True)
class Work:
    """This is all that a worker is sent. It loads the tables and picks its backend itself."""

    store: Store
    backend_name: str

    def compute(self, tile: Tile) -> Computed:
        job = self.store.layout.job
        backend = backend_for(job, self.backend_name)
        arrays = compute_tile(job, tile, backend, packed=job.precision == "packed")
        return Computed(backend.name, arrays)

    def encode(self, computed: Computed, tile: Tile, part: int = 0, parts: int = 1) -> Encoded:
        partials = {n: each for n, each in computed.outcomes.items() if isinstance(each, dict)}
        items = self.store.encode(tile, computed.outcomes, part, parts)
        return Encoded(computed.backend, items, b"" if part else to_bytes(partials))


def _joined(*parts: Encoded) -> Encoded:
    return parts[0]._replace(items=[item for part in parts for item in part.items])


def run_tiles(
    work: Work,
    tiles: Sequence[Tile],
    lay_out: Callable[[], None],
    keep: Callable[[Tile, Encoded], None],
    workers: Workers,
) -> None:
    """Compute and encode these tiles on the workers, and hand each to `keep`.

    `lay_out` makes the file, while the first tiles are computed if it can. It may be called twice.
    """
    tile_bytes = work.store.layout.tile_bytes
    parts = min(workers.sharing_memory, math.ceil(tile_bytes / SMALLEST_PART_BYTES))
    shared = workers.share(work)

    def task_of(tile: Tile) -> Task:
        token = uuid.uuid4().hex
        computed, joined = f"compute-{token}", f"join-{token}"
        encoding = {
            f"encode-{token}-{part}": (
                partial(Work.encode, tile=tile, part=part, parts=parts),
                shared,
                computed,
            )
            for part in range(parts)
        }
        graph = {computed: (partial(Work.compute, tile=tile), shared), joined: (_joined, *encoding)}
        return Task({**graph, **encoding}, joined)

    if work.store.encodes_into_the_file:
        lay_out()
    workers.run_each(tiles, task_of, keep, meanwhile=lay_out)
