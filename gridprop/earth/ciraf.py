"""The ITU's 911 test points, by CIRAF zone and quadrant."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array
from gridprop.earth.sphere import Place
from gridprop.errors import InputError

ZONES = 85
ITEM = re.compile(r"(\d{1,2})\s*(?:-\s*(\d{1,2})|([NS]?[EW]?))")


class Points(NamedTuple):
    zone: Array
    quadrant: Array
    place: Place


@cache
def all_points() -> Points:
    lines = (data.FOLDER / "ciraf_points.txt").read_text(encoding="ascii").splitlines()
    lat, lon = (
        np.array([float(line[a:b]) * (-1 if line[b] in "SW" else 1) for line in lines])
        for a, b in ((4, 6), (7, 10))
    )
    zones, quadrants = zip(*((int(line[:2]), line[2:4].strip()) for line in lines), strict=True)
    return Points(np.array(zones), np.array(quadrants), Place(lat, lon))


def _of_item(item: str) -> Array:
    match = ITEM.fullmatch(item.strip().upper())
    points = all_points()
    if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= ZONES:
        raise InputError(
            f"{item.strip()[:20]!r} is not a CIRAF zone of 1 to {ZONES}, as in 27,28SW,18-20."
        )
    zones = (points.zone >= int(match[1])) & (points.zone <= int(match[2] or match[1]))
    # A zone that lacks the quadrant gives its half, or else all of itself.
    letters = match[3] or ""
    parts = (zones & (np.char.find(points.quadrant, each) >= 0) for each in (letters, *letters))
    return next((part for part in parts if part.any()), zones)


@lru_cache(maxsize=4096)
def points_in(target: str) -> Array:
    """The indices of the points that a list such as `27,28SW,18-20` selects."""
    return np.flatnonzero(
        np.any([_of_item(item) for item in target.strip(" ,").split(",")], axis=0)
    )


def is_nearest(points: Array, lat: Array, lon: Array) -> Array:
    """By [lat][lon]: whether the nearest test point is one of these."""
    vectors = np.array(all_points().place.up)
    rows = (np.array(Place(np.full(len(lon), each), lon).up).T @ vectors for each in lat)
    return np.array([np.isin(row.argmax(axis=1), points) for row in rows])
