"""Distances along a path to the sea, and to the land beyond it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, sin_deg
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.p1147.losses import RADIUS_KM

BEARING_STEP_DEG = 0.05  # 0.4 km at the farthest reach, so one site needs at most 7200 rays
KEYS_PER_RAY = 2**15  # more than any path has kilometres
BLOCK_PIXELS = 16
BLOCK_SCALES = (1, 3, 9, 27)


class Coasts(NamedTuple):
    """An entry for each crossing. A path that starts at sea has one at 0 km."""

    path: Array
    km: Array  # the first whole one that is past it
    to_sea: Array


def _coarser(blocks: Array, scale: int) -> Array:
    """Return a flag for each square of `scale` by `scale` blocks, set if any of theirs is."""
    rows = np.logical_or.reduce([blocks[first::scale] for first in range(scale)])
    return np.logical_or.reduce([rows[:, first::scale] for first in range(scale)])


def _grown(blocks: Array) -> Array:
    """A world map of flags, spread by one block's height in every direction."""
    rows = len(blocks)
    padded = np.pad(blocks, ((1, 1), (0, 0)))
    grown = padded[:-2] | blocks | padded[2:]
    poleward_deg = np.minimum((np.abs(np.arange(rows) + 0.5 - rows / 2) + 1.5) * 180.0 / rows, 90.0)
    for row, width in enumerate(np.minimum(np.ceil(1.0 / cos_deg(poleward_deg)), rows).astype(int)):
        counts = np.concatenate([[0], grown[row, -width:], grown[row], grown[row, :width]]).cumsum()
        grown[row] = counts[2 * width + 1 :] > counts[: 2 * rows]
    return grown


@dataclass(frozen=True, eq=False)
class SeaMask:
    """A map of the world that tells sea from land.

    Args:
        bits: One bit for each pixel, set for sea, as `numpy.packbits` gives. Rows run from 90° N,
            and columns from 180° W.

    Example:
        This world is all land, in pixels of a quarter of a degree.

        >>> from gridprop.p1147 import SeaMask
        >>> import numpy as np
        >>> SeaMask(np.packbits(np.zeros((720, 1440), bool), axis=1)).bits.shape
        (720, 180)
    """

    bits: Array

    def _pixel(self, place: Place) -> tuple[Array, Array]:
        rows = len(self.bits)
        row = np.minimum(((90.0 - place.lat_deg) * (rows / 180.0)).astype(np.intp), rows - 1)
        return row, ((place.lon_deg + 180.0) * (rows / 180.0)).astype(np.intp) % (2 * rows)

    @cached_property
    def _clear_km(self) -> Array:
        """For each block of pixels, whole kilometres within which there is certainly no coast."""
        rows = len(self.bits) // BLOCK_PIXELS
        strips = self.bits.view(np.uint16).reshape(rows, BLOCK_PIXELS, -1)
        some_sea, some_land = strips.max(axis=1) > 0, strips.min(axis=1) < 0xFFFF
        clear = np.zeros(some_sea.shape, dtype=np.uint16)
        for scale in BLOCK_SCALES:
            sea, land = _coarser(some_sea, scale), _coarser(some_land, scale)
            uniform = ~(_grown(sea) & _grown(land))
            clear[uniform.repeat(scale, axis=0).repeat(scale, axis=1)] = int(
                np.pi * RADIUS_KM * scale / rows
            )
        return clear

    def _march(
        self, lat: Array, lon: Array, bearing_deg: Array, reach_km: Array, *, to_landfall: bool
    ) -> Coasts:
        """Look at every whole kilometre, but for those that cannot be at a coast."""
        start = Place(lat, lon)
        frame = np.array(
            [*start.up, *start.vector(east=sin_deg(bearing_deg), north=cos_deg(bearing_deg))]
        )
        angles = np.arange(int(reach_km.max()) + 1) / RADIUS_KM
        cos, sin = np.cos(angles), np.sin(angles)
        found = []
        rays = np.arange(len(lat))
        gone_km = np.zeros(len(lat), np.intp)
        was_at_sea = np.zeros(len(lat), bool)
        while len(rays):
            x, y, z = frame[:3] * cos[gone_km] + frame[3:] * sin[gone_km]
            row, column = self._pixel(
                Place(*np.degrees([np.arctan2(z, np.sqrt(x * x + y * y)), np.arctan2(y, x)]))
            )
            at_sea = (self.bits[row, column >> 3] << (column & 7).astype(np.uint8)) >= 128
            crossed = np.flatnonzero(at_sea != was_at_sea)
            found.append((rays[crossed], gone_km[crossed], at_sea[crossed]))
            gone_km = gone_km + self._clear_km[row // BLOCK_PIXELS, column // BLOCK_PIXELS] + 1
            has_ended = was_at_sea & ~at_sea & to_landfall
            going = np.flatnonzero(~has_ended & (gone_km <= reach_km))
            rays, gone_km, was_at_sea, reach_km, frame = (
                a.take(going, axis=-1) for a in (rays, gone_km, at_sea, reach_km, frame)
            )
        return Coasts(*map(np.concatenate, zip(*found, strict=True)))

    def coasts(self, path: GreatCircle, reach_km: Values, *, to_landfall: bool = False) -> Coasts:
        """All that each path crosses, within its reach and its length."""
        bearing = np.rint(path.azimuth_deg / BEARING_STEP_DEG) * BEARING_STEP_DEG
        lat, lon, bearing, reach = np.broadcast_arrays(
            path.start.lat_deg, path.start.lon_deg, bearing, np.minimum(reach_km, path.length_km)
        )
        first = ray = np.arange(len(lat))
        if np.size(path.start.lat_deg) == np.size(path.start.lon_deg) == 1:
            _, first, ray = np.unique(bearing, return_index=True, return_inverse=True)
        farthest = np.zeros(len(first))
        np.maximum.at(farthest, ray, reach)
        of_rays = self._march(
            lat[first], lon[first], bearing[first], farthest, to_landfall=to_landfall
        )
        # In one rising row of numbers, each path's coasts are a run of its ray's.
        keys = of_rays.path * KEYS_PER_RAY + of_rays.km
        order = np.argsort(keys)
        starts = np.searchsorted(keys[order], ray * KEYS_PER_RAY)
        counts = np.searchsorted(keys[order], ray * KEYS_PER_RAY + reach, "right") - starts
        taken = order[
            np.repeat(starts - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        ]
        return Coasts(
            np.repeat(np.arange(len(lat)), counts), of_rays.km[taken], of_rays.to_sea[taken]
        )

    def distances_km(self, path: GreatCircle, reach_km: Values) -> tuple[Array, Array]:
        """s1 and s2 from the start of each path; infinite if beyond the reach or the path's end."""
        coasts = self.coasts(path, reach_km, to_landfall=True)
        found = np.full(
            (2, np.broadcast(path.length_km, path.east, path.start.lat_deg, reach_km).size), np.inf
        )
        found[np.where(coasts.to_sea, 0, 1), coasts.path] = coasts.km
        return found[0], found[1]
