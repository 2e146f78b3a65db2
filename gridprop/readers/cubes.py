"""Picking one map, or one day, out of a cube; and saying which it is."""

import os
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridprop.arrays import Array
from gridprop.errors import GridpropWarning, InputError, did_you_mean
from gridprop.readers.netcdf import open_netcdf
from gridprop.readers.text import MONTH_NAMES, to_month, to_number

Source = xr.Dataset | str | os.PathLike[str]
REGION_NAMES = {"latitude": "lat", "longitude": "lon"}  # a reanalysis keeps its own


def variable_of(source: Source, name: str) -> tuple[xr.Dataset, xr.DataArray]:
    cube = source if isinstance(source, xr.Dataset) else open_netcdf(Path(source))
    cube = cube.rename({old: new for old, new in REGION_NAMES.items() if old in cube.dims})
    if name not in cube.data_vars:
        raise InputError(
            f"The cube has no variable {name!r}. {did_you_mean(name, map(str, cube.data_vars))}"
        )
    if not {"lat", "lon"} <= set(cube[name].dims):
        raise InputError(f"{name} is not on a grid of lat and lon.")
    return cube, cube[name]


def _labels(coordinate: xr.DataArray) -> list[str]:
    values = np.atleast_1d(coordinate.values)
    return [f"{value:g}" if values.dtype.kind in "iuf" else str(value) for value in values]


def position(coordinate: xr.DataArray, wanted: Any) -> int:
    """The one place where the coordinate has this value."""
    name, text, labels = str(coordinate.name), str(wanted).strip(), _labels(coordinate)
    number = (to_month(text) if name == "month" else None) or to_number(text)
    if number is not None and coordinate.dtype.kind in "iuf":
        found: Array = np.flatnonzero(
            np.isclose(coordinate.values, number % 24 if name == "hour" else number, rtol=1e-5)
        )
    else:
        found = np.flatnonzero([label.lower() == text.lower() for label in labels])
    if len(found) > 1:
        raise InputError(f"The cube has {name} = {text} more than once. Give a date.")
    if not len(found):
        shown = labels if len(labels) <= 24 else [*labels[:3], "…", labels[-1]]
        raise InputError(f"The cube has no {name} = {text}. It has {', '.join(shown)}.")
    return int(found[0])


def select(
    values: xr.DataArray, cube: xr.Dataset, choices: Mapping[str, Any], keep: Collection[str]
) -> xr.DataArray:
    """Without any dimension but those in `keep`. Where none is chosen, the first value is taken."""
    for name, wanted in choices.items():
        if wanted is None:
            continue
        if name not in cube.coords:
            raise InputError(f"The cube has no {name} to choose.")
        if name in values.coords:  # else this variable is the same for all of them
            i = position(values[name], wanted)
            values = values.isel({values[name].dims[0]: i}) if values[name].ndim else values
    for dimension in [d for d in values.dims if d not in keep]:
        if values.sizes[dimension] > 1:
            message = (
                f"Drawing {dimension} = {_labels(values[dimension])[0]}, the first of "
                f"{values.sizes[dimension]}. Choose with --{dimension}."
            )
            warnings.warn(message, GridpropWarning, stacklevel=2)
        values = values.isel({dimension: 0})
    return values


def hour_text(hour: float) -> str:
    return "{:02}:{:02} UT".format(*divmod(round(60 * hour), 60))


def describe(values: xr.DataArray) -> str:
    """Its single-valued coordinates, as "March, 12:00 UT, 14.1 MHz, R12 = 100"."""
    single = {str(name): c for name, c in values.coords.items() if not c.ndim}
    parts = []
    if "month" in single:
        year = f" {single['date'].item()[:4]}" if "date" in single else ""
        parts.append(MONTH_NAMES[int(single["month"]) - 1].capitalize() + year)
    if "hour" in single:
        parts.append(hour_text(float(single["hour"])))
    for name in ("frequency", "height", "percent", "mode"):
        if name in single:
            unit = single[name].attrs.get("units", "").replace("percent", "%")
            parts.append(f"{_labels(single[name])[0]} {unit}".strip())
    parts += [
        f"{text} = {float(single[name]):.4g}"
        for name, text in (("r12", "R12"), ("f107", "F10.7"))
        if name in single
    ]
    return ", ".join(parts)
