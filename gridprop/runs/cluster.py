"""Running tasks on threads, or on the workers of a dask.distributed cluster."""

import collections
import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from gridprop.backends.cluster import active_client
from gridprop.errors import InputError, require_extra

Task = TypeVar("Task")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
TASKS_PER_THREAD = 2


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


def run_on_threads(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    finish: Callable[[Task, Result], None],
    workers: int,
) -> None:
    """`finish` runs on the thread that did the work. On an error, running tasks are let finish."""
    from dask.threaded import get

    waiting = collections.deque(tasks)

    def do_next() -> None:
        # Whichever key dask starts, the tiles keep their order, so a month's share its atlas.
        task = waiting.popleft()
        finish(task, work(task))

    graph = {("tile", number): (do_next,) for number in range(len(tasks))}
    with ThreadPoolExecutor(workers) as pool:
        get(graph, list(graph), pool=pool, chunksize=1)


def run_on_cluster(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    finish: Callable[[Task, Result], None],
    client: Any,
) -> None:
    """`finish` runs here. Few tasks are out at a time, so results cannot pile up on the workers."""
    from distributed import KilledWorker, as_completed

    waiting, pending = iter(tasks), as_completed(loop=client.loop)
    running: dict[Any, Task] = {}

    def top_up() -> None:
        room = TASKS_PER_THREAD * max(sum(client.nthreads().values()), 1) - len(running)
        for task in itertools.islice(waiting, max(room, 0)):
            future = client.submit(work, task, pure=False)
            running[future] = task
            pending.add(future)

    try:
        top_up()
        for future in pending:
            finish(running.pop(future), future.result())
            future.release()
            top_up()
    except KilledWorker as error:
        raise OSError("workers died again and again on one tile; they may lack memory") from error
    finally:
        if running and client.status == "running":
            client.cancel(list(running))
