"""The way of a tile to its file, as a dask graph.

    compute ─┬─ encode ─┬─ store ── (the next store)
             └─ encode ─┘     └──── (the compute of a later tile)

A tile is encoded in parts, so that one GPU keeps every core deflating. Stores follow each other in
order, and each lets one more tile start, so a slow disk holds back the producers.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from gridprop.core.arrays import Array
from gridprop.engine.drivers.tiles import (
    Layout,
    Tile,
    backend_for,
    bytes_per_point,
    compute_tile,
    variables_in,
)
from gridprop.engine.writers.store import Store

SMALLEST_PART_BYTES = 4 * 2**20
SMALL_TILES_BYTES, MOST_SMALL_TILES = 32 * 2**20, 8
TILES_IN_A_GRAPH = 2048  # dask orders a whole graph before it starts
LAY_OUT = ("lay-out", -1)
URGENCY = {"lay-out": 3, "store": 2, "encode": 1, "compute": 0}


class Computed(NamedTuple):
    backend: str
    arrays: dict[str, Array]


class Encoded(NamedTuple):
    backend: str
    items: list[Any]


Keep = Callable[[Tile, Encoded], None]


@dataclass(frozen=True)
class Work:
    """All that a worker needs. It loads the built-in tables, and chooses its backend, itself."""

    store: Store
    backend_name: str

    def compute(self, tile: Tile, *_after: None) -> Computed:
        job = self.store.layout.job
        backend = backend_for(job, self.backend_name)
        variables = variables_in(job, tile, job.variables)
        arrays = compute_tile(job, tile, variables, backend, packed=job.precision == "packed")
        return Computed(backend.name, arrays)

    def encode(
        self, tile: Tile, part: int, parts: int, computed: Computed, *_after: None
    ) -> Encoded:
        return Encoded(computed.backend, self.store.encode(tile, computed.arrays, part, parts))


def _tile_bytes(layout: Layout) -> int:
    return layout.rows * layout.columns * bytes_per_point(layout.job, packed=True)


def tiles_in_flight(layout: Layout, workers: int) -> int:
    """More than the workers, so that none waits for one slow tile, or for the file's layout."""
    return max(2 * workers, min(SMALL_TILES_BYTES // _tile_bytes(layout), MOST_SMALL_TILES))


def _store(keep: Keep, tile: Tile, parts: list[Encoded], *_after: None) -> None:
    keep(tile, Encoded(parts[0].backend, [item for part in parts for item in part.items]))


def graph_of(
    work: Work, tiles: Sequence[Tile], lay_out: Callable[[], None], keep: Keep, workers: int
) -> dict[Any, Any]:
    layout = work.store.layout
    parts = min(workers, math.ceil(_tile_bytes(layout) / SMALLEST_PART_BYTES))
    ahead = tiles_in_flight(layout, workers)
    needs_file = [LAY_OUT] if work.store.encodes_into_the_file else []
    graph: dict[Any, Any] = {LAY_OUT: (lay_out,)}
    for n, tile in enumerate(tiles):
        has_room = [("store", n - ahead)] if n >= ahead else []
        graph["compute", n] = (partial(work.compute, tile), *has_room)
        encodes = [("encode", n, part) for part in range(parts)]
        for part, key in enumerate(encodes):
            graph[key] = (partial(work.encode, tile, part, parts), ("compute", n), *needs_file)
        graph["store", n] = (
            partial(_store, keep, tile),
            encodes,
            ("store", n - 1) if n else LAY_OUT,
        )
    return graph


def run_on_threads(
    work: Work, tiles: Sequence[Tile], lay_out: Callable[[], None], keep: Keep, workers: int
) -> None:
    """`lay_out` runs beside the first tiles. On an error, running tasks are let finish."""
    from dask.threaded import get

    def most_urgent_last(state: dict[str, Any]) -> None:
        """Finishing an earlier tile frees memory, and starting a later one takes more."""
        state["ready"].sort(key=lambda key: (URGENCY[key[0]], -key[1]))

    callbacks = (
        None,
        lambda graph, state: most_urgent_last(state),
        None,
        lambda key, result, graph, state, worker: most_urgent_last(state),
        None,
    )
    with ThreadPoolExecutor(workers) as pool:
        for first in range(0, len(tiles), TILES_IN_A_GRAPH):
            some = tiles[first : first + TILES_IN_A_GRAPH]
            graph = graph_of(work, some, lay_out, keep, workers)
            get(graph, ("store", len(some) - 1), pool=pool, chunksize=1, callbacks=[callbacks])
