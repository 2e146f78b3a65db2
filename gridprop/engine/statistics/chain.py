"""A result's steps within one tile, taken as the cells of each evaluation come.

Cells have the inner axes and the lanes. Their positions along the other dimensions are a *key*. A
fold keeps an accumulator for each key that it leaves, and hands it on when it is full.

If several values of a sweep share an evaluation, that sweep is a further axis of the cells, just
before the places, and the key has a range of positions for it.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridprop.backends.folds import NO_MARKS, Accumulator, ArgMax, Axes, Marks, State, Workspace
from gridprop.core.arrays import Array
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.statistics import Dimensions, groups_of, numbers_for
from gridprop.engine.jobs.steps import COMPARISONS, Compare, Reduce
from gridprop.engine.statistics.places import groups_in

Key = Mapping[str, int | range]
Where = tuple[int | range, ...]  # the positions of a key, in its order
# What a tile knows of a fold that it cannot finish: a state for each key that the fold leaves.
# If the fold is over places, the number of the group of places follows the key.
Partial = dict[tuple[int, ...], State]


def keyed_dimensions(job: Job, dimensions: Dimensions) -> list[str]:
    of_cells = {*job.place_dimensions, *(axis.dimension for axis in job.inner), "region"}
    return [name for name in dimensions if name not in of_cells]


def first_divided_step(job: Job, result: Result, spans: Mapping[str, range]) -> int | None:
    """Return the number of the first step that folds an axis of which a tile has only a part.

    It is None if there is no such step before the first that folds places.
    """
    divided = {a.dimension for a in job.outer if len(spans.get(a.dimension, a)) < len(a)}
    for number, step in enumerate(result.steps[: result.crossing]):
        if isinstance(step, Reduce) and divided.intersection(step.dimensions):
            return number
    return None


class _Fold:
    """This holds what one folding step does to keys, and to the axes of cells."""

    def __init__(self, job: Job, step: Reduce, before: Dimensions, batched: Sequence[str]) -> None:
        self.step = step
        self.before = before
        names = *(axis.dimension for axis in job.inner), *batched
        self._of_cells = [name for name in names if name in before]
        self.axes: Axes = tuple(i for i, n in enumerate(self._of_cells) if n in step.dimensions)
        self._keys = [name for name in keyed_dimensions(job, before) if name in step.dimensions]
        self._group = groups_of(before[step.grouped].values, step.by)[1] if step.by else None

    def key_after(self, key: Key) -> Key:
        after: dict[str, int | range] = {}
        for name, index in key.items():
            if self.step.by and name == self.step.grouped and self._group is not None:
                after[self.step.by] = int(self._group[index])
            elif name not in self._keys:
                after[name] = index
        return after

    def parts_for(self, key: Key) -> int:
        """Return how many positions are folded into the `key_after` of this key."""
        sizes = {name: len(self.before[name].values) for name in self._keys}
        if self._group is not None:
            name = self.step.grouped
            sizes[name] = int(np.count_nonzero(self._group == self._group[key[name]]))
        return math.prod(sizes.values())

    def parts_in(self, key: Key) -> int:
        """Return how many of those positions the cells of this key cover."""
        return math.prod(len(at) for name in self._keys if isinstance(at := key[name], range))

    def marks(self, key: Key) -> Marks:
        """Return the labels of an arg-max's dimension. Other folds need none."""
        if not isinstance(self.step.fold, ArgMax):
            return NO_MARKS
        name = self.step.dimensions[0]
        numbers = numbers_for(self.before[name].values)
        if name in key:
            numbers = numbers[key[name]]
        if name not in self._of_cells:
            return Marks(labels=numbers)
        later_axes = len(self._of_cells) - self._of_cells.index(name)
        return Marks(labels=numbers.reshape(-1, *[1] * later_axes))


class _UnderWay(NamedTuple):
    accumulator: Accumulator
    parts_left: int


