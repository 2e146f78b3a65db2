"""The kernels as CuPy elementwise kernels, one thread to a lane."""

import ctypes
import importlib.util
import itertools
import sys
import threading
import weakref
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from gridprop.arrays import Array
from gridprop.backends.base import KernelBackend, UnavailableError
from gridprop.backends.cluster import on_cluster_worker
from gridprop.backends.interface import ENTRY_HEADERS, inlined_source, interface
from gridprop.backends.launch import Call, Outputs

# 64 registers let half of a multiprocessor's threads be resident, on every architecture.
COMPILER_OPTIONS = ("--maxrregcount=64",)
STREAMS_PER_DEVICE = 2  # one tile is copied back and written while the next is computed
GREATEST_TILE_BYTES = 2**30  # the host holds it too, pinned


@cache
def elementwise_kernel(kernel: str) -> Any:
    import cupy

    source = inlined_source("lanes/cuda.h", ENTRY_HEADERS[kernel])
    tables = [f"table_{name}" for name in interface(kernel).tables]
    return cupy.ElementwiseKernel(
        "raw int32 input_layout, raw float32 inputs, raw int32 output_planes, raw float32 "
        "output_scales, " + ", ".join(f"raw float32 {table}" for table in tables),
        "raw int16 packed, raw float32 exact",
        f"io.lane = i; gridprop::{kernel}::run(io);",
        f"gridprop_{kernel}",
        preamble=f"namespace gridprop {{\n{source}}}\n",
        # Before the loop, so that these addresses are not held in registers all through it.
        loop_prep=f"""
        const float* const tables[] = {{{", ".join(f"&{table}[0]" for table in tables)}}};
        gridprop::Launch io = {{&input_layout[0], &inputs[0], &output_planes[0], &output_scales[0],
                               &packed[0], &exact[0], tables, _ind.size(), 0}};
        """,
        options=COMPILER_OPTIONS,
    )


class CudaBackend(KernelBackend):
    name = "cuda"

    def __init__(self, cupy: Any, cupyx: Any) -> None:
        self._cupy, self._cupyx = cupy, cupyx
        # dask-cuda starts a worker for each GPU, and lists that GPU first.
        self._devices = range(1 if on_cluster_worker() else cupy.cuda.runtime.getDeviceCount())
        self._next_device = itertools.cycle(self._devices)
        self._thread = threading.local()
        self._lock = threading.Lock()
        self._resident: dict[tuple[int, int], Any] = {}
        # From the total, not what is free, so that a resumed run has the same tiles.
        smallest = min(cupy.cuda.Device(device).mem_info[1] for device in self._devices)
        self.tile_bytes = min(smallest // (4 * STREAMS_PER_DEVICE), GREATEST_TILE_BYTES)

    @classmethod
    def start(cls) -> "CudaBackend":
        if sys.platform == "linux" and importlib.util.find_spec("cupy"):
            try:
                # Importing CuPy would take a third of a second to say so.
                ctypes.CDLL("libcuda.so.1")
            except OSError as error:
                raise UnavailableError(
                    "there is no NVIDIA driver. It needs a GPU and its driver."
                ) from error
        try:
            import cupy
            import cupyx
        except ImportError as error:
            raise UnavailableError(
                'CuPy is not installed. From a clone of gridprop, run: pip install ".[cuda13]" '
                "(or cuda12, for a driver older than CUDA 13)."
            ) from error
        try:
            # Only a launch shows that driver, device and compiler all work.
            (cupy.zeros(1) + 1).get()
            return cls(cupy, cupyx)
        except Exception as error:
            cause = (str(error).splitlines() or [type(error).__name__])[0]
            raise UnavailableError(
                f"CuPy finds no working GPU ({cause}). Check the NVIDIA driver."
            ) from error

    @property
    def default_workers(self) -> int:
        return max(STREAMS_PER_DEVICE * len(self._devices), min(super().default_workers, 4))

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Array:
        """Pinned, so that a copy does not hold up the other streams."""
        return self._cupyx.empty_pinned(shape, dtype)

    def _device_table(self, table: Array) -> Any:
        """A table stays on each device for as long as the host keeps it."""
        key = self._thread.device, id(table)
        with self._lock:
            if key not in self._resident:
                self._resident[key] = self._cupy.asarray(table.reshape(-1))
                self._thread.stream.synchronize()  # other streams will read it
                weakref.finalize(table, self._resident.pop, key, None)
            return self._resident[key]

    def launch(self, call: Call, outputs: Outputs) -> None:
        cupy, thread = self._cupy, self._thread
        if not hasattr(thread, "stream"):
            with self._lock:
                thread.device = next(self._next_device)
            with cupy.cuda.Device(thread.device):
                thread.stream = cupy.cuda.Stream(non_blocking=True)
        with cupy.cuda.Device(thread.device), thread.stream:
            arrays = [cupy.asarray(array.reshape(-1)) for array in call.arrays(outputs)]
            tables = [self._device_table(table) for table in call.ordered_tables()]
            hosts: list[Array] = [np.ravel(outputs.packed), np.ravel(outputs.exact)]
            results = [cupy.empty(host.shape, host.dtype) for host in hosts]
            # A launch returns at once; the lock only keeps two threads from compiling.
            with self._lock:
                elementwise_kernel(call.kernel)(
                    *arrays, *tables, *results, size=outputs.padded_lanes
                )
            for result, host in zip(results, hosts, strict=True):
                result.get(stream=thread.stream, out=host)
            thread.stream.synchronize()
