"""What a correction by ionosondes adds to a job. The measurements are made up."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.baseline import Baseline
from benchmarks.measure import Row, memory_row, run_job

DAY = np.datetime64("2026-09-09")
RUN_OF_DAYS = 4
JOBS: dict[str, dict[str, Any]] = {
    "ionosphere": {"variables": ["fof2", "m3000"], "inputs": {}},
    "hf": {"variables": ["snr"], "inputs": {"tx": "JO50", "frequency_mhz": 14.1}},
}


def write_soundings(path: Path, stations: int, hours: range) -> Path:
    """Write a sounding of each station for each of these hours after the start of `DAY`."""
    random = np.random.default_rng(0)
    lines = ["station,lat,lon,time,fof2,m3000,cs"]
    for number, (lat, lon) in enumerate(random.uniform([-60, -180], [70, 180], (stations, 2))):
        for hour in hours:
            by_day = np.cos(np.radians(15.0 * hour + lon - 210.0))
            fof2 = (6.5 + 2.0 * by_day) * random.lognormal(0.0, 0.05)
            time = DAY + np.timedelta64(hour, "h")
            m3000 = random.normal(3.0, 0.05)
            lines.append(f"S{number},{lat:.2f},{lon:.2f},{time}:00,{fof2:.2f},{m3000:.2f},90")
    path.write_text("\n".join(lines) + "\n")
    return path


def world_job(product: str, file: Path | None = None, days: int = 1) -> dict[str, Any]:
    inputs = JOBS[product]["inputs"] | {"hour": "all"}
    inputs["day"] = [str(DAY + each) for each in range(days)]
    inputs |= {"ionosondes": str(file)} if file else {}
    return JOBS[product] | {"product": product, "grid": {"step": 1.5}, "inputs": inputs}


def _added_seconds(product: str, file: Path) -> float:
    return run_job(world_job(product, file)).cpu_s - run_job(world_job(product)).cpu_s


def ionosondes(baseline: Baseline) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        snapshot = write_soundings(Path(name, "snapshot.csv"), 50, range(12, 13))
        for product in JOBS:
            what = f"{product}, the world for 24 hours: added by a snapshot of 50 stations"
            yield baseline.row(what, partial(_added_seconds, product, snapshot), 1, 3)
        network = write_soundings(Path(name, "network.csv"), 100, range(-48, 24 * RUN_OF_DAYS))
        one_day = run_job(world_job("hf", network))
        what = "hf, a day from 72 hours of 100 stations"
        yield baseline.row(what, lambda: one_day.cpu_s, 20, 1)
        yield memory_row("the same", one_day, 2048)
        run = run_job(world_job("hf", network, RUN_OF_DAYS))
        yield memory_row(f"{RUN_OF_DAYS} such days", run, 2048)
        ratio, most = run.cpu_s / one_day.cpu_s, 1.2 * RUN_OF_DAYS
        yield Row("their time over that of one", f"{ratio:.1f}", f"{most:g}", ratio <= most)
