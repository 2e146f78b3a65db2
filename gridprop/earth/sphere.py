"""Places and great circles on a sphere."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, sin_deg

EARTH_RADIUS_KM = 6371.009

# Within this angle (6 m) a line counts as reached. Round inputs often land exactly on the equator
# or the antipode, and float32 and float64 must then fall on the same side.
COINCIDENT_RAD = 1e-6


def wrap_longitude_deg(lon_deg: Values) -> Array:
    """The same longitude, in −180 ≤ lon < 180."""
    return lon_deg - 360.0 * np.floor((lon_deg + 180.0) / 360.0)


@dataclass(frozen=True)
class Place:
    """One place on the Earth, or an array of them. Each sine and cosine is worked out once.

    Args:
        lat_deg: Latitude, in degrees north.
        lon_deg: Longitude, in degrees east.

    Example:
        >>> from gridprop.p533 import Place
        >>> print(f"{Place(0.0, 0.0).cos_angle_to(Place(60.0, 0.0)):.1f}")
        0.5
    """

    lat_deg: Values
    lon_deg: Values

    @classmethod
    def toward(cls, x: Values, y: Values, z: Values) -> "Place":
        """The place under a vector from the Earth's centre."""
        across = np.sqrt(x * x + y * y)
        place = cls(np.degrees(np.arctan2(z, across)), np.degrees(np.arctan2(y, x)))
        if np.all(across > 0.0):  # the vector has the sines and cosines already
            length = np.sqrt(across * across + z * z)
            vars(place).update(
                sin_lat=z / length, cos_lat=across / length, sin_lon=y / across, cos_lon=x / across
            )
        return place

    @cached_property
    def sin_lat(self) -> Array:
        return sin_deg(self.lat_deg)

    @cached_property
    def cos_lat(self) -> Array:
        return cos_deg(self.lat_deg)

    @cached_property
    def sin_lon(self) -> Array:
        return sin_deg(self.lon_deg)

    @cached_property
    def cos_lon(self) -> Array:
        return cos_deg(self.lon_deg)

    @cached_property
    def southern(self) -> Array:
        return self.sin_lat < -COINCIDENT_RAD

    @cached_property
    def up(self) -> tuple[Array, Array, Array]:
        return self.cos_lat * self.cos_lon, self.cos_lat * self.sin_lon, self.sin_lat

    def vector(self, *, east: Values, north: Values) -> tuple[Array, Array, Array]:
        """A horizontal vector at this place, in the Earth's frame."""
        inward = north * self.sin_lat
        return (
            -east * self.sin_lon - inward * self.cos_lon,
            east * self.cos_lon - inward * self.sin_lon,
            north * self.cos_lat,
        )

    def cos_angle_to(self, other: "Place") -> Array:
        (x, y, z), (other_x, other_y, other_z) = self.up, other.up
        return np.clip(x * other_x + y * other_y + z * other_z, -1.0, 1.0)


def local_direction(origin: Place, target: Place) -> tuple[Array, Array, Array]:
    """East, north and up at `origin` of the unit vector to `target`; exact for near places too."""
    lat_step, lon_step = target.lat_deg - origin.lat_deg, target.lon_deg - origin.lon_deg
    sag = 2.0 * target.cos_lat * sin_deg(lon_step / 2.0) ** 2
    return (
        target.cos_lat * sin_deg(lon_step),
        sin_deg(lat_step) + origin.sin_lat * sag,
        cos_deg(lat_step) - origin.cos_lat * sag,
    )


@dataclass(frozen=True)
class GreatCircle:
    """A path that leaves `start` in the direction (east, north), a unit vector."""

    start: Place
    east: Array
    north: Array
    length_km: Array
    radius_km: float = EARTH_RADIUS_KM

    @classmethod
    def between(
        cls, start: Place, end: Place, long_path: Values = False, radius_km: float = EARTH_RADIUS_KM
    ) -> "GreatCircle":
        """Where no direction is defined, at the start itself or its antipode, it is north."""
        east, north, up = local_direction(start, end)
        across = np.sqrt(east * east + north * north)
        angle = np.arctan2(across, up)
        undefined = across < COINCIDENT_RAD
        sense = np.where(long_path, -1.0, 1.0)
        across = np.where(undefined, 1.0, across)
        return cls(
            start,
            sense * np.where(undefined, 0.0, east / across),
            sense * np.where(undefined, 1.0, north / across),
            radius_km * np.where(long_path, 2.0 * np.pi - angle, angle),
            radius_km,
        )

    @cached_property
    def heading(self) -> tuple[Array, Array, Array]:
        return self.start.vector(east=self.east, north=self.north)

    @property
    def azimuth_deg(self) -> Array:
        return np.degrees(np.arctan2(self.east, self.north)) % 360.0

    def at(self, distance_km: Values) -> Place:
        angle = distance_km / self.radius_km
        cos, sin = np.cos(angle), np.sin(angle)
        return Place.toward(
            *(up * cos + on * sin for up, on in zip(self.start.up, self.heading, strict=True))
        )

    def angle_from_east_west_deg(self, distance_km: Values) -> Array:
        """The angle, 0 to 90°, between the path and the parallel that it crosses there."""
        angle = distance_km / self.radius_km
        northward = self.heading[2] * np.cos(angle) - self.start.sin_lat * np.sin(angle)
        eastward = self.east * self.start.cos_lat  # Clairaut: the same all along the path
        return np.degrees(np.arctan2(np.abs(northward), np.abs(eastward)))
