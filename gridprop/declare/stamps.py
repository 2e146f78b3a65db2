"""A table's dates and times of day, as the time stamps that the input `date` reads."""

import re
from collections.abc import Iterable
from typing import Any

from gridprop.declare.kinds import plain_value
from gridprop.declare.rows import is_blank
from gridprop.readers.text import SLASHED_DATE

DATE = "date"
# A heading with another word, such as `local_time` or `end_time`, leaves the meaning open.
TIME_HEADING = re.compile(r"(utc?_|gmt_)?(date_?)?time(_?stamp)?(_utc?|_gmt|_z)?|utc?|gmt")
CLOCK = re.compile(r"\d\d?:\d\d.*|\d{4}(\d\d)? ?(Z|UTC?)?")
TWELVE_HOUR_CLOCK = re.compile(r"(0?[1-9]|1[0-2])(:[\d:]+) ?([AP])\.?M\.?", re.IGNORECASE)
MIDNIGHT = re.compile(r"[T ]00:00:00(\.0+)?$")  # A spreadsheet or pandas adds it to a date.


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return "" if is_blank(cell) else str(plain_value(cell)).removesuffix(".0")


def is_clock_time(cell: Any) -> bool:
    return bool(CLOCK.fullmatch(_clock(cell)))


def _clock(cell: Any) -> str:
    text = text_of(cell)
    if match := TWELVE_HOUR_CLOCK.fullmatch(text):
        return f"{int(match[1]) % 12 + 12 * (match[3] in 'Pp'):02}{match[2]}"
    has_lost_a_zero = re.match(r"\d:|\d{3}$", text)  # as 9:30 and 930 have
    return f"0{text}" if has_lost_a_zero else text


def joined(dates: Iterable[Any], times: Iterable[Any]) -> list[str]:
    """Return each date with its time of day. A row with no date stays empty."""
    pairs = list(zip(dates, times, strict=True))
    days = {date: MIDNIGHT.sub("", text_of(date)) for date in {date for date, _ in pairs}}
    clocks = {time: _clock(time) for time in {time for _, time in pairs}}
    return [days[date] and f"{days[date]} {clocks[time]}".strip() for date, time in pairs]


class DayOrder:
    """Whether a column writes the day or the month first, which a date such as 14/03/2025 shows."""

    def __init__(self) -> None:
        self._days_first: set[bool] = set()

    def settle(self, cells: Any) -> Any:
        """Return the cells with 02/03/2025 written year first, if the column shows its order."""
        if not any(SLASHED_DATE.match(text_of(cell)) for cell in cells[:100]):
            return cells
        found = {c: match for c in set(cells) if (match := SLASHED_DATE.match(text_of(c)))}
        pairs = [(int(match[1]), int(match[2])) for match in found.values()]
        self._days_first |= {first > 12 for first, second in pairs if (first > 12) != (second > 12)}
        if len(self._days_first) != 1:
            return cells
        form = r"\3-\2-\1" if True in self._days_first else r"\3-\1-\2"
        dates = {cell: m.expand(form) + m.string[m.end() :] for cell, m in found.items()}
        return [dates.get(cell, cell) for cell in cells]
