"""All the memory and streams that gridprop holds on a GPU."""

import atexit
import contextvars
import threading
import weakref
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gridprop.backends import cards
from gridprop.core.arrays import Array

ALIGNMENT_BYTES = 256
Returned = TypeVar("Returned")


def _rounded(size: int, multiple: int) -> int:
    return -(-size // multiple) * multiple


class Card:
    def __init__(self, cupy: Any, number: int, free_bytes: int) -> None:
        self.cupy = cupy
        self.number = number
        self.budget = cards.Budget.of(free_bytes, cards.resident_threads(cupy, number))
        threads = cupy.cuda.runtime.deviceGetAttribute(cards.THREADS_PER_MULTIPROCESSOR, number)
        self.registers = cards.registers_at_half_occupancy(threads)
        self._tables: dict[int, Any] = {}
        self._unwanted: list[Any] = []
        self._lock = threading.Lock()
        # The driver may be gone by the time that Python takes its modules apart.
        atexit.register(self._tables.clear)
        atexit.register(self._unwanted.clear)

    def _forget(self, key: int) -> None:
        """Set a table aside to be freed later, since only a thread on this card may free it."""
        self._unwanted.append(self._tables.pop(key, None))

    def table(self, table: Array, stream: Any) -> Any:
        """Return the card's copy of a table, which stays for as long as the host keeps its own."""
        cuda = self.cupy.cuda
        with self._lock:
            self._unwanted.clear()
            if id(table) not in self._tables:
                # From CuPy's pool, a table could be carved out of a large block, and strand it.
                memory = cuda.MemoryPointer(cuda.Memory(table.nbytes), 0)
                memory.copy_from_host_async(table.ctypes.data, table.nbytes, stream)
                stream.synchronize()  # the other slot will read it
                self._tables[id(table)] = self.cupy.ndarray(table.size, table.dtype, memory)
                weakref.finalize(table, self._forget, id(table)).atexit = False
            return self._tables[id(table)]


class Mirrored(NamedTuple):
    """This pairs an array in a slot's pinned buffer with its twin on the card."""

    host: Array
    device: Any


class Slot:
    """A slot is a thread, a stream and two buffers, which serve one launch at a time.

    The current card belongs to a thread. Ours never leaves its card, and a caller's is never
    changed: since CUDA 12, merely switching back to a card that is busy fails.

    The buffers bypass CuPy's pools, which keep an arena for each stream and never give pinned
    memory back.
    """

    def __init__(self, card: Card) -> None:
        self.card = card
        self._cupy = card.cupy
        self._thread = ThreadPoolExecutor(1, f"gridprop-card-{card.number}")
        self.stream = self.run(self._take_card)
        self._device: Any = None
        self._pinned: Any = None
        atexit.register(self._release)  # while there is still a driver

    def _release(self) -> None:
        self._device = self._pinned = None

    def _take_card(self) -> Any:
        self._cupy.cuda.Device(self.card.number).use()
        stream = self._cupy.cuda.Stream(non_blocking=True)
        stream.use()
        return stream

    def run(self, work: Callable[[], Returned]) -> Returned:
        """Do work on the slot's thread, where all its other methods must be called.

        The work gets the caller's context, and so stops when the caller's run does.
        """
        return self._thread.submit(contextvars.copy_context().run, work).result()

    def _reserve(self, mirrored_bytes: int, device_bytes: int) -> None:
        cuda = self._cupy.cuda
        if self._device is None or self._device.mem.size < device_bytes:
            self._device = None  # give the old one back first
            size = _rounded(device_bytes, cards.GROWTH_BYTES)
            self._device = cuda.MemoryPointer(cuda.Memory(size), 0)
        if self._pinned is None or len(self._pinned) < mirrored_bytes:
            self._pinned = None
            size = _rounded(mirrored_bytes, cards.GROWTH_BYTES)
            pinned = cuda.PinnedMemoryPointer(cuda.PinnedMemory(size), 0)
            self._pinned = np.frombuffer(pinned, np.uint8, size)

    def carve(
        self, mirrored: Mapping[str, Array], scratch: Mapping[str, int]
    ) -> tuple[dict[str, Mirrored], dict[str, Any]]:
        """Return flat room for arrays like `mirrored`, and for `scratch` floats on the card alone.

        They take the place of the last that were carved.
        """
        sizes = {name: array.nbytes for name, array in mirrored.items()}
        sizes |= {name: 4 * floats for name, floats in scratch.items()}
        edges = np.cumsum([0, *(_rounded(size, ALIGNMENT_BYTES) for size in sizes.values())])
        starts = dict(zip(sizes, edges.tolist(), strict=False))
        self._reserve(int(edges[len(mirrored)]), int(edges[-1]))
        pairs = {
            name: Mirrored(
                self._pinned[starts[name] : starts[name] + array.nbytes].view(array.dtype),
                self._cupy.ndarray(array.size, array.dtype, self._device + starts[name]),
            )
            for name, array in mirrored.items()
        }
        return pairs, {
            name: self._cupy.ndarray(floats, np.float32, self._device + starts[name])
            for name, floats in scratch.items()
        }

    def upload(self, array: Mirrored) -> None:
        array.device.data.copy_from_host_async(
            array.host.ctypes.data, array.host.nbytes, self.stream
        )

    def download(self, array: Mirrored) -> None:
        array.device.data.copy_to_host_async(array.host.ctypes.data, array.host.nbytes, self.stream)
