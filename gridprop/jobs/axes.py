"""The dimensions of a cube, besides latitude and longitude."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.arrays import Array
from gridprop.errors import InputError
from gridprop.p1239.solar import r12_from_version_2
from gridprop.products.common import EVERY_HOUR, EVERY_MONTH, SUNSPOTS_V2
from gridprop.products.declaration import Input
from gridprop.products.kinds import parse_named
from gridprop.readers.sunspots import read_sunspots
from gridprop.readers.text import to_key

MOST_VALUES = 4096
EVERY = {"month": EVERY_MONTH, "hour": EVERY_HOUR}
LISTS = (list, tuple, range, np.ndarray)

ATTRIBUTES: dict[str, dict[str, str]] = {
    "lat": {
        "standard_name": "latitude",
        "long_name": "latitude",
        "units": "degrees_north",
        "axis": "Y",
    },
    "lon": {
        "standard_name": "longitude",
        "long_name": "longitude",
        "units": "degrees_east",
        "axis": "X",
    },
    "time": {
        "standard_name": "time",
        "long_name": "middle of the month",
        "units_metadata": "leap_seconds: none",
    },
    "date": {"long_name": "year and month"},
    "month": {"long_name": "month of the year", "units": "1"},
    "year": {"long_name": "epoch of the magnetic field", "units": "1"},
    "hour": {"long_name": "hour UT", "units": "h"},
    "r12": {"long_name": "smoothed sunspot number, version 1", "units": "1"},
    "sunspots_v2": {"long_name": "smoothed sunspot number, version 2", "units": "1"},
    "f107": {"long_name": "solar flux at 10.7 cm", "units": "1e-22 W m-2 Hz-1"},
    "frequency_mhz": {
        "standard_name": "radiation_frequency",
        "long_name": "frequency",
        "units": "MHz",
    },
    "frequency_khz": {
        "standard_name": "radiation_frequency",
        "long_name": "frequency",
        "units": "kHz",
    },
    "height_km": {
        "standard_name": "height",
        "long_name": "height",
        "units": "km",
        "positive": "up",
        "axis": "Z",
    },
    "percent": {"long_name": "share of an average year", "units": "percent"},
    "mode": {"long_name": "propagation mode"},
}


@dataclass(frozen=True)
class Axis:
    """`source` names its attributes. It is a dimension of any variable that depends on `covers`."""

    dimension: str
    source: str
    values: Array
    covers: tuple[str, ...]
    inputs: dict[str, Array] = field(default_factory=dict)  # what each step along it sets

    def __len__(self) -> int:
        return len(self.values)

    def take(self, steps: Array) -> "Axis":
        inputs = {name: values[steps] for name, values in self.inputs.items()}
        return replace(self, values=self.values[steps], inputs=inputs)


def is_list(value: Any) -> bool:
    return isinstance(value, LISTS) and (not isinstance(value, np.ndarray) or value.ndim > 0)


def axis_values(declared: Input, value: Any) -> Array:
    """In rising order and without repeats, as CF asks of a coordinate."""
    if isinstance(value, str) and to_key(value) == "all" and declared.name in EVERY:
        value = EVERY[declared.name]
    values = value if is_list(value) else [value]
    if not 1 <= len(values) <= MOST_VALUES:
        size = f"has {len(values):,} values" if len(values) else "is an empty list"
        raise InputError(
            f"{declared.name} {size}. Give 1 to {MOST_VALUES} values: {declared.kind.allowed}."
        )
    numbers = [parse_named(declared.name, declared.kind, each) for each in values]
    # Where adding up steps has overshot the range, every label is freed of that error.
    if any(isinstance(v, float) and v > getattr(declared.kind, "high", v) for v in values):
        numbers = [float(f"{number:.12g}") for number in numbers]
    parsed = np.unique(numbers)
    return parsed.astype(np.int32) if getattr(declared.kind, "whole", False) else parsed


def _months_of(date: Any) -> Array:
    ends = (
        list(date) if is_list(date) else re.split(r"\s*(?:\.\.|/(?=\s*\d{4})|\bto\b)\s*", str(date))
    )
    found = [
        re.fullmatch(r"\s*(\d{4})-(0?[1-9]|1[0-2])(-\d\d([T ][-+:.\dZ]+)?)?\s*", str(end))
        for end in ends
    ]
    months = [np.datetime64(f"{match[1]}-{int(match[2]):02}") for match in found if match]
    if len(months) == len(ends) > 2:
        return np.unique(months)
    if len(months) != len(ends) or len(ends) not in (1, 2) or months[-1] < months[0]:
        raise InputError(
            f'date = {date!r} must be a month, "2026-06", or a first and a last: '
            '["2026-01", "2026-12"].'
        )
    return np.arange(months[0], months[-1] + 1)


def date_axis(date: Any, sunspot_file: Path, *, with_year: bool) -> Axis:
    """Each month with its own sunspot number."""
    months, series = _months_of(date), read_sunspots(sunspot_file)
    dates = [(1970 + int(count) // 12, int(count) % 12 + 1) for count in months.astype(int)]
    if missing := [month for month, key in zip(months, dates, strict=True) if key not in series]:
        known = " to ".join(f"{year}-{month:02}" for year, month in (min(series), max(series)))
        raise InputError(
            f"{sunspot_file} has no smoothed sunspot number for {missing[0]}. It runs from {known}."
        )
    version_2 = np.array(
        [parse_named("sunspots_v2", SUNSPOTS_V2.kind, series[key]) for key in dates]
    )
    year, month = np.array(dates, dtype=np.int32).T
    inputs = {"month": month, "r12": r12_from_version_2(version_2), "sunspots_v2": version_2}
    if with_year:
        inputs["year"] = np.clip(year + (month - 0.5) / 12.0, 1900.0, 2030.0)
    inputs["time"] = (months.astype("datetime64[D]") + 14).astype("datetime64[s]")
    # Labels and not times, because CF would put a time axis after the hour and the frequency.
    return Axis(
        "date", "date", np.array([str(month) for month in months]), ("month", "r12", "year"), inputs
    )
