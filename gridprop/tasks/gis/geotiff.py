"""A float32 GeoTIFF, with a named band for each map."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
import xarray as xr
from rasterio.errors import RasterioIOError

from gridprop.core.arrays import Array
from gridprop.earth.sphere import wrap_longitude_deg
from gridprop.engine.drivers.labels import class_names
from gridprop.engine.writers.origin import marks_in
from gridprop.errors import InputError, warn
from gridprop.tasks.cubes import selection
from gridprop.tasks.cubes.text import describe

MOST_BANDS = 65535
MOST_VALUES_IN_MEMORY = 2**26


class Columns(NamedTuple):
    """The columns of a raster, from west to east."""

    lon: Array
    of_the_map: Array  # the map's column that each shows, or -1 for none


def _columns(values: xr.DataArray, spacing_deg: float) -> Columns:
    """Return the raster's columns, within 180° W to 180° E.

    A GIS does not wrap, so what lies past 180° is moved, and a cell astride it is repeated.
    """
    lon = np.sort(values["lon"].values).astype(float)
    own = Columns(lon, np.arange(len(lon)))
    if np.abs(lon).max() <= 180.0 + 1e-6 and not np.isclose(len(lon) * spacing_deg, 360.0):
        return own
    moved = wrap_longitude_deg(lon[0]) + lon - lon[0]
    if np.abs(moved).max() + spacing_deg / 2.0 <= 180.0:
        return own._replace(lon=moved)
    in_a_turn = round(360.0 / spacing_deg)
    if abs(in_a_turn * spacing_deg - 360.0) > 0.1 * spacing_deg:
        why = "its grid spacing does not divide 360°"
    elif in_a_turn * values.sizes["lat"] > MOST_VALUES_IN_MEMORY and in_a_turn > len(lon):
        why = "it is too fine for a raster that goes round the world"
    else:
        reach = 180.0 + 0.499 * spacing_deg
        west, east = ((edge - lon[0]) / spacing_deg for edge in (-reach, reach))
        counts = np.arange(math.ceil(west), math.floor(east) + 1)
        shown = counts % in_a_turn
        return Columns(lon[0] + counts * spacing_deg, np.where(shown < len(lon), shown, -1))
    message = (
        f"The GeoTIFF runs from {lon[0]:g}° to {lon[-1]:g}°, because {why}. A GIS may show nothing "
        "past 180°. Export each side of the date line by itself."
    )
    warn(message)
    return own


def _profile(values: xr.DataArray, cube: xr.Dataset, columns: Columns) -> dict[str, Any]:
    north, east = selection.spacings_of(values, cube)
    rows = values.sizes["lat"]
    if (count := values.size // (rows * values.sizes["lon"])) > MOST_BANDS:
        raise InputError(
            f"{count:,} maps are left, and a GeoTIFF holds {MOST_BANDS:,}. Choose fewer."
        )
    top = float(values["lat"].max()) + north / 2.0
    left = float(columns.lon[0]) - east / 2.0
    return {
        "driver": "GTiff",
        "width": len(columns.lon),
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


def _fill(file: Any, values: xr.DataArray, cube: xr.Dataset, columns: Columns) -> None:
    file.update_tags(**marks_in(cube.attrs))
    legend = {f"class_{i}": name for i, name in enumerate(class_names(values))}
    file.update_tags(**legend)
    for band, one in enumerate(selection.maps_of(values), 1):
        image = one.values[::-1].astype(np.float32)[:, columns.of_the_map]
        image[:, columns.of_the_map < 0] = np.nan
        file.write(image, band)
        file.set_band_description(band, f"{values.name}, {describe(one)}".strip(", "))
        file.set_band_unit(band, str(values.attrs.get("units", "")))
        file.update_tags(band, **(selection.labels_of_map(one) | legend))


def _check_whole(path: Path) -> None:
    with rasterio.open(path) as file:
        for band in file.indexes:
            file.read(band)


def _check_room_to_grow(path: Path) -> None:
    """Raise the system's own error if a file cannot grow, since GDAL does not say why it failed."""
    with path.open("ab") as file:
        file.write(bytes(2**20))


def write_geotiff(values: xr.DataArray, cube: xr.Dataset, path: Path) -> None:
    """Write the maps as the bands of a GeoTIFF, and check that the file is whole.

    GDAL does its last writing as the file closes, and rasterio ignores a failure then.
    """
    columns = _columns(values, selection.spacings_of(values, cube)[1])
    profile = _profile(values, cube, columns)
    if values.size <= MOST_VALUES_IN_MEMORY:
        with rasterio.MemoryFile() as image:
            with image.open(**profile) as file:
                _fill(file, values, cube, columns)
            path.write_bytes(image.getbuffer())
        return
    try:
        with rasterio.open(path, "w", **profile) as file:
            _fill(file, values, cube, columns)
        _check_whole(path)
    except RasterioIOError:
        _check_room_to_grow(path)
        raise
