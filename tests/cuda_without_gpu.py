"""CuPy's own generated source, compiled by NVRTC with no device.

This uses CuPy's private code generator, which is why the `test` extra pins its version.
"""

import functools
import io
import re
from types import SimpleNamespace
from unittest import mock

import cupy
import numpy as np
from cupy._core import _kernel, core
from cupy.cuda import compiler

ARRAY, INDEXER = 1, 2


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
