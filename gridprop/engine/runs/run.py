"""Compute a job tile by tile into a file, resuming an earlier run of it if there is one."""

import os
import shutil
import uuid
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from gridprop.backends import Backend, check_backend_name
from gridprop.engine.drivers.progress import Progress
from gridprop.engine.drivers.sizing import tile_size
from gridprop.engine.drivers.tiles import Layout, backend_for
from gridprop.engine.drivers.workers import connected, thread_count, workers_of
from gridprop.engine.jobs.job import Job
from gridprop.engine.runs.attempt import Attempt
from gridprop.engine.runs.estimates import Estimates, describe_bytes
from gridprop.engine.runs.fingerprint import Fingerprint
from gridprop.engine.runs.leftovers import reusable_journals, tiles_in
from gridprop.engine.runs.pipeline import Work
from gridprop.engine.writers import formats, staging
from gridprop.engine.writers.netcdf import NetcdfStore
from gridprop.engine.writers.ranked import check_table, write_table
from gridprop.engine.writers.store import Store
from gridprop.errors import InputError, require_extra

if TYPE_CHECKING:
    from xarray import Dataset

MOST_TILES = 1_000_000
HEADER_BYTES = 2**17


def _failure(path: Path, error: OSError, tiles_kept: int) -> str:
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    kept = (
        f" The same command resumes after the {tiles_kept} tiles that are done."
        if tiles_kept
        else ""
    )
    return f"{path} could not be finished: {cause}.{kept}"


@dataclass
class Run:
    job: Job
    path: Path
    backend_name: str = "auto"
    workers: int | None = None
    on_cluster: bool = False
    compress: bool = True
    overwrite: bool = False
    tile_points: int | None = None
    sort_by: tuple[str, ...] = ()

    @property
    def is_table(self) -> bool:
        return self.path.suffix.lower() == ".csv"

    def _as_table(self, cube: Path) -> Path:
        table = cube.with_suffix(".csv")
        write_table(self.job, cube, table, self.sort_by)
        return table

    @cached_property
    def backend(self) -> Backend | None:
        """Return the backend, or None on a cluster, where each worker chooses its own."""
        name = check_backend_name(self.backend_name, self.job.numpy_only)
        return None if self.on_cluster else backend_for(self.job, name, self.threads)

    @cached_property
    def layout(self) -> Layout:
        size = tile_size(self.job, self.backend, packed=True, asked=self.tile_points)
        return size.layout(self.job)

    @property
    def threads(self) -> int:
        return thread_count(self.workers)

    @cached_property
    def estimates(self) -> Estimates:
        return Estimates(self.layout, self.backend, self.threads, self.compress, self.is_table)

    def check(self) -> None:
        """Refuse at once what could not be finished."""
        if self.is_table:
            check_table(self.job, self.sort_by)
        elif self.sort_by:
            raise InputError("--sort-by needs an output that ends in .csv.")
        else:
            formats.check_suffix(self.path, formats.CUBE, or_table=True)
        staging.check_output(self.path, overwrite=self.overwrite, inputs=self.job.files)
        if staging.is_zarr(self.path):
            require_extra("zarr", extra="zarr", purpose="Zarr output")
        if self.layout.count > MOST_TILES:
            raise InputError(
                f"The job has {self.layout.count:,} tiles. The limit is {MOST_TILES:,}."
            )
        thread_count(self.workers)
        # An earlier attempt gives its room back as it is copied, a tile at a time.
        reused = staging.bytes_staged(self.path)
        needed = self.estimates.file_bytes
        free = shutil.disk_usage(self.path.parent).free
        if needed > free + reused:
            raise InputError(
                f"{self.path} would take about {describe_bytes(needed)}, but its disk has "
                f"{describe_bytes(free + reused)} free for it."
            )

    def _check_room_to_resume(self, folder: Path, journals: list[Path]) -> None:
        needed = 2 * self.estimates.file_bytes / self.layout.count + HEADER_BYTES
        needed += sum(journal.stat().st_size for journal in journals)
        if journals and needed > (free := shutil.disk_usage(folder).free):
            raise InputError(
                f"Resuming {self.path} needs {describe_bytes(needed)} free, and its disk has "
                f"{describe_bytes(free)}. Make room, or delete {folder} to start again."
            )

    def _new_store(self, path: Path) -> Store:
        if staging.is_zarr(self.path):
            from gridprop.engine.writers.zarr import ZarrStore

            return ZarrStore(path, self.layout, self.compress)
        return NetcdfStore(path, self.layout, self.compress)

    def execute(
        self,
        *,
        scheduler: str | None = None,
        cube: "Dataset | None" = None,
        progress: Progress | None = None,
    ) -> None:
        self.check()
        with connected(scheduler) as client, staging.staging_folder(self.path) as folder:
            # Another run may have just ended.
            staging.check_output(self.path, overwrite=self.overwrite)
            local = self.backend
            computed_by = local.description if local else self.backend_name
            fingerprint = Fingerprint.of(self.layout, computed_by, compress=self.compress)
            journals = reusable_journals(folder, fingerprint, self.estimates.file_bytes)
            self._check_room_to_resume(folder, journals)
            store = self._new_store(folder / f"{fingerprint.stem}-{uuid.uuid4().hex[:8]}.cube")
            attempt = Attempt(store, cube)
            work = Work(store, local.name if local else computed_by)
            try:
                attempt.recover(journals)
                with workers_of(client, self.workers) as workers:
                    attempt.compute(work, workers, progress)
                attempt.finish()
                made = self._as_table(store.path) if self.is_table else store.path
            except BaseException as error:
                attempt.abandon()
                if isinstance(error, OSError):
                    kept = tiles_in(folder.glob(f"{fingerprint.stem}-*.journal"))
                    raise OSError(_failure(self.path, error, kept)) from error
                raise
            staging.publish(made, self.path, overwrite=self.overwrite)
            staging.clear(folder)
