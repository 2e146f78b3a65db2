"""The world job on every backend, its stages, and other shapes of job."""

import tempfile
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from benchmarks.baseline import Baseline
from benchmarks.measure import Row, Usage, cpu_seconds, median_of, run_job, settings_of
from gridprop.backends import Backend, KernelBackend, choose_backend, probe
from gridprop.backends.cpu import INSTRUCTION_SET_VARIABLE, CpuBackend
from gridprop.core.arrays import Array
from gridprop.engine.drivers.computing import compute_tile
from gridprop.engine.drivers.tiles import Layout, Tile
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.writers.netcdf import NetcdfStore
from gridprop.products.hf import tables

MONTH = 3
TARGETS = {"cpu (avx512)": 16_000, "cpu (avx2)": 13_000, "numpy": 700}
ONE_FREQUENCY_NS = 400
AGREEING_SHARE = 0.995
SHAPES: dict[str, dict[str, Any]] = {
    "from 35 S": {"tx_lat": -35.3, "tx_lon": 149.1},
    "from the equator": {"tx_lat": -1.3, "tx_lon": 36.8},
    "short paths only": {"grid": {"step": 0.125, "lat": [37, 67], "lon": [-18, 16]}},
    "one frequency": {"frequency_mhz": 14.1},
}


def _job(settings: dict[str, Any]) -> Job:
    return JobFile(Path("job.toml"), settings).job()


def _whole(job: Job, backend: Backend) -> dict[str, Array]:
    """A job of one month as one tile, packed."""
    tile = Tile((range(1),), *map(range, job.grid.shape))
    return compute_tile(job, tile, backend, packed=True)


def _agreement(name: str, got: dict[str, Array], expected: dict[str, Array]) -> Row:
    share = min(np.mean(np.abs(got[v].astype(np.int32) - expected[v]) <= 1) for v in expected)
    return Row(
        f"{name}: cells that equal NumPy's within the resolution",
        f"{share:.4%}",
        f"{AGREEING_SHARE:.1%}",
        bool(share >= AGREEING_SHARE),
    )


def present_backends() -> list[Backend]:
    cuda, cpu = probe("cuda"), probe("cpu")
    found: list[Backend] = [] if isinstance(cuda, str) else [cuda]
    if isinstance(cpu, CpuBackend):
        found += [CpuBackend(cpu.library, name) for name in cpu.library.instruction_sets()]
    return [*found, Backend()]


@cache
def _numpy_month() -> tuple[dict[str, Array], float]:
    start = time.process_time()
    return _whole(_job(settings_of("world", month=MONTH)), Backend()), time.process_time() - start


def _backend_rows(backend: Backend, baseline: Baseline) -> Iterator[Row]:
    name, (expected, seconds) = backend.description, _numpy_month()
    month, compiled = _job(settings_of("world", month=MONTH)), isinstance(backend, KernelBackend)
    if compiled:
        yield _agreement(name, _whole(month, backend), expected)
        seconds = cpu_seconds(
            lambda: _whole(month, backend),
            5,
            time.perf_counter if backend.name == "cuda" else time.process_time,
        )
    yield Row(
        f"{name}: kernels alone{', wall' if backend.name == 'cuda' else ''}",
        f"{1e9 * seconds / month.cells:.1f} ns a cell",
    )

    settings, stored = settings_of("world") if compiled else settings_of("world", month=MONTH), {}

    def keep_month(path: Path) -> None:
        with xr.open_dataset(path, mask_and_scale=False) as cube:
            stored.update({v: cube[v].sel(month=[MONTH]).values for v in expected})

    flags = ("--backend", backend.name, *(() if compiled else ("--workers", 1)))
    environment = {INSTRUCTION_SET_VARIABLE: getattr(backend, "instruction_set", "")}
    speeds, ratios = [baseline.now()], []

    def run() -> Usage:
        usage = run_job(settings, *flags, inspect=keep_month, **environment)
        speeds.append(baseline.now())
        ratios.append(_job(settings).cells / usage.cpu_s / np.mean(speeds[-2:]))
        return usage

    usage = median_of(5 if name in TARGETS else 1, run)
    yield _agreement(f"{name}, as written", stored, expected)
    job = "the world job" if compiled else "one month of it, one worker"
    memory = f"{usage.cpu_s:.1f} s, {usage.wall_s:.1f} s wall, {usage.peak_mib:.0f} MiB"
    yield Row(
        f"{name}: {job}",
        memory,
        *(() if backend.name == "cuda" else ("1024 MiB", usage.peak_mib < 1024)),
    )
    ratio, target = float(np.median(ratios)), TARGETS.get(name)
    yield Row(
        f"{name}: times ITURHFProp, per core",
        f"{ratio:,.0f}",
        f"{target:,}" if target else "",
        target and ratio >= target,
    )


