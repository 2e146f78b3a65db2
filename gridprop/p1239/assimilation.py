"""The ionosphere of a day, as ionosondes correct it. The method is ours, and not the ITU's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.p1239.background import Background
from gridprop.p1239.covariance import Covariance, Points
from gridprop.p1239.interpolation import Interpolation, Measured
from gridprop.p1239.solar import R12_SATURATION
from gridprop.p1239.soundings import PLAUSIBLE_M3000, Selection, Soundings, select

SCALES = {"fof2": 1.0, "m3000": 0.4}  # The second is a guess, which lowered the error in a trial.
SOUNDING_ERROR = 0.05
DECILE_DEVIATIONS = 1.2816


class Estimate(NamedTuple):
    """foF2 in MHz with and without the soundings, its deciles, and the R12 that fits them."""

    fof2: Array
    fof2_background: Array
    fof2_lower: Array
    fof2_upper: Array
    effective_r12: Array


@dataclass(frozen=True, eq=False)
class Correction:
    """A background and the soundings that correct it. A quantity is solved when first needed.

    Times are in hours since 1970 UT. For monthly medians, they are on the month's first day.
    """

    selection: Selection
    background: Background

    def _solved(self, name: str, soundings: Soundings) -> Interpolation:
        lat, lon, time = soundings.lat, soundings.lon, soundings.time
        expected, slope = self.background.at(name, lat, lon, time)
        covariance = Covariance(SCALES[name], soundings.are_medians)
        return Interpolation.solve(
            Measured(covariance, Points(lat, lon, time, slope)),
            np.log(getattr(soundings, name) / expected),
            SCALES[name] * soundings.error,
        )

    @cached_property
    def fof2(self) -> Interpolation:
        return self._solved("fof2", self.selection.used)

    @cached_property
    def m3000(self) -> Interpolation:
        used = self.selection.used
        (low, high) = PLAUSIBLE_M3000
        return self._solved("m3000", used.take((used.m3000 >= low) & (used.m3000 <= high)))

    @property
    def contradicted(self) -> int:
        """Return how many soundings the background and the others contradict."""
        return int(self.fof2.is_contradicted.sum())

    def effective_r12(self, time: Array) -> Array:
        return min(self.background.r12, R12_SATURATION) + self.fof2.r12_change(time)

    def decile_factor(self, lat: Array, lon: Array, time: Array, slope: Array) -> Array:
        """Return the upper decile of foF2 over its median, for `Interpolation.departure`'s axes."""
        variance = self.fof2.variance(lat, lon, time, slope) + SOUNDING_ERROR**2
        return np.exp(DECILE_DEVIATIONS * np.sqrt(variance))

    def estimate(self, lat: Values, lon: Values, time: Values) -> Estimate:
        """Return foF2 at any places and times. The arguments broadcast."""
        given = np.broadcast_arrays(lat, lon, time)
        lats, lons, times = (each.astype(float).ravel() for each in given)
        expected, slope = self.background.at("fof2", lats, lons, times[None])
        fof2 = expected * np.exp(self.fof2.departure(lats, lons, times[None], slope))
        factor = self.decile_factor(lats, lons, times[None], slope)
        found = (fof2, expected, fof2 / factor, fof2 * factor, self.effective_r12(times))
        return Estimate(*(each.reshape(given[0].shape) for each in found))


def assimilate(soundings: Soundings, day: float, r12: float) -> Correction:
    """Return the correction of the CCIR maps for a day since 1970, or for its month by medians."""
    return Correction(select(soundings, day), Background(r12, not soundings.are_medians))
