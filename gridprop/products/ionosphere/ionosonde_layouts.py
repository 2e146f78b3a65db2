"""Parse each layout of ionosonde file into a table of the same columns, indexed by line.

Nothing is screened here. A missing number is NaN, and text that is no number is refused.
"""

import functools
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridprop.declare.columns import PASSING_MARK, respelt
from gridprop.declare.kinds import RefusedError
from gridprop.declare.stamps import TIME_HEADING, DayOrder, joined
from gridprop.declare.tables import HOW_TO_MARK
from gridprop.errors import InputError, UnusedColumnsWarning, warn
from gridprop.products.solar.stamps import to_stamp
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.measurements import measured_number
from gridprop.readers.sites import to_angle
from gridprop.readers.text import parse_json, to_key

SOUNDING_COLUMNS = ("station", "lat", "lon", "time", "fof2", "m3000", "cs")
MEDIAN_COLUMNS = ("lat", "lon", "year", "month", "hour", "measured_fof2")
OPTIONAL_MEDIAN_COLUMNS = ("station", "sunspots_v2", "measured_foe", "measured_fof1")
TEXT_COLUMNS = ("station", "time", "date")
OTHER_SPELLINGS = {
    "fo_f2": "fof2", "md": "m3000", "m_d": "m3000", "m3000f2": "m3000", "m_3000_f2": "m3000",
    "muf_d": "mufd", "confidence": "cs", "code": "station", "measured_fo_f2": "measured_fof2",
    "measured_fo_f1": "measured_fof1", "measured_fo_e": "measured_foe",
}  # fmt: skip
SIDES = {"lat": "NS", "lon": "EW"}
MUF_DISTANCE_KM = 3000
SAME_SITE_DEG = 0.15
LONGEST_CODE = 40
MOST_ENTRIES = 5000
GIRO_LOCATION = re.compile(
    r"#\s*Location:\s*GEO[\s(]*(?P<lat>[-+]?[\d.]+)\s*(?P<lat_side>[NS])[\s,]*"
    r"(?P<lon>[-+]?[\d.]+)\s*(?P<lon_side>[EW])(?:[\s),]*URSI-Code\s+(?P<code>\w+))?",
    re.IGNORECASE,
)
GIRO_DISTANCE = re.compile(r"distance\D{0,60}(\d{1,6}(?:\.\d+)?)\s*km", re.IGNORECASE)


def _column_name(heading: str) -> str:
    """Return our name for a heading, which may have a unit or be spelt as GIRO spells it."""
    key = respelt(heading).removesuffix("_mhz")
    return "time" if TIME_HEADING.fullmatch(key) else OTHER_SPELLINGS.get(key, key)


class _KnownHeadings(list[str]):
    """This list of our columns also holds their other spellings."""

    def __contains__(self, heading: object) -> bool:
        return super().__contains__(_column_name(str(heading)))


@functools.lru_cache(maxsize=2**16)
def _number(column: str, cell: str) -> float:
    found = measured_number(cell, ["MHz"] if "fo" in column or column == "mufd" else [])
    if found is None and column in SIDES:
        found = to_angle(cell, SIDES[column])
    if found is None:
        raise RefusedError("is not a number.")
    return found


@functools.lru_cache(maxsize=2**16)
def _hours_since_1970(cell: str) -> float:
    if (number := measured_number(cell)) is not None and math.isnan(number):
        return math.nan
    stamp = to_stamp(cell)
    if math.isnan(stamp.hour + stamp.day):
        raise RefusedError('is not a day with a time, such as "2027-01-15 18:30".')
    return float(24 * stamp.day + stamp.hour)


def _value(column: str, cell: str, where: Callable[[], str]) -> str | float:
    """Return a cell's value: a station's code, a time in hours since 1970, or a number."""
    if column == "station":
        return "".join(filter(str.isprintable, cell)).strip()[:LONGEST_CODE]
    try:
        return _hours_since_1970(cell) if column == "time" else _number(column, cell)
    except RefusedError as error:
        raise InputError(f"{where()}: {cell[:80]!r} {error}") from None


