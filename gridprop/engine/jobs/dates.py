"""The axes that a job's dates, days and sunspot numbers make."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.declare.product import Product
from gridprop.declare.stamps import DATE, DAY
from gridprop.engine.jobs.axes import MOST_VALUES, Axis, Coordinate
from gridprop.errors import InputError, NoEffectWarning, warn
from gridprop.products import common
from gridprop.products.solar import inputs as solar
from gridprop.products.solar.activity import scaled
from gridprop.products.solar.dates import DateRules
from gridprop.products.solar.stamps import JobDates, JobDays, Stamp

TIME_ATTRIBUTES = {
    "standard_name": "time",
    "long_name": "middle of the month",
    "units_metadata": "leap_seconds: none",
}
DAY_TIME_ATTRIBUTES = TIME_ATTRIBUTES | {"long_name": "start of the day"}
LABEL_ATTRIBUTES = {DATE: {"long_name": "year and month"}, DAY: {"long_name": "calendar day, UT"}}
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
            f"For a list of time stamps, give them as the column date of cases.{rules.day_advice}"
        )
        warn(message, NoEffectWarning)
    months = Stamp(*np.transpose(stamps)).months
    middles = Coordinate(months + np.timedelta64(14, "D"), TIME_ATTRIBUTES)
    return _axis_of_stamps(rules, DATE, stamps, months, middles, given)


def day_axis(product: Product[Any], day: Any, given: Collection[str]) -> Axis:
    """Return the axis of a job's days. `given` are the names of the inputs that the user gave."""
    written = JobDays.parse(day)
    rules = DateRules(product)
    rules.check_job(given)
    if written.drops_times:
        message = (
            "The times in day are not used: several days stand for whole days. "
            "For a list of time stamps, give them as the column day of cases."
        )
        warn(message, NoEffectWarning)
    together = rules.on_the_hour(Stamp(*np.transpose(written.stamps)), rules.gives(given))
    stamps = [Stamp(*parts) for parts in np.transpose(together).tolist()]
    starts = Coordinate(together.days, DAY_TIME_ATTRIBUTES)
    return _axis_of_stamps(rules, DAY, stamps, together.days, starts, given)


def _axis_of_stamps(
    rules: DateRules,
    name: str,
    stamps: list[Stamp],
    labels: Array,
    time: Coordinate,
    given: Collection[str],
) -> Axis:
    together = Stamp(*np.transpose(stamps))
    declared = rules.product.input_by_name[name]
    coordinates = {
        "month": Coordinate(together.month_of_year, common.MONTH.attributes),
        "time": time._replace(values=time.values.astype("datetime64[s]")),
    }
    if "year" in rules.gives(given):
        coordinates["year"] = Coordinate(together.field_epoch, common.YEAR.attributes)
    return Axis(
        dimension=name,
        # Labels and not times, because CF would put a time axis after the hour and the frequency.
        labels=np.array([str(label) for label in labels]),
        attributes=LABEL_ATTRIBUTES[name],
        covers=("month", "r12", "year"),
        sets=tuple({name: declared.for_all_lanes(each)} for each in stamps),
        coordinates=coordinates,
    )


def on_the_scale_of_r12(axis: Axis, constants: Given) -> Axis:
    """Return the axis of a sweep of sunspots_v2 as the dimension r12, which r12 itself makes."""
    labels = scaled(axis.labels, constants)
    return replace(axis, dimension="r12", labels=labels, attributes=solar.R12.attributes)
