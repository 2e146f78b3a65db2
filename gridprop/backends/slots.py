"""All the memory and streams that gridprop holds on a GPU."""

import threading
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gridprop.arrays import Array
from gridprop.backends import cards

ALIGNMENT_BYTES = 256
GROWTH_BYTES = 32 * 2**20


def _rounded(size: int, multiple: int) -> int:
    return -(-size // multiple) * multiple


class Card:
    def __init__(self, cupy: Any, number: int) -> None:
        self.cupy, self.number = cupy, number
        threads = cupy.cuda.runtime.deviceGetAttribute(cards.THREADS_PER_MULTIPROCESSOR, number)
        self.registers = cards.registers_at_half_occupancy(threads)
        self._tables: dict[int, Any] = {}
        self._lock = threading.Lock()

    def table(self, table: Array, stream: Any) -> Any:
        """A table stays on the card for as long as the host keeps it."""
        cuda = self.cupy.cuda
        with self._lock:
            if id(table) not in self._tables:
                # From CuPy's pool, a table could be carved out of a large block, and strand it.
                memory = cuda.MemoryPointer(cuda.Memory(table.nbytes), 0)
                memory.copy_from_host_async(table.ctypes.data, table.nbytes, stream)
                stream.synchronize()  # the other slot will read it
                self._tables[id(table)] = self.cupy.ndarray(table.size, table.dtype, memory)
                weakref.finalize(table, self._tables.pop, id(table), None)
            return self._tables[id(table)]


class Mirrored(NamedTuple):
    """One array in a slot's pinned buffer, and its twin on the card."""

    host: Array
    device: Any


class Slot:
    """A stream, a device buffer and a pinned buffer, which serve one launch at a time.

    The buffers bypass CuPy's pools, which keep an arena for each stream and never give pinned
    memory back.
    """

    def __init__(self, card: Card) -> None:
        self.card, self._cupy = card, card.cupy
        with self._cupy.cuda.Device(card.number):
            self.stream = self._cupy.cuda.Stream(non_blocking=True)
        self._device: Any = None
        self._pinned: Any = None

    def _reserve(self, mirrored_bytes: int, device_bytes: int) -> None:
        cuda = self._cupy.cuda
        if self._device is None or self._device.mem.size < device_bytes:
            self._device = None  # give the old one back first
            self._device = cuda.MemoryPointer(cuda.Memory(_rounded(device_bytes, GROWTH_BYTES)), 0)
        if self._pinned is None or len(self._pinned) < mirrored_bytes:
            self._pinned, size = None, _rounded(mirrored_bytes, GROWTH_BYTES)
            pinned = cuda.PinnedMemoryPointer(cuda.PinnedMemory(size), 0)
            self._pinned = np.frombuffer(pinned, np.uint8, size)

    def carve(
        self, state_floats: int, wanted: Sequence[tuple[int, DTypeLike]]
    ) -> tuple[Any, list[Mirrored]]:
        """The kernel's state, and flat arrays of these sizes and types, in place of the last."""
        sizes = [count * np.dtype(dtype).itemsize for count, dtype in wanted]
        *starts, end = np.cumsum([0, *(_rounded(n, ALIGNMENT_BYTES) for n in sizes)]).tolist()
        self._reserve(end, end + 4 * state_floats)
        return self._cupy.ndarray(state_floats, np.float32, self._device + end), [
            Mirrored(
                self._pinned[start : start + size].view(dtype),
                self._cupy.ndarray(count, dtype, self._device + start),
            )
            for (count, dtype), start, size in zip(wanted, starts, sizes, strict=True)
        ]

    def upload(self, array: Mirrored) -> None:
        array.device.data.copy_from_host_async(
            array.host.ctypes.data, array.host.nbytes, self.stream
        )

    def download(self, array: Mirrored) -> None:
        array.device.data.copy_to_host_async(array.host.ctypes.data, array.host.nbytes, self.stream)
