"""Where dask runs tasks: on threads of this process, or on a dask.distributed cluster."""

import itertools
import pickle
import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeVar

from gridprop.backends import default_workers
from gridprop.backends.cluster import active_client
from gridprop.core.stopping import obey
from gridprop.declare.kinds import Number, parse_named
from gridprop.errors import InputError, require_extra

WORKERS = Number("", 1, 1024, whole=True)
CONNECT_SECONDS = 10
# How long Ctrl-C waits for a call that cannot stop, such as the compilation of a GPU's kernel.
PATIENCE_SECONDS = 1.5
TASKS_PER_CLUSTER_THREAD = 2  # so that none waits for the network
Item = TypeVar("Item")


class Task(NamedTuple):
    graph: dict[Any, Any]
    key: Any  # of its result


class Workers(ABC):
    sharing_memory = 1  # how many of them can work on one array without copying it

    @property
    @abstractmethod
    def room(self) -> int:
        """Return how many tasks may be under way."""

    @abstractmethod
    def share(self, value: Any) -> Any:
        """Return what stands for a value in any number of tasks."""

    @abstractmethod
    def _submit(self, task: Task) -> Any:
        """Start a task, and return its future."""

    @abstractmethod
    def _cancel(self, futures: list[Any]) -> None: ...

    @abstractmethod
    def run_together(self, blocks: Sequence[Any], keep: Callable[[int, Any], None]) -> None:
        """Compute delayed values as one graph, since they may share work.

        `keep` gets the number and value of each, on any thread of this process.
        """

    def run_each(
        self,
        items: Iterable[Item],
        task_of: Callable[[Item], Task],
        keep: Callable[[Item, Any], None],
        meanwhile: Callable[[], None] = lambda: None,
    ) -> None:
        """Run a task for each item, and hand each result to `keep` on this thread.

        `meanwhile` is called while the first tasks run.

        No task starts while `keep` is busy, so a slow disk holds back the workers.
        """
        waiting = iter(items)
        running: dict[Any, Item] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

        def top_up() -> None:
            for item in itertools.islice(waiting, max(self.room - len(running), 0)):
                future = self._submit(task_of(item))
                running[future] = item
                future.add_done_callback(finished.put)

        try:
            top_up()
            meanwhile()
            while running:
                future = finished.get()
                item = running.pop(future)
                value = future.result()
                top_up()
                keep(item, value)
                del future, value  # or they would be held while the next is awaited
        finally:
            self._cancel(list(running))


class Threads(Workers):
    def __init__(self, count: int) -> None:
        self.sharing_memory = count
        self._stop_signal = threading.Event()
        pool = partial(ThreadPoolExecutor, count, initializer=partial(obey, self._stop_signal))
        self._pool = pool()
        self._schedulers = pool()  # dask's local scheduler waits for its graph

    @property
    def room(self) -> int:
        return self.sharing_memory

    def share(self, value: Any) -> Any:
        return value

    def _submit(self, task: Task) -> Any:
        from dask.threaded import get

        return self._schedulers.submit(get, task.graph, task.key, pool=self._pool, callbacks=[])

    def _cancel(self, futures: list[Any]) -> None:
        """Leave them be: `close` tells the threads to stop, and waits for them."""

    def run_together(self, blocks: Sequence[Any], keep: Callable[[int, Any], None]) -> None:
        import dask

        kept = [dask.delayed(partial(keep, number))(block) for number, block in enumerate(blocks)]
        dask.compute(*kept, scheduler="threads", pool=self._pool)

    def _wait_for_the_threads(self) -> None:
        self._pool.shutdown()
        self._schedulers.shutdown()

    def close(self, patience_s: float | None = None) -> None:
        """Start no more tasks, tell those under way to stop, and wait at most so long for them."""
        self._stop_signal.set()
        self._pool.shutdown(wait=False, cancel_futures=True)
        waiting = threading.Thread(target=self._wait_for_the_threads, daemon=True)
        waiting.start()
        waiting.join(patience_s)


class Cluster(Workers):
    def __init__(self, client: Any) -> None:
        self.client = client

    @property
    def room(self) -> int:
        if self.client.status != "running":
            raise CancelledError
        return TASKS_PER_CLUSTER_THREAD * max(sum(self.client.nthreads().values()), 1)

    def share(self, value: Any) -> Any:
        """Send a value as a task, since scattered data would die with the worker that has it."""
        return self.client.submit(pickle.loads, pickle.dumps(value), pure=False)

    def _submit(self, task: Task) -> Any:
        return self.client.get(task.graph, task.key, sync=False)

    def _cancel(self, futures: list[Any]) -> None:
        if futures and self.client.status == "running":
            self.client.cancel(futures)

    def run_together(self, blocks: Sequence[Any], keep: Callable[[int, Any], None]) -> None:
        from distributed import as_completed

        numbers: dict[Any, list[int]] = {}  # equal blocks have one future
        for number, future in enumerate(self.client.compute(list(blocks))):
            numbers.setdefault(future, []).append(number)
        try:
            for future in as_completed(list(numbers), loop=self.client.loop):
                for number in numbers.pop(future):
                    keep(number, future.result())
                future.release()
        finally:
            self._cancel(list(numbers))


def thread_count(workers: int | None) -> int:
    return default_workers() if workers is None else int(parse_named("workers", WORKERS, workers))


@contextmanager
def on_threads(workers: int | None = None) -> Iterator[Workers]:
    threads = Threads(thread_count(workers))
    patience_s = None
    try:
        yield threads
    except KeyboardInterrupt:
        patience_s = PATIENCE_SECONDS
        raise
    finally:
        threads.close(patience_s)


@contextmanager
def _on_cluster(client: Any) -> Iterator[Workers]:
    from distributed import KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    try:
        yield Cluster(client)
    except KilledWorker as error:
        raise OSError("workers died again and again on one task; they may lack memory") from error
    except (CancelledError, ClosedClientError, CommClosedError) as error:
        raise OSError("the dask scheduler was lost, or has cancelled the work") from error


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """Yield a client of the scheduler at `address`, or else the active client if there is one."""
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


def workers_of(client: Any, threads: int | None) -> AbstractContextManager[Workers]:
    """Return the workers for a `with` block. Once it is left, none of them starts another task."""
    return _on_cluster(client) if client else on_threads(threads)
