"""The lists among a table's inputs for all rows. Each row is computed for each of their values."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.declare.product import Product
from gridprop.declare.stamps import DATE, DAY
from gridprop.engine.jobs.axes import Axis
from gridprop.engine.jobs.checking import MOST_COMBINATIONS
from gridprop.engine.jobs.dimensions import sweep_of
from gridprop.errors import InputError
from gridprop.products.solar.stamps import (
    JobDates,
    JobDays,
    names_several_days,
    names_several_months,
)


@dataclass(frozen=True)
class Sweeps:
    axes: Mapping[str, Axis]  # by the name of the input

    def __len__(self) -> int:
        """Return the number of rows that each row of the table becomes."""
        return math.prod(map(len, self.axes.values()))

    @property
    def combinations(self) -> list[Given]:
        """Return the inputs of each of those rows. The last sweep changes fastest."""
        return [
            {name: value for given in each for name, value in given.items()}
            for each in itertools.product(*(axis.sets for axis in self.axes.values()))
        ]

    def interleaved(self, results: Sequence[Mapping[str, Array]], rows: int) -> dict[str, Array]:
        """Join the results of all the combinations, after a column for each swept input."""
        labels = np.meshgrid(*(axis.labels for axis in self.axes.values()), indexing="ij")
        columns = {
            name: np.tile(
                each.ravel().astype(object if each.dtype.kind == "U" else each.dtype), rows
            )
            for name, each in zip(self.axes, labels, strict=True)
        }
        return columns | {
            name: np.stack([each[name] for each in results], axis=1).ravel() for name in results[0]
        }


def _with_months_between(dates: Any) -> Any:
    """Return a first and a last month with all those between them, or the months of a season."""
    if isinstance(dates, str) and names_several_months(dates):
        return [str(stamp.months) for stamp in JobDates.parse(dates).stamps]
    is_pair = isinstance(dates, list | tuple) and len(dates) == 2
    if not (is_pair and all(re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", str(end)) for end in dates)):
        return dates
    first, last = np.array([str(end) for end in dates], "datetime64[M]")
    if last < first:
        raise InputError(f"date = {dates!r} must be a first month and then a last.")
    return [str(month) for month in np.arange(first, last + np.timedelta64(1, "M"))]


def constants_and_sweeps(
    product: Product[Any], inputs: Mapping[str, Any]
) -> tuple[dict[str, Any], Sweeps]:
    """Parse the inputs for all rows. Among the constants, a swept input has its first value."""
    constants: dict[str, Any] = {}
    axes = {}
    for typed, value in inputs.items():
        if value is None:
            continue
        name = product.input_named(typed).name
        listed = _with_months_between(value) if name == DATE else value
        if name == DAY and names_several_days(value):
            listed = [str(stamp.days) for stamp in JobDays.parse(value).stamps]
        if axis := sweep_of(product, name, listed, Path()):
            axes[name] = axis
            constants |= axis.sets[0]
        else:
            constants[name] = product.parse(name, value)
    if (count := math.prod(map(len, axes.values()))) > MOST_COMBINATIONS:
        raise InputError(
            f"The lists of {', '.join(axes)} make {count:,} rows of each row. "
            f"The limit is {MOST_COMBINATIONS:,}."
        )
    return constants, Sweeps(axes)
