"""Correct NeQuick's TEC by measured maps. The method is ours, and is no part of P.531.

NeQuick gives the shape of a path, and a map gives the level. What is interpolated is the *log
ratio* ρ = ln((map + 3) / (V + 3)), where V is NeQuick's vertical TEC, and all are in TECU.
Times are seconds since the start of 1970, and the *epochs* are the sorted times of the maps.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array

OFFSET_TECU = 3.0  # It keeps the ratio tame at night.
SHELL_KM = 450.0
DAY_S, HOUR_S = 86400, 3600
MOST_DAYS_BEFORE = 7
LONGEST_GAP_S = 6 * HOUR_S  # Maps that are further apart are not interpolated between.
LONGEST_HOLD_S = HOUR_S  # Files of the odd hours start and end this far from midnight.
POLAR_ROW_DEG = 85.0  # A last row at this latitude or more serves as far as the pole.


class Nodes(NamedTuple):
    """These are the evenly spaced places at which a map has values, in degrees."""

    first_lat: float
    lat_spacing: float
    rows: int
    first_lon: float
    lon_spacing: float
    columns: int

    @property
    def latitudes(self) -> Array:
        return np.clip(self.first_lat + self.lat_spacing * np.arange(self.rows), -90.0, 90.0)

    @property
    def longitudes(self) -> Array:
        return self.first_lon + self.lon_spacing * np.arange(self.columns)

    @property
    def goes_round(self) -> bool:
        return abs(self.lon_spacing) * self.columns > 360.0 - 1e-6

    @property
    def _reach_deg(self) -> tuple[float, float]:
        """Return the southern and the northern limit of the latitudes that the map serves."""
        south, north = self.latitudes.min(), self.latitudes.max()
        return (
            -90.0 if south <= -POLAR_ROW_DEG else south,
            90.0 if north >= POLAR_ROW_DEG else north,
        )

    @property
    def is_global(self) -> bool:
        return self.goes_round and self._reach_deg == (-90.0, 90.0)

    def bilinear(self, values: Array, lat: Array, lon: Array) -> Array:
        """Interpolate values of (layers, rows, columns). The result is 0 off the map."""
        row = np.clip((lat - self.first_lat) / self.lat_spacing, 0.0, self.rows - 1)
        turns = (lon - self.first_lon) * np.sign(self.lon_spacing) / 360.0
        column = (turns - np.floor(turns + 1e-12)) * (360.0 / abs(self.lon_spacing))
        upper = np.minimum(row.astype(int), self.rows - 2)
        left = np.minimum(column.astype(int), self.columns - 1)
        right = np.where(left + 1 < self.columns, left + 1, 0)
        flat = values.reshape(len(values), -1)

        def along(start: Array) -> Array:
            first = flat.take(start + left, axis=1)
            return first + (column - left) * (flat.take(start + right, axis=1) - first)

        above = along(upper * self.columns)
        found = above + (row - upper) * (along((upper + 1) * self.columns) - above)
        if self.is_global:
            return found
        south, north = self._reach_deg
        is_within = self.goes_round | (column <= self.columns - 1 + 1e-6)
        return found * (is_within & (lat >= south) & (lat <= north))


class RatioMap(NamedTuple):
    """This is the log ratio at the nodes of one map."""

    nodes: Nodes
    layers: Array  # The first is ρ, or 0 where it is unknown. The second is 1 where it is known.

    @classmethod
    def of(cls, nodes: Nodes, measured_tecu: Array, background_tecu: Array) -> "RatioMap":
        ratio = (np.maximum(measured_tecu, 0.0) + OFFSET_TECU) / (background_tecu + OFFSET_TECU)
        return cls(nodes, np.stack([np.nan_to_num(np.log(ratio)), ~np.isnan(ratio)]))


def neighbours(epochs: Array, time_s: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the position and the weight of the map before each time, and of the map after it.

    The weights are linear in time. Both are 0 where the maps do not cover the time.
    """
    following = np.searchsorted(epochs, time_s, "right")
    before = np.maximum(following - 1, 0)
    after = np.minimum(following, len(epochs) - 1)
    gap = epochs[after] - epochs[before]
    is_between = (gap > 0) & (gap <= LONGEST_GAP_S)
    for own, other in ((before, after), (after, before)):
        epoch = epochs[own]
        # A map of midnight may close the day before, so alone it does not speak for a new day.
        is_of_the_day = (epoch // DAY_S == time_s // DAY_S) & (epoch % DAY_S > 0)
        is_held = np.abs(time_s - epoch) <= np.where(is_of_the_day, LONGEST_HOLD_S, 0.0)
        held = is_held * np.where(before == after, 0.5, 1.0)  # At either end, one map is both.
        yield own, np.where(is_between, np.abs(epochs[other] - time_s) / np.maximum(gap, 1), held)


def age_days(epochs: Array, time_s: Array) -> Array:
    """Return how many days back the maps last cover each time of day, or infinity."""
    age = np.full(np.shape(time_s), np.inf)
    for days in range(MOST_DAYS_BEFORE, -1, -1):
        age[sum(weight for _, weight in neighbours(epochs, time_s - days * DAY_S)) > 0] = days
    return age


def _weighted_sums(
    epochs: Array, ratio_map: Callable[[int], RatioMap], time_s: Array, lat: Array, lon: Array
) -> Array:
    """Return the sum of the weighted log ratios around each place and time, and of the weights."""
    sums = np.zeros((2, len(lat)))
    for positions, weights in neighbours(epochs, time_s):
        for position in np.unique(positions[weights > 0]):
            some = np.flatnonzero(positions == position) if len(time_s) > 1 else slice(None)
            nodes, layers = ratio_map(int(position))
            with_the_sun = lon[some] + 360.0 * (time_s[some] - epochs[position]) / DAY_S
            sums[:, some] += weights[some] * nodes.bilinear(layers, lat[some], with_the_sun)
    return sums


def log_ratio(
    epochs: Array, ratio_map: Callable[[int], RatioMap], time_s: Array, lat: Array, lon: Array
) -> Array:
    """Return ρ at each place. There is one time for all the places, or one for each.

    Where the maps have nothing for a time, it is the mean at the same UT on the days before, with
    weights of 1, 1/2, 1/4 and so on. Where they have nothing for those either, it is 0.
    """
    sums = _weighted_sums(epochs, ratio_map, time_s, lat, lon)
    lacking = np.flatnonzero(sums[1] < 1e-9)
    if len(lacking):
        time_s = time_s[lacking] if len(time_s) > 1 else time_s
        lat, lon = lat[lacking], lon[lacking]
        sums[:, lacking] = sum(
            0.5**days * _weighted_sums(epochs, ratio_map, time_s - days * DAY_S, lat, lon)
            for days in range(1, MOST_DAYS_BEFORE + 1)
        )
    return np.divide(sums[0], sums[1], out=np.zeros(sums.shape[1]), where=sums[1] > 1e-9)


def added_tecu(background_tecu: Array, rho: Array) -> Array:
    """Return the corrected vertical TEC, (V + 3) exp(ρ) − 3 but at least 0, less V."""
    return np.maximum((background_tecu + OFFSET_TECU) * np.expm1(rho), -background_tecu)
