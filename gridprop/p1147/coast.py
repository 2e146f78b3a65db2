"""Distances along a path to the sea, and to the land beyond it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.arrays import Array, Values, cos_deg, sin_deg
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.p1147.losses import RADIUS_KM

BEARING_STEP_DEG = 0.05  # 0.4 km at the farthest reach, so one site needs at most 7200 rays
BLOCK_BYTES = 5
MOST_CLEAR_BLOCKS = 12


@dataclass(frozen=True, eq=False)
class SeaMask:
    """One bit a pixel, set for sea, as `numpy.packbits` gives. Rows run from 90 N, columns from 180 W."""

    bits: Array

    def _pixel(self, place: Place) -> tuple[Array, Array]:
        rows = len(self.bits)
        row = np.minimum(((90.0 - place.lat_deg) * (rows / 180.0)).astype(np.intp), rows - 1)
        return row, ((place.lon_deg + 180.0) * (rows / 180.0)).astype(np.intp) % (2 * rows)

    @cached_property
    def _clear_km(self) -> Array:
        """For each block of pixels, a distance within which there is certainly no coast."""
        side = 8 * BLOCK_BYTES
        rows = len(self.bits) // side
        strips = self.bits.reshape(rows, side, -1)
        some_sea = strips.max(axis=1).reshape(rows, -1, BLOCK_BYTES).max(axis=2) > 0
        some_land = strips.min(axis=1).reshape(rows, -1, BLOCK_BYTES).min(axis=2) < 255
        poleward_deg = np.minimum(
            (np.abs(np.arange(rows) + 0.5 - rows / 2) + 1.5) * 180.0 / rows, 90.0
        )
        widths = np.minimum(np.ceil(1.0 / cos_deg(poleward_deg)), rows).astype(np.intp)[:, None]
        centres = np.arange(rows, 3 * rows)[None, :]

        def grow(blocks: Array) -> Array:
            """By one block's height in every direction."""
            padded = np.pad(blocks, ((1, 1), (0, 0)))
            tall = padded[:-2] | blocks | padded[2:]
            counts = np.pad(
                np.pad(tall, ((0, 0), (rows, rows)), "wrap").cumsum(axis=1, dtype=np.int16),
                ((0, 0), (1, 0)),
            )
            return np.take_along_axis(counts, centres + widths + 1, 1) > np.take_along_axis(
                counts, centres - widths, 1
            )

        clear = np.zeros(some_sea.shape, dtype=np.float32)
        for _ in range(MOST_CLEAR_BLOCKS):
            some_sea, some_land = grow(some_sea), grow(some_land)
            clear += ~(some_sea & some_land)
        return clear * (np.pi * RADIUS_KM / rows)

    def _march(
        self, lat: Array, lon: Array, bearing_deg: Array, reach_km: Array
    ) -> tuple[Array, Array]:
        """Look at every whole kilometre, but for those that cannot be at a coast."""
        start = Place(lat, lon)
        frame = np.array(
            [start.up, start.vector(east=sin_deg(bearing_deg), north=cos_deg(bearing_deg))]
        )
        sea_km, land_km = np.full((2, len(lat)), np.inf)
        rays, gone_km = np.arange(len(lat)), np.zeros(len(lat))
        while len(rays):
            angle = gone_km / RADIUS_KM
            row, column = self._pixel(
                Place.toward(
                    *(frame[0][:, rays] * np.cos(angle) + frame[1][:, rays] * np.sin(angle))
                )
            )
            at_sea = (self.bits[row, column >> 3] << (column & 7).astype(np.uint8)) >= 128
            was_at_sea = np.isfinite(sea_km[rays])
            launched, landed = at_sea & ~was_at_sea, ~at_sea & was_at_sea
            sea_km[rays[launched]], land_km[rays[landed]] = gone_km[launched], gone_km[landed]
            gone_km = (
                gone_km
                + np.floor(self._clear_km[row // (8 * BLOCK_BYTES), column // (8 * BLOCK_BYTES)])
                + 1.0
            )
            going = ~landed & (gone_km <= reach_km[rays])
            rays, gone_km = rays[going], gone_km[going]
        return sea_km, land_km

    def distances_km(self, path: GreatCircle, reach_km: Values) -> tuple[Array, Array]:
        """s1 and s2 from the start of each path; infinite if beyond the reach or the path's end."""
        bearing = np.rint(path.azimuth_deg / BEARING_STEP_DEG) * BEARING_STEP_DEG
        lat, lon, bearing, reach = np.broadcast_arrays(
            path.start.lat_deg, path.start.lon_deg, bearing, reach_km
        )
        if np.size(path.start.lat_deg) == np.size(path.start.lon_deg) == 1:
            _, first, ray = np.unique(bearing, return_index=True, return_inverse=True)
            found = np.array(
                self._march(
                    lat[first], lon[first], bearing[first], np.full(len(first), reach.max())
                )
            )[:, ray]
        else:
            found = np.array(self._march(lat, lon, bearing, reach))
        sea_km, land_km = np.where(found <= np.minimum(reach, path.length_km), found, np.inf)
        return sea_km, land_km
