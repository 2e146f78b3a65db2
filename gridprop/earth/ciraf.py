"""The ITU's 911 test points, by CIRAF zone and quadrant."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array
from gridprop.earth.sphere import Place
from gridprop.errors import InputError

ZONES = 85
SQUARE_LATS, SQUARE_LONS = np.arange(-89.5, 90.0), np.arange(-179.5, 180.0)  # their middles
SQUARE_DIAGONAL_DEG = 1.42  # at most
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


class Survey(NamedTuple):
    """Of the world's squares of 1°, counted row after row."""

    nearest: Array  # the test point that is nearest to the middle of each
    # Pairs of a square and a test point that may be the nearest somewhere in it.
    squares: Array
    rivals: Array


def _cosines(lat: float, lon: Array, points: Array | slice = slice(None)) -> Array:
    """Of the angles between places along a parallel and test points, as [place][point]."""
    vectors = np.array(all_points().place.up)[:, points]
    return np.array(Place(np.full(len(lon), lat), lon).up).T @ vectors


@cache
def _survey() -> Survey:
    rows = []
    for row, lat in enumerate(SQUARE_LATS):
        cosines = _cosines(lat, SQUARE_LONS)
        farthest = np.arccos(cosines.max(axis=1)) + np.radians(SQUARE_DIAGONAL_DEG)
        columns, rivals = np.nonzero(cosines >= np.cos(farthest)[:, None])
        rows.append((cosines.argmax(axis=1), row * len(SQUARE_LONS) + columns, rivals))
    return Survey(*map(np.concatenate, zip(*rows, strict=True)))


def squares_nearest_to(points: Array) -> Array:
    """By [SQUARE_LATS][SQUARE_LONS]: whether the nearest test point is one of these."""
    return np.isin(_survey().nearest, points).reshape(len(SQUARE_LATS), -1)


def nodes_nearest_to(points: Array, lat: Array, lon: Array) -> Iterator[tuple[int, Array]]:
    """Rows of a grid, each with the columns at which the nearest test point is one of these.

    Only the nodes in squares about those points are looked at.
    """
    _, squares, rivals = _survey()
    near = np.unique(squares[np.isin(rivals, points)])
    band_of_row = np.clip(np.floor(lat + 90.0), 0, len(SQUARE_LATS) - 1)
    square_of_column = np.floor(lon + 180.0).astype(int) % len(SQUARE_LONS)
    for band in np.unique(near // len(SQUARE_LONS)):
        own = near[near // len(SQUARE_LONS) == band]
        columns = np.flatnonzero(np.isin(square_of_column, own % len(SQUARE_LONS)))
        candidates = np.unique(rivals[np.isin(squares, own)])
        is_own = np.isin(candidates, points)
        for row in np.flatnonzero(band_of_row == band).tolist():
            yield row, columns[is_own[_cosines(lat[row], lon[columns], candidates).argmax(axis=1)]]
