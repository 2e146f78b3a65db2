"""The probability of equatorial plasma bubbles: IBP (Stolle and others, 2024)."""

from functools import cache
from typing import NamedTuple

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, polynomial
from gridprop.earth.sun import MID_MONTH_DAY

# Our fit of exp(z²) erfc(z) / t, with t = 2 / (2 + z), within 2e-5 of it for any z from 0.
SCALED_ERFC = (
    0.2820983,
    0.2818628,
    0.2504863,
    0.1535136,
    0.1477911,
    -0.071976,
    -0.0887949,
    0.0450229,
)


def _waves(terms: Array, angle_rad: Values) -> Array:
    first = terms[1] * np.sin(angle_rad) + terms[2] * np.cos(angle_rad)
    return (
        terms[0] + first + terms[3] * np.sin(2.0 * angle_rad) + terms[4] * np.cos(2.0 * angle_rad)
    )


class Bubbles(NamedTuple):
    """One month of the model. The kernel's `Bubbles` has the same fields."""

    base_rate: float
    rate_per_sfu: float
    lifetime_h: float
    onset_h: float
    spread_h: float
    onset_waves_h: Array
    shares: Array  # for each degree of longitude, from 180° W

    def probability(self, *, lon_deg: Values, local_time_h: Values, f107: Values) -> Array:
        """For longitudes from −180° up to 180°."""
        share = self.shares[np.minimum(np.floor(lon_deg + 180.0).astype(int), 359)]
        rate = np.maximum(
            share * (self.base_rate + self.rate_per_sfu * np.clip(f107, 80.0, 200.0)), 0.0
        )
        onset_h = self.onset_h + _waves(self.onset_waves_h, np.radians(lon_deg))
        age_h = (local_time_h + 12.0) % 24.0 - 12.0 - onset_h
        ratio = self.spread_h / self.lifetime_h
        z = (age_h / self.spread_h - ratio) / np.sqrt(2.0)
        t = 2.0 / (2.0 + np.abs(z))
        tail = 0.5 * t * polynomial(t, SCALED_ERFC) * np.exp(-z * z)
        born = np.where(z < 0.0, tail, 1.0 - tail)  # (1 + erf z) / 2
        return -np.expm1(-rate * born * np.exp(0.5 * ratio**2 - age_h / self.lifetime_h))


@cache
def bubbles_in(month: int) -> Bubbles:
    base, *others = data.coefficients("ibp_parameters")
    season = _waves(
        data.coefficients("ibp_intensity"), 2.0 * np.pi * MID_MONTH_DAY[month - 1] / 365.0
    )
    by_month = (
        data.coefficients(f"ibp_{n}")[:, month - 1]
        for n in ("monthly_lt_shift", "density_estimators")
    )
    return Bubbles._make([base + season, *others, *by_month])
