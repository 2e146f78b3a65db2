"""The dimensions of a cube, besides latitude and longitude."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.kinds import RefusedError, parse_named
from gridprop.declare.product import Input
from gridprop.errors import InputError
from gridprop.products.common import EVERY_HOUR, EVERY_MONTH
from gridprop.products.solar.inputs import activity_in, month_and_year, to_stamp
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
    "forecast": {"long_name": "1 where the solar activity is a forecast, else 0", "units": "1"},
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
    "percent": {"long_name": "share of the time", "units": "percent"},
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
    notes: dict[str, dict[str, str]] = field(default_factory=dict)  # more attributes for those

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
    ends = date if is_list(date) else re.split(r"\s*(?:\.\.|/(?=\s*\d{4}-)|\bto\b)\s*", str(date))
    try:
        months = np.array([to_stamp(end).months_since_1970 for end in ends], "datetime64[M]")
    except RefusedError:
        months = np.array([], "datetime64[M]")
    if not len(months) or (len(months) == 2 and months[1] < months[0]):
        raise InputError(
            f'date = {date!r} must be a month, "2026-06", or a first and a last: '
            '["2026-01", "2026-12"].'
        )
    return np.arange(months[0], months[1] + 1) if len(months) == 2 else np.unique(months)


def date_axis(date: Any, given: Mapping[str, Any], *, with_activity: bool, with_year: bool) -> Axis:
    """Each month, with its own solar activity and epoch of the field unless those are given."""
    months = _months_of(date)
    if len(months) > MOST_VALUES:
        raise InputError(f"date has {len(months):,} months. The limit is {MOST_VALUES}.")
    month, year = month_and_year(months)
    inputs, notes = {"month": month}, {}
    if with_activity:
        activity = activity_in(months, given)
        inputs |= activity.indices
        if activity.is_forecast is not None:
            inputs["forecast"] = activity.is_forecast.astype(np.int8)
            notes["forecast"] = {"date_of_issue": activity.issued}
    if with_year:
        inputs["year"] = year
    inputs["time"] = (months.astype("datetime64[D]") + 14).astype("datetime64[s]")
    # Labels and not times, because CF would put a time axis after the hour and the frequency.
    labels = np.array([str(month) for month in months])
    return Axis("date", "date", labels, ("month", "r12", "year"), inputs, notes)
