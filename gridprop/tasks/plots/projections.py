"""The two projections. Each turns places into x and y, and a raster of x and y into places."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.patches import Circle

from gridprop.core.arrays import Array, Values
from gridprop.earth.sphere import EARTH_RADIUS_KM, GreatCircle, Place

HALF_ROUND_KM = np.pi * EARTH_RADIUS_KM
RASTER_PIXELS = 1100
Extent = tuple[float, float, float, float]


def _raster(extent: Extent) -> tuple[Array, Array]:
    """Return the centres of square pixels."""
    left, right, bottom, top = extent
    pixel = max(right - left, top - bottom) / RASTER_PIXELS
    x, y = (
        np.linspace(a, b, 2 * max(round((b - a) / pixel), 2) + 1)[1::2]
        for a, b in ((left, right), (bottom, top))
    )
    return x, y[:, None]


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):g}°{'' if abs(value) in (0, 180) else sides[bool(value < 0)]}"


@dataclass(frozen=True)
class PlateCarree:
    extent: Extent

    def project(self, place: Place) -> tuple[Values, Values]:
        west = (self.extent[0] + self.extent[1]) / 2.0 - 180.0
        return west + (place.lon_deg - west) % 360.0, place.lat_deg

    @property
    def longest_segment(self) -> float:
        """Return the length beyond which a line is taken to have wrapped round the map."""
        return 180.0

    def raster(self) -> tuple[Place, Array]:
        """Return the place at each pixel, and whether the pixel is on the Earth."""
        x, y = np.broadcast_arrays(*_raster(self.extent))
        return Place(y, x), np.ones(x.shape, dtype=bool)

    def frame(self, axes: Any) -> None:
        if self.extent[1] - self.extent[0] > 300.0:
            axes.set_xticks(
                [x for x in range(-180, 541, 60) if self.extent[0] <= x <= self.extent[1]]
            )
            axes.set_yticks(
                [y for y in range(-90, 91, 30) if self.extent[2] <= y <= self.extent[3]]
            )
        axes.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180.0) % 360.0 - 180.0, "EW"))
        axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "NS"))
        axes.tick_params(labelsize=8)
        axes.label_outer()


@dataclass(frozen=True)
class Azimuthal:
    """The equidistant projection, in which bearings and distances from the centre are true."""

    centre: Place
    radius_km: float

    @property
    def extent(self) -> Extent:
        return -self.radius_km, self.radius_km, -self.radius_km, self.radius_km

    def project(self, place: Place) -> tuple[Values, Values]:
        path = GreatCircle.between(self.centre, place)
        return path.length_km * path.east, path.length_km * path.north

    @property
    def longest_segment(self) -> float:
        return HALF_ROUND_KM / 3.0

    def raster(self) -> tuple[Place, Array]:
        x, y = _raster(self.extent)
        distance = np.maximum(np.hypot(x, y), 1e-6)
        return GreatCircle(self.centre, x / distance, y / distance, distance).at(
            distance
        ), distance <= self.radius_km

    def frame(self, axes: Any) -> None:
        axes.set_axis_off()
        rim = axes.add_patch(
            Circle((0, 0), self.radius_km, fill=False, linewidth=0.8, clip_on=False)
        )
        for artist in (*axes.images, *axes.collections):
            artist.set_clip_path(rim)
        between_rings_km = next(
            km for km in (5000, 2000, 1000, 500, 200, 100, 10, 1, 0.01) if 2 * km < self.radius_km
        )
        for ring in np.arange(between_rings_km, 0.98 * self.radius_km, between_rings_km):
            axes.add_patch(
                Circle((0, 0), ring, fill=False, linewidth=0.5, linestyle=":", edgecolor="white")
            )
            axes.text(
                0,
                -ring,
                f"{ring:,g} km",
                fontsize=7,
                ha="center",
                va="bottom",
                bbox={"color": "white", "alpha": 0.6, "pad": 0.5},
            )
