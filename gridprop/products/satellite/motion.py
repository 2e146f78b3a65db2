"""The warning that a rate of change leaves out the motion of the path."""

from collections.abc import Collection, Sequence

import numpy as np

from gridprop.core.arrays import Array
from gridprop.errors import warn
from gridprop.products.satellite.inputs import SatelliteInputs

RATES = ("tec_rate", "range_rate")
FAR_END = ("sat_lat", "sat_lon", "sat_height_km", "azimuth", "elevation")
NEAR_END = ("lat", "lon", "height_km")
# Rows at different places are taken as one moving station only if they follow this closely.
LONGEST_GAP_OF_A_TRACK_HOURS = 0.25


def _by_row(rows: Sequence[SatelliteInputs], name: str) -> Array:
    """Return an input's value in each lane of each evaluation, with 0 where it is not given."""
    parts = []
    for inputs in rows:
        value = inputs.by_name[name]
        of_lanes = 0.0 if value is None else np.atleast_2d(value)[0]
        parts.append(np.broadcast_arrays(of_lanes, inputs.hour[0])[0])
    return np.concatenate(parts)


def _moves(rows: Sequence[SatelliteInputs], names: Sequence[str]) -> Array:
    """Return whether any of these inputs changes, from each row to the next."""
    return np.any([np.diff(_by_row(rows, name)) != 0 for name in names], axis=0)


def warn_of_motion(rows: Sequence[SatelliteInputs], variables: Collection[str]) -> None:
    """Warn if a rate is asked for, and the rows follow a path that moves as time passes."""
    rates = [name for name in RATES if name in variables]
    if not rates or not (gaps_hours := np.diff(_by_row(rows, "hour"))).any():
        return
    is_track = (gaps_hours > 0) & (gaps_hours <= LONGEST_GAP_OF_A_TRACK_HOURS)
    if _moves(rows, FAR_END).any() or (is_track & _moves(rows, NEAR_END)).any():
        message = (
            f"The path moves from row to row. That motion is left out of {' and '.join(rates)}, "
            "although it is often the greater part. For the rate along a pass or a track, take "
            "the difference of tec between rows."
        )
        warn(message)
