"""`cases`: a table whose rows each set several inputs, as the dimension `case`."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.declare.columns import PASSING_MARK, is_set, warn_of_unused_columns
from gridprop.declare.form import Given
from gridprop.declare.kinds import Number, RefusedError, plain_value, to_path
from gridprop.declare.product import Product
from gridprop.declare.rows import is_blank, records_of
from gridprop.declare.stamps import DAY
from gridprop.declare.tables import HOW_TO_MARK, Headings, Rules, SmallTable
from gridprop.declare.units import without_other_units
from gridprop.engine.jobs.axes import (
    MOST_VALUES,
    Axis,
    Coordinate,
    attributes_of,
    label_of,
)
from gridprop.errors import InputError, did_you_mean, warn
from gridprop.readers.text import to_key

NAME = "name"
RULES = Rules(columns_override=True, empty_cell_takes_default=True)
Cases = dict[str, Given]  # the inputs of each case, by its name


def _table_of(product: Product[Any], value: Any, folder: Path) -> SmallTable:
    try:
        if isinstance(value, Mapping | list):
            return SmallTable.of_records(records_of(value), "case", folder)
        return SmallTable.of_file(product, to_path(value, folder), labels=[NAME])
    except RefusedError as refusal:
        raise InputError(f"cases {refusal}") from None


def _account_for_unused(layout: Headings, of_job: Collection[str], *, is_typed: bool) -> None:
    """A table may have columns of its own, but a key that is typed into a job must be an input."""
    product = layout.form
    unused = [heading for heading in layout.unused if to_key(heading) != NAME]
    if is_typed and (keys := [key for key in unused if not key.startswith(PASSING_MARK)]):
        if to_key(keys[0]) == DAY and DAY in product.input_by_name:
            raise InputError("cases has a day, so neither it nor the job may have a date or month.")
        known = without_other_units(to_key(keys[0]), [NAME, *product.input_by_name])
        hint = did_you_mean(keys[0], known)
        raise InputError(f"{keys[0]!r} in cases is no input of {product.name}. {hint}")
    warn_of_unused_columns(product, unused, [*layout.columns, *of_job], HOW_TO_MARK)
    if not layout.columns:
        raise InputError(f"cases sets no input of {product.name}.")


def read_cases(
    product: Product[Any], value: Any, folder: Path, written: Mapping[str, Any], *, has_grid: bool
) -> Cases:
    """Return the cases of a job whose other inputs are `written`."""
    is_frame = hasattr(value, "columns")
    value = plain_value(value)
    table = _table_of(product, value, folder)
    of_job = [name for name in written if name in product.input_by_name]
    if has_grid:  # It is one of the ends that are not given, so a plain `lat` is not that end.
        ends = (f"{end}lat" for end in product.places)
        of_job += [name for name in ends if not is_set(product, name, of_job)][:1]
    layout = Headings.of(
        product,
        table.header,
        table.first_cells,
        table.folder,
        RULES,
        constants=of_job,
        # An input that the job sweeps is not taken over by a column in another unit.
        passing=[name for name in of_job if isinstance(written.get(name), list | range | dict)],
    )
    is_typed = isinstance(value, Mapping | list) and not is_frame
    _account_for_unused(layout, of_job, is_typed=is_typed)
    names = table.column_headed(NAME)
    cases: Cases = {}
    for number, (where, cells, given) in enumerate(table.read(layout, MOST_VALUES), 1):
        if number > MOST_VALUES:
            raise InputError(f"cases has more than the limit of {MOST_VALUES} rows.")
        name = label_of(number if names is None or is_blank(cells[names]) else cells[names])
        if cases.setdefault(name, given) is not given:
            raise InputError(f"{where}: the name {name!r} is taken by an earlier row.")
    if not cases:
        raise InputError("cases has no rows.")
    return cases


def warn_of_overridden(product: Product[Any], cases: Cases, fallbacks: Given) -> None:
    """Name each of the job's own values that no case takes."""
    taken = {
        name for row in cases.values() for name in product.overridden(fallbacks, row).keys() - row
    }
    for name in fallbacks:
        if name not in taken:
            message = f"{name} does nothing, since every row of cases gives its own."
            warn(message)


def case_axis(product: Product[Any], cases: Cases, fallbacks: Given) -> Axis:
    """Return the dimension `case`. A row takes what it lacks from the job's own `fallbacks`."""
    sets = tuple(product.overridden(fallbacks, row) for row in cases.values())
    implied = [product.with_implied(each) for each in sets]
    coordinates = {}
    for declared in product.inputs:
        # A cube has its own coordinates of these names.
        is_taken = declared.axis == "r12" or declared.name in product.variable_by_name
        values = [each[declared.name] for each in implied if declared.name in each]
        if isinstance(declared.kind, Number) and not is_taken and len(values) == len(cases):
            attributes = attributes_of(declared, is_numeric=True)
            del attributes["input"]  # A title names the case, and not each of its inputs.
            coordinates[declared.name] = Coordinate(np.ravel(values).astype(float), attributes)
    return Axis(
        dimension="case",
        labels=np.array(list(cases)),
        attributes={"long_name": "name of the case", "input": "cases"},
        sets=sets,
        coordinates=coordinates,
    )
