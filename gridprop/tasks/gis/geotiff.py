"""A float32 GeoTIFF, with a named band for each map."""

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import xarray as xr
from rasterio.errors import RasterioIOError

from gridprop.engine.writers.origin import marks_in
from gridprop.errors import InputError
from gridprop.tasks.cubes import selection
from gridprop.tasks.cubes.text import class_names, describe

MOST_BANDS = 65535
MOST_VALUES_IN_MEMORY = 2**26


def _closed_at_the_date_line(values: xr.DataArray, cube: xr.Dataset) -> xr.DataArray:
    """A GIS does not wrap, so the cells about −180° are repeated at 180°."""
    lon = values["lon"].values
    _, step = selection.steps_of(values, cube)
    if not np.allclose([lon.min(), lon.max() + step], [-180.0, 180.0]):
        return values
    return values.isel(lon=[*range(len(lon)), lon.argmin()]).assign_coords(lon=[*lon, 180.0])


def _profile(values: xr.DataArray, cube: xr.Dataset) -> dict[str, Any]:
    north, east = selection.steps_of(values, cube)
    rows, columns = values.sizes["lat"], values.sizes["lon"]
    if (count := values.size // (rows * columns)) > MOST_BANDS:
        raise InputError(
            f"{count:,} maps are left, and a GeoTIFF holds {MOST_BANDS:,}. Choose fewer."
        )
    top = float(values["lat"].max()) + north / 2.0
    left = float(values["lon"].min()) - east / 2.0
    return {
        "driver": "GTiff",
        "width": columns,
        "height": rows,
        "count": count,
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(east, 0.0, left, 0.0, -north, top),
        "dtype": "float32",
        "nodata": np.nan,
        "interleave": "band",
        "compress": "deflate",
        "zlevel": 1,
        "bigtiff": "if_safer",
    }


def _fill(file: Any, values: xr.DataArray, cube: xr.Dataset) -> None:
    file.update_tags(**marks_in(cube.attrs))
    file.update_tags(**{f"class_{i}": name for i, name in enumerate(class_names(values))})
    for band, one in enumerate(selection.maps_of(values), 1):
        file.write(one.values[::-1].astype(np.float32), band)
        file.set_band_description(band, f"{values.name}, {describe(one)}".strip(", "))
        file.set_band_unit(band, str(values.attrs.get("units", "")))
        file.update_tags(band, **selection.labels_of_map(one))


def _check_whole(path: Path) -> None:
    with rasterio.open(path) as file:
        for band in file.indexes:
            file.read(band)


def _check_room_to_grow(path: Path) -> None:
    """GDAL does not tell why a write failed. If it was for want of room, this one fails too."""
    with path.open("ab") as file:
        file.write(bytes(2**20))


def write_geotiff(values: xr.DataArray, cube: xr.Dataset, path: Path) -> None:
    """GDAL does its last writing as the file closes, and rasterio ignores a failure then.

    So we write the bytes ourselves or, if they are too many to hold, read the file back.
    """
    values = _closed_at_the_date_line(values, cube)
    profile = _profile(values, cube)
    if values.size <= MOST_VALUES_IN_MEMORY:
        with rasterio.MemoryFile() as image:
            with image.open(**profile) as file:
                _fill(file, values, cube)
            path.write_bytes(image.getbuffer())
        return
    try:
        with rasterio.open(path, "w", **profile) as file:
            _fill(file, values, cube)
        _check_whole(path)
    except RasterioIOError:
        _check_room_to_grow(path)
        raise
