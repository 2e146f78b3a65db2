"""The state of the modelled cards: their settings, their memory, their streams and the counts."""

import ctypes
import itertools
import mmap
import os
import threading
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from .module import Module

FIRST_HANDLE = 16  # lower numbers stand for CUDA's default streams


@dataclass
class Settings:
    """What the cards are like. docs/extending.md lists the variables that set it."""

    cards: int
    card_bytes: int
    compute_capability: int
    resident_threads: int  # the driver reserves a stack for each of them
    taken_bytes: int  # what other programs hold on each card
    busy_card: int
    executes_kernels: bool
    launch_seconds: float  # how long a launch lasts if it is not executed
    noise: int  # the error of approximate functions: 0 none, 1 either way, 2 up, 3 down

    @classmethod
    def from_environment(cls) -> Self:
        def number(name: str, default: float) -> float:
            return float(os.environ.get(f"FAKE_{name}", default))

        return cls(
            cards=int(number("DEVICES", 1)),
            card_bytes=int(number("GIB", 8) * 2**30),
            compute_capability=int(number("CC", 80)),
            resident_threads=int(number("RESIDENT", 24 * 1536)),
            taken_bytes=int(number("TAKEN", 0) * 2**30),
            busy_card=int(number("BUSY", -1)),
            executes_kernels=bool(number("EXECUTE", 1)),
            launch_seconds=number("DELAY", 0),
            noise=int(number("NOISE", 1)),
        )


class Block:
    """An allocation. Its pages cost the host nothing until they are written."""

    def __init__(self, size: int, card: int) -> None:
        self._pages = mmap.mmap(-1, max(size, 1), flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
        self.start = ctypes.addressof(ctypes.c_char.from_buffer(self._pages))
        self.end = self.start + size
        self.size = size
        self.card = card


class Kernel(NamedTuple):
    name: str
    module: Module | None  # None stands for machine code, which the model cannot execute
    card: int


class Launch(NamedTuple):
    kernel: str
    blocks: int
    threads_per_block: int
    stream: int
    card: int


class _ThisThread(threading.local):
    card = 0


@dataclass
class Machine:
    """A host and its cards. A stream runs nothing until it is waited for, so a lost wait shows."""

    settings: Settings
    launches: list[Launch] = field(default_factory=list)
    peak_card_bytes: int = 0  # of the fullest card, with the stacks and what others hold
    peak_pinned_bytes: int = 0
    bytes_to_cards: int = 0
    bytes_to_host: int = 0
    started_cards: set[int] = field(default_factory=set)
    stream_cards: dict[int, int] = field(default_factory=dict)
    modules: dict[int, Module | None] = field(default_factory=dict)
    kernels: dict[int, Kernel] = field(default_factory=dict)
    card_blocks: dict[int, Block] = field(default_factory=dict)
    pinned_blocks: dict[int, Block] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.this_thread = _ThisThread()
        self._handles = itertools.count(FIRST_HANDLE)
        self._stack_bytes: dict[int, int] = defaultdict(int)
        self._queues: dict[int, deque[Callable[[], object]]] = defaultdict(deque)
        self._lock = threading.RLock()

    @property
    def card(self) -> int:
        """The number of the card that the calling thread has chosen."""
        return self.this_thread.card

    def new_handle(self) -> int:
        return next(self._handles)

    def blocks_on_card(self) -> list[Block]:
        return [block for block in list(self.card_blocks.values()) if block.card == self.card]

    def used_bytes(self) -> int:
        allocated = sum(block.size for block in self.blocks_on_card())
        return self.settings.taken_bytes + self._stack_bytes[self.card] + allocated

    def allocate(self, size: int) -> Block | None:
        """Returns a new block on the card, or None if there is no room."""
        with self._lock:
            if not self._claim(size):
                return None
            block = Block(size, self.card)
            self.card_blocks[block.start] = block
            return block

    def reserve_stacks(self, bytes_per_thread: int) -> bool:
        """Grows the card's stacks as a driver does before a launch, and says if there was room."""
        with self._lock:
            more = bytes_per_thread * self.settings.resident_threads - self._stack_bytes[self.card]
            if more > 0 and not self._claim(more):
                return False
            self._stack_bytes[self.card] += max(more, 0)
            return True

    def _claim(self, size: int) -> bool:
        total = self.used_bytes() + size
        if total > self.settings.card_bytes:
            return False
        self.peak_card_bytes = max(self.peak_card_bytes, total)
        return True

    def pin(self, size: int) -> Block:
        """Returns a new block of the host's pinned memory."""
        block = Block(size, self.card)
        self.pinned_blocks[block.start] = block
        pinned = sum(each.size for each in list(self.pinned_blocks.values()))
        self.peak_pinned_bytes = max(self.peak_pinned_bytes, pinned)
        return block

    def enqueue(self, stream: int, work: Callable[[], object]) -> None:
        if stream >= FIRST_HANDLE and self.stream_cards[stream] != self.card:
            raise RuntimeError("The stream belongs to another card.")
        self._queues[stream].append(work)

    def finish(self, stream: int) -> None:
        queue = self._queues[stream]
        while queue:
            queue[0]()
            queue.popleft()

    def finish_all(self) -> None:
        for stream in list(self._queues):
            self.finish(stream)
