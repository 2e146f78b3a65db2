"""Read the levels of radiosonde ascents from a University of Wyoming listing, IGRA2, or CSV."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from gridprop.errors import InputError, warn
from gridprop.p453.air import DEW_POINT_SLACK_K, PLAUSIBLE, ZERO_CELSIUS_K
from gridprop.readers.archives import plain_name
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.measurements import measured_number
from gridprop.readers.text import read_lines, to_key

LIMIT_MB = 64
WYOMING_HEADER = re.compile(r"\s*PRES\s+HGHT\s+TEMP\s+DWPT\b", re.IGNORECASE)
IGRA_HEADER = re.compile(r"#\w{11} \d{4} \d\d \d\d \d\d \d{4} +\d{1,4}(?!\S)")
IGRA_COLUMNS = ((9, 15), (16, 21), (22, 27), (28, 33), (34, 39))
IGRA_MISSING = -8888  # This value, and any below it, marks a missing one.
SCALE_HEIGHT_M_PER_K = 287.05 / 9.80665  # the gas constant of dry air, over g
NAME_COLUMNS = ("station", "sounding")
TIME_COLUMNS = (
    *("time", "date", "datetime", "date_time", "timestamp", "time_utc", "valid", "validutc"),
    *("valid_time", "launch", "launch_time", "release_time", "year", "month", "day", "hour"),
)

# Each quantity has the columns that can give it, and the number to add to their values.
SPELLINGS = {
    "height_m": dict.fromkeys(("height_m", "hght", "height", "h_m", "geopotential_height_m"), 0.0),
    "pressure_hpa": dict.fromkeys(
        ("pressure_hpa", "p_hpa", "pres", "pressure", "pressure_mb"), 0.0
    ),
    "temperature_k": dict.fromkeys(
        ("temperature_c", "t_c", "temp", "temperature", "tmpc"), ZERO_CELSIUS_K
    )
    | dict.fromkeys(("temperature_k", "t_k"), 0.0),
    "dew_point_k": dict.fromkeys(
        (
            "dew_point_c",
            "dewpoint_c",
            "td_c",
            "dwpt",
            "dewpoint",
            "dew_point_temperature_c",
            "dwpc",
        ),
        ZERO_CELSIUS_K,
    )
    | dict.fromkeys(("dew_point_k", "td_k"), 0.0),
    "relative_humidity_percent": dict.fromkeys(
        ("relative_humidity_percent", "relative_humidity_%", "relh", "rh"), 0.0
    ),
    "modified_n": dict.fromkeys(("m", "modified_refractivity"), 0.0),
}
AIR = ("height_m", "pressure_hpa", "temperature_k")
HUMIDITIES = ("dew_point_k", "relative_humidity_percent")  # A level keeps the first that it has.
PROFILES = (*((*AIR, humidity) for humidity in HUMIDITIES), ("height_m", "modified_n"))
# These units may follow a number in a cell.
UNITS = {
    "height_m": ("m", "gpm"),
    "pressure_hpa": ("hPa", "mb", "mbar"),
    "relative_humidity_percent": ("%",),
    "modified_n": ("M", "M-units"),
}
CELSIUS = ("°C", "ºC", "degC", "C", "°")


class Level(NamedTuple):
    sounding: str
    line: int
    values: dict[str, float]  # It lacks the quantities that are missing.
    fault: str = ""  # It says where and why the line cannot be read, if it cannot.
    time: str = ""

    @property
    def is_complete(self) -> bool:
        return any(all(name in self.values for name in profile) for profile in PROFILES)


class UnreadableLineError(Exception):
    """A line is damaged. The message follows the line's number."""


def _columns(path: Path, header: list[str]) -> dict[str, tuple[int, float]]:
    keys = [to_key(name) for name in header]
    found = {
        q: (keys.index(k), offset)
        for q, names in SPELLINGS.items()
        for k, offset in names.items()
        if k in keys
    }
    for profile in PROFILES:
        if found.keys() >= set(profile):
            wanted = profile if "modified_n" in profile else (*AIR, *HUMIDITIES)
            return {quantity: found[quantity] for quantity in wanted if quantity in found}
    raise InputError(
        f"{path} needs the columns height_m, pressure_hpa, temperature_c, and dew_point_c or "
        "relative_humidity_percent; or else height_m and M."
    )


def _level(name: str, line: int, read: Callable[[], dict[str, float]], time: str = "") -> Level:
    try:
        return Level(name, line, read(), time=time)
    except UnreadableLineError as fault:
        return Level(name, line, {}, f"line {line}, {fault}", time)


def _values(cells: Sequence[str], columns: dict[str, tuple[int, float]]) -> dict[str, float]:
    values: dict[str, float] = {}
    for quantity, (column, offset) in columns.items():
        if quantity == "relative_humidity_percent" and "dew_point_k" in values:
            continue
        units = UNITS.get(quantity, CELSIUS if offset else ("K",))
        if (number := measured_number(cells[column], units)) is None:
            cell = cells[column].strip()
            raise UnreadableLineError(f"column {column + 1}: {cell!r:.40} is not a number")
        if not math.isnan(number):
            values[quantity] = number + offset
    return values


def _wyoming_values(
    line: str, edges: list[int], columns: dict[str, tuple[int, float]]
) -> dict[str, float]:
    """Cells may be blank, so a short row must be read by position."""
    words = list(re.finditer(r"\S+", line))
    if len(words) == len(edges):
        return _values([word[0] for word in words], columns)
    cells = dict.fromkeys(edges, "")
    for word in words:
        if word.end() not in cells:
            raise UnreadableLineError(
                f"column {word.start() + 1}: {word[0]!r} does not line up under a heading"
            )
        cells[word.end()] = word[0]
    return _values(list(cells.values()), columns)


