"""The inputs that give solar activity: an index, or a date and the series that it is found in."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.data.flux import FluxSeries, built_in_flux
from gridprop.declare.inputs import ColumnTest, Input, idle_if, only_with, unless
from gridprop.declare.kinds import Custom, Number, RefusedError, to_path
from gridprop.errors import InputError
from gridprop.p1239.solar import VERSION_1_PER_VERSION_2, r12_from_flux, r12_from_version_2
from gridprop.products.solar.sunspots import SunspotSeries, read_solar_file
from gridprop.readers.text import in_iso_order

INDICES = ("r12", "sunspots_v2", "f107")
ON_AIR = "on_air_date"
# `fromisoformat` takes a zone after a date as its time, and any fraction as one of a second.
MISREAD_AS_TIME = re.compile(r"(\d{4}-\d\d-\d\d|\d{8})([-+]|\D\d\d(:?\d\d)?[.,])")


def factor_of(given: Mapping[str, Any]) -> Any:
    factor = given.get("sunspot_factor")
    return VERSION_1_PER_VERSION_2 if factor is None else factor


def scaled(sunspots_v2: Array, given: Mapping[str, Any]) -> Array:
    return ranges.R12.checked(
        "sunspot_factor × sunspots_v2", r12_from_version_2(sunspots_v2, factor_of(given))
    )


R12 = Input(
    "smoothed sunspot number, version 1 scale; or give a date, or another index",
    Number.within(ranges.R12),
    axis="r12",
    axis_only_for_list=True,
    attributes={"long_name": "smoothed sunspot number, version 1", "units": "1"},
)
SUNSPOTS_V2 = replace(
    R12,
    description="smoothed sunspot number as published since 2015",
    kind=Number.within(ranges.SUNSPOTS_V2),
    default=None,
    attributes={"long_name": "smoothed sunspot number, version 2", "units": "1"},
    stands_for=("r12",),
    implies=lambda value, given: [scaled(value, given)],
)
SUNSPOT_FACTOR = Input(
    "r12 is this times sunspots_v2",
    Number("", 0.4, 1),
    VERSION_1_PER_VERSION_2,
    counts_as_column=only_with("sunspots_v2", "sunspot_file"),
)
F107 = replace(
    R12,
    description="smoothed solar flux at 10.7 cm",
    kind=Number("sfu", ranges.F107.low, 362),  # an R12 of 300
    default=None,
    attributes={"long_name": "solar flux at 10.7 cm", "units": "1e-22 W m-2 Hz-1"},
    stands_for=("r12",),
    implies=lambda flux, given: [np.maximum(r12_from_flux(flux), 0.0)],
    counts_as_column=unless("r12", "sunspots_v2"),
)
Series = FluxSeries | SunspotSeries


def idle(sunspots_v2: Array | None, sunspot_file: Series | None) -> dict[str, str]:
    is_scaled = sunspots_v2 is not None or isinstance(sunspot_file, SunspotSeries)
    return idle_if(not is_scaled, "sunspot_factor", "without sunspots_v2 or a file of sunspots")


class Stamp(NamedTuple):
    months_since_1970: float
    hour: float  # UT; NaN with no time of day
    day: float  # since 1970; NaN with only a month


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


def day_of(date: Any) -> float:
    """If a job's date is one day; else NaN."""
    try:
        return to_stamp(date).day
    except RefusedError:
        return np.nan


def _lacks_month_or_index(given: Collection[str], variables: Collection[str] | None) -> bool:
    return "month" not in given or not any(name in given for name in INDICES)


def date_input(is_needed: ColumnTest = _lacks_month_or_index) -> Input:
    """A column called date counts only in a table that could not be computed without it.

    The drivers turn a date into the inputs that it gives, so a product never sees one.
    """
    return Input(
        "year and month, which also give the solar activity",
        Custom("`2027-01`; in a job, a first and a last; in a table, a time stamp", to_stamp),
        None,
        counts_as_column=is_needed,
    )


def series_input(is_needed: ColumnTest = _lacks_month_or_index) -> Input:
    return Input(
        "in place of the built-in series",
        Custom(
            "a file of SILSO, SWPC or CelesTrak",
            lambda value, folder: read_solar_file(to_path(value, folder)),
            is_file=True,
        ),
        None,
        counts_as_column=lambda given, variables: "date" in given and is_needed(given, variables),
    )


class Forecast(NamedTuple):
    month: str  # the first of its series that is not observed
    issued: str

    @property
    def text(self) -> str:
        return f"from {self.month}, issued on {self.issued}"


class Activity(NamedTuple):
    indices: dict[str, Array]
    is_forecast: Array
    forecast: Forecast | None  # the series' own, whether or not these months reach it


class MissingMonthError(InputError):
    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


def activity_in(months: Array, given: Mapping[str, Any]) -> Activity:
    """From `given`'s sunspot_file, or else from the built-in flux."""
    series: Series = given.get("sunspot_file") or built_in_flux()
    found = np.minimum(np.searchsorted(series.months, months), len(series.months) - 1)
    if (missing := series.months[found] != months).any():
        name = "sunspot_file" if given.get("sunspot_file") else "The built-in solar series"
        raise MissingMonthError(
            f"{name} has no smoothed sunspot number for {months[missing][0]}. It runs from "
            f"{series.months[0]} to {series.months[-1]}.",
            int(missing.argmax()),
        )
    if isinstance(series, FluxSeries):
        r12 = ranges.R12.checked("r12", np.maximum(r12_from_flux(series.sfu[found]), 0.0))
        indices = {"r12": r12}
    else:
        version_2 = ranges.SUNSPOTS_V2.checked("sunspots_v2", series.sunspots_v2[found])
        indices = {"r12": scaled(version_2, given), "sunspots_v2": version_2}
    predicted = series.months[series.is_forecast]
    forecast = Forecast(str(predicted[0]), series.issued) if len(predicted) else None
    return Activity(indices, series.is_forecast[found], forecast)


def series_source(given: Collection[str]) -> str:
    """A sentence that names the series from which a date takes its solar activity."""
    if "sunspot_file" in given:
        return "Solar activity is from the job's sunspot_file."
    return "Solar activity is from CelesTrak's 10.7 cm flux, smoothed over 13 months."


def month_and_year(months: Array) -> tuple[Array, Array]:
    """The month of the year, and the epoch of the magnetic field."""
    count = months.astype(int)
    return (count % 12 + 1).astype(np.int32), np.clip(
        1970 + (count + 0.5) / 12.0, ranges.YEAR.low, ranges.YEAR.high
    )
