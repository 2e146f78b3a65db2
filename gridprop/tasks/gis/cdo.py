"""Variables as CDO expects them: by time, level, latitude and longitude."""

import json

import numpy as np
import xarray as xr

from gridprop.earth import crs
from gridprop.errors import InputError
from gridprop.tasks.cubes.climatological_time import BOUNDS, with_climatology_bounds, years_in
from gridprop.tasks.cubes.selection import is_map, with_units_of_places
from gridprop.tasks.cubes.time_axis import MADE_FROM, with_time_axis

PLACES = ("lat", "lon")
EPOCH = "1900-01-01"
TIME_ENCODING = {"units": f"hours since {EPOCH}", "dtype": "float64"}


def _as_level(cube: xr.Dataset, name: str) -> xr.Dataset:
    """Return the cube with a dimension made into CDO's levels.

    Levels are numbers, so labels of text are numbered, and kept in attributes.
    """
    level = cube[name].values
    attributes = {"long_name": name} | cube[name].attrs | {"axis": "Z", "positive": "up"}
    if level.dtype.kind in "UOb":
        texts = [str(label) for label in level]
        attributes |= {"comment": " ".join(texts), "labels": json.dumps(texts), "units": "1"}
        level = np.arange(len(level), dtype=np.int32)
    return cube.assign_coords({name: (name, level, attributes)})


def _calendars(cube: xr.Dataset) -> dict[str, str]:
    """Return the calendar of each dimension of time. That of a climate model may lack leap days."""
    return {
        str(name): getattr(index, "calendar", "standard")
        for name, index in cube.indexes.items()
        if cube[name].dtype.kind == "M" or isinstance(index, xr.CFTimeIndex)
    }


def _with_times_encoded(cube: xr.Dataset, calendars: dict[str, str]) -> xr.Dataset:
    if "time" in calendars and years_in(cube["time"]):
        cube = with_climatology_bounds(
            cube, by_hour="hour" in cube["time"].attrs.get(MADE_FROM, "")
        )
        # Bounds take their units from the time, and may name no coordinates.
        hours = (cube[BOUNDS].values - np.datetime64(EPOCH)) / np.timedelta64(1, "h")
        cube[BOUNDS] = xr.Variable(
            cube[BOUNDS].dims, hours, {"_FillValue": None}, {"coordinates": None}
        )
    for name, calendar in calendars.items():
        cube[name].attrs = {"standard_name": "time", "axis": "T"} | cube[name].attrs
        cube[name].encoding = TIME_ENCODING | {"calendar": calendar}
    return cube


def for_cdo(cube: xr.Dataset) -> xr.Dataset:
    kept = (*PLACES, *_calendars(cube))
    single = [name for name, size in cube.sizes.items() if size == 1 and name not in kept]
    cube = with_units_of_places(cube.squeeze(single).astype(np.float32))
    cube = cube.sortby(
        [
            name
            for name, index in cube.indexes.items()
            if cube[name].dtype.kind in "iufM" and not index.is_monotonic_increasing
        ]
    )
    if not cube.chunks:
        cube = cube.chunk({name: 1 for values in cube.values() for name in values.dims[:-3]})
    cube = with_time_axis(cube)
    times = _calendars(cube)
    for values in cube.values():
        if len(levels := [str(name) for name in values.dims if name not in (*times, *PLACES)]) > 1:
            raise InputError(
                f"CDO takes one level, and {' and '.join(levels)} are left. "
                f"Choose with --{levels[0]}."
            )
    levels = [str(name) for name in cube.dims if name not in (*times, *PLACES)]
    for name in levels:
        cube = _as_level(cube, name)
    texts = {
        str(name): c
        for name, c in cube.coords.items()
        if c.dtype.kind in "UO" and name not in times
    }
    chosen = {f"chosen_{name}": str(c.item()) for name, c in texts.items() if not c.ndim}
    cube = cube.drop_vars(list(texts)).transpose(*times, *levels, ...).drop_encoding()
    cube = cube.transpose(..., *(name for name in PLACES if name in cube.dims))
    if any(map(is_map, cube.values())):
        cube = cube.assign_coords({crs.NAME: crs.COORDINATE})
    for name in map(str, cube.data_vars):
        # CDO would take a scalar that is named as a coordinate for a second level.
        cube[name].encoding["coordinates"] = None
        cube[name].attrs |= {"grid_mapping": crs.NAME} if is_map(cube[name]) else {}
    # CDO would take r12 and its like for variables on a second grid, which many operators refuse.
    labels = [name for name in cube.coords if name not in (*cube.dims, crs.NAME)]
    cube = cube.assign_coords(
        {name: cube[name].assign_attrs(cdi="ignore").variable for name in labels}
    )
    return _with_times_encoded(cube, times).assign_attrs(chosen)