def _from_wyoming(path: Path, lines: list[str]) -> Iterator[Level]:
    several = sum(bool(WYOMING_HEADER.match(line)) for line in lines) > 1
    stem = name = plain_name(path).stem
    edges = []
    columns = {}
    count = 0
    for number, line in enumerate(lines, 1):
        if WYOMING_HEADER.match(line):
            count += 1
            name = f"{stem} {count}" if several else stem
            edges = [word.end() for word in re.finditer(r"\S+", line)]
            columns = _columns(path, line.split())
        elif re.search(r"observations at|station information", line, re.IGNORECASE):
            edges = []
        elif edges and re.match(r"\s*[-+]?[.,]?\d", line):
            yield _level(name, number, partial(_wyoming_values, line, edges, columns))


def _igra_values(line: str) -> dict[str, float]:
    """Pressures are in Pa, and temperatures, humidity and the depression are in tenths."""
    try:
        pressure, height, tenths, humidity, depression = (int(line[a:b]) for a, b in IGRA_COLUMNS)
    except ValueError:
        raise UnreadableLineError("which is not a level of IGRA2") from None
    values: dict[str, float] = {"height_m": height} if height > IGRA_MISSING else {}
    if pressure > IGRA_MISSING:
        values["pressure_hpa"] = pressure / 100.0
    if tenths > IGRA_MISSING:
        values["temperature_k"] = tenths / 10.0 + ZERO_CELSIUS_K
        if depression > IGRA_MISSING:
            values["dew_point_k"] = values["temperature_k"] - depression / 10.0
        elif humidity > IGRA_MISSING:
            values["relative_humidity_percent"] = humidity / 10.0
    return values


def _virtual_temperature_k(level: dict[str, float]) -> float:
    """Return the virtual temperature by Magnus's formula, which is ample for a thickness."""
    temperature_k = level["temperature_k"]
    percent = level.get("relative_humidity_percent", 100.0 if "dew_point_k" in level else 0.0)
    saturated_k = min(level.get("dew_point_k", temperature_k), temperature_k + DEW_POINT_SLACK_K)
    dew_point_c = max(saturated_k - ZERO_CELSIUS_K, -100.0)
    vapour_hpa = 6.112 * math.exp(17.62 * dew_point_c / (243.12 + dew_point_c))
    vapour_hpa *= min(max(percent / 100.0, 0.0), 1.0)
    return temperature_k / (1.0 - 0.378 * min(vapour_hpa / level["pressure_hpa"], 1.0))


def _can_give_a_thickness(level: dict[str, float]) -> bool:
    return all(
        PLAUSIBLE[name][0] < level.get(name, math.nan) <= PLAUSIBLE[name][1]
        for name in ("pressure_hpa", "temperature_k")
    )


def _fill_heights(levels: list[dict[str, float]]) -> None:
    """Fill in heights by the hypsometric equation, from the level below or else the one above."""
    usable = [level for level in levels if _can_give_a_thickness(level)]
    for known, level in (*pairwise(usable), *pairwise(reversed(usable))):
        if "height_m" in known and "height_m" not in level:
            mean_k = (_virtual_temperature_k(known) + _virtual_temperature_k(level)) / 2.0
            scale_heights = math.log(known["pressure_hpa"] / level["pressure_hpa"])
            level["height_m"] = known["height_m"] + SCALE_HEIGHT_M_PER_K * mean_k * scale_heights


def _from_igra(path: Path, lines: list[str]) -> Iterator[Level]:
    starts = [i for i, line in enumerate(lines) if IGRA_HEADER.match(line)]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        station, year, month, day, hour, _, count = lines[start][1:].split()[:7]
        name = f"{station} {year}-{month}-{day} {hour}"
        rows = [(i + 1, lines[i]) for i in range(start + 1, end) if lines[i].strip()]
        if len(rows) < int(count):
            message = (
                f"{path}, line {start + 1}: {name} is cut short, at {len(rows)} of {count} levels."
            )
            warn(message)
        numbers = [number for number, line in rows if line[0] != "3"]  # 3 has the wind alone
        levels = [_level(name, n, partial(_igra_values, lines[n - 1])) for n in numbers]
        _fill_heights([level.values for level in levels])
        yield from levels or [Level(name, start + 1, {})]


def _from_csv(path: Path) -> Iterator[Level]:
    known = [name for names in SPELLINGS.values() for name in names]
    file = DelimitedFile.open(path, known, numeric=known, limit_mb=LIMIT_MB)
    columns = _columns(path, file.header)
    keys = [to_key(name) for name in file.header]
    naming = [i for i, key in enumerate(keys) if key in NAME_COLUMNS]
    timing = [i for i, key in enumerate(keys) if key in TIME_COLUMNS]
    stem = plain_name(path).stem
    first_spellings: dict[str, str] = {}
    for line, cells in file.rows():
        name = " ".join(cells[i].strip() for i in naming) or stem
        name = first_spellings.setdefault(to_key(name), name)
        time = " ".join(cells[i].strip() for i in timing).strip()
        yield _level(name, line, partial(_values, cells, columns), time)


def read_levels(path: Path) -> list[Level]:
    """Return every level of the file in its order, whichever of the formats it has."""
    lines = [
        re.sub(r"<[^<>]{0,200}>", "", line).expandtabs() for line in read_lines(path, LIMIT_MB)
    ]
    if any(map(IGRA_HEADER.match, lines)):
        return list(_from_igra(path, lines))
    if any(map(WYOMING_HEADER.match, lines)):
        return list(_from_wyoming(path, lines))
    return list(_from_csv(path))
