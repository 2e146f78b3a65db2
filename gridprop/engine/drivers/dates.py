"""The inputs that a table's dates stand for."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.inputs import Inputs
from gridprop.declare.product import Product
from gridprop.engine.drivers.cells import Column, RowError
from gridprop.engine.drivers.table_origin import TableOrigin
from gridprop.errors import GridpropWarning, InputError
from gridprop.products.solar import inputs as solar

SOURCE = "solar_source"


def inputs_from_dates(product: Product, given: Collection[str]) -> list[str]:
    """Whatever else is given wins."""
    rivals = {
        "month": ("month", "day_of_year"),
        "hour": ("hour",),
        "r12": solar.INDICES,
        "year": ("year",),
        solar.ON_AIR: (solar.ON_AIR,),
    }
    return [
        name
        for name, others in rivals.items()
        if "date" in given and name in product.input_by_name and not any(n in given for n in others)
    ]


def warn_of_idle_dates(
    inputs: Inputs, variables: Collection[str], constants: Collection[str], dated: Collection[str]
) -> None:
    """`dated` is what `inputs_from_dates` found."""
    notices = []
    if "date" in constants and inputs.idle(variables).keys() >= {*dated}:
        notices.append("date does nothing, since all that it would give is given.")
    if "sunspot_file" in constants and "r12" not in dated:
        notices.append("sunspot_file does nothing without a date, or beside a solar index.")
    for notice in notices:
        warnings.warn(notice, GridpropWarning, stacklevel=2)


def columns_from_dates(
    product: Product,
    names: Collection[str],
    dates: Column,
    settings: Mapping[str, Any],
    origin: TableOrigin,
) -> tuple[dict[str, Column], dict[str, Array]]:
    """A column for each of `names`, and the results that say which solar activity was taken."""
    if (dates.codes < 0).any():
        raise RowError("date is empty.", int(dates.codes.argmin()), "date")
    counts, hours, days = np.reshape(dates.values, (-1, 3))[dates.codes].T
    months = counts.astype(int).astype("datetime64[M]")
    rows = np.arange(len(counts))
    month, year = solar.month_and_year(months)
    columns = {
        "month": Column(list(range(1, 13)), month - 1),
        "year": Column(year, rows),
    }
    hour = product.input_by_name["hour"]
    if "hour" in names and hour.default is not None and np.isnan(hours).any():
        raise RowError(
            "date has no time of day. Give one, or an hour.", int(np.isnan(hours).argmax()), "date"
        )
    if solar.ON_AIR in product.input_by_name:  # a schedule's hour runs from its start
        if "transmitters" in settings and not settings["transmitters"].season:
            days = np.full(len(days), np.nan)  # or each day would be a batch of its own
        distinct, codes = np.unique(days, return_inverse=True)
        columns[solar.ON_AIR] = Column(distinct.tolist(), np.where(np.isnan(days), -1, codes))
        hours = np.floor(hours)
    hours = np.floor(hours + 0.5) % 24.0 if getattr(hour.kind, "whole", False) else hours
    columns["hour"] = Column(hours, np.where(np.isnan(hours), -1, rows))
    results: dict[str, Array] = {}
    if "r12" in names:
        try:
            activity = solar.activity_in(months, settings)
        except InputError as error:
            raise RowError(str(error), getattr(error, "position", 0), "date") from None
        origin.note_activity(activity, [name for name in settings if settings[name] is not None])
        columns["r12"] = Column(activity.indices["r12"], rows)
        of_sunspots = "sunspots_v2" in activity.indices
        sources = np.full(len(rows), "sunspot_file" if of_sunspots else "observed", dtype=object)
        if forecast := activity.forecast:
            which = "in sunspot_file" if of_sunspots else f"of {forecast.issued}"
            sources[activity.is_forecast] = f"forecast {which}"
        results = {"r12": activity.indices["r12"].astype(np.float32), SOURCE: sources}
    return {name: columns[name] for name in names}, results
