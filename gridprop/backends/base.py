"""What the drivers know of any backend."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from gridprop.backends.folds import Workspace
from gridprop.backends.launch import Call, Outputs

MOST_DEFAULT_WORKERS = 16  # more would wait for the one writer
Returned = TypeVar("Returned")


class UnavailableError(Exception):
    """A backend cannot start. The message is a clause that says why, and what to do."""


def default_workers() -> int:
    """Return one worker for each core that we may use. A GPU needs them too, to deflate."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_DEFAULT_WORKERS)


class Backend:
    """This is the NumPy backend, on which products call the physics themselves."""

    name = "numpy"
    table_dtype: DTypeLike = np.float64
    # Effort is counted in rough seconds of the compiled kernels on one core. This scales it.
    slowness = 30.0
    # Then every launch of a job asks for the same ones, and its kernels are compiled once.
    compiles_for_outputs = False
    lanes_that_fill = 1  # with fewer in an evaluation, it pays to put several together
    workspace = Workspace()

    def resident(self, work: Callable[["Backend"], Returned]) -> Returned:
        """Call `work` with a backend that leaves its cells where they are made, to be folded."""
        return work(self)

    @property
    def resident_tile_bytes(self) -> int:
        """Return the room that a card has for one tile of `resident` work, or 0 if it is none."""
        return 0

    def card_bytes(self, tiles: int, resident_bytes: int) -> int:
        """Return the most that a run takes of a card, if each tile keeps so many bytes there."""
        return 0

    @property
    def description(self) -> str:
        return self.name


class KernelBackend(Backend, ABC):
    table_dtype = np.float32
    slowness = 1.0  # for a GPU too, so that tiles are the same on every card
    lanes_that_fill = 2**14

    @abstractmethod
    def launch(self, call: Call, outputs: Outputs) -> None:
        """Fill `outputs`. Any thread may call this."""
