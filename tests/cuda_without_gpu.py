"""CUDA with no device: CuPy's own generated source, compiled by NVRTC and run on the host.

This uses CuPy's private code generator, which is why the `test` extra pins its version.
"""

import contextlib
import ctypes
import functools
import io
import re
import subprocess
import tempfile
import threading
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import cupy
import numpy as np
from cupy._core import _kernel, core
from cupy.cuda import compiler

from gridprop.backends import cuda

ARRAY, INDEXER = 1, 2
THREADS_PER_BLOCK = 32

HOST_SHIM = """
#include <assert.h>
#include <math.h>
#include <stddef.h>
#include <string.h>
#define __device__
#define __host__
#define __global__
#define __forceinline__ inline
#define __noinline__ __attribute__((noinline))
#define __log2f log2f
struct Index { unsigned x; };
static thread_local Index blockIdx, threadIdx, blockDim, gridDim;
inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
inline float __int_as_float(int x) { float f; memcpy(&f, &x, 4); return f; }
inline float __fdividef(float a, float b) { return a / b; }
#include <cupy/carray.cuh>
"""

HOST_LAUNCHER = """
#include <utility>
template <class... P, size_t... I>
void call(void (*kernel)(P...), void** arguments, std::index_sequence<I...>) {
  kernel(*static_cast<P*>(arguments[I])...);
}
template <class... P>
void call(void (*kernel)(P...), void** arguments) {
  call(kernel, arguments, std::index_sequence_for<P...>());
}
extern "C" void launch(void** arguments, unsigned blocks, unsigned threads) {
  gridDim.x = blocks;
  blockDim.x = threads;
  for (blockIdx.x = 0; blockIdx.x < blocks; ++blockIdx.x)
    for (threadIdx.x = 0; threadIdx.x < threads; ++threadIdx.x) call(KERNEL, arguments);
}
"""


def generated_source(kernel):
    """For contiguous, one-dimensional arrays, as the backend passes."""
    arrays = [
        _kernel._ArgInfo(ARRAY, cupy.ndarray, np.dtype(p.dtype), 1, True, True)
        for p in kernel.params[:-1]
    ]
    indexer = _kernel._ArgInfo(INDEXER, cupy._core._carray.Indexer, None, 1, True, True)
    return _kernel._get_elementwise_kernel_code(
        (*arrays, indexer),
        _kernel._TypeMap(()),
        kernel.params,
        kernel.operation,
        kernel.name,
        kernel.preamble,
        **kernel.kwargs,
    )


@functools.cache
def _as_cupy_compiles(kernel):
    with mock.patch.object(compiler, "_compile_module_with_cache", return_value=None) as compile_:
        core.compile_with_cache(generated_source(kernel), kernel.kwargs.get("options", ()))
    source, options = compile_.call_args.args[:2]
    return source, (*options, "-ftz=true", "--device-as-default-execution-space")


def ptx(kernel, architecture):
    source, options = _as_cupy_compiles(kernel)
    text, _ = compiler._NVRTCProgram(source, method="ptx").compile(
        (*options, f"-arch=compute_{architecture}")
    )
    return text.decode() if isinstance(text, bytes) else text


def resources(kernel, architecture):
    """What the assembler reports, with spills summed over every function."""
    source, options = _as_cupy_compiles(kernel)
    log = io.StringIO()
    program = compiler._NVRTCProgram(source, method="cubin")
    program.compile((*options, f"-arch=sm_{architecture}", "--ptxas-options=-v", "--no-cache"), log)

    def numbers(pattern):
        found = [int(n) for n in re.findall(pattern, log.getvalue())]
        assert found, log.getvalue()
        return found

    return SimpleNamespace(
        registers=max(numbers(r"Used (\d+) registers")),
        spilled_bytes=sum(numbers(r"(\d+) bytes spill stores")),
        stack_bytes=max(numbers(r"(\d+) bytes stack frame")),
        log=log.getvalue(),
    )


@functools.cache
def _host_library(kernel):
    include = Path(cupy.__file__).parent / "_core/include"
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "kernel.cpp"), Path(folder, "kernel.so")
        source.write_text(
            HOST_SHIM + generated_source(kernel) + HOST_LAUNCHER.replace("KERNEL", kernel.name)
        )
        flags = [
            "-std=c++17",
            "-O1",
            "-fno-strict-aliasing",
            "-shared",
            "-fPIC",
            "-w",
            f"-I{include}",
        ]
        subprocess.run(["c++", *flags, source, "-o", library], check=True)
        return ctypes.CDLL(str(library))


_launch = threading.local()
real_kernel = cuda.elementwise_kernel


def _noting_size(name):
    """CuPy keeps `size` from the array that takes over a call, so it is noted on the way."""

    def call(*arguments, size):
        _launch.size = size
        real_kernel(name)(*arguments, size=size)

    return call


cuda.elementwise_kernel = _noting_size


class DeviceArray:
    """Memory of the pretended device: a copy, never the host's own array."""

    def __init__(self, device, values):
        self.device, self.values = device, values

    def get(self, stream=None, out=None):
        assert out.flags.c_contiguous
        assert (out.shape, out.dtype) == (self.values.shape, self.values.dtype)
        out[...] = self.values

    def __cupy_override_elementwise_kernel__(self, kernel, *arguments):
        size = _launch.size
        structs = []
        for parameter, argument in zip(kernel.params[:-1], arguments, strict=True):
            values = argument.values
            # The checks that CuPy would make, and those that it would not.
            assert parameter.raw
            assert values.dtype == parameter.dtype, parameter.name
            assert values.ndim == 1
            assert values.size
            assert argument.device == self.device
            structs.append(
                np.array([values.ctypes.data, values.size, values.size, values.itemsize])
            )
        structs.append(np.array([size, size, 0]))
        pointers = (ctypes.c_void_p * len(structs))(*(struct.ctypes.data for struct in structs))
        _host_library(kernel).launch(pointers, -(-size // THREADS_PER_BLOCK), THREADS_PER_BLOCK)


class PretendCupy:
    """As much of cupy and cupyx as the backend uses. It keeps a list of its uploads."""

    def __init__(self, devices=1, memory_bytes=8 * 2**30):
        self.uploads, self.streams, self.launches = [], 0, 0
        self._current = threading.local()
        pretend = self

        class Device(contextlib.AbstractContextManager):
            mem_info = (memory_bytes // 2, memory_bytes)

            def __init__(self, number):
                self.number = number

            def __enter__(self):
                pretend._current.device = self.number

            def __exit__(self, *_):
                del pretend._current.device

        class Stream(contextlib.nullcontext):
            def __init__(self, non_blocking):
                super().__init__()
                pretend.streams += 1

            def synchronize(self):
                """The host has run everything already."""

        runtime = SimpleNamespace(getDeviceCount=lambda: devices)
        self.cuda = SimpleNamespace(Device=Device, Stream=Stream, runtime=runtime)

    def asarray(self, values):
        self.uploads.append((self._current.device, values.nbytes))
        return DeviceArray(self._current.device, values.copy())

    def empty(self, shape, dtype):
        self.launches += dtype == np.int16  # each has one array of packed results
        # Not zeros, so that a value which no thread stores will show.
        return DeviceArray(self._current.device, np.full(shape, 12345, dtype))

    empty_pinned = staticmethod(np.empty)
