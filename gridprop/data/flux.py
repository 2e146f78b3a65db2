"""The smoothed 10.7 cm flux, from the daily rows of CelesTrak's space weather files."""

import math
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridprop import data
from gridprop.core.arrays import Array

THIRTEEN_MONTHS = np.array([0.5, *[1.0] * 11, 0.5]) / 12.0
UNDATED = "an unknown date"
Days = dict[date, tuple[float, bool]]  # the flux, and whether it is predicted


class FluxSeries(NamedTuple):
    months: Array
    sfu: Array
    is_forecast: Array  # it rests on days that had not been observed
    issued: str


def built_in_flux() -> FluxSeries:
    months, sfu, is_forecast, issued = (data.coefficients(f"flux_{n}") for n in FluxSeries._fields)
    return FluxSeries(months, sfu, is_forecast, str(issued))


def smoothed_flux(lines: Iterable[str]) -> FluxSeries:
    """A later row replaces an earlier one of its day. A damaged line raises ValueError."""
    days: Days = {}
    section = ""
    issued = UNDATED
    for number, line in enumerate(lines, 1):
        try:
            if line.startswith("UPDATED"):
                issued = f"{datetime.strptime(' '.join(line.split()[1:4]), '%Y %b %d'):%Y-%m-%d}"
            elif line.startswith(("BEGIN", "END")):
                section = line.split()[1] if line.startswith("BEGIN") else ""
            elif section and line[:1].isdigit():
                day = date(int(line[:4]), int(line[4:7]), int(line[7:10]))
                days[day] = float(line[112:118]), section != "OBSERVED"
        except (ValueError, IndexError):
            raise ValueError(f"line {number} is damaged") from None
    return smoothed_days(days, issued)


def smoothed_days(days: Days, issued: str = UNDATED) -> FluxSeries:
    months, which = np.unique(np.array(list(days), "datetime64[M]"), return_inverse=True)
    if len(months) < len(THIRTEEN_MONTHS) or (np.diff(months).astype(int) != 1).any():
        raise ValueError("it needs 13 months or more, with no gap")
    flux, predicted = (np.bincount(which, column) for column in np.transpose(list(days.values())))
    # Summed exactly, so that every machine makes the same bits.
    smoothed, forecast = (
        np.array([math.fsum(window) for window in sliding_window_view(each, 13) * THIRTEEN_MONTHS])
        for each in (flux / np.bincount(which), predicted)
    )
    return FluxSeries(months[6:-6], smoothed, forecast > 0.0, issued)
