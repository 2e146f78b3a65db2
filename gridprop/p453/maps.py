"""Look-ups in the digital maps of P.453. `gridprop.products.refractivity.maps` reads them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, cell_and_weight

BLOCK_POINTS = 16384  # stays in the cache


@dataclass(frozen=True, eq=False)
class WorldMap:
    """A quantity on an even grid of the world, which `at` interpolates.

    Args:
        nodes: Values in rows from pole to pole. The columns go once round, and the last repeats the
            first.
        first_lat_deg: Latitude of the first row, in degrees, which is 90 or −90.
        first_lon_deg: Longitude of the first column, in degrees east.

    Example:
        >>> from gridprop.p453 import WorldMap
        >>> import numpy as np
        >>> world = WorldMap(np.array([[0.0, 0.0], [10.0, 10.0]]), 90.0, 0.0)
        >>> print(f"{world.at(lat=0.0, lon=0.0):.1f}")
        5.0
    """

    nodes: Array
    first_lat_deg: float
    first_lon_deg: float

    @cached_property
    def _cells(self) -> Array:
        """Return each cell's bilinear coefficients side by side, so a look-up is one fetch."""
        nodes = np.pad(self.nodes, ((0, 1), (0, 1)), "edge")
        corner = nodes[:-1, :-1]
        across = np.diff(nodes, axis=1)
        down = np.diff(nodes, axis=0)
        return np.stack(
            [corner, across[:-1], down[:, :-1], np.diff(across, axis=0)], axis=-1
        ).reshape(-1, 4)

    def _block(self, lat: Array, lon: Array) -> Array:
        rows, columns = self.nodes.shape
        down = (lat - self.first_lat_deg) * ((1 - rows) / (2.0 * self.first_lat_deg))
        across = (lon - self.first_lon_deg) * (1.0 / 360.0)
        across -= np.floor(across)
        across *= columns - 1
        row, column = np.floor(down), np.floor(across)
        down -= row
        across -= column
        corner, east, south, twist = self._cells.take(
            (row * columns + column).astype(np.intp), axis=0
        ).T
        return corner + east * across + (south + twist * across) * down

    def at(self, *, lat: Values, lon: Values) -> Array:
        """Interpolate bilinearly, for latitudes of −90 to 90. Arguments broadcast."""
        lat, lon = np.broadcast_arrays(lat, lon)
        values = np.empty(lat.size)
        lats = lat.reshape(-1)
        lons = lon.reshape(-1)
        for start in range(0, lat.size, BLOCK_POINTS):
            block = slice(start, start + BLOCK_POINTS)
            values[block] = self._block(lats[block], lons[block])
        return values.reshape(lat.shape)


def at_percent(
    levels: Sequence[float],
    map_at: Callable[[float], WorldMap],
    *,
    lat: Values,
    lon: Values,
    percent: Values,
) -> Array:
    """Interpolate linearly in ln p between the mapped levels, which must span `percent`."""
    if len(levels) == 1:
        return map_at(levels[0]).at(lat=lat, lon=lon) + np.zeros(np.shape(percent))
    lower, weight = cell_and_weight(
        np.interp(np.log(percent), np.log(levels), range(len(levels))), len(levels)
    )
    total = None
    for i, level in enumerate(levels):
        share = (lower == i) * (1.0 - weight) + (lower == i - 1) * weight
        if share.any():
            part = map_at(level).at(lat=lat, lon=lon) * share
            total = part if total is None else total + part
    return np.asarray(total)


def percent_at_or_below(value: float, levels: Sequence[float], mapped: Array) -> Array:
    """Invert `at_percent`, given rising maps along the first axis. Beyond them it is NaN."""
    above = np.clip((mapped <= value).sum(axis=0, keepdims=True), 1, len(levels) - 1)
    low, high = (np.take_along_axis(mapped, i, axis=0)[0] for i in (above - 1, above))
    weight = (value - low) / np.maximum(high - low, 1e-9)
    percent = np.exp(np.interp(above[0] - 1 + weight, range(len(levels)), np.log(levels)))
    return np.where((mapped[0] <= value) & (value <= mapped[-1]), percent, np.nan)
