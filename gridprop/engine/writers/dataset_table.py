"""Any dataset as a CSV table, with a row for each cell."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridprop.engine.drivers.labels import class_names
from gridprop.engine.jobs.axes import label_of
from gridprop.engine.writers.csv import write_columns
from gridprop.engine.writers.ranked import MOST_ROWS, ROWS_AT_ONCE, warn_of_unlike_dimensions
from gridprop.engine.writers.staging import whole_or_nothing
from gridprop.errors import InputError


def _texts(values: xr.DataArray) -> Any:
    """Return each value as the text of a label, in one flat array."""
    flat = values.values.ravel()
    if flat.dtype.kind in "mM":
        return flat.astype(str).astype(object)
    return np.array([label_of(each) for each in flat.tolist()], object)


def _cells(values: xr.DataArray) -> Any:
    """Return a flat column of numbers, or of text if the values are not amounts."""
    if names := class_names(values):
        numbers = np.nan_to_num(values.values.ravel(), nan=-1).astype(int)
        return np.array([*names, None], object)[numbers]
    if values.dtype.kind not in "fiub":
        return _texts(values)
    return values.values.ravel().astype(np.result_type(values.dtype, np.float32))


def write_dataset_table(dataset: xr.Dataset, path: Path, *, overwrite: bool) -> None:
    """Write a column for each dimension, and then one for each variable."""
    variables = {str(name): each for name, each in dataset.data_vars.items()}
    if not variables:
        raise InputError("The cube has no variable to write.")
    widest_first = sorted(variables.values(), key=lambda each: -each.ndim)
    sizes = {name: size for each in widest_first for name, size in each.sizes.items()}
    if (count := math.prod(sizes.values())) > MOST_ROWS:
        raise InputError(
            f"The table would have {count:,} rows, and the limit is {MOST_ROWS:,}. "
            "Select a part of the cube, or write it as NetCDF."
        )
    warn_of_unlike_dimensions({name: each.sizes for name, each in variables.items()})
    if "forecast" in dataset.coords and {*dataset["forecast"].dims} <= sizes.keys():
        variables["forecast"] = dataset["forecast"]
    columns = [
        _cells(xr.DataArray(each.variable.compute().set_dims(sizes))) for each in variables.values()
    ]
    labels = [_texts(dataset[name]) for name in sizes]
    with (
        whole_or_nothing(path, overwrite=overwrite) as made,
        made.open("w", encoding="utf-8", newline="") as file,
    ):
        write_columns(file, [[str(name)] for name in (*sizes, *variables)])
        for start in range(0, count, ROWS_AT_ONCE):
            rows = np.arange(start, min(start + ROWS_AT_ONCE, count))
            positions = np.unravel_index(rows, tuple(sizes.values())) if sizes else ()
            texts = [own[at].tolist() for own, at in zip(labels, positions, strict=True)]
            write_columns(file, texts, [column[rows] for column in columns])
