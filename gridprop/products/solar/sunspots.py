"""Solar activity by month: SILSO's or NOAA SWPC's smoothed sunspots, or CelesTrak's flux."""

import json
import math
import re
import statistics
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.data.flux import FluxSeries, smoothed_flux
from gridprop.errors import InputError
from gridprop.readers.text import read_lines, to_month, to_number

LIMIT_MB = 16
SHARPEST_SMOOTHED_BEND = 0.6
Series = dict[tuple[int, int], float]


def _from_swpc(path: Path, text: str) -> Series:
    try:
        records = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: {error.msg}."
        ) from error
    series = {}
    for number, record in enumerate(records if isinstance(records, list) else [records], 1):
        fields = (
            {key.lower().replace("_", "-"): v for key, v in record.items()}
            if isinstance(record, dict)
            else {}
        )
        date = re.match(r"\s*(\d{4})-(\d\d)", str(fields.get("time-tag")))
        given = [fields[key] for key in ("smoothed-ssn", "predicted-ssn") if key in fields]
        values = [to_number(str(value)) for value in given if value is not None]
        if not date or not given or None in values:
            raise InputError(
                f"{path}, record {number}, needs a time-tag, and a number as smoothed_ssn "
                "or predicted_ssn."
            )
        series[int(date[1]), int(date[2])] = next(
            (v for v in values if v is not None and v >= 0), -1.0
        )
    return series


def _from_silso(path: Path, lines: list[str]) -> Series:
    series: Series = {}
    for number, line in enumerate(lines, 1):
        separator = (
            r"[;\s]+" if ";" in line or (len(line.split()) >= 4 and ", " not in line) else r"[,\s]+"
        )
        words = re.split(separator, re.sub(r'["*]|:(?!\d)', "", line).strip(" \t;,"))
        if not re.fullmatch(r"\d{4}([.,]0+)?", words[0]) and (
            not series or not words[0] or words[0][0] == "#"
        ):
            continue  # a title, a header, a comment or an empty row
        year, month, decimal_year, value = (
            to_month(w) or to_number(w.replace(",", ".")) for w in [*words, "", "", ""][:4]
        )
        if (
            year is None
            or month not in range(1, 13)
            or decimal_year is None
            or value is None
            or not 0 <= decimal_year - year <= 1
        ):
            raise InputError(
                f"{path}, line {number}: expected a year, a month, a decimal year and a "
                "smoothed number."
            )
        if series.setdefault((int(year), int(month or 0)), value) != value:
            raise InputError(
                f"{path}, line {number}: this month was given before, with another number."
            )
    return series


def _is_unsmoothed(path: Path, series: Series) -> bool:
    """The monthly file has the same layout, but its curve bends some 25 times as sharply."""
    by_month = {12 * year + month: value for (year, month), value in series.items()}
    bends = [
        abs(by_month[m - 1] - 2 * value + by_month[m + 1]) / math.sqrt(value + 1.0)
        for m, value in by_month.items()
        if m - 1 in by_month and m + 1 in by_month
    ]
    rough = len(bends) >= 4 and statistics.median(bends) > SHARPEST_SMOOTHED_BEND
    return rough or path.name.lower().startswith("sn_m_")


class SunspotSeries(NamedTuple):
    months: Array
    sunspots_v2: Array


def read_solar_file(path: Path) -> SunspotSeries | FluxSeries:
    """Without the months that the file marks as missing."""
    lines = read_lines(path, LIMIT_MB)
    if "BEGIN OBSERVED" in map(str.strip, lines):
        try:
            return smoothed_flux(lines)
        except ValueError as error:
            raise InputError(f"{path} is not a whole file of CelesTrak's: {error}.") from None
    text = "\n".join(lines)
    series = _from_swpc(path, text) if text.lstrip()[:1] in ("[", "{") else _from_silso(path, lines)
    if not (known := {date: value for date, value in sorted(series.items()) if value >= 0}):
        raise InputError(
            f"{path} has no smoothed sunspot number. Give SILSO's SN_ms_tot_V2.0 or SWPC's JSON."
        )
    if _is_unsmoothed(path, known):
        raise InputError(
            f"{path} has sunspot numbers that are not smoothed. Give SILSO's SN_ms_tot_V2.0."
        )
    months = np.array([12 * (year - 1970) + month - 1 for year, month in known], "datetime64[M]")
    return SunspotSeries(months, np.array(list(known.values())))
