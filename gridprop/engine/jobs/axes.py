"""The dimensions of a cube, besides latitude and longitude."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.declare.inputs import Input
from gridprop.declare.kinds import ANY_NUMBER, Flag, Number, parse_named
from gridprop.declare.product import FixedAxis
from gridprop.errors import InputError
from gridprop.products.common import EVERY_HOUR, EVERY_MONTH, SITE
from gridprop.readers.text import to_key, to_number

MOST_VALUES = 4096
LONGEST_LABEL = 80
RANGE_KEYS = ("start", "stop", "step")
CF_UNITS = {
    "degrees": "degree",
    "degrees north": "degree",  # CF keeps degrees_north for a grid's own latitude
    "degrees east": "degree",
    "%": "percent",
    "N-units": "1e-6",
}
EVERY = {"month": EVERY_MONTH, "hour": EVERY_HOUR}
LISTS = (list, tuple, range, np.ndarray)


class Coordinate(NamedTuple):
    values: Array
    attributes: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True, eq=False)
class Axis:
    dimension: str
    labels: Array
    attributes: Mapping[str, Any]
    # It is a dimension of any variable that has one of these as an axis. With none, of them all.
    covers: tuple[str, ...] = ()
    sets: tuple[Given, ...]  # the inputs that each position gives
    coordinates: Mapping[str, Coordinate] = field(default_factory=dict)  # others along it

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def input_names(self) -> set[str]:
        return {name for given in self.sets for name in given}

    def take(self, positions: Array) -> "Axis":
        return replace(
            self,
            labels=self.labels[positions],
            sets=tuple(self.sets[position] for position in positions),
            coordinates={
                name: Coordinate(values[positions], attributes)
                for name, (values, attributes) in self.coordinates.items()
            },
        )


def is_list(value: Any) -> bool:
    return isinstance(value, LISTS) and (not isinstance(value, np.ndarray) or value.ndim > 0)


def listed_range(declared: Input, value: Any) -> Any:
    """Return a table of start, stop and step as a list, and any other value as it is."""
    keys = {to_key(key): each for key, each in value.items()} if isinstance(value, Mapping) else {}
    if not keys or (declared.kind.takes_list and not keys.keys() <= {*RANGE_KEYS}):
        return value
    if keys.keys() != {*RANGE_KEYS}:
        raise InputError(
            f"A range of {declared.name} has a start, a stop and a step, and no more. "
            f"This has {', '.join(keys):.80}."
        )
    start, stop, step = (
        parse_named(f"{declared.name}'s {k}", ANY_NUMBER, keys[k]) for k in RANGE_KEYS
    )
    intervals = (stop - start) / step if step else -1.0
    said = f"{declared.name} from {start:g} to {stop:g} in steps of {step:g}"
    if intervals >= MOST_VALUES:
        raise InputError(f"{said} has more than the limit of {MOST_VALUES} values.")
    if intervals < 0 or not math.isclose(intervals, round(intervals), abs_tol=1e-6):
        raise InputError(f"{said} does not end at {stop:g}.")
    # Rounded, so that 0.1 + 0.2 can be selected as 0.3.
    digits = 10 - math.floor(math.log10(abs(step)))
    numbers = (round(start + step * count, digits) + 0.0 for count in range(round(intervals) + 1))
    return [int(number) if number.is_integer() else number for number in numbers]


def _check_length(declared: Input, values: Any) -> None:
    if not 1 <= len(values) <= MOST_VALUES:
        size = f"has {len(values):,} values" if len(values) else "is an empty list"
        raise InputError(
            f"{declared.name} {size}. Give 1 to {MOST_VALUES} values: {declared.kind.allowed}."
        )


def sorted_numbers(declared: Input, value: Any) -> Array:
    """Return an input's values in rising order and without repeats, as CF asks of a coordinate."""
    if isinstance(value, str) and to_key(value) == "all" and declared.name in EVERY:
        value = EVERY[declared.name]
    values = value if is_list(value) else [value]
    _check_length(declared, values)
    numbers = [parse_named(declared.name, declared.kind, each) for each in values]
    # Where adding up steps has overshot the range, every label is freed of that error.
    if any(isinstance(v, float) and v > getattr(declared.kind, "high", v) for v in values):
        numbers = [float(f"{number:.12g}") for number in numbers]
    parsed = np.unique(numbers)
    return parsed.astype(np.int32) if getattr(declared.kind, "whole", False) else parsed


def axis_of(declared: Input, value: Any) -> Axis:
    """Return the axis of an input that declares one, from one value or from a list."""
    assert declared.axis
    numbers = sorted_numbers(declared, value)
    return Axis(
        dimension=declared.name if declared.axis == "r12" else declared.axis,
        labels=numbers,
        attributes=declared.attributes,
        covers=(declared.axis,),
        sets=tuple(
            {declared.name: declared.for_all_lanes(number if declared.shared else float(number))}
            for number in numbers.tolist()
        ),
    )


def attributes_of(declared: Input, *, is_numeric: bool) -> dict[str, Any]:
    """Return the attributes of a sweep's coordinate. `input` tells a picture's title to name it."""
    attributes = {"long_name": declared.description, "input": declared.name}
    if is_numeric:
        unit = declared.kind.unit or declared.attributes.get("units", "1")
        attributes["units"] = CF_UNITS.get(unit, unit)
    return attributes


def label_of(value: Any) -> str:
    if is_list(value):
        return ", ".join(map(label_of, value))
    text = f"{value:.15g}" if isinstance(value, float) else str(value).strip()
    return text.encode(errors="replace").decode()  # a path need not be valid text


def _own_labels(declared: Input, values: list[Any], parsed: list[Any]) -> Array:
    if isinstance(declared.kind, Number | Flag):
        return np.array(parsed, np.int32 if getattr(declared.kind, "whole", False) else None)
    texts = [label_of(value) for value in values]
    numbers = [to_number(text) for text in texts]
    are_numbers = declared.kind.is_numeric or all(isinstance(v, int | float) for v in values)
    if are_numbers and None not in numbers and not any(map(is_list, values)):
        return np.array(numbers, float)
    if max(map(len, texts)) > LONGEST_LABEL and any(map(is_list, values)):
        texts = [f"{declared.name} {number}" for number in range(1, len(texts) + 1)]
    return np.array(texts)


def axis_of_any(declared: Input, values: list[Any], folder: Path) -> Axis:
    """Return the axis of a sweep of any other input. Numbers are sorted; text keeps its order."""
    _check_length(declared, values)
    parsed = [parse_named(declared.name, declared.kind, value, folder) for value in values]
    labels = _own_labels(declared, values, parsed)
    _, firsts = np.unique(labels, return_index=True)
    kept = np.sort(firsts) if labels.dtype.kind == "U" else firsts
    return Axis(
        dimension=declared.name,
        labels=labels[kept],
        attributes=attributes_of(declared, is_numeric=labels.dtype.kind in "if"),
        sets=tuple({declared.name: declared.for_all_lanes(parsed[i])} for i in kept),
        coordinates={  # a site's latitude and longitude
            name: Coordinate(
                np.array([parsed[i][part] for i in kept]), {"long_name": name, "units": "degree"}
            )
            for part, name in enumerate(declared.stands_for if declared.kind is SITE else ())
        },
    )


def fixed_axis(name: str, fixed: FixedAxis) -> Axis:
    return Axis(
        dimension=name,
        labels=np.array(fixed.labels),
        attributes={"long_name": fixed.description},
        covers=(name,),
        sets=({},) * len(fixed.labels),
    )
