"""What can be known of the CUDA kernels without a device."""

import re

import pytest

from gridprop.backends.cards import STACK_BYTES
from gridprop.backends.cuda import elementwise_kernel
from gridprop.backends.interface import ENTRY_HEADERS

pytest.importorskip("cupy")
import cuda_without_gpu as host

REGISTERS = 64  # half of sm_80's 2048 threads, in its 65,536 registers
SPILLED_BYTES = {"hf": 32, "satellite": 16}  # and none for the others


@pytest.mark.parametrize("architecture", [75, 80, 90])
@pytest.mark.parametrize("name", ENTRY_HEADERS)
def test_kernel_compiles_within_its_budget(name, architecture, record_property):
    kernel = elementwise_kernel(name)
    used = host.resources(kernel, architecture)
    record_property(
        "cuda",
        f"{name} sm_{architecture}: {used.registers} registers, {used.spilled_bytes} B "
        f"spilled, {used.stack_bytes} B of stack",
    )
    assert used.registers <= REGISTERS
    assert used.spilled_bytes <= SPILLED_BYTES.get(name, 0)
    assert used.stack_bytes <= STACK_BYTES
    ptx = host.ptx(kernel, architecture)
    assert re.search(r"fma\.rn\.ftz\.f32", ptx)
    assert ".f64" not in ptx


def test_the_check_for_float64_can_fail():
    import cupy

    careless = cupy.ElementwiseKernel(
        "raw float32 x", "raw float32 y", "y[i] = x[i] * 0.1;", "careless"
    )
    assert ".f64" in host.ptx(careless, 80)
