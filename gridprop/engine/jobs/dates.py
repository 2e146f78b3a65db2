"""A job's dates, and the solar activity that it has from them or from an index."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.declare.kinds import RefusedError
from gridprop.declare.product import Product
from gridprop.engine.jobs.axes import MOST_VALUES, Axis, Coordinate, is_list
from gridprop.errors import InputError
from gridprop.products import common
from gridprop.products.solar import inputs as solar
from gridprop.products.solar.inputs import to_stamp

# Those that lie mostly within a season of the HFCC, counted from January as 0.
SEASON_MONTHS = {"A": range(3, 10), "B": range(10, 15)}
TIME_ATTRIBUTES = {
    "standard_name": "time",
    "long_name": "middle of the month",
    "units_metadata": "leap_seconds: none",
}
FORECAST_ATTRIBUTES = {
    "long_name": "1 where the solar activity is a forecast, else 0",
    "units": "1",
}


def _listed_months(date: Any) -> Array:
    if season := re.fullmatch(r"\s*([AB])-?(\d\d)\s*", str(date).upper(), re.ASCII):
        january = np.datetime64(f"20{season[2]}-01")
        return january + np.array(SEASON_MONTHS[season[1]], "timedelta64[M]")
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
    if len(months) != 2:
        return np.unique(months)
    one_month = np.timedelta64(1, "M")
    return np.arange(months[0], months[1] + one_month, one_month)


def date_axis(product: Product[Any], date: Any, given: Collection[str]) -> Axis:
    months = _listed_months(date)
    if len(months) > MOST_VALUES:
        raise InputError(f"date has {len(months):,} months. The limit is {MOST_VALUES}.")
    month, year = solar.month_and_year(months)
    middles = (months + np.timedelta64(14, "D")).astype("datetime64[s]")
    coordinates = {
        "month": Coordinate(month, common.MONTH.attributes),
        "time": Coordinate(middles, TIME_ATTRIBUTES),
    }
    if "year" in product.input_by_name and "year" not in given:
        coordinates["year"] = Coordinate(year, common.YEAR.attributes)
    stamps = (solar.Stamp(count, np.nan, solar.day_of(date)) for count in months.astype(float))
    return Axis(
        dimension="date",
        # Labels and not times, because CF would put a time axis after the hour and the frequency.
        labels=np.array([str(month) for month in months]),
        attributes={"long_name": "year and month"},
        covers=("month", "r12", "year"),
        sets=tuple({"date": product.input_by_name["date"].for_all_lanes(each)} for each in stamps),
        coordinates=coordinates,
    )


def on_the_scale_of_r12(axis: Axis, constants: Given) -> Axis:
    """A list of sunspots_v2 makes the dimension r12, as a list of r12 does."""
    labels = solar.scaled(axis.labels, constants)
    return replace(axis, dimension="r12", labels=labels, attributes=solar.R12.attributes)


def months_of(given: Given) -> Array:
    months_since_1970, _, _ = given["date"]
    return months_since_1970.astype(int).astype("datetime64[M]")


def activity_of(product: Product[Any], given: Given) -> solar.Activity | None:
    """What the date gives, unless the user's own index wins."""
    if "date" not in given or given.keys() & solar.INDICES:
        return None
    if "r12" not in product.input_by_name and "sunspot_file" not in given:
        return None
    return solar.activity_in(months_of(given), given)


def with_date_settled(product: Product[Any], given: Given) -> Given:
    """In place of a date, the inputs that it gives."""
    if "date" not in given:
        if "sunspot_file" in given:
            raise InputError("sunspot_file needs a date.")
        return given
    # The user's index wins over the built-in series. With a file, it must be a mistake.
    rivals = ("month", *solar.INDICES) if "sunspot_file" in given else ("month",)
    if clash := [name for name in rivals if name in given]:
        raise InputError(f"Give date or {clash[0]}, not both.")
    month, year = solar.month_and_year(months_of(given))
    of_date: dict[str, Any] = {"month": month.item(), "year": year}
    if activity := activity_of(product, given):
        of_date["r12"] = activity.indices["r12"]
    _, _, day = given["date"]
    if not np.isnan(day.item()):
        of_date[solar.ON_AIR] = day.item()
    taken = {name: value for name, value in of_date.items() if name in product.input_by_name}
    return taken | {name: value for name, value in given.items() if name != "date"}
