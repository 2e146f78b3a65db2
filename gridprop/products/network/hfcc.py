"""The rows of an HFCC season, in the columns of the ITU's format of 2014."""

import datetime
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridprop.antennas import Bs705, designated
from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.core.bands import BROADCAST
from gridprop.core.ranges import Range
from gridprop.earth.ciraf import points_in
from gridprop.errors import InputError, did_you_mean
from gridprop.products.network.hfcc_files import ROW_START, season_files
from gridprop.readers.sites import to_angle
from gridprop.readers.text import to_number

MOST_ROWS = 10_000
DAY_MINUTES = 1440
EPOCH = datetime.date(1970, 1, 1)
# Each field has a first and a last column, which count from 1.
COLUMNS = {
    "frequency": (1, 5), "start": (7, 10), "stop": (12, 15), "target": (17, 46), "site": (48, 50),
    "power": (52, 55), "azimuth": (57, 63), "slew": (65, 67), "antenna": (69, 71),
    "days": (73, 79), "first date": (81, 86), "last date": (88, 93), "modulation": (95, 95),
    "design frequency": (97, 101), "language": (103, 112), "administration": (114, 116),
    "broadcaster": (118, 120), "manager": (122, 124), "id": (126, 130),
}  # fmt: skip
EMISSIONS = {"D": "am", "T": "am", "N": "drm"}
RESERVATION = "!IRDR!"  # a channel kept free for disaster relief
SITE = re.compile(r"(\d{1,2}[NS]\d\d)\s+(\d{1,3}[EW]\d\d)")
# Each known fault of antenna.txt has the designation that is read in its place, and a remark.
MENDED = {
    "LPV18/45/3/17/6/34/220": ("LPV18/45/3/17/3/17/220", "gives whole lengths, which are halved"),
    "RH67/88/17": ("RH88/67/17", "has its side and its angle swapped, which is undone"),
    "RH90/70/180": ("RH90/70/180", "is 180 m high, which is unlikely"),
}


class Times(NamedTuple):
    start_minute: int
    stop_minute: int  # before the start, if the row crosses midnight
    weekdays: str  # 1 is Sunday
    first_day: int  # since 1970
    last_day: int

    def _starts_on(self, day: int) -> bool:
        return self.first_day <= day <= self.last_day and str((day + 4) % 7 + 1) in self.weekdays

    def minutes_on(self, day: int) -> Array:
        """Return a word for each hour, with a bit for each minute on the air.

        We decided that a row which crosses midnight belongs to the day on which it starts.
        """
        length = (self.stop_minute - self.start_minute) % DAY_MINUTES or DAY_MINUTES
        span = ((1 << length) - 1) << self.start_minute
        bits = span * self._starts_on(day) | (span >> DAY_MINUTES) * self._starts_on(day - 1)
        return np.array([bits >> 60 * hour & (1 << 60) - 1 for hour in range(24)], np.uint64)


@dataclass(frozen=True)
class Row:
    line: int
    text: dict[str, str]  # each field of COLUMNS
    frequency_khz: float
    has_channel: bool  # If not, the row gives only a band, and the frequency is its middle.
    times: Times
    lat: float
    lon: float
    power_kw: float
    azimuth_deg: float  # of the maximum
    slew_deg: float
    antenna: Bs705
    design_mhz: float | None
    emission: str
    remark: str  # a sentence on a fault of the antenna, if it has one

    @property
    def name(self) -> str:
        return self.text["id"] or f"line {self.line}"


@dataclass(frozen=True)
class Season:
    name: str = field(compare=False)  # its path as it was typed, for messages
    rows: list[Row]
    reservations: list[str]  # their identifiers
    faults: list[str] = field(compare=False)  # a sentence for each row that cannot be used
    sites: dict[str, str]  # the lines of site.txt, by their codes

    def site_named(self, name: str) -> tuple[float, float]:
        """Return a site's place, found by its code, or by a name that no other site has."""
        names = {code: line[:30].strip() for code, line in self.sites.items()}
        alike = [code for code in names if names[code].casefold() == name.casefold()]
        codes = [name.upper()] if name.upper() in names else alike
        if len(codes) > 1:
            raise InputError(f"tx = {name!r} is the name of {' and '.join(codes)}. Give the code.")
        if not codes:
            hint = did_you_mean(name, [*names, *names.values()])
            raise InputError(f"tx = {name!r} is not a site of the season. {hint}")
        return _site(codes[0], self.sites)


def _number(text: dict[str, str], name: str, limits: Range, blank: float | None = None) -> float:
    value = to_number(text[name]) if text[name] else blank
    if value is None:
        raise InputError(f"{name} = {text[name]!r} is not a number.")
    if not limits.low <= value <= limits.high and value != blank:
        limits.checked(name, value)
    return value


def _minute(text: dict[str, str], name: str) -> int:
    if not re.fullmatch(r"([01]\d|2[0-3])[0-5]\d|2400", text[name], re.ASCII):
        raise InputError(f"{name} = {text[name]!r} is not a time HHMM.")
    return int(text[name][:2]) * 60 + int(text[name][2:])


def _day(text: dict[str, str], name: str) -> int:
    try:
        if len(text[name]) == 6:
            return (datetime.datetime.strptime(text[name], "%d%m%y").date() - EPOCH).days
    except ValueError:
        pass
    raise InputError(f"{name} = {text[name]!r} is not a date DDMMYY.")


def _times(text: dict[str, str]) -> Times:
    start, stop = _minute(text, "start"), _minute(text, "stop")
    first, last = _day(text, "first date"), _day(text, "last date")
    if start % DAY_MINUTES == stop:
        raise InputError("it starts and stops at the same time.")
    if not re.fullmatch(r"[1-7][1-7 ]*", text["days"]):
        raise InputError(f"days = {text['days']!r} must be digits of 1 to 7.")
    if last < first:
        raise InputError("its last date is before its first.")
    stop += stop == DAY_MINUTES - 1  # Many rows end the day at 2359.
    return Times(start % DAY_MINUTES, stop, text["days"], first, last)


