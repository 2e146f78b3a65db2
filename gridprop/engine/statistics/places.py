"""Which of a tile's lanes are folded together, when a step folds places."""

import numpy as np

from gridprop.backends.folds import LaneSet
from gridprop.core.arrays import Array
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.jobs.steps import AREA, Reduce


def _of_regions(job: Job, cells: Array) -> dict[int, LaneSet]:
    groups = {}
    for number, region in enumerate(job.regions):
        _, lanes, members = np.intersect1d(
            cells, region.cells, assume_unique=True, return_indices=True
        )
        if len(lanes):
            groups[number] = LaneSet(lanes, region.weights[members], np.zeros(len(lanes)))
    return groups


def groups_in(job: Job, result: Result, cells: Array) -> dict[int, LaneSet]:
    """Return the sets of a tile's lanes that a step folds together.

    Each is under the number of its region, row or column, or under 0 if no place is left.
    """
    step = result.steps[result.crossing or 0]
    assert isinstance(step, Reduce)
    if AREA in step.over and job.regions:
        return _of_regions(job, cells)
    rows, columns = np.divmod(cells, job.grid.shape[1])
    weights = np.ones(len(cells))
    if AREA in step.over and job.row_weights is not None:
        weights = job.row_weights[rows]
    if "lat" not in step.dimensions:
        numbers = rows
    elif "lon" not in step.dimensions:
        numbers = columns
    else:
        numbers = np.zeros(len(cells), int)
    labels = job.grid.latitudes[rows] if "lat" in step.dimensions else job.grid.longitudes[columns]
    order = np.argsort(numbers, kind="stable")
    found, starts = np.unique(numbers[order], return_index=True)
    return {
        number: LaneSet(lanes, weights[lanes], labels[lanes])
        for number, lanes in zip(found.tolist(), np.split(order, starts[1:]), strict=True)
    }
