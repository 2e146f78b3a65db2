"""Radiosonde ascents: a University of Wyoming listing, IGRA2, or CSV."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from gridprop.errors import InputError, warn
from gridprop.p453.air import ZERO_CELSIUS_K
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import read_lines, to_key, to_number

LIMIT_MB = 64
WYOMING_HEADER = re.compile(r"\s*PRES\s+HGHT\s+TEMP\s+DWPT\b", re.IGNORECASE)
IGRA_HEADER = re.compile(r"#\w{11} \d{4} \d\d \d\d \d\d \d{4} +\d{1,4}(?!\S)")
IGRA_COLUMNS = ((9, 15), (16, 21), (22, 27), (34, 39))
IGRA_MISSING = -8888  # and below
SCALE_HEIGHT_M_PER_K = 287.05 / 9.80665  # the gas constant of dry air, over g
MISSING_MARKS = ("", "m", "na", "nan", "null", "-9999", "-9999.0", "-999", "-999.0")

# For each quantity, the columns that can give it and what to add to them.
SPELLINGS = {
    "height_m": dict.fromkeys(("height_m", "hght", "height", "h_m", "geopotential_height_m"), 0.0),
    "pressure_hpa": dict.fromkeys(("pressure_hpa", "p_hpa", "pres", "pressure"), 0.0),
    "temperature_k": dict.fromkeys(("temperature_c", "t_c", "temp", "temperature"), ZERO_CELSIUS_K)
    | dict.fromkeys(("temperature_k", "t_k"), 0.0),
    "dew_point_k": dict.fromkeys(
        ("dew_point_c", "dewpoint_c", "td_c", "dwpt", "dewpoint", "dew_point_temperature_c"),
        ZERO_CELSIUS_K,
    )
    | dict.fromkeys(("dew_point_k", "td_k"), 0.0),
    "relative_humidity_percent": dict.fromkeys(
        ("relative_humidity_percent", "relative_humidity_%", "relh", "rh"), 0.0
    ),
    "modified_n": dict.fromkeys(("m", "modified_refractivity"), 0.0),
}
AIR = ("height_m", "pressure_hpa", "temperature_k")
PROFILES = ((*AIR, "dew_point_k"), (*AIR, "relative_humidity_percent"), ("height_m", "modified_n"))


class Level(NamedTuple):
    sounding: str
    line: int
    values: dict[str, float]  # empty for a level that lacks one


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
            return {quantity: found[quantity] for quantity in profile}
    raise InputError(
        f"{path} needs the columns height_m, pressure_hpa, temperature_c, and dew_point_c or "
        "relative_humidity_percent; or else height_m and M."
    )


def _level(where: str, cells: list[str], columns: dict[str, tuple[int, float]]) -> dict[str, float]:
    values = {}
    for quantity, (column, offset) in columns.items():
        if (cell := cells[column].strip()).lower() not in MISSING_MARKS:
            if (number := to_number(cell)) is None:
                raise InputError(f"{where}, column {column + 1}: {cell!r} is not a number.")
            values[quantity] = number + offset
    return values if len(values) == len(columns) else {}


def _wyoming_cells(where: str, line: str, edges: list[int]) -> list[str]:
    """Cells may be blank, so a short row must be read by position."""
    words = list(re.finditer(r"\S+", line))
    if len(words) == len(edges):
        return [word[0] for word in words]
    cells = dict.fromkeys(edges, "")
    for word in words:
        if word.end() not in cells:
            raise InputError(
                f"{where}, column {word.start() + 1}: {word[0]!r} does not line up under a heading."
            )
        cells[word.end()] = word[0]
    return list(cells.values())


def _from_wyoming(path: Path, lines: list[str]) -> Iterator[Level]:
    several = sum(bool(WYOMING_HEADER.match(line)) for line in lines) > 1
    name = path.stem
    edges = []
    columns = {}
    count = 0
    for number, line in enumerate(lines, 1):
        if WYOMING_HEADER.match(line):
            count += 1
            name = f"{path.stem} {count}" if several else path.stem
            edges = [word.end() for word in re.finditer(r"\S+", line)]
            columns = _columns(path, line.split())
        elif re.search(r"observations at|station information", line, re.IGNORECASE):
            edges = []
        elif edges and re.match(r"\s*[-+]?[.,]?\d", line):
            where = f"{path}, line {number}"
            yield Level(name, number, _level(where, _wyoming_cells(where, line, edges), columns))


def _igra_level(where: str, line: str) -> dict[str, float]:
    """Pressures are in Pa, and temperatures and the dew point's depression in tenths."""
    try:
        pressure, height, tenths, depression = (int(line[a:b]) for a, b in IGRA_COLUMNS)
    except ValueError:
        raise InputError(f"{where}, is not a level of IGRA2.") from None
    values: dict[str, float] = {"height_m": height} if height > IGRA_MISSING else {}
    if pressure > 0 and tenths > -10.0 * ZERO_CELSIUS_K:
        values["pressure_hpa"] = pressure / 100.0
        values["temperature_k"] = tenths / 10.0 + ZERO_CELSIUS_K
        if depression > IGRA_MISSING:
            values["dew_point_k"] = values["temperature_k"] - depression / 10.0
    return values


