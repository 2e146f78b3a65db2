"""The loss above the MUF and the auroral loss, P.533 §5.2.2."""

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values
from gridprop.earth.sphere import Place

GEOMAGNETIC_POLE = Place(78.5, -68.2)
AURORAL_RANGE_KM = 2500.0
AURORAL_SEASON_BY_NORTHERN_MONTH = np.array([0, 0, 1, 1, 1, 2, 2, 2, 1, 1, 1, 0])

# A path along a whole meridian lies exactly on the edge of a block of local time. This much
# (0.4 s) puts it in the later block whatever the rounding.
BLOCK_EDGE_HOURS = 1e-4


def above_muf_loss_db(
    *, frequency_mhz: Values, muf_mhz: Values, distance_km: Values, e_layer: bool, fitted: bool
) -> Array:
    """Return Lm, the loss in dB of a mode above its MUF, eq. (23) to (25).

    Args:
        frequency_mhz: Frequency, in MHz.
        muf_mhz: Median basic MUF of the mode, in MHz.
        distance_km: Length of the path along the ground, in km.
        e_layer: Whether the mode is reflected by the E layer, and not by the F2 layer.
        fitted: Whether to use the terms that ITURHFProp's authors fitted, in place of those
            equations.

    Example:
        >>> from gridprop.p533 import above_muf_loss_db
        >>> loss = above_muf_loss_db(
        ...     frequency_mhz=12.5, muf_mhz=10, distance_km=2000, e_layer=False, fitted=False
        ... )
        >>> print(f"{loss:.1f}")
        18.0
    """
    excess = np.maximum(frequency_mhz / muf_mhz - 1.0, 0.0)
    if not fitted:
        if e_layer:
            return np.minimum(130.0 * excess**2, 81.0)
        return np.minimum(36.0 * np.sqrt(excess), 62.0)
    if e_layer:
        loss = np.minimum(46.0 * np.sqrt(excess) + 5.0, 58.0)
    else:
        loss = np.minimum(70.0 * excess + 8.0, 80.0)
        if np.any(near := distance_km <= 3000.0):
            loss = np.where(near, np.minimum(36.0 * np.sqrt(excess) + 5.0, 60.0), loss)
    return loss * (excess > 0.0)


def auroral_time_block(local_time_hours: Values) -> Array:
    """The column of table 2."""
    return np.floor((local_time_hours + BLOCK_EDGE_HOURS - 1.0) / 3.0).astype(np.intp) % 8


def auroral_loss_db(
    *, geomagnetic_lat_deg: Values, month_index: Values, time_block: Values, range_km: Values
) -> Array:
    """Lh at one control point, table 2."""
    band = np.floor((np.abs(geomagnetic_lat_deg) - 42.5) / 5.0).astype(np.intp)
    season = AURORAL_SEASON_BY_NORTHERN_MONTH[month_index]
    long_range = np.asarray(range_km > AURORAL_RANGE_KM, dtype=np.intp)
    return (band >= 0) * data.table("auroral_loss")[
        long_range, season, np.clip(band, 0, 7), time_block
    ]
