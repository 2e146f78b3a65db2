"""One attempt at a run: recover the tiles of earlier ones, and compute the rest."""

import base64
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridprop.engine.drivers.progress import Progress
from gridprop.engine.drivers.tiles import Tile
from gridprop.engine.drivers.workers import Workers
from gridprop.engine.runs.journal import append_entry, entry_at, read_entries
from gridprop.engine.runs.pipeline import Encoded, Work, run_tiles
from gridprop.engine.statistics.gathering import from_bytes, gathered
from gridprop.engine.writers import staging
from gridprop.engine.writers.store import Store

if TYPE_CHECKING:
    from xarray import Dataset


def _partials_in(entry: dict[str, Any]) -> bytes:
    return base64.b64decode(entry.get("partials", ""))


@dataclass
class Attempt:
    """One run's own file and journal.

    A tile leaves an earlier attempt's file only once it is in this one, so a kill loses nothing.
    """

    store: Store
    cube: "Dataset | None"
    done: dict[int, str] = field(default_factory=dict)  # the backend of each finished tile
    _starts: dict[int, int] = field(default_factory=dict)  # of each in the journal
    _is_laid_out: bool = False

    @cached_property
    def numbers(self) -> dict[Tile, int]:
        return {tile: number for number, tile in enumerate(self.store.layout.tiles())}

    @property
    def journal(self) -> Path:
        return self.store.path.with_suffix(".journal")

    def lay_out(self) -> None:
        if not self._is_laid_out:
            self.store.create(self.cube)
            self._is_laid_out = True

    def _keep(self, tile: Tile, encoded: Encoded) -> None:
        number = self.numbers[tile]
        receipt = self.store.add(tile, encoded.items)
        entry = {"tile": number, "backend": encoded.backend, "receipt": receipt}
        if encoded.partials:
            entry["partials"] = base64.b64encode(encoded.partials).decode()
        self._starts[number] = append_entry(self.journal, entry)
        self.done[number] = encoded.backend

    def recover(self, journal: Path) -> None:
        self.lay_out()
        tiles = list(self.numbers)
        old = journal.with_suffix(".cube")
        entries = {tiles[e["tile"]]: e for e in read_entries(journal) if e["tile"] not in self.done}
        receipts = {tile: entry["receipt"] for tile, entry in entries.items()}
        for tile, items in self.store.salvage(old, receipts):
            self._keep(tile, Encoded(entries[tile]["backend"], items, _partials_in(entries[tile])))
        staging.remove(journal)
        staging.remove(old)

    def compute(self, work: Work, workers: Workers, progress: Progress | None) -> None:
        missing = [tile for tile, number in self.numbers.items() if number not in self.done]
        advance = progress(len(self.numbers), len(self.done)) if progress else lambda: None

        def keep(tile: Tile, encoded: Encoded) -> None:
            self._keep(tile, encoded)
            advance()

        run_tiles(work, missing, self.lay_out, keep, workers)

    def finish(self) -> None:
        job = self.store.layout.job
        for name, result in job.results.items():
            if not result.is_tiled:
                entries = (
                    entry_at(self.journal, start) for _, start in sorted(self._starts.items())
                )
                partials = (from_bytes(_partials_in(entry)).get(name, {}) for entry in entries)
                self.store.put(name, gathered(job, result, partials))
        self.store.finish(", ".join(sorted(set(self.done.values()))))
