import ctypes
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import hypothesis
import pytest
from cases import ROOT, SHARED

from gridprop import backends
from gridprop.backends.cpu import CpuBackend
from gridprop.cli import main

sys.path.append(str(ROOT))  # last, so that the installed gridprop is the one under test
from tools import gpu_model

REAL_PROBE = backends.probe
NO_OTHERS_FILES = "it needs files that are not ours to publish"

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[
        hypothesis.HealthCheck.function_scoped_fixture,
        hypothesis.HealthCheck.too_slow,
    ],
)
hypothesis.settings.load_profile("seeded")


def lacks_others_files(report):
    return report.skipped and NO_OTHERS_FILES in str(report.longrepr)


def failed_if_skipped(report):
    """In CI a skip is a failure, unless the clone has no folder of other people's files."""
    if report.skipped and os.environ.get("GRIDPROP_NO_SKIPS") and not lacks_others_files(report):
        report.outcome = "failed"
        report.longrepr = str(report.longrepr)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return failed_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return failed_if_skipped((yield))


def pytest_addoption(parser):
    parser.addoption(
        "--jobs", type=int, default=11, help="how many random jobs tests/promises takes"
    )
    parser.addoption("--other-gridprop", help="a clone whose runs tests/promises is to try")


def marks_asked_for(config):
    return set(re.findall(r"(?<!not )\b\w+", config.option.markexpr))


def pytest_configure(config):
    """Where there is no NVIDIA driver, `-m gpu` runs on the model of a GPU."""
    asked = "gpu" in marks_asked_for(config)
    if asked and sys.platform == "linux" and importlib.util.find_spec("cupy"):
        try:
            ctypes.CDLL("libcuda.so.1")
        except OSError:
            gpu_model.install()


def pytest_collection_modifyitems(config, items):
    """A test that is long, or needs what is not here, runs only if -m names its mark."""
    absent = {"long", "model", *(["gpu"] if isinstance(REAL_PROBE("cuda"), str) else [])}
    absent -= marks_asked_for(config)
    left_out = [item for item in items if absent & {mark.name for mark in item.iter_markers()}]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


def pytest_runtest_setup(item):
    if item.get_closest_marker("gpu") and isinstance(reason := REAL_PROBE("cuda"), str):
        pytest.fail(f"A GPU was asked for, but {reason}", pytrace=False)


@pytest.fixture(scope="session")
def shared():
    """Other people's files, which are not ours to publish."""
    if not SHARED.is_dir():
        pytest.skip(NO_OTHERS_FILES)
    return SHARED


@pytest.fixture(scope="session")
def reference():
    """The full sets of reference vectors if they are here, and else our samples of them."""
    return SHARED / "reference" if SHARED.is_dir() else ROOT / "tests/reference"


@pytest.fixture
def samples(request, tmp_path):
    """Copy the folder `inputs` beside the test to the working folder of `cli`, and return that."""
    return shutil.copytree(request.path.parent / "inputs", tmp_path, dirs_exist_ok=True)


def instruction_sets():
    cpu = REAL_PROBE("cpu")
    return ["missing"] if isinstance(cpu, str) else cpu.library.instruction_sets()


def use_backend(name, monkeypatch):
    """Makes a variant of a backend the one that its plain name stands for."""
    plain, _, variant = name.partition("-")
    chosen = REAL_PROBE(plain)
    if isinstance(chosen, str):
        pytest.skip(chosen)
    if plain == "cpu" and variant:
        chosen = CpuBackend(chosen.library, variant)
    monkeypatch.setattr(
        backends, "probe", lambda asked: chosen if asked == plain else REAL_PROBE(asked)
    )
    return plain


KERNEL_BACKENDS = [
    *(f"cpu-{name}" for name in instruction_sets()),
    pytest.param("cuda", marks=pytest.mark.gpu),
]


@pytest.fixture(params=["numpy", *KERNEL_BACKENDS])
def backend(request, monkeypatch):
    return use_backend(request.param, monkeypatch)


@pytest.fixture(params=KERNEL_BACKENDS)
def kernel_backend(request, monkeypatch):
    return use_backend(request.param, monkeypatch)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def refused(cli, tmp_path):
    """Runs a command that must fail with one message and leave no trace. Returns the message."""

    def run(*arguments):
        before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
        result = cli(*arguments)
        messages = [
            line for line in result.err.splitlines() if not line.startswith("gridprop: warning")
        ]
        assert (result.status, result.out, len(messages)) == (2, "", 1), result.err
        assert {
            path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")
        } == before
        return messages[0]

    return run


@pytest.fixture
def spawn(tmp_path):
    """Starts the command line in a process of its own."""
    started = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "gridprop", *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        started.append(subprocess.Popen(command, cwd=tmp_path, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def pytest_terminal_summary(terminalreporter):
    if skip_list := os.environ.get("GRIDPROP_SKIP_LIST"):  # .ci/run prints it at its end
        with Path(skip_list).open("a") as file:
            for report in filter(lacks_others_files, terminalreporter.getreports("skipped")):
                print(f"{report.nodeid}: {NO_OTHERS_FILES}", file=file)
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    lines = sorted(
        text for report in reports for name, text in report.user_properties if name == "cuda"
    )
    if lines:
        terminalreporter.section("CUDA kernels")
        terminalreporter.write_line("\n".join(lines))
    if gpu_model.is_installed():
        terminalreporter.write_line(
            "The GPU tests ran on A MODEL OF A GPU (tools/gpu_model), and not on a card.", bold=True
        )
