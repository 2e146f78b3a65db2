"""A job's results as a table, with a row for each cell."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.engine.drivers.labels import coordinates_of, first_forecast
from gridprop.engine.jobs.axes import label_of
from gridprop.engine.jobs.job import Job
from gridprop.engine.writers import hdf5
from gridprop.engine.writers.csv import write_columns
from gridprop.errors import InputError, did_you_mean

MOST_ROWS = 10_000_000
ROWS_AT_ONCE = 2**16
CELL_BYTES = 8


def _sizes(job: Job) -> dict[str, int]:
    """Every dimension that a result has. Those of places come last."""
    widest_first = sorted(job.results.values(), key=lambda result: -len(result.sizes))
    sizes = {name: size for result in widest_first for name, size in result.sizes.items()}
    return dict(sorted(sizes.items(), key=lambda item: item[0] in job.place_dimensions))


def table_bytes(job: Job) -> int:
    return CELL_BYTES * math.prod(_sizes(job).values()) * (len(_sizes(job)) + len(job.names))


def check_table(job: Job, sort_by: Sequence[str]) -> None:
    if (rows := math.prod(_sizes(job).values())) > MOST_ROWS:
        raise InputError(
            f"The table would have {rows:,} rows, and the limit is {MOST_ROWS:,}. "
            "Fold some dimensions, or write a cube."
        )
    for name in sort_by:
        if name not in job.names:
            raise InputError(f"The job has no {name!r} to sort by. {did_you_mean(name, job.names)}")


def _spread(values: Array, dimensions: Sequence[str], sizes: Mapping[str, int]) -> Array:
    """A value for each row."""
    values = values.transpose([dimensions.index(name) for name in sizes if name in dimensions])
    shape = [size if name in dimensions else 1 for name, size in sizes.items()]
    return np.broadcast_to(values.reshape(shape), tuple(sizes.values())).ravel()


def write_table(job: Job, cube: Path, path: Path, sort_by: Sequence[str]) -> None:
    """From the job's cube, in float32. Sorted, the greatest come first and NaN last."""
    sizes = _sizes(job)
    coordinates = coordinates_of(job)
    with hdf5.open_to_fill(cube) as file, hdf5.hdf5_calls():
        columns = {n: _spread(file[n][...], r.dimensions, sizes) for n, r in job.results.items()}
    order = np.arange(math.prod(sizes.values()))
    if sort_by:
        order = np.lexsort([-columns[name] for name in reversed(sort_by)])
    if first_forecast(job):
        dimensions, is_forecast, _ = coordinates["forecast"]
        if any(r.steps and not {*dimensions} <= {*r.dimensions} for r in job.results.values()):
            dimensions, is_forecast = (), np.array(1)  # every row has a statistic of all the dates
        columns["forecast"] = _spread(is_forecast.astype(np.float32), dimensions, sizes)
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
