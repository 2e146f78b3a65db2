"""Which of the inputs that a user gave are constants, and which make dimensions."""

import itertools
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridprop.declare.inputs import Input, Shape
from gridprop.declare.kinds import parse_named, plain_value
from gridprop.declare.product import Product
from gridprop.declare.stamps import DATE, DAY
from gridprop.engine.jobs.axes import (
    EVERY,
    MOST_VALUES,
    Axis,
    axis_of,
    axis_of_any,
    fixed_axis,
    is_list,
    listed_range,
)
from gridprop.engine.jobs.cases import Cases, case_axis, warn_of_overridden
from gridprop.engine.jobs.dates import date_axis, day_axis, on_the_scale_of_r12
from gridprop.errors import InputError
from gridprop.products.solar.dates import DateRules, dated_by
from gridprop.readers.text import to_key

CASES = "cases"


def is_one_value(declared: Input, value: Any, folder: Path) -> bool:
    """Return whether the input can read this as a single value."""
    try:
        with warnings.catch_warnings(action="ignore"):
            parse_named(declared.name, declared.kind, value, folder)
    except InputError:
        return False
    return True


def _is_list_of_values(declared: Input, value: Any, folder: Path) -> bool:
    """Return whether this is a sweep. A list that is one value, such as a site, is not."""
    if not (is_list(value) and declared.kind.takes_list):
        return is_list(value)
    if any(isinstance(each, Mapping) for each in value):
        return False  # These are the rows of a table.
    if any(isinstance(each, str | os.PathLike) for each in value) and declared.kind.joins_files:
        return False
    return not is_one_value(declared, value, folder) and any(
        is_one_value(declared, each, folder) for each in value[:MOST_VALUES]
    )


def _axis_of(product: Product[Any], name: str, value: Any, folder: Path) -> Axis | None:
    declared = product.input_by_name[name]
    value = listed_range(declared, value)
    if declared.axis:
        return (
            axis_of(declared, value) if is_list(value) or not declared.axis_only_for_list else None
        )
    return (
        axis_of_any(declared, list(value), folder)
        if _is_list_of_values(declared, value, folder)
        else None
    )


def sweep_of(product: Product[Any], name: str, value: Any, folder: Path) -> Axis | None:
    """Return the values of an input that is given as a list, a range or `all`, or else None."""
    declared = product.input_by_name[name]
    value = listed_range(declared, list(value) if isinstance(value, range) else plain_value(value))
    is_all = name in EVERY and isinstance(value, str) and to_key(value) == "all"
    if not (is_all or _is_list_of_values(declared, value, folder)):
        return None
    return axis_of(declared, value) if declared.axis else axis_of_any(declared, value, folder)


def _in_order(product: Product[Any], axes: list[Axis]) -> list[Axis]:
    """Return the axes in a cube's order: other sweeps as given, and then the product's own."""
    order = ["r12", "month", *product.inner_axes]

    def rank(axis: Axis) -> int:
        return max((order.index(each) if each in order else -1 for each in axis.covers), default=-2)

    fixed = itertools.starmap(fixed_axis, product.fixed_axes.items())
    return sorted([*axes, *fixed], key=rank)


def constants_and_axes(
    product: Product[Any], written: Mapping[str, Any], cases: Cases, folder: Path
) -> tuple[dict[str, Any], list[Axis]]:
    """Return the parsed inputs that have one value, and the axes in the order of a cube."""
    by_cases = {name: None for row in cases.values() for name in row}
    inputs = {name: value for name, value in written.items() if name != CASES}
    # An input that is swept has its dimension even if it is left at its default.
    for each in product.inputs:
        has_one = each.shape is Shape.PER_ENTRY and not each.axis_only_for_list
        if has_one and isinstance(each.default, int | float) and each.name not in by_cases:
            inputs.setdefault(each.name, each.default)
    if (dated := dated_by(inputs)) and dated not in by_cases:
        inputs |= DateRules(product).hour_of_job(dated, inputs[dated], [*inputs, *by_cases])
    untouched = product.overridden(inputs, by_cases).keys() - by_cases.keys()

    constants: dict[str, Any] = {}
    fallbacks: dict[str, Any] = {}
    axes: dict[str, Axis] = {}
    for name, value in inputs.items():
        if name not in untouched:
            declared = product.input_by_name[name]
            if _is_list_of_values(declared, listed_range(declared, value), folder):
                raise InputError(f"{name} is set by cases, so it cannot be a list too.")
            fallbacks[name] = product.parse(name, value, folder)
        elif name == DATE:
            axes[name] = date_axis(product, value, [*inputs, *by_cases])
        elif name == DAY:
            axes[name] = day_axis(product, value, [*written, *by_cases])
        elif axis := _axis_of(product, name, value, folder):
            axes[name] = axis
        else:
            constants[name] = product.parse(name, value, folder)
    if cases:
        axes[CASES] = case_axis(product, cases, fallbacks)
        warn_of_overridden(product, cases, {n: v for n, v in fallbacks.items() if n in written})
    if "sunspots_v2" in axes and "sunspot_factor" not in {*axes, *by_cases}:
        axes["sunspots_v2"] = on_the_scale_of_r12(axes["sunspots_v2"], constants)
    as_given = [axes[name] for name in dict.fromkeys([*written, *axes]) if name in axes]
    return constants, _in_order(product, as_given)
