"""A variable as CDO expects one: by time, level, latitude and longitude."""

import numpy as np
import xarray as xr

from gridprop.earth import crs
from gridprop.errors import InputError
from gridprop.tasks.cubes.selection import in_rising_order

NOMINAL_YEAR = 2001  # for a month of no particular year
TIME_ATTRIBUTES = {"standard_name": "time", "axis": "T"}


def _with_one_time(values: xr.DataArray) -> xr.DataArray:
    """The 15th of each month, at each hour."""
    if "date" in values.coords:
        day = values["time"]
    elif "month" in values.coords:
        months = np.datetime64(f"{NOMINAL_YEAR}-01") + values["month"].values.astype(int) - 1
        day = values["month"].copy(data=np.asarray(months, "datetime64[D]") + 14)
    elif "hour" in values.coords:
        day = xr.DataArray(np.datetime64(f"{NOMINAL_YEAR}-01-15"))
    else:
        return values
    hour = values["hour"] if "hour" in values.coords else xr.DataArray(0)
    times = np.add.outer(
        day.values.astype("datetime64[s]"), np.rint(3600 * hour.values.astype(float)).astype(int)
    )
    dimensions = [*day.dims, *hour.dims]
    along = [
        name
        for name, c in values.coords.items()
        if set(c.dims) & set(dimensions) or name in ("time", "date")
    ]
    values = values.drop_vars(along)
    values = (
        values.stack(time=dimensions, create_index=False)
        if dimensions
        else values.expand_dims("time")
    )
    return values.assign_coords(time=("time", np.ravel(times), TIME_ATTRIBUTES))


def for_cdo(values: xr.DataArray, cube: xr.Dataset) -> xr.Dataset:
    single = [
        name for name, size in values.sizes.items() if size == 1 and name not in ("lat", "lon")
    ]
    values = in_rising_order(values.squeeze(single))
    if not values.chunks:
        values = values.chunk(dict.fromkeys(values.dims[:-3], 1))
    values = _with_one_time(values)
    times = [name for name in ("time", "valid_time") if name in values.dims]
    levels = [str(name) for name in values.dims if name not in (*times, "lat", "lon")]
    if len(levels) > 1:
        raise InputError(
            f"CDO takes one level, and {' and '.join(levels)} are left. Choose with --{levels[0]}."
        )
    for name in levels:
        level = values[name].values
        attributes = values[name].attrs | {"axis": "Z"}
        if level.dtype.kind in "UO":
            level, attributes = (
                np.arange(len(level), dtype=np.int32),
                attributes | {"comment": " ".join(level)},
            )
        others = [other for other, c in values.coords.items() if name in c.dims]
        values = values.drop_vars(others).assign_coords({name: (name, level, attributes)})
    values = values.drop_vars([name for name, c in values.coords.items() if c.dtype.kind in "UO"])
    values = values.transpose(*times, *levels, "lat", "lon").astype(np.float32)
    result = values.assign_attrs(grid_mapping=crs.NAME).to_dataset().drop_encoding()
    result = result.assign_coords({crs.NAME: crs.COORDINATE})
    # CDO would take a scalar that is named as a coordinate for a second level.
    result[values.name].encoding["coordinates"] = None
    for name in times:
        result[name].encoding = {
            "units": "hours since 1900-01-01",
            "calendar": "standard",
            "dtype": "float64",
        }
    return result.assign_attrs({key: value for key, value in cube.attrs.items() if key != "job"})