def backends(baseline: Baseline) -> Iterator[Row]:
    for backend in present_backends():
        yield from _backend_rows(backend, baseline)


def stages(baseline: Baseline) -> Iterator[Row]:
    """One month of each, times twelve."""
    backend, job = choose_backend(), _job(settings_of("world", month=MONTH))
    start = median_of(
        3, lambda: run_job(settings_of("world", month=MONTH, grid={"step": 180}))
    ).cpu_s
    yield Row("start-up, and laying out the file", f"{start:.2f} s")
    if isinstance(backend, KernelBackend):
        yield Row(
            "atlases",
            f"{12 * cpu_seconds(lambda: tables.build_atlas.__wrapped__(backend, MONTH)):.2f} s",
        )
    arrays = _whole(job, backend)
    yield Row(
        f"kernels on {backend.description}",
        f"{12 * cpu_seconds(lambda: _whole(job, backend)):.2f} s",
    )
    layout = Layout.of(job, 2**16)
    (tile,) = layout.tiles()
    for compress in (True, False):
        with tempfile.TemporaryDirectory(dir=".", prefix="benchmark-") as folder:
            store = NetcdfStore(Path(folder, "cube.nc"), layout, compress)
            store.create(None)
            chunks = store.encode(tile, arrays)
            encoding = 12 * cpu_seconds(lambda store=store: store.encode(tile, arrays))
            adding = 12 * cpu_seconds(lambda store=store, chunks=chunks: store.add(tile, chunks), 1)
            store.abandon()
        if compress:
            yield Row(
                "shuffle and deflate",
                f"{encoding:.2f} s, to {12 * sum(map(len, chunks)) / 1e6:.0f} MB",
            )
            yield Row("copying into the file", f"{adding:.2f} s")
            whole = median_of(3, lambda: run_job(settings_of("world"))).cpu_s
            share = (start + adding) / whole
            yield Row(
                "the serial share of the job: start-up, layout and copying",
                f"{share:.0%}, so cores or a GPU can give at most {1 / share:.0f} times one core",
            )
        floor = start + encoding + adding
        ratio = 12 * job.cells / floor / baseline.cells_per_second
        yield Row(
            f"the floor with no kernels{'' if compress else ', and compress = false'}",
            f"{floor:.2f} s, or {ratio:,.0f} times ITURHFProp",
        )


def shapes(baseline: Baseline) -> Iterator[Row]:
    backend = choose_backend()
    for name, changes in SHAPES.items():
        settings = settings_of("world", **changes)
        both = baseline.in_yardsticks(lambda settings=settings: run_job(settings).cpu_s)
        ns, scaled = 1e9 * np.array(both) / _job(settings).cells
        target = (
            (f"{ONE_FREQUENCY_NS} ns", bool(scaled <= ONE_FREQUENCY_NS))
            if name == "one frequency"
            else ()
        )
        yield Row(name, f"{ns:.0f} ns a cell, or {scaled:.0f} where a yardstick is 1 s", *target)
        coarse = settings["grid"] | {"step": 5 * settings["grid"]["step"]}
        sample = _job(settings_of("world", **changes | {"grid": coarse, "month": MONTH}))
        yield _agreement(name, _whole(sample, backend), _whole(sample, Backend()))
