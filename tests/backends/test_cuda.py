"""What can be known of the CUDA kernels without a device."""

import re

import pytest

from gridprop.backends.cards import STACK_BYTES, registers_at_half_occupancy
from gridprop.backends.cuda import elementwise_kernel
from gridprop.backends.interface import inlined_source, interface, output_set
from gridprop.backends.launch import Choices
from gridprop.products.hf import call as hf_call
from gridprop.products.hf import tables as hf_tables
from gridprop.products.ionosphere import product as ionosphere
from gridprop.products.lfmf import call as lfmf_call
from gridprop.products.noise import product as noise
from gridprop.products.satellite import call as satellite_call
from gridprop.products.satellite import equatorial

pytest.importorskip("cupy")
import cuda_without_gpu as host

THREADS = {75: 1024, 80: 2048, 86: 1536, 90: 2048}  # of a multiprocessor
KERNELS = {
    module.KERNEL.name: module.KERNEL
    for module in (hf_call, ionosphere, noise, satellite_call, equatorial, lfmf_call)
}
KERNELS["atlas"] = hf_tables.ATLAS_KERNEL
WORLD = ("field_strength", "snr", "bcr", "basic_muf")
# The kernel, its stage, its outputs (all, if none are named), its options, and the architectures.
CASES = [
    *(("hf", stage, WORLD, 0x10, THREADS) for stage in ("paths", "modes", "composite")),
    ("hf", "modes", (), 0x42110, [80]),
    *(("satellite", stage, ("tec",), 0, [75, 80]) for stage in ("places", "cells")),
    ("satellite", "cells", (), 1, [80]),
    *(
        (name, "run", (), 0, [75, 80])
        for name in ("atlas", "ionosphere", "noise", "equatorial", "lfmf")
    ),
]


@pytest.mark.parametrize(
    ("name", "stage", "outputs", "options", "architecture"),
    [(*case, architecture) for *case, architectures in CASES for architecture in architectures],
)
def test_kernel_compiles_within_its_budget(
    name, stage, outputs, options, architecture, record_property
):
    declared = interface(name).outputs
    bits = output_set([declared.index(output) for output in outputs or declared])
    registers = registers_at_half_occupancy(THREADS[architecture])
    kernel = elementwise_kernel(KERNELS[name], stage, Choices(bits, bits, options), registers)
    used = host.resources(kernel, architecture)
    record_property(
        "cuda",
        f"{name} {stage}{'' if outputs else ', every output,'} sm_{architecture}: {used.registers} "
        f"registers, {used.spilled_bytes} B spilled, {used.stack_bytes} B of stack",
    )
    assert used.registers * THREADS[architecture] / 2 <= 65536
    assert used.stack_bytes <= STACK_BYTES
    if outputs:
        assert used.spilled_bytes <= (0 if registers == 128 else 128)
    if architecture == 80:
        ptx = host.ptx(kernel, architecture)
        assert re.search(r"fma\.rn\.ftz\.f32", ptx)
        assert ".f64" not in ptx


def test_the_check_for_float64_can_fail():
    import cupy

    careless = cupy.ElementwiseKernel(
        "raw float32 x", "raw float32 y", "y[i] = x[i] * 0.1;", "careless"
    )
    assert ".f64" in host.ptx(careless, 80)


def test_a_set_of_outputs_has_more_than_64_bits():
    import cupy

    low, high = output_set([3, 70])
    preamble = f"""
#define GRIDPROP_INLINE __device__
{inlined_source("lanes/outputs.h")}
constexpr OutputSet kSet = {{{{{low}ull, {high}ull}}}};
static_assert(kSet.meets(set_of(70)) && kSet.meets(set_of(3, 99)) && !kSet.meets(set_of(6, 67)));
"""
    kernel = cupy.ElementwiseKernel(
        "raw float32 x", "raw float32 y", "y[i] = x[i]", "sets", preamble=preamble
    )
    assert "sets" in host.ptx(kernel, 80)
    with pytest.raises(ValueError, match="kOutputWords"):
        output_set([1000])
