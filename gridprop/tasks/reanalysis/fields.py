"""Reanalysis files as the archives serve them, joined into one dataset with true times."""

import functools
import glob
import re
import warnings
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from gridprop.declare.kinds import Custom, parse_named, to_path
from gridprop.errors import InputError, warn
from gridprop.readers.netcdf import open_netcdf

PRESSURE_UNITS = ("hPa", "Pa", "mb", "mbar", "millibar", "millibars")


def _paths(given: Any, folder: Path) -> list[Path]:
    paths = []
    for each in given if isinstance(given, list) and given else [given]:
        path = parse_named("file", Custom("", to_path), each, folder)
        matches = [] if path.exists() else sorted(glob.glob(str(path)))  # noqa: PTH207
        paths += [Path(match) for match in matches] or [path]
    return list(dict.fromkeys(paths))


def _times(name: str, axis: xr.DataArray) -> np.ndarray | None:
    """For the two ways of counting that xarray does not decode."""
    since = re.match(r"\s*months? since (\d{4})-0?(\d\d?)(?!\d)", str(axis.attrs.get("units")))
    if since:
        first = np.datetime64(f"{since[1]}-{int(since[2]):02}")
        return (first + np.floor(axis.values).astype("timedelta64[M]")).astype("datetime64[s]")
    if (
        name in ("date", "time")
        and axis.dtype.kind in "iu"
        and "since" not in axis.attrs.get("units", "")
    ):
        digits = axis.values.astype(str)
        form = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H"}.get(len(digits[0]) if len(digits) else 0)
        times = pd.to_datetime(digits, format=form, errors="coerce") if form else None
        return None if times is None or times.hasnans else times.to_numpy()
    return None


def _level_axes(fields: xr.Dataset) -> list[str]:
    return [n for n in map(str, fields.dims) if fields[n].attrs.get("units") in PRESSURE_UNITS]


def _with_levels_alike(name: str, parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Where each variable has files of its own, they keep the levels that all variables have."""
    for axis in {axis for part in parts for axis in _level_axes(part)}:
        levels: dict[Any, set[float]] = {}
        for part in (each for each in parts if axis in each.dims):
            for variable in (n for n in part if axis in part[n].dims):
                levels.setdefault(variable, set()).update(part[axis].values.tolist())
        shared = sorted(set.intersection(*levels.values())) if levels else []
        if shared and any(len(each) > len(shared) for each in levels.values()):
            message = f"{name}: only the {len(shared)} levels that they share are used."
            warn(message)
            parts = [p.sel({axis: p[axis].isin(shared)}) if axis in p.dims else p for p in parts]
    return parts


def _on_shared_levels(path: Path | str, fields: xr.Dataset) -> xr.Dataset:
    """NCEP has humidity on fewer levels than temperature, and so on an axis of its own."""
    axes = _level_axes(fields)
    if len(axes) < 2:
        return fields
    shared = [
        level for level in fields[axes[0]].values if all(level in fields[axis] for axis in axes)
    ]
    if not shared or any(len(set(axes) & set(each.dims)) > 1 for each in fields.values()):
        raise InputError(f"{path} has the levels {' and '.join(axes)}, which do not fit together.")
    message = f"{path}: only the {len(shared)} levels that {' and '.join(axes)} share are used."
    warn(message)
    fields = fields.sel(dict.fromkeys(axes, shared)).drop_vars(axes[1:])
    return fields.assign(
        {
            name: ([axes[0] if axis in axes else axis for axis in each.dims], each.data, each.attrs)
            for name, each in fields.items()
        }
    )


def _opened(path: Path) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* has multiple fill values")  # it masks them all
        fields = open_netcdf(path, chunks="auto", decode_times=False, decode_timedelta=False)
    for name in map(str, fields.dims):
        if name in fields.coords and (times := _times(name, fields[name])) is not None:
            fields = fields.assign_coords({name: times})
    try:
        fields = xr.decode_cf(fields, decode_timedelta=False)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{path} has times that cannot be read: {str(error).split('.')[0]}."
        ) from None
    if (
        "expver" in fields.dims
    ):  # ERA5's final and preliminary data, each missing where the other is
        versions = (fields.sel(expver=each, drop=True) for each in sorted(fields["expver"].values))
        fields = functools.reduce(xr.Dataset.fillna, versions)
    return _on_shared_levels(path, fields.drop_vars("expver", errors="ignore"))


def open_fields(given: Any, folder: Path) -> tuple[xr.Dataset, str]:
    """`given` is a path, a pattern or a list of them. The text names them in messages."""
    paths = _paths(given, folder)
    if len(paths) == 1:
        return _opened(paths[0]), str(paths[0])
    name = f"{paths[0]} and {len(paths) - 1} more"
    parts = _with_levels_alike(name, list(map(_opened, paths)))
    try:
        joined = xr.combine_by_coords(
            parts,
            data_vars="minimal",
            coords="minimal",
            compat="no_conflicts",
            join="exact",
            combine_attrs="drop_conflicts",
        )
    except ValueError as error:
        raise InputError(f"{name} do not fit together: {str(error).splitlines()[0]}") from None
    if repeated := [axis for axis, index in joined.indexes.items() if not index.is_unique]:
        raise InputError(f"{name} overlap in {repeated[0]}.")
    return _on_shared_levels(name, cast(xr.Dataset, joined)), name
