"""Joins what the tiles know of a statistic that no one tile can finish.

That is so if it folds places, or if it folds an axis of which each tile has only a part.
"""

from collections.abc import Iterator

import numpy as np

from gridprop.backends.folds import Workspace
from gridprop.core.arrays import Array
from gridprop.engine.drivers.tiles import Layout, Tile, cells_of, spans_of
from gridprop.engine.jobs.checking import MOST_GATHERED_BYTES
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.plan import gathered_bytes
from gridprop.engine.statistics.chain import Chain, Partial, first_divided_step
from gridprop.engine.statistics.gathering import gathered, merge_into


def in_passes(layout: Layout) -> Iterator[list[Result]]:
    """Yield the results that must be joined, as many at a time as fit in memory."""
    together: list[Result] = []
    held = 0
    for result in layout.job.results.values():
        if layout.is_tiled(result):
            continue
        needed = gathered_bytes(layout.job, result)
        if together and held + needed > MOST_GATHERED_BYTES:
            yield together
            together = []
            held = 0
        together.append(result)
        held += needed
    if together:
        yield together


class Joining:
    """This holds one statistic while it is joined from its tiles.

    The tiles must be added in the layout's order, so that the workers leave no mark on the sums.
    """

    def __init__(self, job: Job, result: Result) -> None:
        self._job = job
        self.result = result
        self._over_places: Partial = {}
        # The states of a fold over a divided axis, for each rectangle of the grid.
        self._by_rectangle: dict[Tile, Partial] = {}
        self._divided_step: int | None = None

    def add(self, tile: Tile, partial: Partial) -> None:
        step = first_divided_step(self._job, self.result, spans_of(self._job, tile))
        if step is None:
            self._add_fold_over_places(partial)
            return
        self._divided_step = step
        rectangle = tile._replace(spans=tuple(range(len(axis)) for axis in self._job.outer))
        merge_into(self._by_rectangle.setdefault(rectangle, {}), partial, self.result.fold_at(step))

    def _add_fold_over_places(self, partial: Partial) -> None:
        assert self.result.crossing is not None
        merge_into(self._over_places, partial, self.result.fold_at(self.result.crossing))

    def _later_steps(self, rectangle: Tile) -> Array | Partial:
        """Return what a tile would give if it had the whole of every axis on this rectangle."""
        assert self._divided_step is not None
        job = self._job
        chain = Chain(job, self.result, Workspace(), cells_of(job, rectangle), {})
        chain.resume_after(self._divided_step, self._by_rectangle.pop(rectangle))
        return chain.outcome

    def values(self) -> Array:
        """Return the whole statistic. It can be asked for only once."""
        job, result = self._job, self.result
        if result.crossing is not None:
            for rectangle in list(self._by_rectangle):
                partial = self._later_steps(rectangle)
                assert isinstance(partial, dict)
                self._add_fold_over_places(partial)
            return gathered(job, result, self._over_places)
        places = int(np.prod(job.shape))
        values = np.empty((int(np.prod(result.shape)) // places, places), np.float32)
        for rectangle in list(self._by_rectangle):
            part = self._later_steps(rectangle)
            assert isinstance(part, np.ndarray)
            values[:, cells_of(job, rectangle)] = part.reshape(len(values), -1)
        return values.reshape(result.shape)
