"""Clocks and rows. Figures are CPU time unless they say wall, because machines are shared."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from gridprop.backends import choose_backend
from gridprop.engine.drivers.computing import compute_tile
from gridprop.engine.drivers.sizing import tile_size
from gridprop.engine.jobs.job import Job

CONFIGS = Path(__file__).parent.parent / "configs"
GRIDPROP = (sys.executable, "-m", "gridprop")
MEBIBYTE = 2**20


class Row(NamedTuple):
    what: str
    result: str
    target: str = ""
    met: bool | None = None


class Usage(NamedTuple):
    cpu_s: float
    wall_s: float
    peak_mib: float


def memory_row(what: str, usage: Usage, most_mib: int) -> Row:
    result = f"{usage.cpu_s:.1f} s, {usage.peak_mib:.0f} MiB"
    return Row(what, result, f"{most_mib} MiB", usage.peak_mib < most_mib)


# A child's peak memory starts at its parent's, so a small parent stands between.
TIMER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
wall, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(used.ru_utime + used.ru_stime, wall, peak)
"""


def process(command: Sequence[Any], folder: Path | None = None, **environment: str) -> Usage:
    timed = [sys.executable, "-c", TIMER, *map(str, command)]
    printed = subprocess.check_output(timed, cwd=folder, env=os.environ | environment)
    return Usage(*map(float, printed.split()))


def median_of(count: int, measure: Callable[[], Usage]) -> Usage:
    return Usage(*map(statistics.median, zip(*(measure() for _ in range(count)), strict=True)))


def cpu_seconds(
    work: Callable[[], object], count: int = 3, clock: Callable[[], float] = time.process_time
) -> float:
    times = []
    for _ in range(count):
        start = clock()
        work()
        times.append(clock() - start)
    return statistics.median(times)


def settings_of(name: str, *, grid: dict[str, Any] | None = None, **inputs: Any) -> dict[str, Any]:
    """A job of configs/, with changes."""
    settings = tomllib.loads((CONFIGS / f"{name}.toml").read_text())
    return settings | {"grid": grid or settings["grid"], "inputs": settings["inputs"] | inputs}


def run_job(
    settings: dict[str, Any],
    *flags: object,
    inspect: Callable[[Path], None] | None = None,
    **environment: str,
) -> Usage:
    """The whole process, writing into the working folder's disk."""
    with tempfile.TemporaryDirectory(dir=".", prefix="benchmark-") as name:
        folder = Path(name).absolute()
        (folder / "job.toml").write_text(tomli_w.dumps(settings))
        usage = process([*GRIDPROP, "run", "job.toml", "-q", *flags], folder, **environment)
        if inspect:
            inspect(folder / "job.nc")
        return usage


def compute_tiles(job: Job, backend_name: str = "cpu") -> None:
    """In this thread, and keeping none."""
    backend = choose_backend(backend_name)
    for tile in tile_size(job, backend, packed=True).layout(job).tiles():
        compute_tile(job, tile, backend, packed=True)
