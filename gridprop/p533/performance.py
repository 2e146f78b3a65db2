"""From a signal and its noise to a reliability: P.533 §7 to §10.1, with P.842."""

from statistics import NormalDist

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values

WITHIN_HOUR_UPPER_DB = 5.0
WITHIN_HOUR_LOWER_DB = 8.0
HIGH_GEOMAGNETIC_LAT_DEG = 60.0


def daily_deciles_db(*, muf_ratio: Values, high_latitude: Values) -> tuple[Array, Array]:
    """Upper and lower decile deviations of a signal from day to day: P.842 table 2."""
    edges = data.table("signal_deciles", "ratio_edges")
    cell = np.searchsorted(edges, muf_ratio) + (len(edges) + 1) * high_latitude
    upper, lower = (data.table("signal_deciles", side).take(cell) for side in ("upper", "lower"))
    return upper, lower


def reliability_percent(
    *, margin_db: Values, upper_decile_db: Values, lower_decile_db: Values
) -> Array:
    """Return the percentage of days on which a requirement is met, or 0 for a NaN margin.

    Args:
        margin_db: How far the median is above the requirement, in dB.
        upper_decile_db: Deviation of the upper decile from the median, in dB.
        lower_decile_db: Deviation of the lower decile from the median, in dB.

    Example:
        >>> from gridprop.p533 import reliability_percent
        >>> days = reliability_percent(margin_db=10, upper_decile_db=6, lower_decile_db=10)
        >>> print(f"{days:.0f}")
        90
    """
    met = margin_db >= 0.0
    tail = 80.0 / (1.0 + np.abs(margin_db) / np.where(met, lower_decile_db, upper_decile_db))
    return np.fmin(np.fmax(np.where(met, 130.0 - tail, tail - 30.0), 0.0), 100.0)


def deciles_below_median(percent_days: Values) -> Array:
    """z(q)/z(90): the level exceeded on q % of days is this many deciles below the median."""
    quantile = NormalDist().inv_cdf
    distinct, which = np.unique(percent_days, return_inverse=True)
    return np.array([quantile(q / 100.0) / quantile(0.9) for q in distinct])[which].reshape(
        np.shape(percent_days)
    )


def exceeded_db(
    *, median_db: Values, upper_decile_db: Values, lower_decile_db: Values, percent_days: Values
) -> Array:
    """§8."""
    deciles = deciles_below_median(percent_days)
    return median_db - deciles * np.where(deciles >= 0.0, lower_decile_db, upper_decile_db)
