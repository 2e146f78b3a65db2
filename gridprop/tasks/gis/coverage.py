"""`gridprop.area`: the share of a region where a variable reaches a threshold."""

import os
from typing import Any

import numpy as np
import pandas as pd

from gridprop.core.arrays import Array, cos_deg, sin_deg
from gridprop.declare.kinds import ANY_NUMBER, parse_named
from gridprop.earth import ciraf
from gridprop.errors import InputError, require_extra
from gridprop.readers.files import as_path
from gridprop.tasks.cubes import selection

LEAST_SHARE_ON_GRID = 0.999
Region = str | os.PathLike[str]


def _edges(centres: Array, step: float) -> Array:
    return np.append(centres - step / 2.0, centres[-1] + step / 2.0)


def _check_on_grid(name: str, share: float) -> None:
    if share < LEAST_SHARE_ON_GRID:
        raise InputError(
            f"Only {100 * share:.1f} % of {name} is on the cube's grid. Run the job on a wider one."
        )


def _of_shape(name: str, shape: Any, lat_edges: Array, lon_edges: Array) -> Array:
    """The part of each cell that the shape covers, on a map of equal areas."""
    import shapely

    from gridprop.engine.jobs.shapes import polygons_in, within_one_turn

    shape = shapely.segmentize(within_one_turn(shape, lon_edges[0]), 0.25)
    shape = polygons_in(shapely.transform(shape, lambda p: np.c_[p[:, 0], sin_deg(p[:, 1])]))
    heights = sin_deg(lat_edges)
    (west, south, east, north) = shape.bounds
    weights = np.zeros((len(lat_edges) - 1, len(lon_edges) - 1))
    columns = np.flatnonzero((lon_edges[1:] > west) & (lon_edges[:-1] < east))
    for row in np.flatnonzero((heights[1:] > south) & (heights[:-1] < north)):
        strip = polygons_in(shape & shapely.box(west, heights[row], east, heights[row + 1]))
        shapely.prepare(strip)
        cells = shapely.box(
            lon_edges[columns], heights[row], lon_edges[columns + 1], heights[row + 1]
        )
        touched, inside = shapely.intersects(strip, cells), shapely.covers(strip, cells)
        cells[touched & ~inside] = shapely.intersection(strip, cells[touched & ~inside])
        weights[row, columns] = touched * shapely.area(cells)
    _check_on_grid(name, weights.sum() / shape.area)
    return weights


def _of_zones(name: str, lat: Array, lon: Array, lat_edges: Array, lon_edges: Array) -> Array:
    """Zones have no official outline, so a cell is in the quadrant of its nearest test point."""
    points = ciraf.points_in(name.partition(":")[2])
    every_lat, every_lon = np.arange(-89.5, 90.0), np.arange(-179.5, 180.0)
    whole = ciraf.is_nearest(points, every_lat, every_lon) * cos_deg(every_lat)[:, None]
    rows = (every_lat >= lat_edges[0]) & (every_lat <= lat_edges[-1])
    columns = (every_lon - lon_edges[0]) % 360.0 <= np.ptp(lon_edges)
    _check_on_grid(name, whole[rows][:, columns].sum() / whole.sum())
    weights = ciraf.is_nearest(points, lat, lon) * np.diff(sin_deg(lat_edges))[:, None]
    if not weights.any():
        raise InputError(
            f"{name} holds no point of the cube's grid. Run the job with a finer step."
        )
    return weights


def _weights(
    region: Region, lat: Array, lon: Array, steps: tuple[float, float]
) -> tuple[str, Array]:
    lat_edges = np.clip(_edges(lat, steps[0]), -90.0, 90.0)
    lon_edges = _edges(lon, steps[1])
    if isinstance(region, str) and region.strip().lower().startswith("ciraf:"):
        return region, _of_zones(region, lat, lon, lat_edges, lon_edges)
    require_extra("shapely", extra="gis", purpose="The shape of a region")
    from gridprop.engine.jobs.shapes import country, read_region

    path = as_path(region)
    is_file = path.suffix.lower() in (".json", ".geojson") or path.is_file() or len(path.parts) > 1
    name, shape = (path.stem, read_region(path)) if is_file else country(str(region))
    return name, _of_shape(name, shape, lat_edges, lon_edges)


def area(
    cube: selection.Source,
    variable: str,
    *,
    at_least: float,
    region: Region | list[Region],
    **choices: Any,
) -> pd.DataFrame:
    """A row for each map and region, with `share_percent` by area. NaN does not reach.

    A region is a country, `ciraf:27,28SW` or a GeoJSON file. `choices` are those of `plot`.
    """
    least = selection.least_reaching(parse_named("at_least", ANY_NUMBER, at_least))
    dataset, values = selection.variable_of(cube, variable)
    dimensions = [str(name) for name in values.dims if name not in ("lat", "lon")]
    values = selection.in_rising_order(selection.narrowed(values, dataset, choices))
    grid = values["lat"].values, values["lon"].values, selection.steps_of(values, dataset)
    regions = [
        _weights(each, *grid) for each in (region if isinstance(region, list | tuple) else [region])
    ]
    if not regions:
        raise InputError("region is an empty list.")
    rows, columns = (
        slice(used.min(), used.max() + 1)
        for used in np.nonzero(np.any([w for _, w in regions], axis=0))
    )
    shares = [(name, weights[rows, columns] / weights.sum()) for name, weights in regions]
    table = []
    for one in selection.maps_of(values.isel(lat=rows, lon=columns)):
        labels = [one[name].values[()] for name in dimensions]
        reached = one.values >= least
        table += [(*labels, name, round(100.0 * share[reached].sum(), 6)) for name, share in shares]
    return pd.DataFrame(table, columns=[*dimensions, "region", "share_percent"]).infer_objects()
