"""Polygons in degrees of longitude and latitude: mending them, and cutting them at a meridian."""

from typing import Any

import numpy as np
import shapely


def polygons_in(shape: Any) -> Any:
    """Valid, and without the lines and points that mending or cutting can leave."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape, method="structure")))
    return shapely.union_all([part for part in parts if part.geom_type == "Polygon"])


def within_one_turn(shape: Any, west: float) -> Any:
    """Return a shape with all that lies beyond the 360° from `west` moved into them."""
    turns = (
        shapely.transform(shape, lambda p, by=by: p + np.array([by, 0.0]))
        for by in (-360.0, 0.0, 360.0)
    )
    window = shapely.box(west, -90.0, west + 360.0, 90.0)
    return shapely.union_all([polygons_in(polygons_in(each) & window) for each in turns])
