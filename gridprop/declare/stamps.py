"""A table's dates and times of day, as the time stamps that `date` and `day` read."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gridprop.declare.kinds import plain_value
from gridprop.declare.rows import is_blank
from gridprop.errors import InputError
from gridprop.readers.text import SLASHED_DATE

DATE = "date"
DAY = "day"
DATED = (DATE, DAY)  # Either of these inputs says when, and makes a dimension of its own name.
TIME = "time"  # It is no input, but a column that completes the dates.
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
    if text == "0":  # It is midnight, whether it counts hours or minutes.
        return "00:00"
    has_lost_a_zero = re.match(r"\d(:|$)|\d{3}$", text)  # as 9, 9:30 and 930 have
    return f"0{text}" if has_lost_a_zero else text


def joined(dates: Iterable[Any], times: Iterable[Any]) -> list[str]:
    """Return each date with its time of day. A row with no date stays empty."""
    pairs = list(zip(dates, times, strict=True))
    days = {date: MIDNIGHT.sub("", text_of(date)) for date in {date for date, _ in pairs}}
    clocks = {time: _clock(time) for time in {time for _, time in pairs}}
    return [days[date] and f"{days[date]} {clocks[time]}".strip() for date, time in pairs]


class TimeCellError(InputError):
    """A cell in a column of times is refused. Its row counts from 0 among the checked cells."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message)
        self.row = row


class TimeColumn:
    """A column of times of day, which is checked a batch of cells at a time."""

    def __init__(self, heading: str, is_stamp: Callable[[str], bool]) -> None:
        self._heading, self._is_stamp = heading, is_stamp
        self._short = self._long = ""  # the first cells such as 15, and such as 1500

    def check(self, cells: Sequence[Any]) -> None:
        """Refuse a cell that is no time, and 15 beside 1500, since a spreadsheet saves 0015 so."""
        for cell in dict.fromkeys(cells):
            if fault := self._fault_of(text_of(cell)):
                raise TimeCellError(f"{self._heading} {fault}", cells.index(cell))

    def _fault_of(self, text: str) -> str | None:
        if re.fullmatch(r"\d\d?", text) and int(text):
            self._short = self._short or text
        elif re.fullmatch(r"\d{3,4}", text):
            self._long = self._long or text
        if self._short and self._long:
            return (
                f"has both {self._short} and {self._long}, so {self._short} may be hours or "
                "minutes. Write the times with a colon, as in 00:15 or 15:00."
            )
        if text and not self._is_stamp(f"2000-01-01 {_clock(text)}"):
            return f"= {text[:80]!r} is not a time of day such as 18:30 or 1830."
        return None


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
