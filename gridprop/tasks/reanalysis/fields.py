"""Join reanalysis files, as the archives serve them, into one dataset with true times."""

import functools
import glob
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
import xarray as xr

from gridprop.declare.kinds import Custom, parse_named, to_path
from gridprop.errors import InputError, warn
from gridprop.readers.netcdf import members_of_download, open_netcdf

PRESSURE_UNITS = ("hPa", "Pa", "mb", "mbar", "millibar", "millibars")
# This is a month and a day, in each unit that a time axis may count in.
LONGEST_MONTH = {"mon": 1.05, "d": 32.0, "h": 32.0 * 24, "min": 32.0 * 1440, "s": 32.0 * 86400}


class Fields(NamedTuple):
    dataset: xr.Dataset
    name: str  # It stands for the files in messages.
    middles: dict[Any, Any]  # Each time stamp that has bounds maps to the middle of its interval.


def _paths(given: Any, folder: Path) -> list[Path]:
    paths = []
    for each in given if isinstance(given, list) and given else [given]:
        path = parse_named("file", Custom("", to_path), each, folder)
        matches = [] if path.exists() else sorted(glob.glob(str(path)))  # noqa: PTH207
        paths += [Path(match) for match in matches] or [path]
    return list(dict.fromkeys(paths))


def _times(name: str, axis: xr.DataArray) -> np.ndarray | None:
    """Return the times of an axis that counts in months or in digits, which xarray cannot read."""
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
    """Keep the levels that all variables have, where each variable has files of its own."""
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


def _decoded(name: str, counts: np.ndarray, attributes: dict[Any, Any]) -> pd.Index:
    axis = xr.DataArray(counts, dims=name, attrs=attributes)
    times = _times(name, axis)
    return xr.decode_cf(xr.Dataset(coords={name: axis if times is None else times})).get_index(name)


def _middles(undecoded: xr.Dataset, name: str) -> dict[Any, Any]:
    """Map each stamp of a time axis to the middle of its bounds, where the file has bounds.

    Bounds that span more than a month, as those of a mean over many Januaries do, name no month.
    """
    axis = undecoded[name]
    usual_names = (axis.attrs.get("bounds"), f"{name}_bnds", f"{name}_bounds")
    bounds = next((undecoded[each] for each in usual_names if each in undecoded.variables), None)
    if bounds is None or name not in bounds.dims or bounds.size != 2 * axis.size:
        return {}
    own = {key: axis.attrs[key] for key in ("units", "calendar") if key in axis.attrs}
    stated = own | {
        key: bounds.attrs[key]
        for key in own
        if "since" in bounds.attrs.get("units", "") and key in bounds.attrs
    }
    unit = re.match(r"\s*(mon|min|d|h|s)\w* since", str(stated.get("units")).lower())
    if not unit:
        return {}
    first, last = bounds.transpose(..., name).values.astype(float).reshape(2, -1)
    usable = (first != last) & (np.abs(last - first) <= LONGEST_MONTH[unit[1]])
    if not usable.any():
        return {}
    stamps = _decoded(name, axis.values[usable], own)
    return dict(zip(stamps, _decoded(name, (first + last)[usable] / 2.0, stated), strict=True))


def _opened(path: Path, member: str | None) -> Fields:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* has multiple fill values")  # it masks them all
        fields = open_netcdf(
            path, member=member, chunks="auto", decode_times=False, decode_timedelta=False
        )
    undecoded = fields
    middles: dict[Any, Any] = {}
    for name in map(str, fields.dims):
        if name in fields.coords and (times := _times(name, fields[name])) is not None:
            fields = fields.assign_coords({name: times})
    try:
        fields = xr.decode_cf(fields, decode_timedelta=False)
        for name in map(str, undecoded.indexes):
            middles |= _middles(undecoded, name)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{path} has times that cannot be read: {str(error).split('.')[0]}."
        ) from None
    # ERA5 has final and preliminary data, each missing where the other is present.
    if "expver" in fields.dims:
        versions = (fields.sel(expver=each, drop=True) for each in sorted(fields["expver"].values))
        fields = functools.reduce(xr.Dataset.fillna, versions)
    fields = _on_shared_levels(path, fields.drop_vars("expver", errors="ignore"))
    return Fields(fields, str(path), middles)


def open_fields(given: Any, folder: Path) -> Fields:
    """Open and join the files that a path, a pattern or a list of them names."""
    paths = _paths(given, folder)
    opened = [_opened(path, member) for path in paths for member in members_of_download(path)]
    if len(opened) == 1:
        return opened[0]
    name = f"{paths[0]} and {len(paths) - 1} more" if paths[1:] else f"the files in {paths[0]}"
    parts = _with_levels_alike(name, [each.dataset for each in opened])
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
    middles = {stamp: middle for each in opened for stamp, middle in each.middles.items()}
    return Fields(_on_shared_levels(name, cast(xr.Dataset, joined)), name, middles)
