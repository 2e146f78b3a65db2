"""One attempt at a run: recover the tiles of earlier ones, and compute the rest."""

import base64
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridprop.engine.drivers.joining import Joining, in_passes
from gridprop.engine.drivers.progress import Progress
from gridprop.engine.drivers.tiles import Tile
from gridprop.engine.drivers.workers import Workers
from gridprop.engine.runs.journal import append_entry, count_lines, entry_at, read_entries
from gridprop.engine.runs.pipeline import Encoded, Work, run_tiles
from gridprop.engine.statistics.gathering import from_bytes
from gridprop.engine.writers import staging
from gridprop.engine.writers.store import Store
from gridprop.errors import counted, warn

if TYPE_CHECKING:
    from xarray import Dataset


def _partials_in(entry: dict[str, Any]) -> bytes:
    return base64.b64decode(entry.get("partials", ""))


@dataclass
class Attempt:
    """An attempt is one run of a job, with a file and a journal of its own.

    A tile leaves an earlier attempt's file only once it is in this one, so a kill loses nothing.
    """

    store: Store
    cube: "Dataset | None"
    done: dict[int, str] = field(default_factory=dict)  # the backend of each tile in the journal
    _starts: dict[int, int] = field(default_factory=dict)  # where each stands in the journal
    # The entries of tiles that are in the file, and wait for the store's receipt.
    _waiting: dict[Tile, dict[str, Any]] = field(default_factory=dict)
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

    def _enter_receipts(self, *, at_any_cost: bool) -> None:
        for tile, receipt in self.store.receipts(at_any_cost=at_any_cost).items():
            entry = self._waiting.pop(tile) | {"receipt": receipt}
            self._starts[entry["tile"]] = append_entry(self.journal, entry)
            self.done[entry["tile"]] = entry["backend"]

    def _keep(self, tile: Tile, encoded: Encoded) -> None:
        self._waiting[tile] = {"tile": self.numbers[tile], "backend": encoded.backend}
        if encoded.partials:
            self._waiting[tile]["partials"] = base64.b64encode(encoded.partials).decode()
        self.store.add(tile, encoded.items)
        self._enter_receipts(at_any_cost=False)

    def recover(self, journals: Sequence[Path]) -> None:
        """Move the tiles that these journals list into this attempt's file."""
        listed: set[int] = set()
        unreadable = 0
        tiles = list(self.numbers)
        for journal in journals:
            self.lay_out()
            old = journal.with_suffix(".cube")
            readable = list(read_entries(journal))
            unreadable += count_lines(journal) - len(readable)
            entries = {tiles[e["tile"]]: e for e in readable if e["tile"] not in self.done}
            listed.update(entry["tile"] for entry in entries.values())
            receipts = {tile: entry["receipt"] for tile, entry in entries.items()}
            for tile, items in self.store.salvage(old, receipts):
                entry = entries[tile]
                self._keep(tile, Encoded(entry["backend"], items, _partials_in(entry)))
            self._enter_receipts(at_any_cost=True)
            staging.remove(journal)
            staging.remove(old)
        if damaged := len(listed - self.done.keys()) + unreadable:
            message = (
                f"{counted(damaged, 'finished tile')} of the earlier run cannot be reused, "
                f"because a file in {self.journal.parent.name} is damaged or missing."
            )
            warn(message)

    def compute(self, work: Work, workers: Workers, progress: Progress | None) -> None:
        missing = [tile for tile, number in self.numbers.items() if number not in self.done]
        advance = progress(len(self.numbers), len(self.done)) if progress else lambda: None

        def keep(tile: Tile, encoded: Encoded) -> None:
            self._keep(tile, encoded)
            advance()

        run_tiles(work, missing, self.lay_out, keep, workers)
        self._enter_receipts(at_any_cost=True)

    def finish(self) -> None:
        """Join the statistics that no one tile could finish, and close the file."""
        layout = self.store.layout
        for results in in_passes(layout):
            joinings = [Joining(layout.job, result) for result in results]
            for tile, number in self.numbers.items():
                partials = from_bytes(_partials_in(entry_at(self.journal, self._starts[number])))
                for joining in joinings:
                    joining.add(tile, partials.get(joining.result.name, {}))
            for joining in joinings:
                self.store.put(joining.result.name, joining.values())
        self.store.finish(", ".join(sorted(set(self.done.values()))))

    def abandon(self) -> None:
        """Keep every finished tile for the next attempt, or leave nothing if there is none."""
        with suppress(OSError):  # the disk may be full
            self._enter_receipts(at_any_cost=True)
        self.store.abandon()
        if not self.done:
            staging.remove(self.store.path)
            staging.remove(self.journal)
