"""The pipeline on a dask.distributed cluster: workers compute and encode, and the client stores."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gridprop.backends.cluster import active_client
from gridprop.engine.drivers.tiles import Tile
from gridprop.engine.runs.pipeline import Keep, Work
from gridprop.errors import InputError, require_extra

CONNECT_SECONDS = 10
TILES_PER_THREAD = 2


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at `address`; or else the active client, if there is one."""
    if address is None:
        yield active_client()
        return
    require_extra("distributed", extra="distributed", purpose="Running on a cluster")
    import distributed

    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {address}.") from error
    with client:
        yield client


def run_on_cluster(work: Work, tiles: Sequence[Tile], keep: Keep, client: Any) -> None:
    """`keep` runs here. Few tiles are out at a time, so results cannot pile up on the workers."""
    from distributed import KilledWorker, as_completed

    waiting, pending = iter(tiles), as_completed(loop=client.loop)
    running: dict[Any, Tile] = {}

    def top_up() -> None:
        room = TILES_PER_THREAD * max(sum(client.nthreads().values()), 1) - len(running)
        for tile in itertools.islice(waiting, max(room, 0)):
            computed = client.submit(work.compute, tile, pure=False)
            future = client.submit(work.encode, tile, 0, 1, computed, pure=False, priority=1)
            running[future] = tile
            pending.add(future)

    try:
        top_up()
        for future in pending:
            keep(running.pop(future), future.result())
            future.release()
            top_up()
    except KilledWorker as error:
        raise OSError("workers died again and again on one tile; they may lack memory") from error
    finally:
        if running and client.status == "running":
            client.cancel(list(running))
