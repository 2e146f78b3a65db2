"""The gradient of N in the lowest 100 m, in N/km: P.453-10 eq. (11) to (13).

The ranges of validity are recalled, as our copy of the text has lost them. Outside them is NaN.
"""

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.errors import warn

STEEPEST, SHALLOWEST = -300.0, 50.0
THIN_AIR_N = 250.0


def gradient_median(*, gradient: Values, probability: Values) -> Array:
    """Return the median gradient in N-units per km, from one known probability, eq. (11).

    Args:
        gradient: Gradient of refractivity, in N-units per km.
        probability: Probability that the gradient is at or below the value, from 0 to 1.

    Example:
        >>> from gridprop.p453 import gradient_median
        >>> median = gradient_median(gradient=-100.0, probability=0.5)
        >>> print(f"{median:.1f}")
        -100.0
    """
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
        warn(message)


def gradient_probability(*, gradient: Values, median: Values, surface_n: Values) -> Array:
    """Return the probability, from 0 to 1, that the gradient is at or below a value.

    Args:
        gradient: Gradient of refractivity, in N-units per km.
        median: Median gradient of refractivity, in N-units per km.
        surface_n: Refractivity at the ground, in N-units.

    Example:
        >>> from gridprop.p453 import gradient_probability
        >>> chance = gradient_probability(gradient=-50.0, median=-50.0, surface_n=320.0)
        >>> print(f"{chance:.2f}")
        0.50
    """
    _warn_of_thin_air(surface_n)
    valid = (gradient > STEEPEST) & (gradient < SHALLOWEST)
    return np.where(valid, _probability(gradient, median, surface_n), np.nan)


def gradient_quantile(*, probability: Values, median: Values, surface_n: Values) -> Array:
    """Return the gradient in N-units per km that has a given `gradient_probability`.

    The tails of the distribution do not close, so some probabilities are never reached, and give
    NaN.

    Args:
        probability: Probability that the gradient is at or below the value, from 0 to 1.
        median: Median gradient of refractivity, in N-units per km.
        surface_n: Refractivity at the ground, in N-units.

    Example:
        >>> from gridprop.p453 import gradient_quantile
        >>> gradient = gradient_quantile(probability=0.5, median=-50.0, surface_n=320.0)
        >>> print(f"{gradient:.1f}")
        -50.0
    """
    _warn_of_thin_air(surface_n)
    low, high = np.asarray(STEEPEST), np.asarray(SHALLOWEST)
    least, most = (_probability(end, median, surface_n) for end in (low, high))
    for _ in range(45):
        middle = (low + high) / 2.0
        short = _probability(middle, median, surface_n) < probability
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where((least <= probability) & (probability <= most), high, np.nan)
