import json
import re
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from cases import ROOT

from gridprop.backends import Backend, probe
from gridprop.backends.cpu import CpuBackend
from gridprop.backends.interface import kernel_folder
from gridprop.products.hf.tables import build_atlas
from gridprop.tasks.benchmark import checks, report, timing


@pytest.fixture
def small(monkeypatch):
    size = timing.Size(timing.SAMPLE, [3])
    monkeypatch.setattr(timing.TimedJob, "size_for", lambda *_: size)
    monkeypatch.setattr(timing, "HOURS", [6, 18])
    monkeypatch.setitem(timing.WORLD, "hour", [6, 18])


def test_it_checks_every_kernel_and_reports_each_backend(cli, small, tmp_path, monkeypatch):
    launched, launch = set(), CpuBackend.launch

    def noted(self, call, outputs):
        launched.add(call.kernel.name)
        launch(self, call, outputs)

    monkeypatch.setattr(CpuBackend, "launch", noted)
    build_atlas.cache_clear()
    done = cli("benchmark", "-o", "out.json")
    declared = re.findall(
        r"^namespace (\w+) \{", (kernel_folder() / "interface.h").read_text(), re.M
    )
    assert (done.status, launched) == (0, set(declared) - {"gridprop"})
    found, table = done.out.split("\n\n")
    assert ("cuda is skipped: " in found) == isinstance(probe("cuda"), str)
    assert [row.split()[1] for row in table.splitlines()[-2:]] == ["cpu", "numpy"]
    assert "] cpu: checking lfmf" in done.err
    cpu = json.loads((tmp_path / "out.json").read_text())["backends"][-2]
    assert (cpu["correct"], cpu["stored"]["cells"]) == (True, 14 * 30 * 2 * 10)


def test_a_wrong_kernel_is_named_and_sets_the_status(cli, small, monkeypatch):
    launch = CpuBackend.launch

    def a_little_loud(self, call, outputs):
        launch(self, call, outputs)
        if call.kernel.name == "lfmf":
            outputs.exact += 0.5

    monkeypatch.setattr(CpuBackend, "launch", a_little_loud)
    done = cli("benchmark", "--backend", "cpu")
    assert (done.status, "| WRONG: lfmf (" in done.out) == (1, True)
    assert done.err.endswith("gridprop: error: cpu (lfmf) disagrees with NumPy.\n")


def test_a_cell_that_only_one_side_has_disagrees():
    def snr(*values):
        return xr.Dataset({"snr": ("lon", list(values))}, attrs={"product": "hf"})

    assert checks.share_that_agrees(snr(1, np.nan, np.nan, 4), snr(1.001, np.nan, 3, 5)) == 0.5


def test_the_gain_is_over_the_best_of_the_host():
    def result(name, cells, wall_s):
        timings = dict.fromkeys(timing.JOBS, timing.Timing(cells, wall_s, 1.5))
        return report.BackendReport(name, name, False, {"hf": 0.999}, timings)

    rows = report.table([result("cuda", 8e9, 4), result("cpu", 1e8, 2), result("numpy", 1e6, 1)])
    assert (
        rows.splitlines()[2]
        == "| cuda | yes (99.90 %) | 3.0 s" + 2 * " | 2,000.0 M | 4.0 s | 40 ×" + " |"
    )


def test_more_cores_get_a_finer_map(monkeypatch):
    def step(backend, workers, job="folded"):
        monkeypatch.setattr(timing, "default_workers", lambda: workers)
        return timing.JOBS[job].size_for(backend).grid.step

    cpu = probe("cpu")
    assert [step(cpu, 2), step(cpu, 8), step(cpu, 16), step(cpu, 16, "stored")] == [
        1,
        0.5,
        0.25,
        0.5,
    ]
    assert step(Backend(), 2) == 3


def test_its_output_is_checked_before_any_work(refused, tmp_path):
    (tmp_path / "old.json").write_text("{}")
    assert "old.json exists" in refused("benchmark", "-o", "old.json")
    assert ".json" in refused("benchmark", "-o", "out.nc")


@pytest.mark.slow
def test_asking_for_a_card_that_is_not_there_fails(spawn, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    process = spawn("benchmark", "--backend", "cuda")
    assert ("cuda backend is not available" in process.communicate()[1], process.returncode) == (
        True,
        2,
    )
    tests = [sys.executable, "-m", "pytest", "-m", "gpu", "-x", "-p", "no:cacheprovider"]
    done = subprocess.run([*tests, "tests/backends/test_folds.py"], cwd=ROOT, capture_output=True)
    assert (done.returncode, b"A GPU was asked for" in done.stdout) == (1, True)
