"""A job's results as a table, with a row for each cell."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.engine.drivers.labels import (
    Coordinates,
    coordinates_of,
    first_forecast,
    forecast_of_groups,
)
from gridprop.engine.jobs.axes import label_of
from gridprop.engine.jobs.job import Job
from gridprop.engine.writers import hdf5
from gridprop.engine.writers.csv import write_columns
from gridprop.errors import InputError, did_you_mean, warn

MOST_ROWS = 10_000_000
ROWS_AT_ONCE = 2**16
CELL_BYTES = 8


def _sizes(job: Job) -> dict[str, int]:
    """Return the size of every dimension that a result has, with those of places last."""
    widest_first = sorted(job.results.values(), key=lambda result: -len(result.sizes))
    sizes = {name: size for result in widest_first for name, size in result.sizes.items()}
    return dict(sorted(sizes.items(), key=lambda item: item[0] in job.place_dimensions))


def table_bytes(job: Job) -> int:
    return CELL_BYTES * math.prod(_sizes(job).values()) * (len(_sizes(job)) + len(job.names))


def warn_of_unlike_dimensions(sizes: Mapping[str, Mapping[Any, int]]) -> None:
    """Warn if none of the results, given by name and sizes, has all the table's dimensions."""
    together = {name: size for each in sizes.values() for name, size in each.items()}
    rows = math.prod(together.values())
    if any(math.prod(each.values()) == rows for each in sizes.values()):
        return
    shared = set(together).intersection(*sizes.values())
    own = {name: [str(d) for d in each if d not in shared] for name, each in sizes.items()}
    unlike = "; ".join(f"{name} has {', '.join(each)}" for name, each in own.items() if each)
    message = (
        f"The results have unlike dimensions ({unlike}), so the table repeats their values in "
        f"every combination: {rows:,} rows. A row is marked as a forecast if any of its values is. "
        "For a table of each, write a cube and export one variable at a time."
    )
    warn(message)


def check_table(job: Job, sort_by: Sequence[str]) -> None:
    if (rows := math.prod(_sizes(job).values())) > MOST_ROWS:
        raise InputError(
            f"The table would have {rows:,} rows, and the limit is {MOST_ROWS:,}. "
            "Fold some dimensions, or write a cube."
        )
    for name in sort_by:
        if name not in job.names:
            raise InputError(f"The job has no {name!r} to sort by. {did_you_mean(name, job.names)}")
    warn_of_unlike_dimensions({name: result.sizes for name, result in job.results.items()})


def _spread(values: Array, dimensions: Sequence[str], sizes: Mapping[str, int]) -> Array:
    """Return a value for each row of the table, repeated along the dimensions that it lacks."""
    values = values.transpose([dimensions.index(name) for name in sizes if name in dimensions])
    shape = [size if name in dimensions else 1 for name, size in sizes.items()]
    return np.broadcast_to(values.reshape(shape), tuple(sizes.values())).ravel()


def _forecast_marks(job: Job, coordinates: Coordinates, first: str) -> Array:
    """Return whether each row rests on the forecast, which starts in the month `first`."""
    sizes = _sizes(job)
    dimensions, is_forecast, _ = coordinates["forecast"]
    marks = np.zeros(math.prod(sizes.values()), bool)
    for result in job.results.values():
        by = next((name for name in ("year", "month") if name in result.dimensions), None)
        if {*dimensions} <= {*result.dimensions}:
            marks |= _spread(is_forecast.astype(bool), dimensions, sizes)
        elif by:
            _, labels, attributes = coordinates[by]
            marks |= _spread(forecast_of_groups(by, labels, attributes, first), [by], sizes)
        elif result.steps:  # a statistic of all the dates
            marks[:] = True
    return marks


def write_table(job: Job, cube: Path, path: Path, sort_by: Sequence[str]) -> None:
    """Write a job's float32 cube as a table. If it is sorted, the greatest come first, NaN last."""
    sizes = _sizes(job)
    coordinates = coordinates_of(job)
    with hdf5.open_to_fill(cube) as file, hdf5.hdf5_calls():
        columns = {n: _spread(file[n][...], r.dimensions, sizes) for n, r in job.results.items()}
    order = np.arange(math.prod(sizes.values()))
    if sort_by:
        order = np.lexsort([-columns[name] for name in reversed(sort_by)])
    if forecast := first_forecast(job):
        columns["forecast"] = _forecast_marks(job, coordinates, forecast.month).astype(np.float32)
    labels = [
        np.array([label_of(each) for each in coordinates[name][1].tolist()], object)
        for name in sizes
    ]

    def cells_of(name: str, rows: Array) -> Any:
        if name not in job.results or not (names := job.results[name].variable.labels):
            return columns[name][rows]
        return np.array([*names, None], object)[
            np.nan_to_num(columns[name][rows], nan=-1).astype(int)
        ]

    with path.open("w", encoding="utf-8", newline="") as output:
        write_columns(output, [[name] for name in (*sizes, *columns)])
        for start in range(0, len(order), ROWS_AT_ONCE):
            rows = order[start : start + ROWS_AT_ONCE]
            steps = np.unravel_index(rows, tuple(sizes.values())) if sizes else ()
            texts = [own[step].tolist() for own, step in zip(labels, steps, strict=True)]
            write_columns(output, texts, [cells_of(name, rows) for name in columns])
