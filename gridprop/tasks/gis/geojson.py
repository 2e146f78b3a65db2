"""GeoJSON polygons (RFC 7946) of where a value is at least each level."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely
import xarray as xr

from gridprop.engine.jobs.polygons import polygons_in, within_one_turn
from gridprop.errors import InputError
from gridprop.tasks.cubes import selection

PRECISION_DEG = 1e-5


class Feature(NamedTuple):
    properties: dict[str, Any]
    polygons: Any


def _reaching(one: xr.DataArray, level: float) -> Any:
    """Return the area that reaches a level. It is linear between grid points, and NaN is a hole."""
    lon = one["lon"].values
    values = one.values.astype(float)
    if np.ptp(lon) < 360.0 <= np.ptp(lon) + 1.001 * (lon[1] - lon[0]):  # close the ring
        lon = np.append(lon, lon[0] + 360.0)
        values = np.c_[values, values[:, 0]]
    contours = contourpy.contour_generator(lon, one["lat"].values, values, fill_type="OuterOffset")
    # contourpy leaves out the level itself.
    outlines = zip(*contours.filled(selection.least_reaching(level) - 1e-30, np.inf), strict=True)
    polygons = []
    for points, offsets in outlines:
        shell, *holes = np.split(points, offsets[1:-1])
        polygons.append(polygons_in(shapely.Polygon(shell, holes)))
    return shapely.set_precision(
        within_one_turn(shapely.union_all(polygons), -180.0), PRECISION_DEG
    )


def features(values: xr.DataArray, levels: Sequence[float]) -> Iterator[Feature]:
    """Yield a feature for each map and each level that is reached anywhere on it."""
    selection.check_is_amount(values)
    if min(values.sizes["lat"], values.sizes["lon"]) < 2:
        raise InputError("Polygons need at least two latitudes and two longitudes.")
    about = {"variable": values.name, "units": values.attrs.get("units", "")}
    for one in selection.maps_of(values):
        for level in levels:
            if not (shape := _reaching(one, level)).is_empty:
                polygons = shapely.MultiPolygon(list(shapely.get_parts(shape)))
                properties = about | {"level": level} | selection.labels_of_map(one)
                yield Feature(properties, shapely.orient_polygons(polygons))


def write_geojson(
    values: xr.DataArray, levels: Sequence[float], marks: Mapping[str, str], path: Path
) -> int:
    """Write the areas that reach each level, and return the number of features."""
    count = 0
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{{"type": "FeatureCollection", "origin": {json.dumps(marks)}, "features": [')
        for properties, shape in features(values, levels):
            geometry = shapely.geometry.mapping(shape)
            feature = {"type": "Feature", "properties": properties, "geometry": geometry}
            file.write(f"{',' if count else ''}\n{json.dumps(feature)}")
            count += 1
        file.write("\n]}\n")
    return count
