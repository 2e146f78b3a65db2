"""The calls of CUDA's runtime and driver that the model answers, under CuPy's names for them."""

import ctypes
import time
from types import ModuleType

from .machine import Kernel, Launch, Machine
from .module import Module

# These numbers are CUDA's own.
OUT_OF_MEMORY = 2
DEVICE_UNAVAILABLE = 46
NOT_READY = 600
CAPABILITY_MAJOR = 75
MULTIPROCESSORS, THREADS_PER_MULTIPROCESSOR = 16, 39
RESIDENT_THREADS_EACH = 2048
CAPABILITY_MINOR = 76
HOST_TO_DEVICE = 1
DEVICE_TO_HOST = 2
DRIVER_VERSION = 13000

UNWRITTEN_BYTE = 0xA5
LARGEST_IDLE_COPY_BYTES = 20_000_000  # if no kernel is executed, a larger copy is only counted


class Runtime:
    """Stands in for `cupy_backends.cuda.api.runtime`."""

    def __init__(self, machine: Machine, real: ModuleType) -> None:
        self._machine = machine
        self._settings = machine.settings
        self._real = real
        self._pending_events: set[int] = set()

    def getDevice(self) -> int:
        return self._machine.card

    def setDevice(self, card: int) -> None:
        if card == self._settings.busy_card:  # since CUDA 12 this call starts a context
            raise self._real.CUDARuntimeError(DEVICE_UNAVAILABLE)
        self._machine.this_thread.card = card

    def getDeviceCount(self) -> int:
        return self._settings.cards

    def driverGetVersion(self) -> int:
        return DRIVER_VERSION

    def deviceGetAttribute(self, attribute: int, card: int) -> int:
        major, minor = divmod(self._settings.compute_capability, 10)
        known = {
            CAPABILITY_MAJOR: major,
            CAPABILITY_MINOR: minor,
            MULTIPROCESSORS: -(-self._settings.resident_threads // RESIDENT_THREADS_EACH),
            THREADS_PER_MULTIPROCESSOR: RESIDENT_THREADS_EACH,
        }
        return known.get(attribute, 0)

    def _ensure_context(self) -> None:
        self.setDevice(self._machine.card)
        self._machine.started_cards.add(self._machine.card)

    def memGetInfo(self) -> tuple[int, int]:
        self._ensure_context()
        return self._settings.card_bytes - self._machine.used_bytes(), self._settings.card_bytes

    def malloc(self, size: int) -> int:
        block = self._machine.allocate(size)
        if block is None:
            raise self._real.CUDARuntimeError(OUT_OF_MEMORY)
        if self._settings.executes_kernels:
            ctypes.memset(block.start, UNWRITTEN_BYTE, size)
        return block.start

    def free(self, address: int) -> None:
        del self._machine.card_blocks[address]

    def hostAlloc(self, size: int, flags: int) -> int:
        return self._machine.pin(size).start

    def freeHost(self, address: int) -> None:
        del self._machine.pinned_blocks[address]

    def pointerGetMemoryType(self, address: int) -> int:
        pinned = list(self._machine.pinned_blocks.values())
        return int(any(block.start <= address < block.end for block in pinned))

    def pointerGetAttributes(self, address: int) -> object:
        kind = self.pointerGetMemoryType(address)
        return self._real.PointerAttributes(self._machine.card, address, address, kind)

    def memcpyAsync(self, target: int, source: int, size: int, kind: int, stream: int) -> None:
        def copy() -> None:
            if self._settings.executes_kernels or size < LARGEST_IDLE_COPY_BYTES:
                ctypes.memmove(target, source, size)

        if kind == HOST_TO_DEVICE:
            self._machine.bytes_to_cards += size
        if kind == DEVICE_TO_HOST:
            self._machine.bytes_to_host += size
        self._machine.enqueue(stream, copy)

    def memsetAsync(self, address: int, value: int, size: int, stream: int) -> None:
        self._machine.enqueue(stream, lambda: ctypes.memset(address, value, size))

    def streamCreateWithPriority(self, flags: int, priority: int) -> int:
        stream = self._machine.new_handle()
        self._machine.stream_cards[stream] = self._machine.card
        return stream

    def streamDestroy(self, stream: int) -> None:
        self._machine.finish(stream)

    def streamSynchronize(self, stream: int) -> None:
        self._machine.finish(stream)

    def streamIsCapturing(self, stream: int) -> int:
        return 0

    def deviceSynchronize(self) -> None:
        self._machine.finish_all()

    def eventCreateWithFlags(self, flags: int) -> int:
        return self._machine.new_handle()

    def eventDestroy(self, event: int) -> None:
        self._pending_events.discard(event)

    def eventRecord(self, event: int, stream: int) -> None:
        self._pending_events.add(event)
        self._machine.enqueue(stream, lambda: self._pending_events.discard(event))

    def eventQuery(self, event: int) -> int:
        return NOT_READY if event in self._pending_events else 0


class Driver:
    """Stands in for `cupy_backends.cuda.api.driver`."""

    def __init__(self, machine: Machine, real: ModuleType) -> None:
        self._machine = machine
        self._settings = machine.settings
        self._real = real

    def moduleLoadData(self, image: bytes) -> int:
        handle = self._machine.new_handle()
        is_machine_code = image.startswith(b"\x7fELF")
        self._machine.modules[handle] = None if is_machine_code else Module(image.decode())
        return handle

    def moduleUnload(self, module: int) -> None:
        """Keeps the module, whose counts may still be read."""

    def moduleGetFunction(self, module: int, name: str) -> int:
        machine = self._machine
        handle = machine.new_handle()
        machine.kernels[handle] = Kernel(name, machine.modules[module], machine.card)
        return handle

    def launchKernel(self, handle: int, *launch: int) -> None:
        blocks, _, _, threads, _, _, _, stream, argument_list, _ = launch  # only x is modelled
        machine = self._machine
        name, module, card = machine.kernels[handle]
        if card != machine.card:
            raise RuntimeError(f"{name} was loaded on another card.")
        machine.launches.append(Launch(name, blocks, threads, stream, card))
        if module is None:
            return
        if not machine.reserve_stacks(module.stack_bytes):
            error = self._real.CUDADriverError  # its __init__ would ask a real driver for the text
            raise error.__new__(error, "CUDA_ERROR_OUT_OF_MEMORY (pretended)")
        sizes = module.parameter_sizes(name)
        addresses = (ctypes.c_void_p * len(sizes)).from_address(argument_list)
        arguments = list(map(ctypes.string_at, addresses, sizes))
        allowed = [(block.start, block.end) for block in machine.blocks_on_card()]
        is_ours = name.startswith("gridprop_")
        if is_ours:
            allowed = _array_ranges(arguments, allowed)
        if is_ours and not self._settings.executes_kernels:
            machine.enqueue(stream, lambda: time.sleep(self._settings.launch_seconds))
        else:
            noise = self._settings.noise
            machine.enqueue(
                stream, lambda: module.launch(name, blocks, threads, arguments, allowed, noise)
            )


def _array_ranges(arguments: list[bytes], blocks: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Returns the exact addresses of a kernel's flat arrays, each of which must be on the card."""
    # The last argument is CuPy's indexer, and those of 8 bytes or fewer are scalars.
    arrays = [memoryview(argument).cast("q") for argument in arguments[:-1] if len(argument) > 8]
    ranges = [(start, start + count * stride) for start, count, _, stride in arrays]
    for start, end in ranges:
        if not any(low <= start and end <= high for low, high in blocks):
            raise RuntimeError("A kernel was given an array that is not on its card.")
    return ranges