class Chain:
    """A chain takes the cells of one tile through the steps of one result.

    `cells` are the tile's places on the grid, and `spans` its positions along the outer axes.
    `batched` names the outer axes that are axes of the cells, in their order there.
    """

    def __init__(
        self,
        job: Job,
        result: Result,
        workspace: Workspace,
        cells: Array,
        spans: Mapping[str, range],
        batched: Sequence[str] = (),
    ) -> None:
        self._batched = batched
        self._job = job
        self._result = result
        self._workspace = workspace
        last = len(result.steps) if result.crossing is None else result.crossing + 1
        self._steps = [
            _Fold(job, step, before, batched) if isinstance(step, Reduce) else step
            for step, before in zip(result.steps[:last], result.stages, strict=False)
        ]
        self._divided_step = first_divided_step(job, result, spans)
        self._under_way: dict[Where, _UnderWay] = {}
        self._over_places: dict[Where, State] = {}
        if result.crossing is not None:
            self._groups = groups_in(job, result, cells)
        final = result.stages[-1]
        self._spans = {
            name: spans.get(name, range(len(final[name].values)))
            for name in keyed_dimensions(job, final)
        }
        self._values: Array | None = None

    def start(self, key: Key, cells: Any) -> None:
        """Take what the product gave through the steps that it has not already answered."""
        question = self._job.questions.get(self._result.name)
        if question and question.is_inverted:
            cells = self._workspace.compared(cells, "lt", 0.5)
        self.feed(key, cells, question.steps if question else 0)

    def feed(self, key: Key, cells: Any, number: int) -> None:
        """Take cells through the steps, starting with the step of this number."""
        if number == len(self._steps):
            self._keep(key, self._workspace.fetch(cells))
        elif isinstance(step := self._steps[number], Compare):
            compared = self._workspace.compared(cells, COMPARISONS[step.sign], step.limit)
            self.feed(key, compared, number + 1)
        elif number == self._result.crossing:
            self._fold_places(step, key, cells)
        elif (folded := self._fold(step, key, cells, number)) is not None:
            self.feed(step.key_after(key), folded, number + 1)

    def resume_after(self, number: int, states: Partial) -> None:
        """Take the steps that follow this one, from the states that other chains left of it."""
        names = keyed_dimensions(self._job, self._result.stages[number + 1])
        fold = self._result.fold_at(number)
        for where in sorted(states):
            cells = np.asarray(fold.finish(states[where]), np.float32)
            self.feed(dict(zip(names, where, strict=True)), cells, number + 1)

    def _fold(self, fold: _Fold, key: Key, cells: Any, number: int) -> Any:
        """Add cells to their accumulator, and return its answer if it is now complete."""
        where = number, *fold.key_after(key).values()
        if where not in self._under_way:
            shape = tuple(size for axis, size in enumerate(cells.shape) if axis not in fold.axes)
            accumulator = self._workspace.accumulator(fold.step.fold, shape)
            self._under_way[where] = _UnderWay(accumulator, fold.parts_for(key))
        accumulator, parts_left = self._under_way.pop(where)
        accumulator.add(cells, fold.axes, fold.marks(key))
        parts_left -= fold.parts_in(key)
        if parts_left == 0 and number != self._divided_step:
            return accumulator.finish()
        self._under_way[where] = _UnderWay(accumulator, parts_left)
        return None

    def _fold_places(self, fold: _Fold, key: Key, cells: Any) -> None:
        if not self._groups:
            return
        how = fold.step.fold
        states = self._workspace.across(how, cells, fold.axes, list(self._groups.values()))
        for group, state in zip(self._groups, states, strict=True):
            where = *fold.key_after(key).values(), group
            so_far = self._over_places.get(where)
            self._over_places[where] = state if so_far is None else how.merge(so_far, state)

    def _keep(self, key: Key, cells: Array) -> None:
        batched = [name for name in self._batched if name in key]
        axes = [batched.index(name) - len(batched) - 1 for name in self._spans if name in batched]
        cells = np.moveaxis(cells, axes, range(len(axes)))
        shape = *map(len, self._spans.values()), *cells.shape[len(axes) :]
        if math.prod(shape) == cells.size:  # the tile has a single evaluation, which needs no copy
            self._values = cells.reshape(shape)
            return
        if self._values is None:
            self._values = np.empty(shape, cells.dtype)
        self._values[tuple(_within(span, key[name]) for name, span in self._spans.items())] = cells

    def _by_position(self, number: int, states: Mapping[Where, State]) -> Partial:
        """Return the states that the step of this number leaves, with one for each position."""
        names = keyed_dimensions(self._job, self._result.stages[number + 1])
        batched = [names.index(name) for name in self._batched if name in names]
        places = () if number == self._result.crossing else (slice(None),)
        partial: Partial = {}
        for where, state in states.items():
            spans = [at if isinstance(at, range) else range(at, at + 1) for at in where]
            for positions in itertools.product(*spans):
                index: Any = ..., *(positions[i] - spans[i].start for i in batched), *places
                partial[positions] = tuple(np.asarray(part)[index] for part in state)
        return partial

    @property
    def outcome(self) -> Array | Partial:
        """Return the values, with the lanes in place of lat and lon, or else a `Partial`."""
        if self._divided_step is not None:
            states = {at[1:]: each.accumulator.state() for at, each in self._under_way.items()}
            return self._by_position(self._divided_step, states)
        if self._result.crossing is not None:
            return self._by_position(self._result.crossing, self._over_places)
        assert self._values is not None
        return picked(self._job, self._result, self._values)


def _within(span: range, at: int | range) -> int | slice:
    """Return the index of a position, or of a range of them, in an array that covers `span`."""
    if isinstance(at, range):
        return slice(at.start - span.start, at.stop - span.start)
    return at - span.start


def picked(job: Job, result: Result, values: Array) -> Array:
    for axis, name in enumerate(result.stages[-1]):
        if name in job.picks:
            values = values.take(job.picks[name], axis)
    return values