def _virtual_temperature_k(level: dict[str, float]) -> float:
    """With the vapour's pressure by Magnus's formula, which is ample for a thickness."""
    dew_point_c = max(level.get("dew_point_k", 0.0) - ZERO_CELSIUS_K, -100.0)
    vapour_hpa = 6.112 * math.exp(17.62 * dew_point_c / (243.12 + dew_point_c))
    return level["temperature_k"] / (1.0 - 0.378 * min(vapour_hpa / level["pressure_hpa"], 1.0))


def _fill_heights(levels: list[dict[str, float]]) -> None:
    """By the hypsometric equation, from the level below or, failing that, from the one above."""
    usable = [level for level in levels if "pressure_hpa" in level]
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
        levels = [_igra_level(f"{path}, line {number}", lines[number - 1]) for number in numbers]
        _fill_heights(levels)
        for number, values in zip(numbers, levels, strict=True):
            yield Level(name, number, values if len(values) == len(PROFILES[0]) else {})


def _from_csv(path: Path) -> Iterator[Level]:
    known = [name for names in SPELLINGS.values() for name in names]
    file = DelimitedFile.open(path, known, numeric=known, limit_mb=LIMIT_MB)
    columns = _columns(path, file.header)
    naming = [i for i, name in enumerate(file.header) if to_key(name) in ("station", "sounding")]
    names: dict[str, str] = {}  # the first spelling of each
    for line, cells in file.rows():
        name = " ".join(cells[i].strip() for i in naming) or path.stem
        yield Level(
            names.setdefault(to_key(name), name),
            line,
            _level(file.where(line), list(cells), columns),
        )


def _usable(path: Path, levels: list[Level]) -> list[Level]:
    """From the ground up, without the levels that lack a value or are not above the one before."""
    complete = [level for level in levels if level.values]
    heights = [level.values["height_m"] for level in complete]
    if heights == sorted(heights, reverse=True):  # a dropsonde, or a model's levels
        complete.reverse()
    kept = complete[:1]
    for level in complete[1:]:
        if level.values["height_m"] > kept[-1].values["height_m"]:
            kept.append(level)
    where = f"{path}, line {levels[0].line}: the sounding {levels[0].sounding!r}"
    if len(kept) < 2:
        raise InputError(f"{where} has fewer than two complete levels.")
    if 2 * len(kept) <= len(complete):
        raise InputError(
            f"{where} has heights that mostly do not rise. "
            "Sort them, or name each ascent in a column called sounding."
        )
    return kept


def read_soundings(path: Path) -> dict[str, list[Level]]:
    lines = [
        re.sub(r"<[^<>]{0,200}>", "", line).expandtabs() for line in read_lines(path, LIMIT_MB)
    ]
    if any(map(IGRA_HEADER.match, lines)):
        read = _from_igra(path, lines)
    else:
        read = (
            _from_wyoming(path, lines) if any(map(WYOMING_HEADER.match, lines)) else _from_csv(path)
        )
    given: dict[str, list[Level]] = {}
    for level in read:
        given.setdefault(level.sounding, []).append(level)
    if not given:
        raise InputError(f"{path} has no levels.")
    soundings = {name: _usable(path, levels) for name, levels in given.items()}
    all_lines, kept = (
        {level.line for levels in s.values() for level in levels} for s in (given, soundings)
    )
    if unused := sorted(all_lines - kept):
        listed = ", ".join(map(str, unused[:10])) + (
            f" and {len(unused) - 10} more" if len(unused) > 10 else ""
        )
        message = f"{path}: levels that lack a value or do not rise are left out: line {listed}."
        warn(message)
    return soundings
