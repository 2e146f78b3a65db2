"""Which GPUs can be used, and for the others why not."""

import ctypes
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from gridprop.backends.cluster import on_cluster_worker

SLOTS_PER_CARD = 2  # one launch is copied back while the next is computed
SLOT_BYTES = 256 * 2**20
# A launch whose cells stay on the card needs no pinned twin, and takes more if the card has it.
MOST_FOLDING_BYTES = 1280 * 2**20
MOST_TILE_BYTES = 512 * 2**20
GROWTH_BYTES = 32 * 2**20  # a slot's buffers are a multiple of it
TABLE_BYTES = 256 * 2**20  # a year of atlases is half of it
STACK_BYTES = 3000  # which the driver reserves for every thread that could be resident
# Of CUDA's enumeration of a device's attributes.
MAJOR, MINOR, MULTIPROCESSORS, THREADS_PER_MULTIPROCESSOR = 75, 76, 16, 39
OLDEST_CAPABILITY = {12: 5.0, 13: 7.5}  # that each version of NVRTC compiles for
USE_CUDA_12 = 'pip uninstall cupy-cuda13x nvidia-cuda-nvrtc && pip install ".[cuda12]"'


@cache
def has_driver() -> bool:
    """Return whether there is an NVIDIA driver, without the cost of importing CuPy."""
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1"):
        return False
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def has_compiled_before() -> bool:
    """Return whether CuPy's cache holds any kernel, without the cost of importing CuPy."""
    try:
        cache_folder = os.environ.get("CUPY_CACHE_DIR") or Path.home() / ".cupy/kernel_cache"
        return any(Path(cache_folder).iterdir())
    except (OSError, RuntimeError):  # the second is for a user who has no home
        return False


def first_line(error: BaseException) -> str:
    return (str(error).splitlines() or [type(error).__name__])[0]


def too_old(capability: float, nvrtc_major: int, advice: str | None = None) -> str | None:
    oldest = OLDEST_CAPABILITY.get(nvrtc_major, max(OLDEST_CAPABILITY.values()))
    if capability >= oldest:
        return None
    if capability < OLDEST_CAPABILITY[12]:
        advice = "No CuPy that gridprop can use supports it"
    advice = advice or f"From a clone of gridprop, run: {USE_CUDA_12}"
    return f"has compute capability {capability}, too old for CUDA {nvrtc_major}. {advice}"


def mixed_versions(cupy_major: int, nvrtc_major: int) -> str | None:
    """Return advice if CuPy and its compiler are for different versions of CUDA.

    CuPy takes the newest compiler in its environment, even one that another package brought.
    """
    if cupy_major == nvrtc_major:
        return None
    return (
        f"CuPy is for CUDA {cupy_major}, but has found the compiler of CUDA {nvrtc_major}, which "
        f'another package may have installed. Install ".[cuda{cupy_major}]" in a fresh environment'
    )


def registers_at_half_occupancy(threads_per_multiprocessor: int) -> int:
    """Return the most registers that a thread may have while half the threads stay resident.

    Every architecture has 65,536 registers to a multiprocessor, and deals them out in eights.
    """
    threads = threads_per_multiprocessor or 2048  # the most of any card, if it does not say
    return 65536 // (threads // 2) // 8 * 8


def resident_threads(cupy: Any, card: int) -> int:
    """Return how many threads a card can hold at once."""
    attribute = cupy.cuda.runtime.deviceGetAttribute
    return attribute(MULTIPROCESSORS, card) * attribute(THREADS_PER_MULTIPROCESSOR, card)


def _fixed_bytes(threads: int) -> int:
    return TABLE_BYTES + STACK_BYTES * threads


class Budget(NamedTuple):
    """A budget says how the free memory of one card is shared out."""

    fixed_bytes: int  # for the tables and the threads' stacks
    tile_bytes: int  # for the cells and accumulators that one slot keeps between its launches
    launch_bytes: int  # for one launch of a slot that keeps a tile

    @classmethod
    def of(cls, free_bytes: int, threads: int) -> "Budget":
        for_each_slot = (free_bytes - _fixed_bytes(threads)) // SLOTS_PER_CARD
        # It goes down by halves, so that a run resumes although the free memory has changed a bit.
        tile_bytes = MOST_TILE_BYTES
        while tile_bytes > max(for_each_slot, SLOT_BYTES) // 2:
            tile_bytes //= 2
        # The launches of both slots together leave two thirds of a large card alone.
        wanted = min(max(free_bytes // (3 * SLOTS_PER_CARD), SLOT_BYTES), MOST_FOLDING_BYTES)
        launch_bytes = min(wanted, for_each_slot - tile_bytes) // GROWTH_BYTES * GROWTH_BYTES
        return cls(_fixed_bytes(threads), tile_bytes, launch_bytes)


def too_full(free_bytes: int, resident_threads: int) -> str | None:
    needed = SLOTS_PER_CARD * SLOT_BYTES + _fixed_bytes(resident_threads)
    if free_bytes >= needed:
        return None
    return (
        f"is too full: it has {free_bytes // 2**20:,} MiB free, and gridprop needs "
        f"{needed // 2**20:,}. Stop what else runs on it"
    )


def _room_or_fault(cupy: Any, card: int) -> int | str:
    """Return a card's free bytes, or a clause that says what is wrong with it."""

    def attribute(which: int) -> int:
        return cupy.cuda.runtime.deviceGetAttribute(which, card)

    advice = None
    try:
        nvrtc_major = cupy.cuda.nvrtc.getVersion()[0]
        # Mixed versions often work, so they are named only as the cause of a failure.
        advice = mixed_versions(cupy.cuda.driver.get_build_version() // 1000, nvrtc_major)
        if fault := too_old(attribute(MAJOR) + attribute(MINOR) / 10, nvrtc_major, advice):
            return fault
        cupy.cuda.Device(card).use()
        free_bytes = cupy.cuda.runtime.memGetInfo()[0]
        if fault := too_full(free_bytes, resident_threads(cupy, card)):
            return fault
        # Only a launch shows that driver, card and compiler all work.
        (cupy.zeros(1) + 1).get()
    except Exception as error:  # CuPy's errors have no common class
        cause = first_line(error)
        if "Unavailable" in cause or "MemoryAllocation" in cause:
            return f"is busy ({cause}). Stop what else runs on it"
        advice = advice or "Check the NVIDIA driver, and the extra cuda12 or cuda13"
        return f"does not work ({cause}). {advice}"
    return free_bytes


def survey(cupy: Any) -> tuple[dict[int, int], list[str]]:
    """Return the free bytes of each usable card, and a sentence on each of the other cards."""
    # dask-cuda starts a worker for each GPU, and lists that GPU first.
    cards = range(1 if on_cluster_worker() else cupy.cuda.runtime.getDeviceCount())
    with ThreadPoolExecutor(1) as thread:  # of its own, for the reason that `Slot` gives
        found = {card: thread.submit(_room_or_fault, cupy, card).result() for card in cards}
    return (
        {card: room for card, room in found.items() if isinstance(room, int)},
        [f"card {card} {fault}." for card, fault in found.items() if isinstance(fault, str)],
    )
