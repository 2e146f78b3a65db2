"""Which backend `auto` takes, and how a card is used."""

import sys
from unittest import mock

import numpy as np
import pytest
import xarray as xr
from cases import SMALL_INPUTS

import gridprop
from gridprop import backends
from gridprop.backends import cards, cuda
from gridprop.backends.launch import Call, Outputs
from gridprop.products.hf.tables import ATLAS_KERNEL


def test_old_cards_are_sent_to_cuda_12():
    assert cards.too_old(7.5, 13) is cards.too_old(7.0, 12) is None
    assert '".[cuda12]"' in cards.too_old(7.0, 13)
    assert "cuda12" not in cards.too_old(3.5, 13)


@pytest.mark.parametrize(("capability", "launch"), [(70, None), (86, RuntimeError("bad image"))])
def test_a_failure_is_put_down_to_the_compiler_of_another_cuda(capability, launch):
    cupy = mock.MagicMock(**{"zeros.side_effect": launch})
    cupy.cuda.nvrtc.getVersion.return_value = 13, 0
    cupy.cuda.driver.get_build_version.return_value = 12090
    attributes = {cards.MAJOR: capability // 10, cards.MINOR: capability % 10}
    cupy.cuda.runtime.deviceGetAttribute = lambda which, card: attributes.get(which, 0)
    cupy.cuda.runtime.getDeviceCount.return_value = 1
    cupy.cuda.runtime.memGetInfo.return_value = 2**33, 2**33
    _, (fault,) = cards.survey(cupy)
    assert "fresh environment" in fault
    assert "uninstall" not in fault
    cupy.zeros.side_effect = None
    assert bool(cards.survey(cupy)[0]) == (capability == 86)  # what works is not refused


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("raise ModuleNotFoundError(name='cupy')", "CuPy is not installed"),
        ("import its_dependency", "cannot be loaded .*its_dependency"),
        ("raise ImportError('\\n===') from OSError('no libcudart')", "loaded .no libcudart"),
    ],
)
def test_a_cupy_that_fails_to_load_is_not_called_absent(monkeypatch, tmp_path, source, message):
    (tmp_path / "cupy.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    monkeypatch.setattr(cards, "has_driver", lambda: True)
    with pytest.raises(backends.UnavailableError, match=message):
        cuda.CudaBackend.start()


def test_the_first_compile_counts_towards_the_start_of_a_gpu(monkeypatch, tmp_path):
    monkeypatch.setattr(cards, "has_driver", lambda: True)
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path))
    eight_seconds = 8 / backends.KernelBackend.slowness
    assert backends.ends_before_a_gpu_starts(eight_seconds)
    (tmp_path / "kernel.cubin").touch()
    assert not backends.ends_before_a_gpu_starts(eight_seconds)


def test_a_card_needs_room_for_the_stacks_of_all_its_threads():
    assert cards.too_full(2**30, resident_threads=6144) is None
    assert "1,024 MiB free" in cards.too_full(2**30, resident_threads=108 * 2048)


def test_auto_does_not_start_a_gpu_for_a_short_job(monkeypatch):
    asked, probe = [], backends.probe
    monkeypatch.setattr(backends, "probe", lambda name: asked.append(name) or probe(name))
    assert gridprop.cube("hf", gridprop.Grid(2), **SMALL_INPUTS).backend == "cpu"
    assert "cuda" not in asked
    gridprop.cube("hf", gridprop.Grid(0.05), **SMALL_INPUTS)
    assert "cuda" in asked


def test_auto_says_why_it_leaves_a_gpu(monkeypatch):
    probe = backends.probe
    monkeypatch.setattr(backends, "probe", lambda n: "card 0 is hot." if n == "cuda" else probe(n))
    monkeypatch.setattr(cards, "has_driver", lambda: True)
    with pytest.warns(gridprop.GridpropWarning, match="not used: card 0 is hot"):
        assert backends.choose_backend().name == "cpu"


@pytest.mark.parametrize(("planes", "effort_s"), [(10, 1e-3), (20_000, 1e-9)])
def test_a_launch_is_bounded_in_time_and_in_memory(planes, effort_s):
    outputs = Outputs({"nodes": (planes,)}, 5000, {}, lane_effort_s=effort_s)
    lanes = cuda.lanes_per_launch(Call(ATLAS_KERNEL, {"lat": 0}, {}), outputs)
    assert 1000 <= lanes < 5000
    assert lanes * effort_s <= 1.05 * cuda.LONGEST_LAUNCH_SECONDS
    assert lanes * planes * 4 <= cards.SLOT_BYTES


@pytest.mark.gpu
def test_a_job_in_many_launches_on_many_workers(monkeypatch, tmp_path):
    if isinstance(reason := backends.probe("cuda"), str):
        pytest.skip(reason)
    monkeypatch.setattr(cuda, "LONGEST_LAUNCH_SECONDS", 1e-4)
    on_gpu, on_numpy = (
        gridprop.cube("hf", gridprop.Grid(10), backend=name, tile_points=200, **SMALL_INPUTS)
        for name in ("cuda", "numpy")
    )
    stored = xr.load_dataset(gridprop.write(on_gpu, tmp_path / "gpu.nc", workers=5))
    assert stored.attrs["backend"] == "cuda"
    for snr in (stored.snr, on_gpu.snr):
        assert np.mean(np.abs(snr.values - on_numpy.snr.values) < 0.11) > 0.995
