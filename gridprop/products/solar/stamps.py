"""Dates as people write them: a month, a day, a time stamp, or a run of months or of days."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.declare.kinds import RefusedError
from gridprop.errors import InputError
from gridprop.readers.text import in_iso_order

# `fromisoformat` takes a zone after a date as its time, and any fraction as one of a second.
MISREAD_AS_TIME = re.compile(r"(\d{4}-\d\d-\d\d|\d{8})([-+]|\D\d\d(:?\d\d)?[.,])")
# These months lie mostly within a season of the HFCC. January counts as 0.
SEASON_MONTHS = {"A": range(3, 10), "B": range(10, 15)}
MOST_DAYS = 4096


class Stamp(NamedTuple):
    """A parsed date. Each part is a number, or an array with a number for each of many dates."""

    months_since_1970: Any
    hour: Any = np.nan  # UT; NaN if the date has no time of day
    day: Any = np.nan  # since 1970; NaN if the date is only a month

    @classmethod
    def of_days(cls, day: Any, hour: Any = np.nan) -> "Stamp":
        days = np.asarray(day).astype(int).astype("datetime64[D]")
        return cls(days.astype("datetime64[M]").astype(int)[()], hour, day)

    @property
    def days(self) -> Array:
        return np.asarray(self.day).astype(int).astype("datetime64[D]")

    @property
    def months(self) -> Array:
        return np.asarray(self.months_since_1970).astype(int).astype("datetime64[M]")

    @property
    def month_of_year(self) -> Array:
        return (self.months.astype(int) % 12 + 1).astype(np.int32)

    @property
    def day_of_year(self) -> Array:
        new_year = self.months.astype("datetime64[Y]").astype("datetime64[D]").astype(int)
        return self.day - new_year + 1

    @property
    def field_epoch(self) -> Array:
        """Return the middle of the month as a year, within the years of the magnetic field."""
        year = 1970 + (self.months.astype(int) + 0.5) / 12.0
        return np.clip(year, ranges.YEAR.low, ranges.YEAR.high)


def _with_colons(dotted_time: re.Match[str]) -> str:
    return ":".join(part.zfill(2) for part in dotted_time[0].split("."))


def to_stamp(value: Any, folder: Path = Path()) -> Stamp:
    text = in_iso_order(re.sub(r"\s*UTC?$", "", str(value).strip()))
    text = re.sub(r"(?<=[T ])\d\d?(\.\d\d){1,2}(?![\d.])", _with_colons, text)
    if MISREAD_AS_TIME.match(text):
        raise RefusedError('has no clear time of day. Write it as "2027-01-15 18:30".')
    try:
        if month := re.fullmatch(r"(\d{4})-(\d\d?)", text):
            time = datetime(int(month[1]), int(month[2]), 1)
        else:
            time = datetime.fromisoformat(text)
        time = time.astimezone(UTC) if time.tzinfo else time
    except (ValueError, OverflowError):
        raise RefusedError(
            'is not a date such as "2027-01" or "2027-01-15 18:30", year first.'
        ) from None
    hour = time.hour + time.minute / 60 + time.second / 3600 if len(text) > 10 else np.nan
    day = np.nan if month else (time.date() - datetime(1970, 1, 1).date()).days
    return Stamp(12 * (time.year - 1970) + time.month - 1, hour, day)


def to_day(value: Any, folder: Path = Path()) -> Stamp:
    try:
        stamp = to_stamp(value)
    except RefusedError as refusal:
        raise RefusedError(str(refusal).replace('"2027-01"', '"2027-01-15"')) from None
    if np.isnan(stamp.day):
        raise RefusedError('is a month. Give a day such as "2027-01-15", or give it as date.')
    return stamp


def _written_stamps(date: Any) -> list[Stamp]:
    """Return the stamps that a job's date lists, or none if any of them cannot be read."""
    if season := re.fullmatch(r"\s*([AB])-?(\d\d)\s*", str(date).upper(), re.ASCII):
        january = 12 * (2000 + int(season[2]) - 1970)
        return [Stamp(january + month) for month in SEASON_MONTHS[season[1]]]
    is_list = isinstance(date, list | tuple)
    parts = date if is_list else re.split(r"\s*(?:\.\.|/(?=\s*\d{4}-)|\bto\b)\s*", str(date))
    try:
        return [to_stamp(part) for part in parts]
    except RefusedError:
        return []


def names_several_months(text: str) -> bool:
    """Return whether one text is a season, such as A26, or a first month and a last."""
    written = _written_stamps(text)
    return len(written) > 1 and all(np.isnan(each.day) for each in written)


class JobDates(NamedTuple):
    """The date of a job: one stamp, a first and a last, a longer list, or a season."""

    written: Sequence[Stamp]

    @classmethod
    def parse(cls, date: Any) -> "JobDates":
        written = _written_stamps(date)
        runs_backward = len(written) == 2 and written[1].months < written[0].months
        if not written or runs_backward:
            raise InputError(
                f'date = {date!r} must be a month, "2026-06", or a first and a last: '
                '["2026-01", "2026-12"].'
            )
        return cls(written)

    @property
    def stamps(self) -> list[Stamp]:
        """Return a stamp for each month. Only a date that stands alone keeps its day and time."""
        counts = [each.months_since_1970 for each in self.written]
        if len(counts) == 1:
            return list(self.written)
        months = range(counts[0], counts[1] + 1) if len(counts) == 2 else sorted(set(counts))
        return [Stamp(count) for count in months]

    @property
    def drops_days(self) -> bool:
        return len(self.written) > 1 and any(not np.isnan(each.day) for each in self.written)


def names_several_days(day: Any) -> bool:
    """Return whether this is a first day and a last, neither of which has a time of day."""
    written = _written_stamps(day)
    return len(written) == 2 and all(np.isnan(s.hour) and not np.isnan(s.day) for s in written)


class JobDays(NamedTuple):
    """The day of a job: one stamp, a first and a last, or a longer list."""

    written: Sequence[Stamp]

    @classmethod
    def parse(cls, day: Any) -> "JobDays":
        written = _written_stamps(day)
        runs_backward = len(written) == 2 and written[1].day < written[0].day
        has_months = any(np.isnan(each.day) for each in written)
        if not written or runs_backward or has_months:
            raise InputError(
                f'day = {day!r:.80} must be a day, "2026-06-21", or a first and a last: '
                f'["2026-06-01", "2026-06-30"].{" For whole months, give date." * has_months}'
            )
        if (count := len(cls(written)._days)) > MOST_DAYS:
            raise InputError(f"day has {count:,} days. The limit is {MOST_DAYS}.")
        return cls(written)

    @property
    def _days(self) -> Sequence[int]:
        days = [each.day for each in self.written]
        return range(days[0], days[1] + 1) if len(days) == 2 else sorted(set(days))

    @property
    def stamps(self) -> list[Stamp]:
        """Return a stamp for each day. Only a day that stands alone keeps its time."""
        if len(self.written) == 1:
            return list(self.written)
        return [Stamp.of_days(day) for day in self._days]

    @property
    def drops_times(self) -> bool:
        return len(self.written) > 1 and any(each.hour > 0 for each in self.written)
