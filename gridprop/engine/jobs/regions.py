"""How much each cell of a grid counts in a region."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.core.arrays import Array, cos_deg, sin_deg
from gridprop.earth import ciraf
from gridprop.errors import InputError, require_extra
from gridprop.readers import gis_layers
from gridprop.readers.files import as_path

LEAST_SHARE_ON_GRID = 0.999
MOST_REGIONS = 1000
RegionName = str | os.PathLike[str]  # a country, `ciraf:27,28SW` or a file of polygons


class Region(NamedTuple):
    name: str
    cells: Array  # rising, counted row after row
    weights: Array  # in proportion to their areas within it


class EvenGrid(NamedTuple):
    """Its coordinates rise."""

    lat: Array
    lon: Array
    steps: tuple[float, float]

    @property
    def lat_edges(self) -> Array:
        return np.clip(_edges(self.lat, self.steps[0]), -90.0, 90.0)

    @property
    def row_weights(self) -> Array:
        return np.diff(sin_deg(self.lat_edges))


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


def _named_weights(region: RegionName, grid: EvenGrid, folder: Path) -> tuple[str, Array]:
    lon_edges = _edges(grid.lon, grid.steps[1])
    if isinstance(region, str) and region.strip().lower().startswith("ciraf:"):
        return region, _of_zones(region, grid.lat, grid.lon, grid.lat_edges, lon_edges)
    require_extra("shapely", extra="gis", purpose="The shape of a region")
    from gridprop.engine.jobs.shapes import country, read_region

    typed = as_path(region)
    path = folder / typed
    is_file = (
        path.suffix.lower() in (".json", ".geojson", *gis_layers.SUFFIXES)
        or path.is_file()
        or len(typed.parts) > 1
    )
    name, shape = (path.stem, read_region(path)) if is_file else country(str(region))
    return name, _of_shape(name, shape, grid.lat_edges, lon_edges)


def regions_on(grid: EvenGrid, given: Any, folder: Path = Path()) -> tuple[Region, ...]:
    """From one region, or a list of them."""
    listed = given if isinstance(given, list | tuple) else [given]
    if not 1 <= len(listed) <= MOST_REGIONS:
        size = f"{len(listed):,} long" if listed else "an empty list"
        raise InputError(f"The list of regions is {size}. Give 1 to {MOST_REGIONS:,}.")
    regions = []
    for each in listed:
        name, weights = _named_weights(each, grid, folder)
        cells = np.flatnonzero(weights)
        regions.append(Region(name, cells, weights.ravel()[cells]))
    return tuple(regions)
