"""The compiled kernels, through the C interface of kernels/cpu/library.cpp."""

import ctypes
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

import gridprop
from gridprop.core.arrays import Array

FILE_NAME = "libkernels" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
WIDEST_VECTOR_BYTES = 64
# The pointers of `Arrays` in kernels/cpu/target.h, in order.
ELEMENTS = {
    "wanted": np.uint64,
    "packed_outputs": np.uint64,
    "input_layout": np.int32,
    "inputs": np.float32,
    "output_planes": np.int32,
    "output_scales": np.float32,
    "places": np.int32,
    "packed": np.int16,
    "exact": np.float32,
}


class _Arrays(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in (*ELEMENTS, "state", "tables")),
        ("options", ctypes.c_ulonglong),
        ("lanes", ctypes.c_longlong),
    )


def _address(array: Array, element: type) -> int:
    """Return an array's address, after checking that C will read it as it is meant."""
    if array.dtype != element or not array.flags.c_contiguous:
        raise TypeError(f"A kernel needs a contiguous array of {element.__name__}.")
    return array.ctypes.data


class Library:
    def __init__(self, path: Path) -> None:
        self._c = ctypes.CDLL(str(path))  # its calls release the GIL
        self._c.gridprop_instruction_sets.restype = ctypes.c_char_p
        self._c.gridprop_source_digest.restype = ctypes.c_char_p
        self.source_digest: str = self._c.gridprop_source_digest().decode()

    @classmethod
    def found(cls) -> "Library":
        """Load the library from the clone or from the installed package, whichever has it."""
        paths = [Path(folder, FILE_NAME) for folder in gridprop.__path__]
        return cls(next((path for path in paths if path.exists()), paths[0]))

    def instruction_sets(self) -> list[str]:
        """Return the instruction sets that this processor has, best first."""
        return self._c.gridprop_instruction_sets().decode().split()

    def run(
        self,
        instruction_set: str,
        kernel: str,
        arrays: Mapping[str, Array],
        tables: Sequence[Array],
        *,
        options: int,
        state_fields: int,
    ) -> None:
        state = np.empty((state_fields + 2) * WIDEST_VECTOR_BYTES, np.uint8)
        addresses = np.array([_address(table, np.float32) for table in tables], np.uintp)
        given = _Arrays(
            *(_address(arrays[name], element) for name, element in ELEMENTS.items()),
            state.ctypes.data + -state.ctypes.data % WIDEST_VECTOR_BYTES,
            addresses.ctypes.data,
            options,
            len(arrays["places"]),
        )
        if not self._c.gridprop_run(instruction_set.encode(), kernel.encode(), ctypes.byref(given)):
            raise ValueError(f"The library has no kernel {kernel}.")
