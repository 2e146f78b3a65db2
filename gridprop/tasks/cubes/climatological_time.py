"""The time axis of a climatology, as section 7.4 of the CF conventions has it."""

import re

import numpy as np
import xarray as xr

from gridprop.engine.jobs.cell_methods import FIRST_YEARS, LAST_YEARS, WITHIN_A_MONTH, first_days

BOUNDS = "climatology_bounds"
TIME_METHODS = re.compile(r"(?:time: \w+ (?:within|over) \w+ )*time: (\w+)(?: over years)?")


def years_in(coordinate: xr.DataArray) -> dict[str, np.ndarray]:
    """Return the attributes that give a climatology's years, if the coordinate has them."""
    return {n: coordinate.attrs[n] for n in (FIRST_YEARS, LAST_YEARS) if n in coordinate.attrs}


def _with_methods(values: xr.DataArray, *, by_hour: bool) -> xr.DataArray:
    attributes = dict(values.attrs)
    methods = str(attributes.get("cell_methods", ""))
    if "time" not in values.dims or not TIME_METHODS.search(methods):
        return values
    del attributes["cell_methods"]
    if within := attributes.get(WITHIN_A_MONTH):  # or else its last fold was not over the years
        first = (
            f"point within days time: {within} over days" if by_hour else f"{within} within years"
        )
        attributes["cell_methods"] = TIME_METHODS.sub(
            rf"time: {first} time: \1 over years", methods, 1
        )
    return values.drop_attrs(deep=False).assign_attrs(attributes)


def with_climatology_bounds(cube: xr.Dataset, *, by_hour: bool) -> xr.Dataset:
    """Return the cube with CF's bounds of a climatology.

    Each time spans its month from the first year to the last, at its own hour if it has one.
    """
    time = cube["time"]
    months = time.dt.month.values
    hours = time.values - time.values.astype("datetime64[D]")
    first, last = (np.asarray(years)[months - 1] for years in years_in(time).values())
    end = first_days(last, months + 1) - np.timedelta64(int(by_hour), "D")
    bounds = np.stack([first_days(first, months) + hours, end + hours], axis=1)
    cube = cube.assign({name: _with_methods(v, by_hour=by_hour) for name, v in cube.items()})
    cube = cube.assign_coords(time=("time", time.values, time.attrs | {"climatology": BOUNDS}))
    return cube.assign({BOUNDS: (("time", "ends"), bounds)})
