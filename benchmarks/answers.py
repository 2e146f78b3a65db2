"""Answers in place of cells: on the CPU, and by the counts of a model of a GPU."""

import importlib.util
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import tomli_w

from benchmarks.baseline import Baseline
from benchmarks.measure import CONFIGS, GRIDPROP, Row, memory_row, process, run_job, settings_of
from gridprop.backends import choose_backend

# A threshold skips cells, so these targets are times, and no ratios to another program.
HOURS_OPEN_YARDSTICKS = {"cpu (avx512)": 8.9, "cpu (avx2)": 11.1}
HOURS_OPEN_HOST_YARDSTICKS = 1.65  # This is half of what gridprop 0.3.0 takes.
STEPS = ["bcr", "max over frequency", ">= 50", "sum over hour"]
SEASON_HOUR_LAUNCHES_BEFORE = 34_853  # by gridprop 0.2.0, for 18 UT on 15 July 2026 of A26, at 1°
# The job is run twice. The first time compiles, and the second is timed.
ON_THE_MODEL = """
import json, sys, time
from gridprop.cli import main
sys.path.append(sys.argv[1])
from tools import gpu_model
machine = gpu_model.install()
assert not main(["run", "warm.toml", "--backend", "cuda", "-q"])
machine.launches.clear()
machine.bytes_to_host, start = 0, time.process_time()
assert not main(["run", "job.toml", "--backend", "cuda", "-q"])
threads = [blocks * size for _, blocks, size, *_ in machine.launches]
seconds = time.process_time() - start
print(json.dumps({"seconds": seconds, "back": machine.bytes_to_host, "threads": threads}))
"""


def _hours_open(**changes: Any) -> dict[str, Any]:
    settings = settings_of("world", **changes)
    del settings["variables"]
    if is_dated := "date" in changes:
        del settings["inputs"]["month"], settings["inputs"]["r12"]
    last = f"mean over {'date' if is_dated else 'month'}"
    return settings | {"statistics": {"hours_open": [*STEPS, last]}}


def folded(baseline: Baseline) -> Iterator[Row]:
    flags = "--backend", "cpu"
    pairs = []

    def seconds() -> float:
        pairs.append((run_job(_hours_open(), *flags), run_job(settings_of("world"), *flags)))
        return pairs[-1][0].cpu_s

    most = HOURS_OPEN_YARDSTICKS.get(choose_backend("cpu").description, math.inf)
    yield baseline.row("a year of hours open", seconds, most)
    share = median(ours.cpu_s / world.cpu_s for ours, world in pairs)
    yield Row("hours open, against the world job's CPU time", f"{share:.2f}", "0.65", share <= 0.65)
    year = max((ours for ours, _ in pairs), key=lambda usage: usage.peak_mib)
    yield memory_row("hours open", year, 512)
    cycle = run_job(_hours_open(date=["2009-01", "2019-12"]), *flags)
    yield memory_row("the same over 132 months", cycle, int(year.peak_mib) + 1)


def _on_the_model(settings: dict[str, Any]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.toml").write_text(tomli_w.dumps(settings))
        Path(folder, "warm.toml").write_text(tomli_w.dumps(_warming(settings)))
        environment = os.environ | {"FAKE_EXECUTE": "0"}
        command = [sys.executable, "-c", ON_THE_MODEL, str(CONFIGS.parent)]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return json.loads(done.stdout)


def _warming(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the job on a small grid for one month, so the timed run still makes its atlases."""
    inputs = dict(settings["inputs"])
    if "month" in inputs:
        inputs["month"] = 1
    if isinstance(inputs.get("date"), list):
        inputs["date"] = inputs["date"][0]
    return settings | {"grid": {"step": 20}, "inputs": inputs}


def modelled(baseline: Baseline, season: Path | None = None, date: str = "") -> Iterator[Row]:
    """The kernels are not executed. These are counts and the host's time, never a GPU's."""
    if sys.platform != "linux" or not importlib.util.find_spec("cupy"):
        yield Row("on the model of a GPU", "not run: it needs Linux, and the extra test")
        return
    runs = []

    def seconds() -> float:
        runs.append(_on_the_model(_hours_open(grid={"step": 0.25})))
        return runs[-1]["seconds"]

    yield baseline.row("hours open at 0.25°: the host's time beyond start-up", seconds, 3)
    back, threads = runs[0]["back"] / 1e6, runs[0]["threads"]
    yield Row("copied back", f"{back:.1f} MB", "60 MB", back < 60)
    small = sum(count < 100_000 for count in threads)
    result = f"{len(threads):,} launches of {min(threads):,} or more; {small} are too small"
    yield Row("threads in a launch", result, "100,000", not small)
    cycle = settings_of("hours_open")
    yield baseline.row(
        "configs/hours_open.toml: the host's time beyond start-up",
        lambda: _on_the_model(cycle)["seconds"],
        HOURS_OPEN_HOST_YARDSTICKS,
    )
    if season:
        inputs = {"transmitters": str(season.absolute()), "date": date, "hour": 18, "system": "am"}
        hour = _on_the_model({"product": "network", "grid": {"step": 1}, "inputs": inputs})
        most = SEASON_HOUR_LAUNCHES_BEFORE // 10
        launches = len(hour["threads"])
        yield Row(
            "launches for an hour of a season", f"{launches:,}", f"{most:,}", launches <= most
        )


def plans(baseline: Baseline, season: Path | None = None, date: str = "") -> Iterator[Row]:
    if season is None:
        yield Row("plans against a season", "not run: it needs --season")
        return
    with tempfile.TemporaryDirectory() as folder:
        command = [*GRIDPROP, "run", CONFIGS / "plans.toml", "-q", "--sort-by", "served"]
        command += ["--set", f"transmitters={season}", "--set", f"date={date}"]
        command += ["-o", Path(folder, "plans.csv"), "--overwrite"]
        for what, hours in (("one hour", "18"), ("all 24 hours", "all")):
            run = [*command, "--set", f"hour={hours}"]
            yield baseline.row(
                f"800 plans for Nigeria, {what}", lambda run=run: process(run).cpu_s, 15
            )
