"""What the drivers know of any backend."""

import os
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import DTypeLike

from gridprop.arrays import Array
from gridprop.backends.launch import Call, Outputs


class UnavailableError(Exception):
    """A backend cannot start. The message is a clause that says why, and what to do."""


class Backend:
    """The NumPy backend, on which products call the physics themselves."""

    name = "numpy"
    table_dtype: DTypeLike = np.float64
    tile_bytes = 128 * 2**20

    @property
    def description(self) -> str:
        return self.name

    @property
    def default_workers(self) -> int:
        """The cores that this process may use, but no more than make sense for one writer."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, 16)

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Array:
        """Host memory for results."""
        return np.empty(shape, dtype)


class KernelBackend(Backend, ABC):
    table_dtype = np.float32

    @abstractmethod
    def launch(self, call: Call, outputs: Outputs) -> None:
        """Fill `outputs`. Any thread may call this."""