def _as_soundings(rows: pd.DataFrame) -> pd.DataFrame:
    """Return all the columns of soundings and the MUF, with NaN in those that are not given."""
    numbers = rows.reindex(columns=[*SOUNDING_COLUMNS[1:], "mufd"]).astype(float)
    return numbers.assign(station=rows.get("station", ""))


def _giro_station(line: str, where: Callable[[], str]) -> dict[str, Any]:
    if not (found := GIRO_LOCATION.match(line)):
        raise InputError(f"{where()}: the location is not written as GEO 42.6N 288.5E.")
    station: dict[str, Any] = {"station": _value("station", found["code"] or "", where)}
    for column, sides in SIDES.items():
        sign = 1 if found[f"{column}_side"].upper() == sides[0] else -1
        station[column] = sign * float(_value(column, found[column], where))
    return station


def giro_rows(text: str, name: Path) -> pd.DataFrame:
    """Parse either of GIRO's text layouts. Several stations' files may have been joined in one."""
    station: dict[str, Any] = {}
    headings: list[str] = []
    columns: dict[str, int] = {}
    wanted = {"time", "cs", "fof2", "m3000", "mufd"}
    distance_km = float(MUF_DISTANCE_KM)
    rows = {}

    def where() -> str:
        return f"{name}, line {number}"

    for number, typed in enumerate(text.split("\n"), 1):
        line = typed.strip()
        if not line or line.startswith("ERROR"):  # The service says so when it has no data.
            continue
        if not line.startswith("#"):
            cells = line.split()
            if not station or not headings:
                lacking = "that names the columns" if station else "with the Location"
                raise InputError(f"{where()} comes before a header line {lacking}.")
            if len(cells) != len(headings):
                raise InputError(
                    f"{where()} has {len(cells)} cells, but the header has {len(headings)}."
                )
            rows[number] = station | {c: _value(c, cells[i], where) for c, i in columns.items()}
        elif re.match(r"#\s*Location:", line, re.IGNORECASE):
            station = _giro_station(line, where)
            headings = []
            distance_km = MUF_DISTANCE_KM
        elif re.match(r"#\s*Time\s+CS\b", line, re.IGNORECASE):
            headings = [_column_name(word) for word in line[1:].split()]
            columns = {column: i for i, column in enumerate(headings) if column in wanted}
            if distance_km != MUF_DISTANCE_KM and columns.keys() & {"m3000", "mufd"}:
                warn(f"{name}: the MUF and its factor are for {distance_km:g} km, so are not used.")
                columns = {c: i for c, i in columns.items() if c not in ("m3000", "mufd")}
        elif stated := GIRO_DISTANCE.search(line):
            distance_km = float(stated[1])
    return _as_soundings(pd.DataFrame(list(rows.values()), index=list(rows)))


def _kc2g_row(entry: Any, where: str) -> dict[str, Any]:
    if not isinstance(entry, dict) or not isinstance(entry.get("station"), dict | None):
        raise InputError(f"{where} is not a sounding with its station, as in KC2G's stations.json.")
    station = entry.get("station") or {}
    given = {key: station.get(key) for key in ("code", "latitude", "longitude")}
    given |= {key: entry.get(key) for key in ("time", "fof2", "md", "mufd", "cs")}
    return {
        _column_name(key): _value(
            _column_name(key),
            "" if value is None else str(value),
            functools.partial("{}, {}".format, where, key),
        )
        for key, value in given.items()
    }


