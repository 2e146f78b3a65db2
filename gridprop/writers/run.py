"""Compute a job tile by tile into a file, resuming an earlier run of it if there is one."""

import math
import shutil
import threading
import uuid
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from gridprop.backends import Backend, check_backend_name, choose_backend
from gridprop.drivers.cluster import connected, run_on_cluster, run_on_threads
from gridprop.drivers.job import Job
from gridprop.drivers.labels import empty_cube, variable_attributes
from gridprop.drivers.tiles import Layout, Tile, bytes_per_point, compute_tile, variables_in
from gridprop.errors import InputError, require_extra
from gridprop.products.kinds import Number, parse_named
from gridprop.writers import staging
from gridprop.writers.journal import append_entry, fingerprint, read_entries
from gridprop.writers.netcdf import NetcdfStore
from gridprop.writers.progress import Progress
from gridprop.writers.store import Labels, Store

WORKERS = Number("", 1, 1024, whole=True)
MOST_TILES = 1_000_000
# What deflate leaves of typical maps, a little on the high side.
COMPRESSED_SHARE = {2: 0.35, 4: 0.7}
BASE_MEMORY_BYTES = 350 * 2**20  # the libraries, and an atlas for each month


def describe_bytes(count: float) -> str:
    power = min(int(math.log(max(count, 1), 1000)), 4)
    return f"{count / 1000**power:,.1f} {('B', 'kB', 'MB', 'GB', 'TB')[power]}"


@dataclass(frozen=True)
class Work:
    """All that a worker needs. It loads the built-in tables, and chooses its backend, itself."""

    store: Store
    backend_name: str

    def __call__(self, tile: Tile) -> tuple[str, Any]:
        job = self.store.layout.job
        backend = choose_backend(self.backend_name, job.numpy_only)
        variables = variables_in(job, tile, job.variables)
        arrays = compute_tile(job, tile, variables, backend, packed=job.precision == "packed")
        return backend.name, self.store.encode(tile, arrays)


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

    @cached_property
    def backend(self) -> Backend:
        """For a cluster, only the size of its tiles counts."""
        name = check_backend_name(self.backend_name, self.job.numpy_only)
        return Backend() if self.on_cluster else choose_backend(name, self.job.numpy_only)

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.job, self.backend, packed=True, tile_points=self.tile_points)

    @property
    def threads(self) -> int:
        if self.workers is None:
            return self.backend.default_workers
        return int(parse_named("workers", WORKERS, self.workers))

    @property
    def estimated_file_bytes(self) -> float:
        sizes = (
            (math.prod(self.job.shape(v)), 2 if self.job.step(v) else 4) for v in self.job.variables
        )
        return sum(
            count * size * (COMPRESSED_SHARE[size] if self.compress else 1.0)
            for count, size in sizes
        )

    @property
    def estimated_memory_bytes(self) -> float:
        layout = self.layout
        points = min(layout.tile_rows, self.job.grid.shape[0]) * layout.columns
        tile = points * bytes_per_point(self.job, packed=True) * (1.5 if self.compress else 2.0)
        return BASE_MEMORY_BYTES + tile * min(self.threads, layout.count)

    def check(self) -> None:
        """Refuse at once what could not be finished."""
        staging.check_output(self.path, overwrite=self.overwrite)
        if staging.is_zarr(self.path):
            require_extra("zarr", extra="zarr", purpose="Zarr output")
        if self.layout.count > MOST_TILES:
            raise InputError(
                f"The job has {self.layout.count:,} tiles. The limit is {MOST_TILES:,}."
            )
        parse_named("workers", WORKERS, self.threads)
        if (needed := self.estimated_file_bytes) > (
            free := shutil.disk_usage(self.path.parent).free
        ):
            raise InputError(
                f"{self.path} would take about {describe_bytes(needed)}, but its disk has {describe_bytes(free)} free."
            )

    def _new_store(self, path: Path) -> Store:
        if staging.is_zarr(self.path):
            from gridprop.writers.zarr import ZarrStore

            return ZarrStore(path, self.layout, self.compress)
        return NetcdfStore(path, self.layout, self.compress)

    def _labels(self) -> Labels:
        return Labels(
            empty_cube(self.job, self.backend_name),
            {v.name: variable_attributes(v) for v in self.job.variables},
        )

    def execute(
        self,
        *,
        scheduler: str | None = None,
        labels: Labels | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.check()
        with connected(scheduler) as client, staging.staging_folder(self.path) as folder:
            staging.check_output(
                self.path, overwrite=self.overwrite
            )  # another run may have just ended
            computed_by = self.backend_name if self.on_cluster else self.backend.description
            stem = f"gridprop-{fingerprint(self.layout, self.compress, computed_by)}"
            staging.clear(folder, keep=folder.glob(f"{stem}-*"))
            store = self._new_store((folder / f"{stem}-{uuid.uuid4().hex[:8]}.cube").resolve())
            attempt = Attempt(store, sorted(folder.glob(f"{stem}-*.journal")))
            try:
                store.create(labels or self._labels())
                attempt.recover()
                staging.clear(folder, keep=folder.glob(f"{store.path.stem}.*"))
                attempt.compute(Work(store, self.backend_name), client, self.threads, progress)
                store.finish(", ".join(sorted(set(attempt.done.values()))))
            except BaseException:
                store.abandon()
                if not attempt.done:
                    staging.remove(store.path)
                raise
            staging.publish(store.path, self.path, overwrite=self.overwrite)
            staging.clear(folder)


@dataclass
class Attempt:
    """One run's own file and journal. Earlier ones are only read, so a second kill loses nothing."""

    store: Store
    old_journals: list[Path]
    done: dict[int, str] = field(default_factory=dict)  # the backend of each finished tile
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @cached_property
    def tiles(self) -> list[Tile]:
        return self.store.layout.tiles()

    def _add(self, number: int, backend: str, encoded: Any) -> None:
        receipt = self.store.add(self.tiles[number], encoded)
        append_entry(
            self.store.path.with_suffix(".journal"),
            {"tile": number, "backend": backend, "receipt": receipt},
        )
        self.done[number] = backend

    def recover(self) -> None:
        for journal in self.old_journals:
            for entry in read_entries(journal):
                if (number := entry["tile"]) not in self.done:
                    encoded = self.store.recover(
                        journal.with_suffix(".cube"), self.tiles[number], entry["receipt"]
                    )
                    if encoded is not None:
                        self._add(number, entry["backend"], encoded)

    def compute(self, work: Work, client: Any, threads: int, progress: Progress | None) -> None:
        missing = {
            tile: number for number, tile in enumerate(self.tiles) if number not in self.done
        }
        advance = progress(len(self.tiles), len(self.done)) if progress else lambda: None

        def finish(tile: Tile, result: tuple[str, Any]) -> None:
            with self._lock:
                self._add(missing[tile], *result)
                advance()

        if client:
            run_on_cluster(work, list(missing), finish, client)
        else:
            run_on_threads(work, list(missing), finish, threads)
