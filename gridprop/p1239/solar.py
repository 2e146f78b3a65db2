"""The indices of solar activity. R12 is always on the version 1 scale."""

import numpy as np

from gridprop.core.arrays import Array, Values

R12_SATURATION = 160.0  # P.1239 §3.1: the maps hold their values beyond it
VERSION_1_PER_VERSION_2 = 0.6  # the factor k of P.1239 §3.1


def r12_from_version_2(sunspots_v2: Values, factor: Values = VERSION_1_PER_VERSION_2) -> Array:
    """Return R12 on the scale of the maps, from a sunspot number as published since 2015.

    Args:
        sunspots_v2: Smoothed sunspot number, on the scale of version 2.
        factor: Ratio of version 1 to version 2.

    Example:
        >>> from gridprop.p1239 import r12_from_version_2
        >>> print(f"{r12_from_version_2(100, factor=0.7):.1f}")
        70.0
    """
    return np.round(factor * np.asarray(sunspots_v2), 9)  # so it can be selected


def flux_from_r12(r12: Values) -> Array:
    """Return the solar flux at 10.7 cm in solar flux units, by P.371.

    Args:
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.

    Example:
        >>> from gridprop.p1239 import flux_from_r12
        >>> print(f"{flux_from_r12(100):.1f}")
        145.4
    """
    return 63.7 + (0.728 + 0.00089 * r12) * r12


def r12_from_flux(f107: Values) -> Array:
    """Return R12 by the inverse of `flux_from_r12`, with NeQuick's rounding.

    Args:
        f107: Solar flux at 10.7 cm, in solar flux units.

    Example:
        >>> from gridprop.p1239 import r12_from_flux
        >>> print(f"{r12_from_flux(145.4):.1f}")
        100.0
    """
    return np.sqrt(167273.0 + 1123.6 * (f107 - 63.7)) - 408.99
