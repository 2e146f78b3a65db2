"""The dimensions of a cube, besides latitude and longitude."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.declare.inputs import Input
from gridprop.declare.kinds import parse_named
from gridprop.declare.product import FixedAxis
from gridprop.errors import InputError
from gridprop.products.common import EVERY_HOUR, EVERY_MONTH
from gridprop.readers.text import to_key

MOST_VALUES = 4096
EVERY = {"month": EVERY_MONTH, "hour": EVERY_HOUR}
LISTS = (list, tuple, range, np.ndarray)


class Coordinate(NamedTuple):
    values: Array
    attributes: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Axis:
    dimension: str
    labels: Array
    attributes: Mapping[str, Any]
    covers: tuple[str, ...]  # it is a dimension of any variable that has one of these as an axis
    sets: tuple[Given, ...]  # the inputs that each step gives
    coordinates: Mapping[str, Coordinate] = field(default_factory=dict)  # others along it

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def input_names(self) -> set[str]:
        return {name for step in self.sets for name in step}

    def take(self, steps: Array) -> "Axis":
        return replace(
            self,
            labels=self.labels[steps],
            sets=tuple(self.sets[step] for step in steps),
            coordinates={
                name: Coordinate(values[steps], attributes)
                for name, (values, attributes) in self.coordinates.items()
            },
        )


def is_list(value: Any) -> bool:
    return isinstance(value, LISTS) and (not isinstance(value, np.ndarray) or value.ndim > 0)


def _numbers(declared: Input, value: Any) -> Array:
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


def axis_of(declared: Input, value: Any) -> Axis:
    """For an input that has an `axis`, from one value or a list."""
    assert declared.axis
    numbers = _numbers(declared, value)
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


def fixed_axis(name: str, fixed: FixedAxis) -> Axis:
    return Axis(
        dimension=name,
        labels=np.array(fixed.labels),
        attributes={"long_name": fixed.description},
        covers=(name,),
        sets=({},) * len(fixed.labels),
    )