def _frequency_khz(text: dict[str, str]) -> tuple[float, bool]:
    """Return the frequency, and whether it is a channel. A row may give a band, in whole MHz."""
    if re.fullmatch(r"[2-9]|[12]\d", text["frequency"]):
        band = min(BROADCAST, key=lambda b: abs(b.usual_mhz - 0.3 - int(text["frequency"])))
        if abs(band.usual_mhz - int(text["frequency"])) < 1.0:
            return 1000.0 * band.usual_mhz, False
    return _number(text, "frequency", Range("kHz", 1600, 30_000)), True


def _site(code: str, sites: dict[str, str]) -> tuple[float, float]:
    if code not in sites:
        raise InputError(f"the site {code!r} is not in site.txt.")
    match = SITE.search(sites[code].upper())
    lat, lon = (to_angle(match[1], "NS"), to_angle(match[2], "EW")) if match else (None, None)
    if lat is None or lon is None or abs(lat) > 90.0 or abs(lon) > 180.0:
        raise InputError(f"site.txt has no place such as 52N08 004E38 for {code!r}.")
    return lat, lon


@lru_cache(maxsize=1024)
def _antenna(code: str, entry: str | None) -> tuple[Bs705, str]:
    if entry is None:
        raise InputError(f"the antenna {code!r} is not in antenna.txt.")
    listed = re.split(r"\s+(?=[^\d\s./(])", entry[:50].strip())[0]  # A remark may follow.
    designation, fault = MENDED.get(listed, (listed, ""))
    try:
        pattern = designated(re.sub(r"^HR(?=\s*\d)", "AHR", designation))
    except InputError as error:
        raise InputError(f"the antenna {code}, {listed}, cannot be built: {error}") from None
    if pattern is None:
        raise InputError(f"the antenna {code} is {entry[:50].strip()!r}, which is no designation.")
    return pattern, fault and f"The antenna {code}, {listed}, {fault}."


def _fields(line: str) -> dict[str, str]:
    if match := ROW_START.match(line):  # An editor may have trimmed the space before it.
        line = f"{match[1]:>5} {line[match.end() :]}"
    if stray := [last + 1 for _, last in COLUMNS.values() if line[last : last + 1].strip()]:
        raise InputError(f"column {stray[0]} is not blank, so the fields are out of place.")
    return {name: line[first - 1 : last].strip() for name, (first, last) in COLUMNS.items()}


def _row(number: int, text: dict[str, str], sites: dict[str, str], antennas: dict[str, str]) -> Row:
    frequency, times = _frequency_khz(text), _times(text)
    points_in(text["target"])
    antenna, remark = _antenna(text["antenna"], antennas.get(text["antenna"]))
    if text["modulation"].upper() not in EMISSIONS:
        raise InputError(f"modulation = {text['modulation']!r} is none of D, T and N.")
    design_khz = 0.0
    if antenna.shape.has_design_frequency:
        design_khz = _number(text, "design frequency", Range("kHz", 1500, 40_000), blank=0.0)
    return Row(
        number,
        text,
        *frequency,
        times,
        *_site(text["site"].upper(), sites),
        _number(text, "power", Range("kW", 0.001, ranges.POWER.high)),
        _number(text, "azimuth", Range("degrees", 0, 360)),
        _number(text, "slew", ranges.SLEW, blank=0.0),
        antenna,
        design_khz / 1000.0 or None,
        EMISSIONS[text["modulation"].upper()],
        remark,
    )


def _content(lines: list[str]) -> dict[int, str]:
    """Return the lines by their numbers, without comments and blank lines."""
    return {n: line.expandtabs() for n, line in enumerate(lines, 1) if line.strip()[:1] not in ";"}


def _by_code(lines: list[str], name: str) -> dict[str, str]:
    entries: dict[str, tuple[int, str]] = {}
    for number, line in _content(lines).items():
        code = line[:3].strip().upper()
        first, entry = entries.setdefault(code, (number, line[4:]))
        if code and entry.split() != line[4:].split():
            raise InputError(f"{name} lists {code} twice, in lines {first} and {number}.")
    return {code: entry for code, (_, entry) in entries.items()}


def _without_title(lines: dict[int, str]) -> dict[int, str]:
    """Drop the title, which is all before the first line with as many digits as a row has."""
    first = next((n for n, line in lines.items() if len(re.findall(r"\d", line)) > 20), 0)
    return {n: line for n, line in lines.items() if n >= first or ROW_START.match(line)}


def read_season(path: Path) -> Season:
    files = season_files(path)
    sites = _by_code(files.sites, f"{path}: site.txt")
    antennas = _by_code(files.antennas, f"{path}: antenna.txt")
    lines = _without_title(_content(files.rows))
    season = Season(files.name, [], [], [], sites)
    if not 1 <= len(lines) <= MOST_ROWS:
        raise InputError(f"{files.name} has {len(lines):,} rows. It may have 1 to {MOST_ROWS:,}.")
    first_lines: dict[str, int] = {}
    for number, line in lines.items():
        try:
            text = _fields(line)
            if RESERVATION in line[145:].upper():
                season.reservations.append(text["id"])
                continue
            row = _row(number, text, sites, antennas)
            if first_lines.setdefault(row.name, number) != number:
                raise InputError(f"the id {row.name} is that of line {first_lines[row.name]} too.")
            season.rows.append(row)
        except InputError as error:
            season.faults.append(f"{files.name}, line {number}: {error}")
    return season
