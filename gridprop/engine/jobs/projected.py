"""The ground that a polygon on a projected map covers, in degrees of WGS 84.

GDAL's own transform of a polygon loses a pole inside it, in most projections. So only points are
transformed here, and the outline is put together from them.
"""

from typing import Any

import numpy as np
import shapely

from gridprop.core.arrays import Array
from gridprop.earth.sphere import wrap_longitude_deg
from gridprop.engine.jobs.polygons import polygons_in, within_one_turn

PIECES_OF_OUTLINE = 500  # at least, since a straight edge bends when its projection changes
LONGEST_PIECE_DEG = 0.1
MOST_HALVINGS = 24  # the longitude jumps at a pole, however short the piece is
WORLD = shapely.box(-180.0, -90.0, 180.0, 90.0)


def _lon_lat(points: Array, crs: str) -> Array:
    from rasterio.warp import transform

    found = np.column_stack(transform(crs, "EPSG:4326", *points.T))
    if not (np.abs(found) <= [720.0, 90.000001]).all():
        raise ValueError("it has a point that is not on the Earth, in its coordinate system.")
    return found


def _outline(ring: Any, crs: str) -> Array:
    """Return a ring's longitudes and latitudes, in short pieces."""
    points = shapely.get_coordinates(shapely.segmentize(ring, ring.length / PIECES_OF_OUTLINE))
    outline = _lon_lat(points, crs)
    for _ in range(MOST_HALVINGS):
        east, north = np.diff(outline, axis=0).T
        long = np.flatnonzero(np.hypot(wrap_longitude_deg(east), north) > LONGEST_PIECE_DEG)
        if not len(long):
            break
        middles = (points[long] + points[long + 1]) / 2.0
        points = np.insert(points, long + 1, middles, axis=0)
        outline = np.insert(outline, long + 1, _lon_lat(middles, crs), axis=0)
    return outline


def _within(ring: Any, crs: str) -> Any:
    """An outline parts the globe in two. This is the part that is inside it on the map."""
    if not ring.length or (on_map := polygons_in(shapely.Polygon(ring))).is_empty:
        return shapely.Polygon()
    outline = _outline(ring, crs)
    # From its northernmost point, a line to the north pole crosses no part of it.
    first = outline[:, 1].argmax()
    lon, lat = np.concatenate([outline[first:-1], outline[: first + 1]]).T
    lon = np.unwrap(lon, period=360.0)
    if goes_round := abs(lon[-1] - lon[0]) > 180.0:
        lon = np.append(lon, [lon[-1], lon[0]])
        lat = np.append(lat, [90.0, 90.0])
    else:
        lon[-1] = lon[0]
    lon -= 360.0 * np.round((lon.min() + lon.max()) / 720.0)
    part = polygons_in(shapely.Polygon(np.column_stack([lon, lat])))
    if np.abs(lon).max() > 180.0:
        part = within_one_turn(part, -180.0)
    ((east, north),) = _lon_lat(shapely.get_coordinates(on_map.point_on_surface()), crs)
    miss_deg = part.distance(shapely.Point(wrap_longitude_deg(east), min(north, 90.0)))
    # A sliver may miss its own inner point by a little.
    is_other_part = miss_deg > (1e-9 if goes_round else LONGEST_PIECE_DEG)
    return WORLD - part if is_other_part else part


def in_degrees(polygon: Any, crs: str) -> Any:
    """Return a shape in degrees, within ±180°. Its edges are taken as straight on its map."""
    if polygon.is_empty:
        return polygon
    holes = [_within(ring, crs) for ring in polygon.interiors]
    whole = _within(polygon.exterior, crs)
    return whole - shapely.union_all(holes) if holes else whole
