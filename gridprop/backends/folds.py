"""Folds: the ways in which many cells become one. Each skips NaN.

A fold keeps a *state*: a few arrays, in the shape of the cells that are kept. `of` gives the state
of some cells, `merge` joins two states, and `finish` makes the answer. So cells can come in any
number of parts, and need never be held all at once.
"""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values, lerp, to_db

State = tuple[Array, ...]
Axes = tuple[int, ...]


class Marks(NamedTuple):
    """Marks are what some folds must know of a cell besides its value. They broadcast with it."""

    labels: Values = 0  # which an arg-max gives back; on a tie, the lowest
    ties: Any = None  # which decide a tie before that: the highest wins
    offsets: Any = None  # which are added to the cells first. They are the same for all lanes.
    weights: Any = None  # in a mean


NO_MARKS = Marks()
NEPERS_PER_DB = math.log(10.0) / 10.0  # of a power


class Fold(ABC):
    empty: ClassVar[tuple[float, ...]]  # the state of no cells

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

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


class Min(Max):
    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return (np.fmin.reduce(cells, axes),)

    def merge(self, first: State, second: State) -> State:
        return (np.fmin(first[0], second[0]),)


class ArgMax(Fold):
    """This fold finds the label of the greatest cell.

    Its state is the greatest value, what breaks its tie, and its label.
    """

    empty = (np.nan, -np.inf, np.inf)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        best = np.fmax.reduce(cells, axes, keepdims=True)
        if best.size == cells.size and marks.ties is None:  # there is nothing to choose among
            label = np.broadcast_to(marks.labels, cells.shape).squeeze(axes)
            return best.squeeze(axes), np.zeros(label.shape, best.dtype), label.astype(float)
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


class ArgMin(ArgMax):
    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return super().of(-cells, axes, marks)


class Sum(Fold):
    """This fold adds cells up, and gives NaN for none. Its state is the total and the count."""

    empty: ClassVar[tuple[float, ...]] = (0.0, 0.0)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return _total(cells, axes), _count(cells, axes)

    def merge(self, first: State, second: State) -> State:
        return tuple(map(np.add, first, second))

    def finish(self, state: State) -> Array:
        total, count = state
        return np.where(count > 0, total, np.nan)


class Count(Sum):
    def finish(self, state: State) -> Array:
        return state[1]


def _quotient(total: Array, count: Array) -> Array:
    return total / np.where(count > 0, count, np.nan)


class Mean(Sum):
    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        if marks.weights is None:
            return super().of(cells, axes)
        weights = np.where(np.isnan(cells), 0.0, marks.weights)
        return _total(cells * weights, axes), weights.sum(axes)

    def finish(self, state: State) -> Array:
        return _quotient(*state)


class Share(Mean):
    """This fold gives the mean of ones and zeros, in percent."""

    def finish(self, state: State) -> Array:
        return 100.0 * super().finish(state)


class Std(Sum):
    """This fold gives the standard deviation, from a state that also sums the squares.

    Float64 leaves that sum digits to spare.
    """

    empty = (0.0, 0.0, 0.0)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return *super().of(cells, axes), _total(np.square(cells, dtype=float), axes)

    def finish(self, state: State) -> Array:
        total, count, squares = state
        with np.errstate(invalid="ignore"):  # infinite cells have none
            return np.sqrt(np.maximum(_quotient(squares, count) - _quotient(total, count) ** 2, 0))


class PowerSum(Fold):
    """This fold adds levels in dB as powers.

    Its state is the peak, the sum of the powers over the peak's, and the count.
    """

    empty: ClassVar[tuple[float, ...]] = (np.nan, 0.0, 0.0)

    @staticmethod
    def _over_peak(level_db: Array, peak_db: Array) -> Array:
        with np.errstate(invalid="ignore"):  # an infinite level is its own peak
            # Float32 is enough below a peak, and is several times as fast.
            nepers = np.subtract(level_db, peak_db, dtype=np.float32) * NEPERS_PER_DB
            return np.fmax(np.exp(np.maximum(nepers, -80.0)), level_db == peak_db)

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


class PowerMean(PowerSum):
    def finish(self, state: State) -> Array:
        return super().finish(state) - to_db(np.maximum(state[2], 1.0))


