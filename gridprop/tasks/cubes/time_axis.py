"""A cube's days, dates or months and its hours as one axis of time, as CDO needs; and back."""

from typing import Any

import numpy as np
import xarray as xr

from gridprop.core.arrays import Array
from gridprop.engine.jobs.cell_methods import middles_of_groups
from gridprop.engine.jobs.dates import DAY_TIME_ATTRIBUTES, LABEL_ATTRIBUTES, TIME_ATTRIBUTES
from gridprop.engine.jobs.statistics import GROUP_ATTRIBUTES
from gridprop.products import common
from gridprop.products.solar.dates import dated_by
from gridprop.tasks.cubes.climatological_time import BOUNDS, years_in
from gridprop.tasks.cubes.origin import is_calendar_day, is_calendar_year

NOMINAL_YEAR = 2001  # for a month of no particular year
MADE_FROM = "made_from"  # the attribute of time that names what it stands for
ATTRIBUTES = {
    **LABEL_ATTRIBUTES,
    "hour": common.HOUR.attributes,
    **GROUP_ATTRIBUTES,
}


def _calendar_of(cube: xr.Dataset) -> list[str]:
    """Return the name of the coordinate that gives the day, in a list that may be empty.

    A month that belongs to a case does not count.
    """
    tests = {"day": is_calendar_day, "year": is_calendar_year}
    for name in ("day", "date", "month", "year"):
        is_own = name in cube.coords and cube[name].dims in ((), (name,))
        if is_own and (name not in tests or tests[name](cube[name])):
            return [name]
    return []


def _days(name: str, labels: Array) -> Array:
    """Return a day for each label: itself, the 15th of a month, or the middle of a year."""
    if name == "day":
        return labels.astype("datetime64[D]")
    if name == "year":
        return (labels - 1970).astype("datetime64[Y]") + np.timedelta64(182, "D")
    january = np.datetime64(f"{NOMINAL_YEAR}-01")
    months = (
        labels if name == "date" else january + (labels.astype(int) - 1).astype("timedelta64[M]")
    )
    return months.astype("datetime64[M]") + np.timedelta64(14, "D")


def with_time_axis(cube: xr.Dataset) -> xr.Dataset:
    calendar = _calendar_of(cube)
    names = calendar + ["hour"] * ("hour" in cube.coords and cube["hour"].dims in ((), ("hour",)))
    if not names:
        return cube
    cube = cube.drop_vars("time", errors="ignore")
    timeless = [name for name, values in cube.items() if not {*names} & {*values.dims}]
    if any(name in cube.dims for name in names):  # those stay as they are
        return _stacked(cube.drop_vars(timeless), names, calendar).assign(
            {name: cube.variables[name] for name in timeless}
        )
    return _stacked(cube, names, calendar)


def _stacked(cube: xr.Dataset, names: list[str], calendar: list[str]) -> xr.Dataset:
    cube = cube.expand_dims([name for name in names if name not in cube.dims])
    days = _days(calendar[0], cube[calendar[0]].values) if calendar else _days("month", np.ones(1))
    years = years_in(cube["month"]) if calendar == ["month"] else {}
    if years:
        days = middles_of_groups("month", cube["month"].values, years)
    hours = cube["hour"].values if "hour" in names else np.zeros(1)
    times = np.add.outer(
        days.astype("datetime64[s]"), np.rint(3600 * hours).astype("timedelta64[s]")
    )
    of_dates = [name for name in ("month",) if name not in names and name in cube.coords]
    cube = cube.drop_vars([*names, *of_dates]).stack(time=names, create_index=False)
    attributes = TIME_ATTRIBUTES | {"long_name": "time", "axis": "T", MADE_FROM: " ".join(names)}
    return cube.assign_coords(time=("time", times.ravel(), attributes | years))


def _labels(name: str, times: Array) -> Array:
    if name == "hour":
        return (times - times.astype("datetime64[D]")) / np.timedelta64(1, "h")
    if name == "day":
        return times.astype("datetime64[D]").astype("U10")
    if name == "date":
        return times.astype("datetime64[M]").astype("U7")
    years, months = np.divmod(times.astype("datetime64[M]").astype(np.int32), 12)
    return months + 1 if name == "month" else years + 1970


def without_time_axis(cube: xr.Dataset) -> xr.Dataset:
    """Return one of our exports with the dimensions of the cube that it came from."""
    names = cube["time"].attrs.get(MADE_FROM, "").split() if "time" in cube.dims else []
    if not names or not ATTRIBUTES.keys() >= set(names) or cube["time"].dtype.kind != "M":
        return cube
    close = cube.close
    cube = cube.drop_vars(BOUNDS, errors="ignore")
    every = {name: _labels(name, cube["time"].values) for name in names}
    labels = {name: np.array(list(dict.fromkeys(each))) for name, each in every.items()}
    shape = tuple(map(len, labels.values()))
    if np.prod(shape) != cube.sizes["time"]:  # another tool has thinned it out
        return cube

    def unstacked(name: Any) -> xr.Variable:
        values = cube.variables[name].transpose("time", ...)
        data = values.values if name in cube.coords else values.chunk({"time": 1}).data
        made = xr.Variable(
            (*names, *values.dims[1:]), data.reshape(shape + values.shape[1:]), values.attrs
        )
        return made.isel(hour=0, missing_dims="ignore") if name in cube.coords else made

    timed = [
        name for name, values in cube.variables.items() if "time" in values.dims and name != "time"
    ]
    plain = cube.drop_dims("time").assign_coords({n: (n, labels[n], ATTRIBUTES[n]) for n in names})
    if "month" in names:
        plain["month"].attrs = {**plain["month"].attrs, **years_in(cube["time"])}
    if dated := dated_by(names):
        days = _days(dated, labels[dated]).astype("datetime64[s]")
        plain = plain.assign_coords(
            time=(dated, days, DAY_TIME_ATTRIBUTES if dated == "day" else TIME_ATTRIBUTES),
            month=(dated, _labels("month", days), ATTRIBUTES["month"]),
        )
    plain = plain.assign_coords({name: unstacked(name) for name in timed if name in cube.coords})
    plain = plain.assign({name: unstacked(name) for name in timed if name not in cube.coords})
    plain.set_close(close)
    return plain
