"""A table's column of dates, as columns of the inputs that the dates give."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.inputs import Inputs
from gridprop.declare.product import Product
from gridprop.declare.stamps import DATE, TIME, DayOrder
from gridprop.declare.tables import FirstCells, Headings
from gridprop.engine.drivers.cells import Column, RowError
from gridprop.engine.drivers.table_origin import TableOrigin
from gridprop.errors import InputError, NoEffectWarning, warn
from gridprop.products.solar.dates import SERIES_SETTINGS, DateRules, dated_by
from gridprop.products.solar.stamps import Stamp

SOURCE = "solar_source"


def inputs_from_dates(product: Product, given: Collection[str]) -> list[str]:
    rules = DateRules(product)
    rules.check_day(given)
    return rules.gives(given)


def pass_plain_days(layout: Headings, constants: Collection[str], first_cells: FirstCells) -> None:
    """Take the column of dates out of the layout, if the product only passes it through."""
    if DATE in layout.columns and layout.time_column is None:
        dates = DayOrder().settle(first_cells(layout.columns[DATE]))
        for name in DateRules(layout.form).columns_to_pass([*layout.columns, *constants], dates):
            layout.columns.pop(name, None)


def warn_of_idle_dates(
    product: Product,
    inputs: Inputs,
    variables: Collection[str],
    columns: Collection[str],
    constants: Collection[str],
) -> None:
    idle = inputs.idle(variables)
    for notice in DateRules(product).unused_in_table([*columns, *constants], constants, idle):
        warn(notice)


def _settings(
    product: Product, columns: Mapping[str, Column], constants: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the constants, with the columns that decide the solar activity of a date."""
    settings = dict(constants)
    for name in SERIES_SETTINGS:
        if name not in columns:
            continue
        values, codes = columns[name]
        if not product.input_by_name[name].shared:
            settings[name] = values[codes]
        elif (differs := codes != codes[0]).any():
            raise RowError(f"{name} must be the same in every row.", int(differs.argmax()), name)
        elif codes[0] >= 0:
            settings[name] = values[codes[0]]
    return settings


def _as_column(rules: DateRules, name: str, values: Array) -> Column:
    """Return a column that is empty where the values are NaN."""
    if rules.product.input_by_name[name].shared:
        distinct, codes = np.unique(values, return_inverse=True)
        known = [rules.as_shared(name, each) for each in distinct[~np.isnan(distinct)]]
        return Column(known, np.where(np.isnan(values), -1, codes))
    return Column(values, np.where(np.isnan(values), -1, np.arange(len(values))))


def _given_times(columns: Mapping[str, Column], constants: Mapping[str, Any]) -> dict[str, Any]:
    """Return the hours, days and months that are given beside the dates. An empty cell is NaN."""
    times = dict(constants)
    for name in columns.keys() & {"hour", "day_of_year", "month"}:
        values, codes = columns[name]
        times[name] = np.append(values, np.nan)[codes]
    return times


def expand_dates(
    product: Product,
    columns: dict[str, Column],
    constants: Mapping[str, Any],
    count: int,
    origin: TableOrigin,
) -> dict[str, Array]:
    """Replace the dates in `columns` with the inputs that they give.

    Return the results that say which solar activity each of the `count` rows took.
    """
    given = [*columns, *constants]
    if not (dated := dated_by(given)):
        return {}
    rules = DateRules(product)
    is_column = dated in columns
    dates = columns.pop(dated, None) or Column(np.transpose(constants[dated]), np.zeros(count, int))
    if (dates.codes < 0).any():
        raise RowError(f"{dated} is empty.", int(dates.codes.argmin()), dated)
    stamps = Stamp(*np.reshape(dates.values, (-1, len(Stamp._fields)))[dates.codes].T)
    if rules.needs_time_of_day(given) and (untimed := np.isnan(stamps.hour)).any():
        raise RowError(
            f"{dated} has no time of day. Give one, or an hour.", int(untimed.argmax()), TIME
        )
    if is_column and rules.goes_without_hour(stamps, given):
        warn(rules.notice_of_no_hour)
    times = _given_times(columns, constants) | {dated: stamps}
    for notice in rules.overridden_parts(stamps, times):
        warn(notice, NoEffectWarning)
    for notice in rules.seams(stamps, given):
        warn(notice)
    settings = _settings(product, columns, constants)
    try:
        values, activity = rules.resolve(stamps, rules.gives(given), settings)
    except InputError as error:
        raise RowError(str(error), getattr(error, "position", 0), dated) from None
    columns |= {name: _as_column(rules, name, each) for name, each in values.items()}
    if activity is None:
        return {}
    origin.note_activity(activity)
    return {"r12": values["r12"].astype(np.float32), SOURCE: activity.origins}
