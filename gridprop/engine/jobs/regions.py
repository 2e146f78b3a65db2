"""Work out how much each cell of a grid counts in a region."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.core.arrays import Array, cos_deg, sin_deg
from gridprop.earth import ciraf
from gridprop.errors import InputError, require_extra
from gridprop.readers import gis_layers
from gridprop.readers.archives import plain_name
from gridprop.readers.files import as_path

LEAST_SHARE_ON_GRID = 0.999
MOST_REGIONS = 1000
RegionName = str | os.PathLike[str]  # a country, `ciraf:27,28SW` or a file of polygons
Row = tuple[int, Array, Array]  # a row of the grid, some of its columns, and their weights


class Region(NamedTuple):
    name: str
    cells: Array  # The cells are numbered row after row, and listed in rising order.
    weights: Array  # Each is in proportion to the cell's area within the region.


class EvenGrid(NamedTuple):
    """This grid has evenly spaced, rising coordinates."""

    lat: Array
    lon: Array
    steps: tuple[float, float]

    @property
    def lat_edges(self) -> Array:
        return np.clip(_edges(self.lat, self.steps[0]), -90.0, 90.0)

    @property
    def lon_edges(self) -> Array:
        return _edges(self.lon, self.steps[1])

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


def _of_rows(name: str, rows: Iterable[Row], grid: EvenGrid) -> Region:
    cells = [np.empty(0, np.int64)]
    weights = [np.empty(0)]
    for row, columns, of_row in rows:
        cells.append(row * len(grid.lon) + columns[of_row > 0.0])
        weights.append(of_row[of_row > 0.0])
    return Region(name, np.concatenate(cells), np.concatenate(weights))


def _spanned(edges: Array, lows: Array, highs: Array) -> Array:
    """Return the intervals between these edges that overlap any span from a low to a high."""
    starts = np.maximum(np.searchsorted(edges, lows, "right") - 1, 0)
    stops = np.minimum(np.searchsorted(edges, highs), len(edges) - 1)
    return np.unique(np.concatenate([np.empty(0, int), *map(np.arange, starts, stops)]))


def _covered_rows(shape: Any, heights: Array, lon_edges: Array) -> Iterator[Row]:
    """Yield each row's covered areas, looking only within the boxes of the shape's parts."""
    import shapely

    from gridprop.engine.jobs.polygons import polygons_in

    wests, souths, easts, norths = shapely.bounds(shapely.get_parts(shape)).T
    for row in _spanned(heights, souths, norths).tolist():
        south, north = heights[row : row + 2]
        strip = polygons_in(shape & shapely.box(wests.min(), south, easts.max(), north))
        shapely.prepare(strip)
        columns = _spanned(lon_edges, *shapely.bounds(shapely.get_parts(strip)).T[::2])
        cells = shapely.box(lon_edges[columns], south, lon_edges[columns + 1], north)
        touched, inside = shapely.intersects(strip, cells), shapely.covers(strip, cells)
        cells[touched & ~inside] = shapely.intersection(strip, cells[touched & ~inside])
        yield row, columns, touched * shapely.area(cells)


def _of_shape(name: str, shape: Any, grid: EvenGrid) -> Region:
    """Weigh each cell by the part of it that the shape covers, on a map of equal areas."""
    import shapely

    from gridprop.engine.jobs.polygons import polygons_in, within_one_turn

    shape = shapely.segmentize(within_one_turn(shape, grid.lon_edges[0]), 0.25)
    shape = polygons_in(shapely.transform(shape, lambda p: np.c_[p[:, 0], sin_deg(p[:, 1])]))
    region = _of_rows(name, _covered_rows(shape, sin_deg(grid.lat_edges), grid.lon_edges), grid)
    _check_on_grid(name, region.weights.sum() / shape.area)
    return region


def _of_zones(name: str, grid: EvenGrid) -> Region:
    """Zones have no official outline, so a cell is in the quadrant of its nearest test point."""
    points = ciraf.points_in(name.partition(":")[2])
    lat_edges, lon_edges, row_weights = grid.lat_edges, grid.lon_edges, grid.row_weights
    whole = ciraf.squares_nearest_to(points) * cos_deg(ciraf.SQUARE_LATS)[:, None]
    in_lat = np.clip(ciraf.SQUARE_LATS, lat_edges[0], lat_edges[-1]) == ciraf.SQUARE_LATS
    in_lon = (ciraf.SQUARE_LONS - lon_edges[0]) % 360.0 <= np.ptp(lon_edges)
    _check_on_grid(name, whole[in_lat][:, in_lon].sum() / whole.sum())
    rows = (
        (row, columns, np.full(len(columns), row_weights[row]))
        for row, columns in ciraf.nodes_nearest_to(points, grid.lat, grid.lon)
    )
    region = _of_rows(name, rows, grid)
    if not len(region.cells):
        raise InputError(f"{name} holds no point of the cube's grid. Run the job on a finer grid.")
    return region


def _region_on(grid: EvenGrid, region: RegionName, folder: Path) -> Region:
    if isinstance(region, str) and region.strip().lower().startswith("ciraf:"):
        return _of_zones(region, grid)
    require_extra("shapely", extra="gis", purpose="The shape of a region")
    from gridprop.engine.jobs.shapes import country, read_region

    typed = as_path(region)
    path = folder / typed
    is_file = (
        path.suffix.lower() in (".json", ".geojson", ".gz", *gis_layers.SUFFIXES)
        or path.is_file()
        or len(typed.parts) > 1
    )
    name, shape = (plain_name(path).stem, read_region(path)) if is_file else country(str(region))
    return _of_shape(name, shape, grid)


def regions_on(grid: EvenGrid, given: Any, folder: Path = Path()) -> tuple[Region, ...]:
    """Return the cells and weights of one region, or of each in a list."""
    listed = given if isinstance(given, list | tuple) else [given]
    if not 1 <= len(listed) <= MOST_REGIONS:
        size = f"{len(listed):,} long" if listed else "an empty list"
        raise InputError(f"The list of regions is {size}. Give 1 to {MOST_REGIONS:,}.")
    return tuple(_region_on(grid, each, folder) for each in listed)
