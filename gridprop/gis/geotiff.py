"""A float32 GeoTIFF, with a named band for each map."""

from pathlib import Path

import numpy as np
import rasterio
import xarray as xr

from gridprop.errors import InputError
from gridprop.readers import cubes
from gridprop.readers.cube_text import class_names, describe

MOST_BANDS = 65535


def write_geotiff(values: xr.DataArray, cube: xr.Dataset, path: Path) -> None:
    (north, east), rows, columns = (
        cubes.steps_of(values, cube),
        values.sizes["lat"],
        values.sizes["lon"],
    )
    if (count := values.size // (rows * columns)) > MOST_BANDS:
        raise InputError(
            f"{count:,} maps are left, and a GeoTIFF holds {MOST_BANDS:,}. Choose fewer."
        )
    top, left = float(values["lat"].max()) + north / 2.0, float(values["lon"].min()) - east / 2.0
    layout = {"interleave": "band", "compress": "deflate", "zlevel": 1, "bigtiff": "if_safer"}
    transform = rasterio.Affine(east, 0.0, left, 0.0, -north, top)
    with rasterio.open(
        path,
        "w",
        "GTiff",
        columns,
        rows,
        count,
        "EPSG:4326",
        transform,
        "float32",
        np.nan,
        **layout,
    ) as file:
        file.update_tags(
            **{key: cube.attrs[key] for key in ("title", "method") if key in cube.attrs}
        )
        file.update_tags(**{f"class_{i}": name for i, name in enumerate(class_names(values))})
        for band, one in enumerate(cubes.maps_of(values), 1):
            file.write(one.values[::-1].astype(np.float32), band)
            file.set_band_description(band, f"{values.name}, {describe(one)}".strip(", "))
            file.set_band_unit(band, str(values.attrs.get("units", "")))
            file.update_tags(band, **cubes.labels_of_map(one))
