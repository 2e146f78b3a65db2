"""A statistic: a variable and steps, taken in order. What each step leaves, and what is refused."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridprop.backends import folds
from gridprop.core.arrays import Array
from gridprop.declare.product import Product
from gridprop.declare.stamps import DATED
from gridprop.declare.variables import Variable
from gridprop.engine.jobs.axes import Coordinate
from gridprop.engine.jobs.cell_methods import years_of_each_month
from gridprop.engine.jobs.steps import AREA, Compare, Reduce, Step, parse_step
from gridprop.errors import InputError, warn
from gridprop.products import common
from gridprop.products.solar.dates import dated_by

MOST_STATISTICS, MOST_STEPS = 100, 20
NAME = re.compile(r"[A-Za-z]\w{0,99}", re.ASCII)
REGION = "region"
GROUPED_FROM = "grouped_from"  # tells the years of dates from the epoch of the magnetic field
GROUP_ATTRIBUTES = {
    "month": common.MONTH.attributes,
    "year": {"long_name": "year", "units": "1", GROUPED_FROM: "date"},
}
KEEPS_A_FRACTION = ("mean", "min", "max", "median", "percentile")
SUITS_NAMES = ("count", "min", "max")  # the last two give the first and the last of the names
Dimensions = dict[str, Coordinate]  # in order


@dataclass(frozen=True)
class Statistic:
    base: str
    steps: tuple[Step, ...]


def groups_of(dates: Array, by: str) -> tuple[Array, Array]:
    """Return the months or years that these dates have, and each date's position among them."""
    years, months = np.divmod(dates.astype("datetime64[M]").astype(np.int32), 12)
    return np.unique(months + 1 if by == "month" else years + 1970, return_inverse=True)


def dimensions_after(step: Step, before: Dimensions, regions: tuple[str, ...]) -> Dimensions:
    if isinstance(step, Compare):
        return before
    after = {}
    for name, coordinate in before.items():
        if step.by and name == step.grouped:
            labels, _ = groups_of(coordinate.values, step.by)
            spans = years_of_each_month(coordinate.values) if step.by == "month" else {}
            after[step.by] = Coordinate(labels, {**GROUP_ATTRIBUTES[step.by], **spans})
        elif name not in step.dimensions:
            after[name] = coordinate
    if AREA in step.over and regions:
        after[REGION] = Coordinate(np.array(regions), {"long_name": "region", "input": "regions"})
    return after


def numbers_for(labels: Array) -> Array:
    """Return an arg-max's number for each label. They rise, so a tie goes to the first."""
    return np.arange(len(labels), dtype=float) if labels.dtype.kind == "U" else labels.astype(float)


def as_variable(
    name: str,
    base: Variable,
    steps: tuple[Step, ...],
    dimensions: Dimensions,
    regions: tuple[str, ...],
) -> Variable:
    """Return a statistic as a variable, with the unit and the labels that its steps leave."""
    unit, labels = base.unit, base.labels
    for step in steps:
        if isinstance(step, Compare) or step.word == "count":
            unit = "1"
        elif step.word == "share":
            unit = "percent"
        elif step.word == "std" and unit.startswith("dB"):
            unit = "dB"
        if isinstance(step, Reduce) and isinstance(step.fold, folds.ArgMax):
            values, attributes = dimensions[step.over[0]]
            unit = attributes.get("units", "1").removesuffix("s_north").removesuffix("s_east")
            labels = tuple(values.tolist()) if values.dtype.kind == "U" else ()
        elif not (isinstance(step, Reduce) and isinstance(step.fold, folds.Max)):
            labels = ()
        dimensions = dimensions_after(step, dimensions, regions)
    done = ", ".join(step.text for step in steps)
    what = f"{base.description} ({base.remark})" if base.remark else base.description
    return Variable(name, unit, f"{what}: {done}", (), labels=labels)


