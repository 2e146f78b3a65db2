"""Sea gain, P.1147 eq. (3) to (7)."""

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.p1147.losses import MF_FROM_KHZ

# Our approximation of figure 2, whose numbers we lack but for the last value of each band.
CURVE_KM = (0, 200, 500, 1000, 1500, 2000, 2500, 3000, 4000, 5000, 6500)
CURVE_MF_DB = (0.5, 0.6, 1.2, 2.5, 4.5, 7.5, 4.0, 4.5, 8.0, 7.5, 10.0)
CURVE_LF_DB = (0.2, 0.3, 0.6, 1.3, 2.4, 3.5, 2.7, 2.5, 3.5, 4.1, 4.1)


def ideal_sea_gain_db(*, distance_km: Values, frequency_khz: Values) -> Array:
    """Return G0, the gain in dB of a terminal on the shore of an open sea.

    The curve is our own, and is not the ITU's.

    Args:
        distance_km: Length of the path along the ground, in km.
        frequency_khz: Frequency, in kHz.

    Example:
        >>> from gridprop.p1147 import ideal_sea_gain_db
        >>> ideal_sea_gain_db(distance_km=[1000, 2000], frequency_khz=1000).shape
        (2,)
    """
    mf, lf = (np.interp(distance_km, CURVE_KM, curve) for curve in (CURVE_MF_DB, CURVE_LF_DB))
    return np.where(frequency_khz >= MF_FROM_KHZ, mf, lf)


def reaches_km(*, ideal_db: Values, frequency_khz: Values) -> tuple[Array, Array]:
    """r1 and r2: how far off the sea, and the land beyond it, can matter."""
    scale = 1000.0 * np.maximum(ideal_db, 1e-6) ** 2 / frequency_khz
    mf = frequency_khz >= MF_FROM_KHZ
    return scale / np.where(mf, 1.4, 0.30), scale / np.where(mf, 1.2, 0.25)


def sea_gain_db(
    *,
    ideal_db: Values,
    frequency_khz: Values,
    sea_km: Values,
    land_km: Values,
    land_fraction: Values = 0.5,
) -> Array:
    """Return the gain in dB that one terminal has from being near the sea.

    Args:
        ideal_db: G0, the gain on the shore of an open sea, in dB.
        frequency_khz: Frequency, in kHz.
        sea_km: Distance along the path to the sea, in km.
        land_km: Distance along the path to the next land after that, in km.
        land_fraction: Share of land on the path beyond the first stretch of sea, from 0 to 1.

    Example:
        A terminal on the shore of an ocean has the whole gain.

        >>> from gridprop.p1147 import sea_gain_db
        >>> gain = sea_gain_db(ideal_db=8.0, frequency_khz=1000, sea_km=0, land_km=5000)
        >>> print(f"{gain:.1f}")
        8.0
    """
    r1, r2 = reaches_km(ideal_db=ideal_db, frequency_khz=frequency_khz)
    inland = np.minimum(sea_km / r1, 1.0)
    narrow = land_fraction * np.maximum(1.0 - land_km / r2, 0.0)  # (6), recalled
    return np.maximum(ideal_db * (1.0 - inland - narrow), 0.0)
