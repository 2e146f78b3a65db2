"""Day-to-day variability of foF2, P.1239 §3.2."""

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, cell_and_weight, lerp
from gridprop.earth.sphere import Place
from gridprop.earth.sun import northern_month

WINTER, EQUINOX, SUMMER = range(3)
SEASON_BY_NORTHERN_MONTH = np.array([0, 0, 1, 1, 2, 2, 2, 2, 1, 1, 0, 0])


def season(month: int, place: Place) -> Array:
    return SEASON_BY_NORTHERN_MONTH[northern_month(month, place.southern)]


def fof2_decile_factors(
    *, lat: Values, season: Values, local_time_hours: Values, r12: Values
) -> tuple[Array, Array]:
    """Return the lower and the upper decile of foF2 as ratios to its median.

    They are interpolated in tables 2 and 3.

    Args:
        lat: Latitude, in degrees north.
        season: 0 for winter, 1 for an equinox and 2 for summer.
        local_time_hours: Local time, in hours.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.

    Example:
        >>> from gridprop.p1239 import fof2_decile_factors
        >>> lower, upper = fof2_decile_factors(lat=50, season=0, local_time_hours=12, r12=75)
        >>> bool(lower < 1 < upper)
        True
    """
    activity = np.add(r12 >= 50.0, r12 > 100.0, dtype=np.intp)
    row, poleward = cell_and_weight(np.abs(lat) / 5.0, 19)
    hour, later = cell_and_weight(local_time_hours, 25)

    def interpolate(table: Array) -> Array:
        rows = [
            lerp(
                table[season, activity, i, hour], table[season, activity, i, (hour + 1) % 24], later
            )
            for i in (row, row + 1)
        ]
        return lerp(rows[0], rows[1], poleward)

    lower, upper = data.table("fof2_deciles")
    return interpolate(lower), interpolate(upper)
