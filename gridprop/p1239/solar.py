"""The indices of solar activity. R12 is always on the version 1 scale."""

import numpy as np

from gridprop.core.arrays import Array, Values

R12_SATURATION = 160.0  # P.1239 §3.1: the maps hold their values beyond it
VERSION_1_PER_VERSION_2 = 0.6  # the factor k of P.1239 §3.1


def r12_from_version_2(sunspots_v2: Values, factor: Values = VERSION_1_PER_VERSION_2) -> Array:
    """R12 on the scale of the maps, from a sunspot number as published since 2015."""
    return np.round(factor * np.asarray(sunspots_v2), 9)  # so it can be selected


def flux_from_r12(r12: Values) -> Array:
    """The 10.7 cm flux in solar flux units, P.371."""
    return 63.7 + (0.728 + 0.00089 * r12) * r12


def r12_from_flux(f107: Values) -> Array:
    """The inverse of `flux_from_r12`, with NeQuick's rounding."""
    return np.sqrt(167273.0 + 1123.6 * (f107 - 63.7)) - 408.99
