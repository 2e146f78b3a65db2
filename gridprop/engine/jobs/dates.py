"""The axes that a job's dates and sunspot numbers make."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from gridprop.declare.form import Given
from gridprop.declare.product import Product
from gridprop.engine.jobs.axes import MOST_VALUES, Axis, Coordinate
from gridprop.errors import InputError, NoEffectWarning, warn
from gridprop.products import common
from gridprop.products.solar import inputs as solar
from gridprop.products.solar.activity import scaled
from gridprop.products.solar.dates import DateRules
from gridprop.products.solar.stamps import JobDates, Stamp

TIME_ATTRIBUTES = {
    "standard_name": "time",
    "long_name": "middle of the month",
    "units_metadata": "leap_seconds: none",
}
FORECAST_ATTRIBUTES = {
    "long_name": "1 where the solar activity is a forecast, else 0",
    "units": "1",
}


def date_axis(product: Product[Any], date: Any, given: Collection[str]) -> Axis:
    """Return the axis of a job's months. `given` are the names of all its inputs."""
    dates = JobDates.parse(date)
    stamps = dates.stamps
    if len(stamps) > MOST_VALUES:
        raise InputError(f"date has {len(stamps):,} months. The limit is {MOST_VALUES}.")
    rules = DateRules(product)
    rules.check_job(given)
    if dates.drops_days:
        message = (
            "The days and times in date are not used: several dates stand for whole months. "
            "For a list of time stamps, give them as the column date of cases."
        )
        warn(message, NoEffectWarning)
    together = Stamp(*np.transpose(stamps))
    months = together.months
    middles = (months + np.timedelta64(14, "D")).astype("datetime64[s]")
    coordinates = {
        "month": Coordinate(together.month_of_year, common.MONTH.attributes),
        "time": Coordinate(middles, TIME_ATTRIBUTES),
    }
    if "year" in rules.gives(given):
        coordinates["year"] = Coordinate(together.field_epoch, common.YEAR.attributes)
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
    """Return the axis of a sweep of sunspots_v2 as the dimension r12, which r12 itself makes."""
    labels = scaled(axis.labels, constants)
    return replace(axis, dimension="r12", labels=labels, attributes=solar.R12.attributes)
