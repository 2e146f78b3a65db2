"""An even grid of latitudes and longitudes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.kinds import Kind, Number, parse_named, plain_value
from gridprop.errors import InputError
from gridprop.products.common import LATITUDE, LONGITUDE

STEP = Number("degrees", 0.001, 180)
MOST_POINTS = 1_000_000_000
ROUNDING_STEPS = 1e-6
PLACE_ATTRIBUTES = {
    "lat": {
        "standard_name": "latitude",
        "long_name": "latitude",
        "units": "degrees_north",
        "axis": "Y",
    },
    "lon": {
        "standard_name": "longitude",
        "long_name": "longitude",
        "units": "degrees_east",
        "axis": "X",
    },
}


def _pair(name: str, kind: Kind, value: Any, ends: str) -> tuple[float, float]:
    value = plain_value(value)
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"The grid's {name} = {value!r} must be a pair, [{ends}].")
    return parse_named(name, kind, value[0]), parse_named(name, kind, value[1])


@dataclass(frozen=True)
class Grid:
    """An even grid of latitudes and longitudes, which is the whole world unless it is narrowed.

    Args:
        step: Grid spacing, in degrees.
        lat: The southern and the northern edge, in degrees north.
        lon: The western and the eastern edge, in degrees east. If the western is the greater, the
            grid crosses the date line, and its longitudes go on past 180.

    Example:
        >>> import gridprop
        >>> gridprop.Grid(step=10, lat=[0, 20], lon=[170, -170]).longitudes.tolist()
        [170.0, 180.0, 190.0]
    """

    step: float = 1.0
    lat: Sequence[float] = (-90.0, 90.0)
    lon: Sequence[float] = (-180.0, 180.0)

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", parse_named("step", STEP, self.step))
        object.__setattr__(self, "lat", _pair("lat", LATITUDE, self.lat, "south, north"))
        object.__setattr__(self, "lon", _pair("lon", LONGITUDE, self.lon, "west, east"))
        if self.lat[0] > self.lat[1]:
            raise InputError(f"The grid's lat = {list(self.lat)} must go from south to north.")
        if self.lon[1] - self.lon[0] > 360.0:
            raise InputError(f"The grid's lon = {list(self.lon)} goes more than once round.")
        if (points := math.prod(self.shape)) > MOST_POINTS:
            raise InputError(
                f"step = {self.step:g} makes {points:,} grid points. The limit is {MOST_POINTS:,}."
            )

    def _nodes(self, first: float, count: int) -> Array:
        # Rounded, so that 0.1 + 0.2 can be selected as 0.3.
        return np.round(first + self.step * np.arange(count), 10) + 0.0

    @cached_property
    def latitudes(self) -> Array:
        south, north = self.lat
        return np.minimum(
            self._nodes(south, math.floor((north - south) / self.step + ROUNDING_STEPS) + 1), 90.0
        )

    @cached_property
    def longitudes(self) -> Array:
        west, east = self.lon
        span = east - west if east >= west else (east - west) % 360.0
        count = min(
            math.floor(span / self.step + ROUNDING_STEPS) + 1,
            math.ceil(360.0 / self.step - ROUNDING_STEPS),
        )
        return self._nodes(west - 360.0 if west + span > 360.0 else west, count)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.latitudes), len(self.longitudes)


class GridPart(NamedTuple):
    """This is some rows and columns of a grid, in any order."""

    latitudes: Array
    longitudes: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.latitudes), len(self.longitudes)
