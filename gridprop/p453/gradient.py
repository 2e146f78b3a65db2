"""The gradient of N in the lowest 100 m, in N/km: P.453-10 eq. (11) to (13).

The ranges of validity are recalled, as our copy of the text has lost them. Outside them is NaN.
"""

import warnings

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.errors import GridpropWarning

STEEPEST, SHALLOWEST = -300.0, 50.0
THIN_AIR_N = 250.0


def gradient_median(*, gradient: Values, probability: Values) -> Array:
    """Eq. (11), from the probability (a fraction) that the gradient is at or below one value."""
    valid = (gradient >= STEEPEST) & (gradient <= -40.0) & (probability > 0.0) & (probability < 1.0)
    gradient, probability = np.where(valid, gradient, np.nan), np.where(valid, probability, np.nan)
    return (gradient + 30.0) / (1.0 / probability - 1.0) ** (1.0 / np.log10(-gradient)) - 30.0


def _probability(gradient: Values, median: Values, surface_n: Values) -> Array:
    spread = np.maximum(np.abs(0.3 * median - surface_n + 210.0) / 2.0, 1e-3)
    apart = np.abs(gradient - median)
    exponent = np.log10(1.0 + 2.0 * apart / ((spread / 67.0) ** 6.5 + 1.0))
    base = apart / spread + 1.6 * spread / 120.0
    below = 1.0 / (1.0 + (base * 120.0 / spread) ** exponent)  # (12)
    # (13), which we keep from dipping under a half just above the median
    above = np.maximum(1.0 - 1.0 / (1.0 + (base * (100.0 / spread) ** 2.4) ** exponent), 0.5)
    return np.where(median > -120.0, np.where(gradient <= median, below, above), np.nan)


def _warn_of_thin_air(surface_n: Values) -> None:
    if np.any(surface_n < THIN_AIR_N):
        message = (
            f"The gradient's distribution is not physical for a surface N under {THIN_AIR_N:g}."
        )
        warnings.warn(message, GridpropWarning, stacklevel=2)


def gradient_probability(*, gradient: Values, median: Values, surface_n: Values) -> Array:
    """The probability that the gradient is at or below this one."""
    _warn_of_thin_air(surface_n)
    valid = (gradient > STEEPEST) & (gradient < SHALLOWEST)
    return np.where(valid, _probability(gradient, median, surface_n), np.nan)


def gradient_quantile(*, probability: Values, median: Values, surface_n: Values) -> Array:
    """The inverse, by bisection.

    The tails do not close, so some probabilities are never reached.
    """
    _warn_of_thin_air(surface_n)
    low, high = np.asarray(STEEPEST), np.asarray(SHALLOWEST)
    least, most = (_probability(end, median, surface_n) for end in (low, high))
    for _ in range(45):
        middle = (low + high) / 2.0
        short = _probability(middle, median, surface_n) < probability
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where((least <= probability) & (probability <= most), high, np.nan)
