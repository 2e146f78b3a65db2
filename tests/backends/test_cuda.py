"""What can be known of the CUDA kernels without a device. The physics tests run them too."""

import re

import numpy as np
import pytest
import xarray as xr
from cases import SMALL_INPUTS

import gridprop
from gridprop import backends
from gridprop.backends.cuda import CudaBackend
from gridprop.backends.interface import ENTRY_HEADERS

pytest.importorskip("cupy")
import cuda_without_gpu as host

REGISTERS = 64  # half of sm_80's 2048 threads, in its 65,536 registers
SPILLED_BYTES = {"hf": 32, "satellite": 16}  # and none for the others
STACK_BYTES = 12 * 1024


@pytest.mark.parametrize("architecture", [75, 80, 90])
@pytest.mark.parametrize("name", ENTRY_HEADERS)
def test_kernel_compiles_within_its_budget(name, architecture, record_property):
    kernel = host.real_kernel(name)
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


def cube_on(pretend, monkeypatch, tmp_path, **options):
    backend = CudaBackend(pretend, pretend)
    monkeypatch.setattr(backends, "probe", lambda name: backend)
    cube = gridprop.cube("hf", gridprop.Grid(20), tile_points=36, **SMALL_INPUTS)
    return xr.load_dataset(gridprop.write(cube, tmp_path / "cuda.nc", **options))


def test_tables_are_sent_once_and_a_tile_is_one_launch(monkeypatch, tmp_path):
    pretend = host.PretendCupy()
    assert cube_on(pretend, monkeypatch, tmp_path, workers=2).attrs["backend"] == "cuda"
    atlases = sum(size == 121 * 241 * 96 * 4 for _, size in pretend.uploads)
    assert 2 <= atlases <= 4  # two months; two threads may each build the first
    assert pretend.launches - atlases == 10
    assert pretend.streams == 2


def test_threads_share_out_the_devices(monkeypatch, tmp_path):
    expected = gridprop.cube("hf", gridprop.Grid(20), backend="numpy", **SMALL_INPUTS).snr.values
    pretend = host.PretendCupy(devices=2)
    np.testing.assert_allclose(cube_on(pretend, monkeypatch, tmp_path).snr, expected, atol=0.11)
    assert {device for device, _ in pretend.uploads} == {0, 1}


def test_tiles_are_sized_to_the_device():
    from gridprop.drivers.tiles import Layout, bytes_per_point
    from gridprop.jobs.job import make_job

    job = make_job("hf", gridprop.Grid(0.1), SMALL_INPUTS | {"hour": "all"})
    sizes = []
    for gibibytes in (0.5, 2, 8):
        pretend = host.PretendCupy(memory_bytes=int(gibibytes * 2**30))
        layout = Layout.of(job, CudaBackend(pretend, pretend), packed=True)
        sizes.append(layout.tile_rows * layout.columns * bytes_per_point(job, packed=True))
        assert sizes[-1] <= gibibytes * 2**30 / 8
        assert layout.tile_rows % layout.chunk_rows == 0
    assert sizes[0] < sizes[1] < sizes[2]


def test_tiles_of_several_chunks_are_written_whole(monkeypatch, tmp_path):
    inputs = {"month": 1, "hour": 3, "r12": 50, "variables": "foe"}
    expected = gridprop.cube("ionosphere", gridprop.Grid(0.7), backend="numpy", **inputs).foe.values
    pretend = host.PretendCupy()
    backend = CudaBackend(pretend, pretend)
    monkeypatch.setattr(backends, "probe", lambda name: backend)
    cube = gridprop.cube("ionosphere", gridprop.Grid(0.7), **inputs)
    stored = xr.load_dataset(gridprop.write(cube, tmp_path / "out.nc")).foe
    assert pretend.launches == 1 < stored.sizes["lat"] / stored.encoding["chunksizes"][-2]
    assert np.mean(np.abs(stored.values - expected) < 0.0051) > 0.9999


@pytest.mark.gpu
def test_auto_takes_a_real_gpu(tmp_path):
    if isinstance(reason := backends.probe("cuda"), str):
        pytest.skip(reason)
    on_gpu, on_numpy = (
        gridprop.cube("hf", gridprop.Grid(3), backend=name, **SMALL_INPUTS)
        for name in ("auto", "numpy")
    )
    stored = xr.load_dataset(gridprop.write(on_gpu, tmp_path / "gpu.nc"))
    assert stored.attrs["backend"] == "cuda"
    assert np.mean(np.abs(stored.snr.values - on_numpy.snr.values) < 0.11) > 0.995
