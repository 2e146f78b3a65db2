"""Variables as CDO expects them: by time, level, latitude and longitude."""

import json

import numpy as np
import xarray as xr

from gridprop.earth import crs
from gridprop.errors import InputError
from gridprop.tasks.cubes.selection import is_map
from gridprop.tasks.cubes.time_axis import with_time_axis

TIMES = ("time", "valid_time")
PLACES = ("lat", "lon")
TIME_ENCODING = {"units": "hours since 1900-01-01", "calendar": "standard", "dtype": "float64"}


def _as_level(cube: xr.Dataset, name: str) -> xr.Dataset:
    """CDO's levels are numbers, so text is counted, and named in attributes."""
    level = cube[name].values
    attributes = {"long_name": name} | cube[name].attrs | {"axis": "Z", "positive": "up"}
    if level.dtype.kind in "UOb":
        texts = [str(label) for label in level]
        attributes |= {"comment": " ".join(texts), "labels": json.dumps(texts), "units": "1"}
        level = np.arange(len(level), dtype=np.int32)
    return cube.assign_coords({name: (name, level, attributes)})


def for_cdo(cube: xr.Dataset) -> xr.Dataset:
    single = [name for name, size in cube.sizes.items() if size == 1 and name not in PLACES]
    cube = cube.squeeze(single).astype(np.float32)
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
    times = [name for name in TIMES if name in cube.dims]
    for values in cube.values():
        if len(levels := [str(name) for name in values.dims if name not in (*times, *PLACES)]) > 1:
            raise InputError(
                f"CDO takes one level, and {' and '.join(levels)} are left. "
                f"Choose with --{levels[0]}."
            )
    levels = [str(name) for name in cube.dims if name not in (*times, *PLACES)]
    for name in levels:
        cube = _as_level(cube, name)
    texts = {str(name): c for name, c in cube.coords.items() if c.dtype.kind in "UO"}
    chosen = {f"chosen_{name}": str(c.item()) for name, c in texts.items() if not c.ndim}
    cube = cube.drop_vars(list(texts)).transpose(*times, *levels, ...).drop_encoding()
    cube = cube.transpose(..., *(name for name in PLACES if name in cube.dims))
    if any(map(is_map, cube.values())):
        cube = cube.assign_coords({crs.NAME: crs.COORDINATE})
    for name in map(str, cube.data_vars):
        # CDO would take a scalar that is named as a coordinate for a second level.
        cube[name].encoding["coordinates"] = None
        cube[name].attrs |= {"grid_mapping": crs.NAME} if is_map(cube[name]) else {}
    for name in times:
        cube[name].encoding = dict(TIME_ENCODING)
    return cube.assign_attrs(chosen)
