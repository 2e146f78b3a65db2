"""Measurements of ionosondes, and the choice of those that correct a day. The rules are ours."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np

from gridprop.core.arrays import Array, Values

UNKNOWN_CONFIDENCE = -1.0
PLAUSIBLE_FOF2_MHZ = (1.0, 20.0)
PLAUSIBLE_M3000 = (1.5, 4.5)
WINDOW_HOURS = 72.0
REACH_HOURS = 2160.0  # After 90 days, 5 % of the slowest term of the covariance is left.
THINNED_ABOVE = 3400  # The cost of a correction grows with the cube of the count.
THINNED_SPACINGS_HOURS = ((1, 2), (1, 3), (1, 4), (1, 6), (2, 6), (3, 8), (4, 12), (6, 24))
NEWEST_HOURS = 3.0  # A forecast rests on these, so they are never thinned.


@dataclass(frozen=True, eq=False)
class Soundings:
    """Parallel arrays, with one entry for each measurement.

    `time` is in hours since 1970 UT. `m3000` is NaN where it was not measured. `confidence` runs
    from 0 to 100, and is −1 where it is unknown. The time of a monthly median is its hour on the
    first day of its month.
    """

    station: Array
    lat: Array
    lon: Array
    time: Array
    fof2: Array
    m3000: Array
    confidence: Array
    are_medians: bool = False

    def __len__(self) -> int:
        return len(self.time)

    def take(self, which: Array | slice) -> Self:
        """Return the soundings that a mask, a slice or an array of positions picks."""
        arrays = (each.name for each in fields(Soundings) if each.name != "are_medians")
        return replace(self, **{name: getattr(self, name)[which] for name in arrays})

    def station_numbers(self) -> Array:
        """Return a number for each sounding, which those of one code and one place share."""
        numbers = np.zeros(len(self), int)
        for key in (self.station, self.lat, self.lon):
            values, positions = np.unique(key, return_inverse=True)
            numbers = np.unique(numbers * len(values) + positions, return_inverse=True)[1]
        return numbers

    @property
    def error(self) -> Array:
        """Return the standard error of the logarithm of each foF2."""
        if self.are_medians:
            return np.full(len(self), 0.03)
        return np.where((self.confidence >= 50) & (self.confidence < 70), 0.10, 0.05)


class Selection(NamedTuple):
    """The soundings that correct a day, and how many were left out for each reason."""

    used: Soundings
    doubtful: int  # The confidence is under 50, or foF2 is implausible.
    stale: int  # They are before the window, or are the medians of another month.
    later: int  # They are after the day.
    thinned: int  # Another of the same station stands for them.


def month_of(time: Values) -> Array:
    """Return the months since January 1970 of times in hours since 1970."""
    return np.floor(time).astype(np.int64).astype("M8[h]").astype("M8[M]").astype(np.int64)


def month_start(months: Values) -> Array:
    """Return the hours since 1970 at which months begin, counted from January 1970."""
    return np.asarray(months, np.int64).astype("M8[M]").astype("M8[h]").astype(float)


def one_an_hour(soundings: Soundings) -> Soundings:
    """Return each station's sounding that is nearest to each hour, by station and then by time."""
    stations = soundings.station_numbers()
    hours = np.floor(soundings.time + 0.5)
    off_the_hour = np.abs(soundings.time - hours)
    order = np.lexsort((soundings.fof2, -soundings.confidence, off_the_hour, hours, stations))
    is_first = (np.diff(stations[order], prepend=-1) != 0) | (np.diff(hours[order], prepend=0) != 0)
    return soundings.take(order[is_first])


def _thinned(hourly: Soundings) -> Soundings:
    """Return few enough soundings to solve for, with wider gaps before the last 24 hours."""
    if len(hourly) <= THINNED_ABOVE:
        return hourly
    stations = hourly.station_numbers()
    hours = np.floor(hourly.time + 0.5)
    age = hours.max() - hours
    ends_a_station = np.diff(stations, append=-1) != 0
    for recent, older in THINNED_SPACINGS_HOURS:
        spacing = np.where(age < 24, recent, older)
        # The stations take turns, so that every hour keeps some of them.
        period = (hours + stations) // spacing
        keep = ends_a_station | (np.diff(period, append=0) != 0) | (age < NEWEST_HOURS)
        if keep.sum() <= THINNED_ABOVE:
            break
    return hourly.take(keep)


def select(soundings: Soundings, day: float) -> Selection:
    """Choose the soundings for a day since 1970, or the medians of that day's month."""
    time, confidence = soundings.time, soundings.confidence
    low, high = PLAUSIBLE_FOF2_MHZ
    is_sound = (soundings.fof2 >= low) & (soundings.fof2 <= high)
    is_sound &= ~((confidence >= 0) & (confidence < 50))
    if soundings.are_medians:
        is_later = np.zeros(len(time), bool)
        is_stale = month_of(time) != month_of(24.0 * day)
    else:
        is_later = time > 24.0 * (day + 1)
        last = time[is_sound & ~is_later].max(initial=-np.inf)
        end = 24.0 * (day + 1) if (is_sound & is_later).any() and last > 24.0 * day else last
        is_stale = (time <= end - WINDOW_HOURS) | (time < 24.0 * day - REACH_HOURS)
    is_timely = ~is_later & ~is_stale
    candidates = soundings.take(is_timely & is_sound)
    used = _thinned(one_an_hour(candidates))
    return Selection(
        used,
        doubtful=int((is_timely & ~is_sound).sum()),
        stale=int(is_stale.sum()),
        later=int(is_later.sum()),
        thinned=len(candidates) - len(used),
    )
