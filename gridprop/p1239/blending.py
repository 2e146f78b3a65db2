"""The blend of two monthly maps that stands for a day. The method is ours, and not P.1239's."""

from collections.abc import Callable

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.p1239.atlas import Atlas

MID_MONTH_DAY = 15.5  # A month's own map holds at noon of the 15th.
DAYS_A_MONTH = 30.4


def _calendar_day(day: Values) -> Array:
    return np.floor(day).astype(int).astype("datetime64[D]")


def month_of_day(day: Values) -> Array:
    """Return the month of the year, from 1 to 12, of a day that is counted from 1970."""
    return _calendar_day(day).astype("datetime64[M]").astype(int) % 12 + 1


def other_month_and_weight(day: Values, hour: Values) -> tuple[Array, Array]:
    """Return the month that is blended with a day's own, and its weight, which is at most 0.55.

    It is the month before until noon of the 15th, and the month after from then on.

    Args:
        day: Whole days since 1 January 1970.
        hour: Hour UT, which broadcasts with `day`.

    Example:
        >>> from gridprop.p1239.blending import other_month_and_weight
        >>> month, weight = other_month_and_weight(0, 12)
        >>> print(month, f"{weight:.3f}")
        12 0.461
    """
    date = _calendar_day(day)
    day_of_month = (date - date.astype("datetime64[M]")).astype(int) + 1
    months_past_middle = (day_of_month + np.asarray(hour) / 24.0 - MID_MONTH_DAY) / DAYS_A_MONTH
    other = (month_of_day(day) - 1 + np.where(months_past_middle > 0.0, 1, -1)) % 12 + 1
    return other, np.abs(months_past_middle)


def month_weights(day: float, hour: Values) -> dict[int, Array]:
    """Return the weight of each month that counts at these hours of a day, its own month first."""
    other, weight = other_month_and_weight(day, hour)
    others = {
        int(month): np.where(other == month, weight, 0.0)
        for month in np.unique(other[weight > 0.0])
    }
    return {int(month_of_day(day)): 1.0 - weight} | others


def blended_atlas(atlas_of_month: Callable[[int], Atlas], day: float) -> Atlas:
    """Return the atlas of a day, from monthly atlases that share their grid and levels of R12."""
    (month, weight), *others = month_weights(day, np.arange(24)).items()
    own = atlas_of_month(month)

    def along_a_row(by_hour: Array) -> Array:
        return np.tile(by_hour.astype(np.float32), (*own.nodes.shape[1:-1], 1))

    nodes = own.nodes * along_a_row(weight)
    for month, weight in others:
        of_a_row = along_a_row(weight)
        # A row at a time stays in the cache.
        for row, other in zip(nodes, atlas_of_month(month).nodes, strict=True):
            row += other * of_a_row
    return Atlas(nodes, own.r12_levels)
