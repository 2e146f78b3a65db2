"""Maximum usable frequencies, P.533 §3."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, polynomial
from gridprop.p533.rays import LONGEST_HOP_KM

E_DECILE_FACTORS = (0.95, 1.05)
HIGH_POWER_DBW = 30.0


def _distance_factor(hop_km: Values, dmax_km: Values) -> Array:
    """Cd, eq. (4)."""
    z = 1.0 - 2.0 * np.minimum(hop_km / dmax_km, 1.0)
    return _cd(z)


def _cd(z: Values) -> Array:
    return polynomial(z, [0.74, -0.591, -0.424, -0.090, 0.088, 0.181, 0.096])


@dataclass(frozen=True)
class F2Layer:
    """The ionosphere at one control point.

    Args:
        fof2_mhz: Critical frequency of the F2 layer, in MHz.
        m3000: M(3000)F2, the ratio of the MUF of a hop of 3,000 km to foF2.
        foe_mhz: Critical frequency of the E layer, in MHz.
        gyrofrequency_mhz: Gyrofrequency of electrons at a height of 300 km, in MHz.

    Example:
        By eq. (2), the height is 1490 / M(3000)F2 − 176.

        >>> from gridprop.p533 import F2Layer
        >>> layer = F2Layer(fof2_mhz=8.0, m3000=3.0, foe_mhz=3.0, gyrofrequency_mhz=1.2)
        >>> print(f"{layer.height_km:.1f}")
        320.7
    """

    fof2_mhz: Values
    m3000: Values
    foe_mhz: Values
    gyrofrequency_mhz: Values

    @property
    def height_km(self) -> Array:
        """Eq. (2)."""
        return np.minimum(1490.0 / self.m3000 - 176.0, 500.0)

    @cached_property
    def _inverse_x(self) -> Array:
        return np.minimum(self.foe_mhz / self.fof2_mhz, 0.5)

    @cached_property
    def _b(self) -> Array:
        """Eq. (6)."""
        swing = 0.0215 + 0.005 * np.sin(7.854 * self._inverse_x - 1.9635)
        return self.m3000 - 0.124 + (self.m3000**2 - 4.0) * swing

    @cached_property
    def uncapped_dmax_km(self) -> Array:
        """Eq. (5)."""
        spread = polynomial(self._inverse_x**2, [12610.0, 2140.0, -49720.0, 688900.0])
        return 4780.0 + spread * (1.0 / self._b - 0.303)

    @cached_property
    def dmax_km(self) -> Array:
        return np.minimum(self.uncapped_dmax_km, LONGEST_HOP_KM)

    def muf_mhz(self, hop_km: Values, dmax_km: Values) -> Array:
        """Eq. (3)."""
        ratio = _distance_factor(hop_km, dmax_km) / _cd(1.0 - 6000.0 / dmax_km)
        gyro = self.gyrofrequency_mhz / 2.0 * (1.0 - hop_km / dmax_km)
        return (1.0 + ratio * (self._b - 1.0)) * self.fof2_mhz + gyro


def operational_factor(*, season: Values, night: Values, high_power: Values) -> Array:
    """Rop, P.1240 table 1. Seasons count from 0, winter."""
    return 1.20 - 0.05 * season + 0.10 * night + 0.05 * high_power


def support_fraction(
    *, frequency_mhz: Values, muf_mhz: Values, lower_decile: Values, upper_decile: Values
) -> Array:
    """Return the fraction of days on which a mode is supported, eq. (9) and (10).

    Args:
        frequency_mhz: Frequency, in MHz.
        muf_mhz: Median basic MUF of the mode, in MHz.
        lower_decile: Ratio of the MUF's lower decile to its median.
        upper_decile: Ratio of the MUF's upper decile to its median.

    Example:
        >>> from gridprop.p533 import support_fraction
        >>> days = support_fraction(frequency_mhz=8, muf_mhz=10, lower_decile=0.8, upper_decile=1.2)
        >>> print(f"{days:.1f}")
        0.9
    """
    excess = frequency_mhz / muf_mhz - 1.0
    below = excess < 0.0
    tail = 0.8 / (1.0 + np.abs(excess) / np.where(below, 1.0 - lower_decile, upper_decile - 1.0))
    return np.clip(np.where(below, 1.3 - tail, tail - 0.3), 0.0, 1.0)
