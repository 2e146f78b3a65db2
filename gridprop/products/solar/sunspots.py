"""Solar activity by month: SILSO's or NOAA SWPC's smoothed sunspots, or CelesTrak's flux."""

import datetime
import math
import re
import statistics
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.data.flux import UNDATED, Days, FluxSeries, smoothed_days, smoothed_flux
from gridprop.errors import InputError
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import in_iso_order, parse_json, read_lines, to_key, to_month, to_number

LIMIT_MB = 16
SHARPEST_SMOOTHED_BEND = 0.6
IS_PREDICTED = {"obs": False, "int": False, "prd": True, "prm": True}
CELESTRAK_COLUMNS = ("date", "f10.7_obs", "f10.7_data_type")
FIELDS_OF_A_SILSO_FORECAST = 5  # an observed month has six or seven
Month = tuple[int, int]  # the year, and the month of it
Series = dict[Month, float]


def _from_swpc(path: Path, text: str) -> tuple[Series, set[Month]]:
    """Return the sunspot numbers by month, and the months that are predicted."""
    records = parse_json(path, text)
    series: Series = {}
    predicted: set[Month] = set()
    for number, record in enumerate(records if isinstance(records, list) else [records], 1):
        fields = (
            {key.lower().replace("_", "-"): v for key, v in record.items()}
            if isinstance(record, dict)
            else {}
        )
        date = re.match(r"\s*(\d{4})-(0[1-9]|1[0-2])", str(fields.get("time-tag")))
        given = [key for key in ("smoothed-ssn", "predicted-ssn") if key in fields]
        values = {key: to_number(str(fields[key])) for key in given if fields[key] is not None}
        if not date or not given or None in values.values():
            raise InputError(
                f"{path}, record {number}, needs a time-tag, and a number as smoothed_ssn "
                "or predicted_ssn."
            )
        month = int(date[1]), int(date[2])
        known = ((key, v) for key, v in values.items() if v is not None and v >= 0)
        key, value = next(known, ("", -1.0))
        if key or month not in series:
            series[month] = value
            (predicted.add if key == "predicted-ssn" else predicted.discard)(month)
    return series, predicted


def _from_silso(path: Path, lines: list[str]) -> tuple[Series, set[Month]]:
    """Return the sunspot numbers by month, and the months that are predicted.

    SILSO's forecasts do not say what they are, so they are known by their name or their layout.
    """
    series: Series = {}
    predicted = set()
    fields_before = 0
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
        if len(words) == 4 < fields_before and not "".join(lines[number:]).strip():
            raise InputError(
                f"{path}, line {number}, is cut short: the one before has more fields."
            )
        fields_before = len(words)
        if series.setdefault((int(year), int(month or 0)), value) != value:
            raise InputError(
                f"{path}, line {number}: this month was given before, with another number."
            )
        if "predi" in path.name.lower() or ":" in line or len(words) == FIELDS_OF_A_SILSO_FORECAST:
            predicted.add((int(year), int(month or 0)))
    return series, predicted


def _days_of_csv(path: Path) -> Days:
    file = DelimitedFile.open(path, CELESTRAK_COLUMNS, numeric=("f10.7_obs",), limit_mb=LIMIT_MB)
    names = [to_key(name) for name in file.header]
    if not set(CELESTRAK_COLUMNS) <= set(names):
        raise ValueError("it needs the columns DATE, F10.7_OBS and F10.7_DATA_TYPE")
    date, flux, origin = map(names.index, CELESTRAK_COLUMNS)
    days = {}
    for line, cells in file.rows():
        try:
            day = datetime.date.fromisoformat(in_iso_order(cells[date].strip())[:10])
        except ValueError:
            raise ValueError(f"line {line} has no date with its year first") from None
        if (is_predicted := IS_PREDICTED.get(to_key(cells[origin]))) is None:
            raise ValueError(f"line {line} has no F10.7_DATA_TYPE such as OBS or PRD")
        days[day] = file.number(line, flux, cells[flux]), is_predicted
    return days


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
    is_forecast: Array
    issued: str = UNDATED


def read_solar_file(path: Path) -> SunspotSeries | FluxSeries:
    """Read a series of solar activity, leaving out the months that the file marks as missing."""
    lines = read_lines(path, LIMIT_MB)
    is_csv = any("F10.7_OBS" in line.upper() for line in lines[:20])
    if is_csv or "BEGIN OBSERVED" in map(str.strip, lines):
        try:
            return smoothed_days(_days_of_csv(path)) if is_csv else smoothed_flux(lines)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{path} is not a whole file of CelesTrak's: {error}.") from None
    text = "\n".join(lines)
    is_json = text.lstrip()[:1] in ("[", "{")
    series, predicted = _from_swpc(path, text) if is_json else _from_silso(path, lines)
    if not (known := {date: value for date, value in sorted(series.items()) if value >= 0}):
        raise InputError(
            f"{path} has no smoothed sunspot number. Give SILSO's SN_ms_tot_V2.0 or SWPC's JSON."
        )
    if _is_unsmoothed(path, known):
        raise InputError(
            f"{path} has sunspot numbers that are not smoothed. Give SILSO's SN_ms_tot_V2.0."
        )
    months = np.array([12 * (year - 1970) + month - 1 for year, month in known], "datetime64[M]")
    is_forecast = np.array([month in predicted for month in known])
    return SunspotSeries(months, np.array(list(known.values())), is_forecast)
