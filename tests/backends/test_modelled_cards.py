"""Real CuPy on modelled cards that are small, busy, full or old. The kernels are not executed."""

import json
import re
import subprocess
import sys

import pytest
from cases import model_environment, write_job

from gridprop.backends.interface import inlined_source

pytestmark = pytest.mark.model
COMMAND = "-m", "tools.gpu_model"
INSTALL = "import tools.gpu_model; machine = tools.gpu_model.install()"
TEN_BANDS = {"hour": "all", "frequency_mhz": list(range(3, 31, 3))}


@pytest.fixture
def modelled(tmp_path):
    def run(*arguments, **model):
        environment = model_environment(**{"FAKE_EXECUTE": 0} | model)
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


def test_twelve_workers_share_two_slots(modelled, tmp_path):
    job = write_job(
        tmp_path,
        step=0.3,
        inputs=TEN_BANDS | {"month": [1, 2, 3, 4]},
        variables=["snr", "bcr", "field_strength"],
    )
    flags = "--backend", "cuda", "--workers", 12, "-q"
    printed = modelled(*COMMAND, "run", job, *flags, FAKE_GIB=4, FAKE_DELAY=0.02).stdout
    found = re.search(r"status 0 .* streams 2 .* device peak (\d+) MiB, pinned peak (\d+)", printed)
    assert int(found[1]) < 1536
    assert int(found[2]) < 2048


def test_a_lazy_cube_shares_them_too_on_every_card(modelled):
    script = """
import gridprop
inputs = dict(tx="JO22", month=3, r12=9, hour="all", frequency_mhz=[7, 14], backend="cuda")
gridprop.cube("hf", **inputs).snr.compute(num_workers=12)
print(len(machine.stream_cards), sorted({card for *_, card in machine.launches}), end=" ")
print(machine.bytes_to_cards // 11.2e6)
"""
    # Each card gets the one atlas, of 11.2 MB, once.
    assert modelled("-c", INSTALL + script, FAKE_DEVICES=2).stdout.strip() == "4 [0, 1] 2.0"


@pytest.mark.parametrize(
    ("model", "message", "backend"),
    [
        ({"FAKE_BUSY": 0}, "card 0 is busy", "cpu"),
        ({"FAKE_BUSY": 0, "FAKE_DEVICES": 2}, "card 0 is busy", "cuda"),
        ({"FAKE_TAKEN": 7.8}, "card 0 is too full", "cpu"),
        ({"FAKE_CC": 70}, '".[cuda12]"', "cpu"),
    ],
)
def test_auto_skips_a_card_and_says_why(modelled, tmp_path, model, message, backend):
    job = write_job(tmp_path, step=0.1, inputs=TEN_BANDS)
    done = modelled(*COMMAND, "run", job, "--dry-run", **model)
    assert message in done.stderr
    assert f"tiles on {backend}" in done.stdout


def test_a_short_job_says_why_it_stays_on_the_cpu(modelled, tmp_path):
    printed = modelled(*COMMAND, "run", write_job(tmp_path), "--dry-run").stdout
    assert re.search("on cpu .* before a GPU had started", printed)


def test_a_card_that_fills_after_the_survey(modelled, tmp_path):
    script = """
import gridprop.backends, gridprop.cli
gridprop.backends.probe("cuda")
machine.settings.taken_bytes = machine.settings.card_bytes
print(gridprop.cli.main(["run", "job.toml", "--backend", "cuda", "-q"]))
"""
    write_job(tmp_path)
    done = modelled("-c", INSTALL + script)
    assert (done.stdout.strip(), len(done.stderr.splitlines())) == ("1", 1)
    assert "card 0 failed" in done.stderr


def test_the_counts_for_each_cell_of_the_world_job(modelled):
    printed = modelled("-m", "tools.gpu_model.counts", FAKE_EXECUTE=1).stdout
    instructions, _, local, remote, stack, threads = map(float, re.findall(r"[\d.]+", printed))
    assert instructions <= 1300
    assert local + remote <= 400
    assert stack <= 3000
    assert threads >= 12


