"""Whole processes against version 0.3.0, in alternating runs, as the median of the pairs."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import tomli_w

from benchmarks.baseline import Baseline
from benchmarks.measure import Row, process, settings_of

PAIRS = 5
ONE_YEAR = ["2013-01", "2013-12"]
CURTAIN = {"tx_antenna": "AHR(S)4/4/0.5", "tx_bearing": 120}
POWERS = {
    "product": "hf",
    "inputs": {
        "tx": "JO22",
        "rx": "FN31",
        "power_kw": {"start": 0.01, "stop": 10, "step": 0.01},
        "month": "all",
        "hour": "all",
        "r12": 100,
        "frequency_mhz": 14.1,
    },
    "statistics": {"reliability": ["bcr", "mean over hour and month"]},
}
# It prints the CPU seconds that the kernel takes for a map of slant paths.
SLANT_KERNEL = """
import sys, time, gridprop
from gridprop.backends.library import Library
run, spent = Library.run, []
def timed(*arguments, **options):
    start = time.thread_time()
    run(*arguments, **options)
    spent.append(time.thread_time() - start)
Library.run = timed
inputs = dict(azimuth=120, elevation=30, month=3, hour=[6, 18], f107=150, frequency_mhz=400)
grid = gridprop.Grid(1.5)
gridprop.cube("satellite", grid, variables=sys.argv[1], backend="cpu", **inputs).load()
print(sum(spent))
"""


def _a_year_open(threshold: int = 50, **inputs: Any) -> dict[str, Any]:
    """Return hours open for one year of its cycle. Start-up then weighs more against the gain."""
    settings = settings_of("hours_open", date=ONE_YEAR, **inputs)
    steps = settings["statistics"]["hours_open"]
    changed = [f">= {threshold}" if step.startswith(">=") else step for step in steps]
    return settings | {"statistics": {"hours_open": changed}}


def _jobs() -> list[tuple[str, dict[str, Any], float]]:
    return [
        ("configs/hours_open.toml", settings_of("hours_open"), 2.2),
        ("a year of it with a dipole", _a_year_open(tx_antenna="dipole"), 1.6),
        ("a year of it with a curtain", _a_year_open(**CURTAIN), 1.6),
        ("a year of it at a threshold of 30", _a_year_open(30), 1.6),
        ("a year of it at a threshold of 90", _a_year_open(90), 1.6),
        ("one circuit, 1,000 powers, a year of hours", POWERS, 5.0),
        ("configs/mf_coverage.toml", settings_of("mf_coverage"), 1.9),
        ("the world job", settings_of("world"), 1.05),
        ("the world job with a dipole", settings_of("world", tx_antenna="dipole"), 1.15),
    ]


def _compared(what: str, seconds: Callable[[str], float], earlier: Path, target: float) -> Row:
    pairs = [(seconds(str(earlier)), seconds(sys.executable)) for _ in range(PAIRS)]
    ratios = sorted(before / now for before, now in pairs)
    before_s, now_s = map(median, zip(*pairs, strict=True))
    spread = f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
    result = f"{before_s:.2f} s to {now_s:.2f} s: {median(ratios):.2f} × ({spread})"
    return Row(what, result, f"{target:g} ×", median(ratios) >= target)


def gains(baseline: Baseline, earlier: Path | None = None) -> Iterator[Row]:
    """Yield a row for each job. `earlier` is the Python of an environment that has 0.3.0."""
    if earlier is None:
        yield Row("against 0.3.0", "not run: it needs --earlier")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def whole_run(python: str) -> float:
            words = ["-m", "gridprop", "run", "job.toml", "-q", "--overwrite", "--backend", "cpu"]
            return process([python, *words], folder).cpu_s

        for what, settings, target in _jobs():
            (folder / "job.toml").write_text(tomli_w.dumps(settings))
            yield _compared(what, whole_run, earlier.absolute(), target)
        for variable in ("tec", "faraday_rotation"):

            def kernel(python: str, variable: str = variable) -> float:
                command = [python, "-W", "ignore", "-c", SLANT_KERNEL, variable]
                return float(subprocess.check_output(command, cwd=folder))

            yield _compared(f"the kernel of a slant {variable}", kernel, earlier.absolute(), 2.0)
