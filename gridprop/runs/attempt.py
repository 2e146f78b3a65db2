"""One attempt at a run: recover the tiles of earlier ones, and compute the rest."""

import threading
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from gridprop.backends import choose_backend
from gridprop.drivers.tiles import Tile, compute_tile, variables_in
from gridprop.runs.cluster import run_on_cluster, run_on_threads
from gridprop.runs.journal import append_entry, read_entries
from gridprop.runs.progress import Progress
from gridprop.writers.store import Store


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
class Attempt:
    """One run's own file and journal.

    Earlier ones are only read, so a second kill loses nothing.
    """

    store: Store
    old_journals: list[Path]
    done: dict[int, str] = field(default_factory=dict)  # the backend of each finished tile
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @cached_property
    def tiles(self) -> list[Tile]:
        return self.store.layout.tiles()

    @property
    def journal(self) -> Path:
        return self.store.path.with_suffix(".journal")

    def _add(self, number: int, backend: str, encoded: Any) -> None:
        receipt = self.store.add(self.tiles[number], encoded)
        append_entry(
            self.journal,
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

    def compute(
        self,
        work: Work,
        client: Any,
        threads: int,
        progress: Progress | None,
    ) -> None:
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