def test_the_instructions_for_each_cell_of_hours_open(modelled):
    printed = modelled("-m", "tools.gpu_model.counts", "--hours-open", FAKE_EXECUTE=1).stdout
    assert int(re.search(r"instructions (\d+)", printed)[1]) <= 650


def test_a_job_runs_beside_a_busy_card_and_leaves_the_callers_alone(modelled):
    script = """
import cupy, gridprop
cupy.cuda.Device(2).use()
cube = gridprop.cube("noise", gridprop.Grid(30), month=1, hour=0, frequency_mhz=7, backend="cuda")
cube.compute(scheduler="synchronous")
print(cupy.cuda.runtime.getDevice(), {card for *_, card in machine.launches})
"""
    assert (
        modelled("-c", INSTALL + script, FAKE_DEVICES=3, FAKE_BUSY=0).stdout.strip() == "2 {1, 2}"
    )


def test_a_cache_that_cannot_be_made(modelled, tmp_path):
    write_job(tmp_path, step=0.1, inputs=TEN_BANDS)
    done = modelled(*COMMAND, "run", "job.toml", "--dry-run", CUPY_CACHE_DIR="job.toml/x")
    assert "CUPY_CACHE_DIR" in done.stderr
    assert "tiles on cpu" in done.stdout


def test_a_job_compiles_each_kernel_once_and_says_so(modelled):
    script = """
import gridprop
inputs = dict(tx="JO22", month=[1, 2], r12=9, hour=[0, 9], frequency_mhz=[7, 14], backend="cuda")
cube = gridprop.cube("hf", gridprop.Grid(10), precision="float32", **inputs)
gridprop.write(cube, "out.nc"), cube.compute(), cube.basic_muf.isel(hour=0).compute()
print(sum(kernel.name.startswith("gridprop_hf") for kernel in machine.kernels.values()))
"""
    done = modelled("-c", INSTALL + script)
    assert (done.stdout.strip(), done.stderr.count("Compiling the hf kernels")) == ("3", 1)


def test_only_the_answer_of_a_statistic_comes_back(modelled, tmp_path):
    steps = ["bcr", "max over frequency", ">= 50", "sum over hour", "mean over month"]
    statistics = {"hours_open": steps, "share": [*steps, "> 3", "share over area"]}
    job = write_job(tmp_path, step=1, inputs=TEN_BANDS, statistics=statistics)
    printed = modelled(*COMMAND, "run", job, "--backend", "cuda", "-q").stdout
    # The map has 0.26 MB, and its cells 125.
    assert re.search(r"status 0 .*gridprop_fold_add.* D2H 0.3 MB", printed)


def test_the_benchmark_checks_the_model_and_never_takes_it_for_a_card(modelled, tmp_path):
    script = """
from gridprop.cli import main
from gridprop.tasks.benchmark import timing
timing.TimedJob.size_for = lambda *_: timing.Size(timing.SAMPLE, [3])
timing.WORLD["hour"] = [6, 18]
print("status", main(["benchmark", "--backend", "cuda", "-o", "out.json"]))
print(*{name for name, *_ in machine.launches})"""
    printed = modelled("-c", INSTALL + script, FAKE_EXECUTE=1).stdout
    assert "- GPU: A MODEL OF A GPU, NOT A CARD\n" in printed
    assert re.search(r"\| cuda: A MODEL .* \| yes .*( \| not timed){7} \|\n", printed)
    assert "status 0" in printed
    folds = re.findall(r"void (fold_\w+)\(long long i", inlined_source("backends/folds.h"))
    kernels = ["hf", "ionosphere", "noise", "satellite", "equatorial", "lfmf", *folds]
    assert [name for name in kernels if f"gridprop_{name}" not in printed] == []
    cuda = json.loads((tmp_path / "out.json").read_text())["backends"][0]
    assert (cuda["is_model"], "stored" in cuda) == (True, False)
