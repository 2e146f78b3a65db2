"""Many transmitters."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.baseline import Baseline
from benchmarks.measure import (
    GRIDPROP,
    Row,
    Usage,
    compute_tiles,
    cpu_seconds,
    memory_row,
    process,
    run_job,
)
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.making import make_job

TIME = {"month": 7, "hour": "all", "r12": 80, "system": "am"}


def _transmitters(count: int) -> list[dict[str, object]]:
    """All on one channel, so that each is an interferer too."""
    rng = np.random.default_rng(0)
    return [
        {"tx_lat": rng.uniform(-50, 60), "tx_lon": rng.uniform(-180, 180), "power_kw": 100}
        | {"frequency_mhz": 9.6, "tx_antenna": "AHR4/4/0.5", "tx_bearing": rng.uniform(0, 360)}
        for _ in range(count)
    ]


def _compute(*jobs: Job) -> None:
    for job in jobs:
        compute_tiles(job)


def _named(count: int) -> list[dict[str, object]]:
    return [{"name": n} | each for n, each in enumerate(_transmitters(count))]


def network(baseline: Baseline) -> Iterator[Row]:
    names = "field_strength,snr,bcr"
    own = [make_job("hf", Grid(2), TIME | each, variables=names) for each in _transmitters(20)]
    _compute(*own)
    for what, more in (("", {}), (", each an interferer too", {"wanted": 0})):
        job = make_job("network", Grid(2), TIME | {"transmitters": _named(20)} | more)
        ratios = [
            cpu_seconds(lambda job=job: _compute(job), 1) / cpu_seconds(lambda: _compute(*own), 1)
            for _ in range(5)
        ]
        ratio = float(np.median(ratios))
        yield Row(
            f"20 transmitters against their own hf kernels{what}",
            f"{ratio:.2f}",
            "1.3",
            ratio <= 1.3,
        )
    for count in (10, 200):
        inputs = TIME | {"transmitters": _named(count), "wanted": 0}
        usage = run_job({"product": "network", "grid": {"step": 2}, "inputs": inputs})
        yield memory_row(f"a day of {count} transmitters at 2°", usage, 1024)


def schedule(baseline: Baseline, season: Path | None = None, date: str = "") -> Iterator[Row]:
    if season is None:
        yield Row("a day of a season", "not run: it needs --season")
        return
    with tempfile.TemporaryDirectory() as folder:
        report, used = Path(folder, "day.csv"), list[Usage]()

        def seconds() -> float:
            command = ["schedule", season, "--date", date, "-o", report, "--overwrite"]
            used.append(process([*GRIDPROP, *command]))
            return used[-1].cpu_s

        yield baseline.row(f"{date} of {season.name}, antennas included", seconds, 40)
        rows = report.read_text(encoding="utf-8").count("\n") - 1
        yield memory_row(f"its {rows:,} transmission-hours", used[-1], 2048)
