"""Folds: the ways in which many cells become one. Each skips NaN.

A fold keeps a *state*: a few arrays, in the shape of the cells that are kept. `of` gives the state
of some cells, `merge` joins two states, and `finish` makes the answer. So cells can come in any
number of parts, and need never be held all at once.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values, from_db, to_db

State = tuple[Array, ...]
Axes = tuple[int, ...]


class Marks(NamedTuple):
    """What some folds must know of each cell besides its value. They broadcast with the cells."""

    labels: Values = 0  # which an arg-max gives back; on a tie, the lowest
    ties: Any = None  # which decide a tie before that: the highest wins


NO_MARKS = Marks()


class Fold(ABC):
    empty: ClassVar[tuple[float, ...]]  # the state of no cells

    @abstractmethod
    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State: ...

    @abstractmethod
    def merge(self, first: State, second: State) -> State: ...

    @abstractmethod
    def finish(self, state: State) -> Array: ...


def _total(cells: Array, axes: Axes) -> Array:
    return np.where(np.isnan(cells), 0, cells).sum(axes, dtype=float)


def _count(cells: Array, axes: Axes) -> Array:
    return (~np.isnan(cells)).sum(axes, dtype=np.int32).astype(float)


class Max(Fold):
    empty = (np.nan,)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return (np.fmax.reduce(cells, axes),)

    def merge(self, first: State, second: State) -> State:
        return (np.fmax(first[0], second[0]),)

    def finish(self, state: State) -> Array:
        return state[0]


class ArgMax(Fold):
    """The state is the greatest value, what breaks its tie, and its label."""

    empty = (np.nan, -np.inf, np.inf)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        best = np.fmax.reduce(cells, axes, keepdims=True)
        is_best = cells == best
        best_tie = np.zeros_like(best)
        if marks.ties is not None:
            ties = np.where(is_best & ~np.isnan(marks.ties), marks.ties, -np.inf)
            best_tie = ties.max(axes, keepdims=True)
            is_best &= ties == best_tie
        label = np.where(is_best, marks.labels, np.inf).min(axes)
        return best.squeeze(axes), best_tie.squeeze(axes), label

    def merge(self, first: State, second: State) -> State:
        best, tie, label = first
        new, new_tie, new_label = second
        wins_tie = (new_tie > tie) | ((new_tie == tie) & (new_label < label))
        wins = (new > best) | np.isnan(best) | ((new == best) & wins_tie)
        return tuple(np.where(wins, *pair) for pair in zip(second, first, strict=True))

    def finish(self, state: State) -> Array:
        best, _, label = state
        return np.where(np.isnan(best), np.nan, label)


class Sum(Fold):
    """The state is the total and the count. Of no cells, the sum is NaN."""

    empty: ClassVar[tuple[float, ...]] = (0.0, 0.0)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return _total(cells, axes), _count(cells, axes)

    def merge(self, first: State, second: State) -> State:
        return tuple(map(np.add, first, second))

    def finish(self, state: State) -> Array:
        total, count = state
        return np.where(count > 0, total, np.nan)


class PowerSum(Fold):
    """Of levels in dB. The state is the peak, the powers over the peak's, and the count."""

    empty = (np.nan, 0.0, 0.0)

    @staticmethod
    def _over_peak(level_db: Array, peak_db: Array) -> Array:
        with np.errstate(invalid="ignore"):  # an infinite level is its own peak
            return np.fmax(from_db(level_db - peak_db), level_db == peak_db)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        peak = np.fmax.reduce(cells, axes, keepdims=True)
        powers = self._over_peak(cells, peak).sum(axes, dtype=float)
        return peak.squeeze(axes), powers, _count(cells, axes)

    def merge(self, first: State, second: State) -> State:
        peak = np.fmax(first[0], second[0])
        powers = [own * self._over_peak(own_peak, peak) for own_peak, own, _ in (first, second)]
        return peak, np.add(*powers), first[2] + second[2]

    def finish(self, state: State) -> Array:
        peak, powers, _ = state
        return peak + to_db(np.maximum(powers, 1.0))


class AnyOf(Fold):
    """The chance in percent of at least one of independent events. The state is that of none."""

    empty = (1.0,)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return (np.nanprod(1.0 - 0.01 * cells, axes, dtype=float),)

    def merge(self, first: State, second: State) -> State:
        return (first[0] * second[0],)

    def finish(self, state: State) -> Array:
        return 100.0 * (1.0 - state[0])


class Accumulator:
    """A fold under way, whose kept cells have this shape."""

    def __init__(self, fold: Fold, shape: tuple[int, ...]) -> None:
        self.fold = fold
        self._state = tuple(np.full(shape, value) for value in fold.empty)

    def add(
        self, cells: Array, axes: Axes, marks: Marks = NO_MARKS, into: Array | slice = slice(None)
    ) -> None:
        """`into` is the steps along the first kept axis that these cells have."""
        so_far = tuple(part[into] for part in self._state)
        merged = self.fold.merge(so_far, self.fold.of(cells, axes, marks))
        for part, new in zip(self._state, merged, strict=True):
            part[into] = new

    def finish(self) -> Array:
        return self.fold.finish(self._state)
