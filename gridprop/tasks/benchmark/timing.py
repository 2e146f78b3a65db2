"""The two timed jobs: the world's cells stored, and the same cells folded into hours open."""

import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from gridprop.backends import Backend, cards, default_workers
from gridprop.backends.cuda import CudaBackend
from gridprop.engine.drivers.cube import cube
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.runs.write import write
from gridprop.tasks.benchmark.checks import ENGLAND, share_that_agrees

HOURS = list(range(24))
FREQUENCIES_MHZ = [3.6, 5.3, 7.1, 10.1, 14.1, 18.1, 21.2, 24.9, 27.0, 28.5]
WORLD: dict[str, Any] = ENGLAND | {"r12": 100, "hour": HOURS, "frequency_mhz": FREQUENCIES_MHZ}
WORLD |= {"power_kw": 1.0, "bandwidth_hz": 3000, "required_snr_db": 10, "noise": "rural"}
HOURS_OPEN = ["bcr", "max over frequency", ">= 50", "sum over hour"]
SAMPLE = Grid(12, lat=(-78, 78))  # its nodes are on every grid below
SPACINGS_DEG = (3, 2, 1, 0.5, 0.25)
NUMPY_PLACES = 2048  # for each worker
LAUNCHES_FOR_A_SLOT = 4


class Size(NamedTuple):
    grid: Grid
    months: list[int]

    @property
    def cells(self) -> int:
        rows, columns = self.grid.shape
        return rows * columns * len(self.months) * len(HOURS) * len(FREQUENCIES_MHZ)


class TimedJob(NamedTuple):
    options: dict[str, Any]
    months: list[int]
    finest_step_deg: float

    def lazy(self, size: Size, backend: str) -> xr.Dataset:
        return cube("hf", size.grid, backend=backend, month=size.months, **WORLD, **self.options)

    def size_for(self, backend: Backend) -> Size:
        """Return the coarsest world map that fills every core, or every slot of every card."""
        places = max(backend.lanes_that_fill, NUMPY_PLACES) * default_workers()
        if isinstance(backend, CudaBackend):
            slots = cards.SLOTS_PER_CARD * len(backend.cards)
            places = backend.lanes_that_fill * slots * LAUNCHES_FOR_A_SLOT
        spacing = next((spacing for spacing in SPACINGS_DEG if 180 * 360 / spacing**2 >= places), 0)
        months = self.months[:1] if backend.name == "numpy" else self.months
        return Size(Grid(max(spacing, self.finest_step_deg)), months)


JOBS = {
    # This job takes at most 0.6 GB on disk.
    "stored": TimedJob(
        {"variables": ["field_strength", "snr", "bcr", "basic_muf"]}, [3, 6, 9, 12], 0.5
    ),
    "folded": TimedJob({"statistics": {"hours_open": HOURS_OPEN}}, [*range(3, 13), 1, 2], 0.25),
}


class Timing(NamedTuple):
    cells: int
    wall_s: float
    compiling_s: float

    @property
    def cells_per_second(self) -> float:
        return self.cells / self.wall_s


def _run(job: TimedJob, size: Size, backend: str) -> tuple[float, xr.Dataset]:
    """Return the wall time to a finished file, and a sample of that file."""
    with tempfile.TemporaryDirectory(prefix="gridprop-") as folder:
        start = time.perf_counter()
        path = write(job.lazy(size, backend), Path(folder, "benchmark.nc"))
        seconds = time.perf_counter() - start
        with xr.open_dataset(path) as stored:
            month = stored.sel(month=size.months[:1])
            maps = {"lat": SAMPLE.latitudes, "lon": SAMPLE.longitudes}
            return seconds, month.sel(maps).load()


def timed(job: TimedJob, backend: Backend, *, is_model: bool) -> tuple[Timing | None, float]:
    """Return a job's timing, and the share of its sample that agrees with NumPy.

    On a model of a GPU only the sample is run, and there is no timing.
    """
    small = Size(SAMPLE, job.months[:1])
    expected = job.lazy(small, "numpy").compute()
    first_s, sample = _run(job, small, backend.name)
    if is_model:
        return None, share_that_agrees(sample, expected)
    compiling_s = 0.0
    if backend.compiles_for_outputs:
        compiling_s = max(first_s - _run(job, small, backend.name)[0], 0.0)
    size = job.size_for(backend)
    wall_s, sample = _run(job, size, backend.name)
    return Timing(size.cells, wall_s, compiling_s), share_that_agrees(sample, expected)
