"""A statistic that folds places, from what each tile knows of it."""

import io
from collections.abc import Mapping

import numpy as np

from gridprop.backends.folds import Fold, Marks, Workspace
from gridprop.core.arrays import Array
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.statistics import Dimensions, groups_of, numbers_for
from gridprop.engine.jobs.steps import COMPARISONS, Compare, Step
from gridprop.engine.statistics.chain import Partial, picked


def _taken(step: Step, values: Array, dimensions: Dimensions) -> Array:
    """Return what a step makes of a whole array."""
    if isinstance(step, Compare):
        return Workspace().compared(values, COMPARISONS[step.sign], step.limit)
    names = list(dimensions)
    axes = tuple(map(names.index, step.dimensions))
    numbers = numbers_for(dimensions[step.dimensions[0]].values)
    labels = np.broadcast_to(numbers.reshape(-1, *[1] * (values.ndim - 1 - axes[0])), values.shape)

    def folded(cells: Array, own_labels: Array) -> Array:
        return np.asarray(
            step.fold.finish(step.fold.of(cells, axes, Marks(own_labels))), np.float32
        )

    if not step.by:
        return folded(values, labels)
    along = names.index(step.grouped)
    found, group = groups_of(dimensions[step.grouped].values, step.by)
    answers = [
        folded(values.compress(group == number, along), labels.compress(group == number, along))
        for number in range(len(found))
    ]
    return np.stack(answers, along - sum(axis < along for axis in axes))


def merge_into(states: Partial, partial: Partial, fold: Fold) -> None:
    """Add what one more tile knows of a fold to the states so far."""
    for where, state in partial.items():
        states[where] = fold.merge(states[where], state) if where in states else state


def gathered(job: Job, result: Result, states: Partial) -> Array:
    """Return a statistic, from the merged states of its first fold over places."""
    assert result.crossing is not None
    fold = result.fold_at(result.crossing)
    after = result.stages[result.crossing + 1]
    shape = tuple(len(coordinate.values) for coordinate in after.values())
    has_groups = bool(after.keys() & {*job.place_dimensions, "region"})
    values = np.full(shape if has_groups else (*shape, 1), np.nan, np.float32)
    for (*key, group), state in states.items():
        values[tuple(key)][..., group] = fold.finish(state)
    values = values.reshape(shape)
    for number in range(result.crossing + 1, len(result.steps)):
        values = _taken(result.steps[number], values, result.stages[number])
    return picked(job, result, values).reshape(result.shape)


def to_bytes(partials: Mapping[str, Partial]) -> bytes:
    """Return partial answers as bytes, of arrays alone, so that reading them runs no code."""
    file = io.BytesIO()
    for name, partial in partials.items():
        np.save(file, name)
        np.save(file, [[len(state), *where] for where, state in partial.items()])
        for state in partial.values():
            for part in state:
                np.save(file, part)
    return file.getvalue()


def from_bytes(content: bytes) -> dict[str, Partial]:
    file = io.BytesIO(content)
    partials = {}
    while file.tell() < len(content):
        name = str(np.load(file))
        partials[name] = {
            tuple(where): tuple(np.load(file) for _ in range(parts))
            for parts, *where in np.load(file).tolist()
        }
    return partials
