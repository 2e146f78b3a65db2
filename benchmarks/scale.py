"""Very small jobs and very large ones."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gridprop
from benchmarks.baseline import Baseline
from benchmarks.measure import (
    GRIDPROP,
    Row,
    Usage,
    cpu_seconds,
    median_of,
    memory_row,
    process,
    run_job,
    settings_of,
)


def latency(baseline: Baseline) -> Iterator[Row]:
    helped = median_of(5, lambda: process([*GRIDPROP, "--help"])).wall_s
    yield Row("gridprop --help", f"{helped:.2f} s wall", "0.3 s", helped < 0.3)
    small = median_of(5, lambda: run_job(settings_of("small"))).wall_s
    yield Row("the small job, start to file", f"{small:.2f} s wall", "2 s", small < 2.0)


def workers(baseline: Baseline) -> Iterator[Row]:
    pairs = [
        [run_job(settings_of("world"), "--workers", count) for count in (1, 2)] for _ in range(3)
    ]
    gain = float(np.median([one.wall_s / two.wall_s for one, two in pairs]))
    yield Row("two workers against one, wall speed", f"{gain:.2f} times", "1.8", gain >= 1.8)
    idle = np.median([2 * two.wall_s - two.cpu_s for _, two in pairs])
    yield Row("time that a core stands idle, with two", f"{idle:.1f} s")
    cost = np.median([two.cpu_s / one.cpu_s for one, two in pairs])
    yield Row("CPU time with two, against one", f"{cost:.2f} times")


def memory(baseline: Baseline) -> Iterator[Row]:
    before = run_job(settings_of("world")).cpu_s
    fine = run_job(settings_of("world", grid={"step": 0.3}))
    ratio = (
        fine.cpu_s
        / (601 * 1200)
        / ((before + run_job(settings_of("world")).cpu_s) / 2 / (181 * 360))
    )
    yield memory_row("the world job at 0.3°", fine, 1024)
    yield Row("its time a cell, against 1°", f"{ratio:.2f}", "1.15", ratio <= 1.15)
    one = run_job(settings_of("world", grid={"step": 0.05}, month=3, hour=12, frequency_mhz=14.1))
    yield memory_row("one map at 0.05°", one, 1024)

    def area(cube: Path) -> None:
        used.append(
            process([*GRIDPROP, "area", cube, "bcr", "--at-least", 50, "--region", "Brazil"])
        )

    used: list[Usage] = []
    run_job(settings_of("world"), inspect=area)
    yield memory_row("a country's share of every map of the world cube", used[0], 1024)


def slices(baseline: Baseline) -> Iterator[Row]:
    settings = settings_of("world")
    snr = gridprop.cube("hf", variables=settings["variables"], **settings["inputs"]).snr
    parts = {
        "a point's year": lambda: snr.sel(lat=40, lon=-74).compute(),
        "one map": lambda: snr.sel(month=3, hour=12, frequency=14.1).compute(),
    }
    parts["a point's year"]()  # warms the atlases
    month = cpu_seconds(lambda: snr.sel(month=3).compute())
    for name, compute in parts.items():
        share = cpu_seconds(compute) / month
        yield Row(f"{name} of the lazy world cube", f"{share:.2f} of a month", "0.25", share < 0.25)
