"""The ionosphere that is expected without measurements, at any places and times."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridprop.core.arrays import Array, Values, lerp
from gridprop.earth.sphere import Place
from gridprop.p1239.atlas import LEAST_FOF2_MHZ, LEAST_M3000
from gridprop.p1239.blending import other_month_and_weight
from gridprop.p1239.numerical_map import NumericalMap, built_in_map, sin_modified_dip, sum_series
from gridprop.p1239.solar import R12_SATURATION
from gridprop.p1239.soundings import month_of

LEAST = {"fof2": LEAST_FOF2_MHZ, "m3000": LEAST_M3000}


def value_and_slope(name: str, at_0: Array, at_100: Array, r12: float) -> tuple[Array, Array]:
    """Return a quantity at an R12, and the change of its logarithm for each unit of R12."""
    value = np.maximum(lerp(at_0, at_100, min(r12, R12_SATURATION) / 100.0), LEAST[name])
    return value, (at_100 - at_0) / (100.0 * value)


@dataclass(frozen=True)
class Background:
    """The numerical maps at one R12. `map_of` gives the map of a quantity and a month."""

    r12: float
    blends_months: bool = True
    map_of: Callable[[str, int], NumericalMap] = built_in_map

    def at(self, name: str, lat: Values, lon: Values, time: Values) -> tuple[Array, Array]:
        """Return `value_and_slope` of "fof2" or "m3000", at times in hours since 1970."""
        place = Place(*np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float)))
        day, hour = np.divmod(time, 24.0)
        own = month_of(time) % 12 + 1
        other, weight = other_month_and_weight(day, hour) if self.blends_months else (own, 0.0)
        shape = np.broadcast_shapes(place.lat_deg.shape, np.shape(time))
        levels = np.array([0.0, 1.0]).reshape(2, *[1] * len(shape))
        sin_modip = sin_modified_dip(place)
        ends = np.zeros((2, *shape))
        for month in np.union1d(own, other):
            share = (own == month) * (1.0 - weight) + (other == month) * weight
            numerical_map = self.map_of(name, int(month))
            ends += share * sum_series(numerical_map, place, sin_modip, hour=hour, level=levels)
        return value_and_slope(name, ends[0], ends[1], self.r12)