class AnyOf(Fold):
    """This fold gives the chance in percent that at least one independent event happens.

    Its state is the chance that none does.
    """

    empty = (1.0,)

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        return (np.nanprod(1.0 - 0.01 * cells, axes, dtype=float),)

    def merge(self, first: State, second: State) -> State:
        return (first[0] * second[0],)

    def finish(self, state: State) -> Array:
        return 100.0 * (1.0 - state[0])


@dataclass(frozen=True)
class Quantile(Fold):
    """This fold needs every cell, so its state is the cells so far, in parts along a first axis."""

    fraction: float
    empty = ()

    def of(self, cells: Array, axes: Axes, marks: Marks = NO_MARKS) -> State:
        first = np.moveaxis(cells, axes, range(len(axes)))
        count = math.prod(first.shape[: len(axes)])
        return (first.reshape(count, *first.shape[len(axes) :]).copy(),)

    def merge(self, first: State, second: State) -> State:
        return first + second

    def finish(self, state: State) -> Array:
        if not state:
            return np.array(np.nan)
        cells = np.concatenate([np.moveaxis(part, 0, -1) for part in state], axis=-1)
        cells.sort()  # which puts NaN last
        position = self.fraction * np.maximum(_count(cells, (-1,)) - 1.0, 0.0)
        below, above = (
            np.take_along_axis(cells, np.asarray(each, int)[..., None], -1)[..., 0].astype(float)
            for each in (np.floor(position), np.ceil(position))
        )
        with np.errstate(invalid="ignore"):  # between infinite cells
            return np.where(below == above, below, lerp(below, above, position % 1.0))


class LaneSet(NamedTuple):
    """These lanes are folded into one cell, as those of a region are."""

    lanes: Array
    weights: Array
    labels: Array


class Accumulator:
    """An accumulator is a fold under way. `shape` is that of the cells which it keeps."""

    def __init__(self, fold: Fold, shape: tuple[int, ...]) -> None:
        self.fold = fold
        self.shape = shape
        self._state: State | None = None

    def add(
        self, cells: Any, axes: Axes, marks: Marks = NO_MARKS, into: Array | None = None
    ) -> None:
        """Fold these cells over `axes`, and add them to the state.

        If the cells cover only some positions along the first axis that is kept, `into` lists them.
        """
        if marks.offsets is not None:
            cells = cells + np.asarray(marks.offsets, cells.dtype)
        new = self.fold.of(cells, axes, marks)
        if into is None or len(into) == self.shape[0]:
            self._state = new if self._state is None else self.fold.merge(self._state, new)
            return
        self._state = tuple(part.astype(float, copy=False) for part in self.state())
        merged = self.fold.merge(tuple(part[into] for part in self._state), new)
        for part, values in zip(self._state, merged, strict=True):
            part[into] = values

    def state(self) -> State:
        """Return the state so far, as arrays on the host."""
        if self._state is None:
            return tuple(np.full(self.shape, value) for value in self.fold.empty)
        return self._state

    def finish(self) -> Any:
        """Return the answer, as cells of the workspace."""
        return np.asarray(self.fold.finish(self.state()), np.float32)


class Workspace:
    """A workspace is where a backend keeps cells and folds them. This one uses NumPy.

    Cells are an array whose last axis is the lanes. Other code may only reshape them.
    """

    def hold(self, cells: Any) -> Any:
        """Return these cells as the workspace keeps them, whether or not it has them already."""
        return cells

    def fetch(self, cells: Any) -> Array:
        return cells

    def compared(self, cells: Any, how: str, limit: float) -> Any:
        """Return 1 where a comparison of the module `operator` holds, and else 0, as for NaN."""
        return getattr(operator, how)(cells, cells.dtype.type(limit)).astype(cells.dtype)

    def shifted(self, cells: Any, factor: float, by: Any) -> Any:
        return cells + factor * by

    def accumulator(self, fold: Fold, shape: tuple[int, ...]) -> Accumulator:
        return Accumulator(fold, shape)

    def across(self, fold: Fold, cells: Any, axes: Axes, groups: Sequence[LaneSet]) -> list[State]:
        """Return the state of a fold over `axes` and over each set of lanes, on the host."""
        return [
            fold.of(
                cells[..., group.lanes],
                (*axes, cells.ndim - 1),
                Marks(labels=group.labels, weights=group.weights),
            )
            for group in groups
        ]