def kc2g_rows(text: str, name: Path) -> pd.DataFrame:
    """Parse KC2G's `stations.json`. It is all on one line, so the index counts its entries.

    The list has some sites under several codes. They take the code of their latest sounding, so
    that one site does not count as several.
    """
    entries = parse_json(name, text)
    if not isinstance(entries, list):
        raise InputError(f"{name} is not a list of soundings, as KC2G's stations.json is.")
    if len(entries) > MOST_ENTRIES:
        raise InputError(f"{name} has {len(entries):,} entries. The limit is {MOST_ENTRIES:,}.")
    parsed = [_kc2g_row(entry, f"{name}, entry {i}") for i, entry in enumerate(entries, 1)]
    rows = _as_soundings(pd.DataFrame(parsed, index=range(1, len(parsed) + 1)))
    rows = rows.sort_values("time", ascending=False, kind="stable")
    lat, lon = (rows[column].clip(-1000, 1000).to_numpy() for column in SIDES)
    site = np.arange(len(rows))
    for i in range(len(rows)):
        apart = np.maximum(abs(lat[:i] - lat[i]), abs((lon[:i] - lon[i] + 180) % 360 - 180))
        if (same := np.flatnonzero(apart < SAME_SITE_DEG)).size:
            site[i] = site[same[0]]
    rows["station"] = rows["station"].to_numpy()[site]
    return rows.sort_index().rename_axis("entry")


def _table_columns(file: DelimitedFile) -> dict[str, int]:
    """Return the position of each column that is used, and name the others in a warning."""
    names = [_column_name(heading) for heading in file.header]
    if "measured_fof2" in names or not {"time", "date", "fof2"} & set(names):
        needed = list(MEDIAN_COLUMNS)
        known = [*MEDIAN_COLUMNS, *OPTIONAL_MEDIAN_COLUMNS]
    else:
        needed = ["lat", "lon", "date" if "date" in names else "time", "fof2"]
        known = [*SOUNDING_COLUMNS, "date", "mufd"]
    columns: dict[str, int] = {}
    for i, column in enumerate(names):
        if column in known and not file.header[i].startswith(PASSING_MARK):
            if column in columns and to_key(file.header[i]) != column:
                continue  # Our own spelling wins, and the other is named as unused.
            columns[column] = i
    if missing := [column for column in needed if column not in columns]:
        raise InputError(
            f"{file.path} needs the column {missing[0]}. Soundings have lat, lon, time and fof2. "
            f"Monthly medians have {', '.join(MEDIAN_COLUMNS)}."
        )
    others = [heading for i, heading in enumerate(file.header) if i not in columns.values()]
    if unused := [repr(each) for each in others if each and not each.startswith(PASSING_MARK)]:
        message = f"Columns of {file.path} that are not used: {', '.join(unused)}. {HOW_TO_MARK}"
        warn(message, UnusedColumnsWarning)
    return columns


def table_rows(content: Path, name: Path, limit_mb: int) -> pd.DataFrame:
    """Parse a table of soundings, or one of monthly medians, which keeps its own columns."""
    known = _KnownHeadings(
        dict.fromkeys([*SOUNDING_COLUMNS, *MEDIAN_COLUMNS, *OPTIONAL_MEDIAN_COLUMNS, "date"])
    )
    file = DelimitedFile.open(name, known, numeric=(), limit_mb=limit_mb, content=content)
    columns = _table_columns(file)
    file.numeric = {
        to_key(file.header[i]): 1000.0 if column != "year" else math.inf
        for column, i in columns.items()
        if column not in TEXT_COLUMNS
    }
    rows = dict(file.rows())
    cells = {column: [row[i] for row in rows.values()] for column, i in columns.items()}
    if "date" in cells:
        dates = DayOrder().settle(cells.pop("date"))
        cells["time"] = joined(dates, cells["time"]) if "time" in cells else dates
        columns["time"] = columns["date"]
    elif "time" in cells:
        cells["time"] = DayOrder().settle(cells["time"])
    values = {
        column: [
            _value(column, cell, functools.partial(file.where, line, columns[column]))
            for line, cell in zip(rows, texts, strict=True)
        ]
        for column, texts in cells.items()
    }
    table = pd.DataFrame(values, index=list(rows))
    if "measured_fof2" not in table:
        return _as_soundings(table)
    numbers = table.drop(columns="station", errors="ignore").astype(float)
    return numbers.assign(station=table.get("station", ""))