def _with_known_dimensions(
    step: Reduce, product: Product[Any], left: Dimensions, has_area: bool
) -> Reduce:
    """Return a step with any input's name replaced by its dimension's, or refuse a stray name."""
    aliases = {each.name: each.axis for each in product.inputs if each.axis} | {"cases": "case"}
    step = step._replace(over=tuple(n if n in left else aliases.get(n, n) for n in step.over))
    if AREA in step.over and not has_area:
        raise InputError("an area needs an even grid, and the job has none.")
    for name in step.dimensions:
        if name not in left:
            has = f"It has {', '.join(left)}." if left else "It has none."
            dated = dated_by(left) if name in (*GROUP_ATTRIBUTES, *DATED) else None
            hint = f' Say "over {dated}".' if dated else ""
            raise InputError(f"there is no dimension {name!r} left. {has}{hint}")
        if step.dimensions.count(name) > 1:
            raise InputError(f"it has {name} twice.")
    return step


def _check_meaning(step: Reduce, before: list[Step], so_far: Variable, taken: Dimensions) -> None:
    if isinstance(step.fold, folds.ArgMax) and len(step.dimensions) > 1:
        raise InputError(f"{step.word} takes one dimension.")
    if isinstance(step.fold, folds.PowerSum) and not so_far.unit.startswith("dB"):
        raise InputError(f"{step.word} needs a level in dB, and this is in {so_far.unit!r}.")
    if step.by in taken:
        raise InputError(f"the job has a dimension {step.by} already.")
    if step.word == "share":
        deciding = [
            s for s in before if isinstance(s, Compare) or not s.word.startswith(KEEPS_A_FRACTION)
        ]
        if not (deciding and isinstance(deciding[-1], Compare)):
            raise InputError('a share comes after a comparison, such as ">= 50".')


def _warn_of_arithmetic_on_names(
    name: str, base: Variable, steps: list[Step], dimensions: Dimensions, regions: tuple[str, ...]
) -> None:
    """Warn of arithmetic on names, which are stored as positions in a list and are no amounts."""
    if base.labels_from:  # the inputs give the names, so one stands in for them
        base = replace(base, labels=("",))
    for done, step in enumerate(steps):
        so_far = as_variable(name, base, tuple(steps[:done]), dimensions, regions)
        if so_far.labels and (isinstance(step, Compare) or step.word not in SUITS_NAMES):
            what = "the step before it gives" if done else f"{base.name} holds"
            message = (
                f"The statistic {name}, step {done + 1}, {step.text!r}: {what} names, not amounts. "
                "The step works on their places in the list, counted from 0, so its result may "
                "mean nothing."
            )
            warn(message)


def base_of(product: Product[Any], name: str, typed: Any) -> Variable:
    if not NAME.fullmatch(name):
        raise InputError(f"The statistic {name!r:.60} needs a name of letters, digits and _.")
    if not isinstance(typed, list) or not 2 <= len(typed) <= MOST_STEPS + 1:
        hint = " As a setting, it belongs above every [table]." if name == "regions" else ""
        raise InputError(
            f"The statistic {name} must be a variable and 1 to {MOST_STEPS} steps, as in "
            f'["snr", "max over hour"].{hint}'
        )
    try:
        (variable,) = product.choose_variables([typed[0]], (), ())
    except InputError as error:
        raise InputError(f"The statistic {name}: {error}") from None
    return variable


def parse_statistic(
    product: Product[Any],
    name: str,
    typed: list[Any],
    dimensions: Dimensions,
    *,
    regions: tuple[str, ...],
    has_area: bool,
) -> Statistic:
    """Return the statistic that was typed, of a variable that has these dimensions."""
    base = base_of(product, name, typed)
    steps: list[Step] = []
    left = dimensions
    for number, text in enumerate(typed[1:], 1):
        try:
            step = parse_step(text)
            if isinstance(step, Reduce):
                step = _with_known_dimensions(step, product, left, has_area)
                so_far = as_variable(name, base, tuple(steps), dimensions, regions)
                _check_meaning(step, steps, so_far, dimensions)
        except InputError as error:
            raise InputError(
                f"The statistic {name}, step {number}, {text!r:.80}: {error}"
            ) from None
        steps.append(step)
        left = dimensions_after(step, left, regions)
    _warn_of_arithmetic_on_names(name, base, steps, dimensions, regions)
    return Statistic(base.name, tuple(steps))


def typed_statistics(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping) or not 1 <= len(given) <= MOST_STATISTICS:
        raise InputError(f"statistics must be a table of 1 to {MOST_STATISTICS} names and steps.")
    return {str(name): steps for name, steps in given.items()}
