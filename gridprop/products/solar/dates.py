"""The resolver of dates: which inputs a date gives, and which wins when both are given.

Jobs, cases, tables, `run --set` and the viewer's form all ask `DateRules`.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import Form, Given
from gridprop.declare.inputs import REQUIRED
from gridprop.declare.kinds import RefusedError
from gridprop.declare.stamps import DATE, DATED, DAY
from gridprop.errors import InputError
from gridprop.products.solar.activity import Activity, activity_in
from gridprop.products.solar.inputs import INDICES, DateInputs
from gridprop.products.solar.stamps import JobDates, JobDays, Stamp, to_stamp

SERIES = "sunspot_file"
# With a date, these inputs decide its solar activity. The file serves a whole table.
SERIES_SETTINGS = (SERIES, "sunspot_factor")
# These inputs decide whether the solar activity is from a date, and from which series.
ACTIVITY_INPUTS = (*INDICES, SERIES)


class Part(NamedTuple):
    """An input that a date gives to any product that has it."""

    yields_to: tuple[str, ...]  # if the user gives any of these, the date does not give it
    of_stamp: Callable[[Stamp], Array] | None = None  # NaN where the date does not say
    is_a_day: bool = False


PARTS = {
    "month": Part(("month", "day_of_year"), lambda stamp: stamp.month_of_year),
    "day_of_year": Part(("month", "day_of_year"), lambda stamp: stamp.day_of_year, is_a_day=True),
    "on_air_date": Part(("on_air_date",), lambda stamp: stamp.day, is_a_day=True),
    DAY: Part((), lambda stamp: stamp.day),
    "medians_date": Part(("medians_date",), lambda stamp: stamp.months.astype(float)),
    "hour": Part(("hour",), lambda stamp: stamp.hour),
    "year": Part(("year",), lambda stamp: stamp.field_epoch),
    "r12": Part(INDICES),  # it is looked up in a series
}


class Resolved(NamedTuple):
    values: dict[str, Array]  # by input, with a value or NaN for each date
    activity: Activity | None


def _without(given: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name not in names}


def dated_by(given: Collection[str]) -> str | None:
    """Return which of `day` and `date` is among the names of these inputs, if either is."""
    return DAY if DAY in given else DATE if DATE in given else None


def job_stamps(name: str, value: Any) -> list[Stamp]:
    """Return the stamps of a job's `date` or `day`, as it is written."""
    return (JobDays.parse(value) if name == DAY else JobDates.parse(value)).stamps


def _has_time_of_day(cell: Any) -> bool:
    """Midnight does not count, since pandas and spreadsheets write a plain day so."""
    try:
        return bool(to_stamp(cell).hour > 0)
    except RefusedError:
        return False


@dataclass(frozen=True)
class DateRules:
    """What a date means to one product."""

    product: Form[Any]

    @property
    def _group(self) -> type[DateInputs]:
        return self.product.inputs_type.nested(DateInputs) or DateInputs

    def _is_real_day(self, given: Collection[str], *, is_row: bool) -> bool:
        """Return whether the product is told the day, and not only its month."""
        is_measured = any(name in given for name in self._group.MEASUREMENTS)
        return DAY in given or (is_row and is_measured)

    def gives(self, given: Collection[str], *, is_row: bool = True) -> list[str]:
        """Return the inputs that the date or day gives, when the inputs of these names are given.

        `is_row` is false for the date of a whole job, which stands for a month.
        """
        return [
            name
            for name, part in PARTS.items()
            if dated_by(given)
            and name in self.product.input_by_name
            and (name != DAY or self._is_real_day(given, is_row=is_row))
            and (name != "medians_date" or "ionosondes" in given)
            and not any(other in given for other in part.yields_to)
        ]

    def needs_time_of_day(self, given: Collection[str]) -> bool:
        """Return whether the product cannot be computed unless the date has a time of day."""
        return (
            "hour" in self.gives(given) and self.product.input_by_name["hour"].default is REQUIRED
        )

    def columns_to_pass(self, given: Collection[str], first_dates: Sequence[Any]) -> list[str]:
        """Return the names that a table passes through, although they are those of inputs.

        A product that needs no month and no hour takes a column of dates by itself only if they
        have times of day. Plain days may be anything, such as the dates of licences.
        """
        declared = self.product.input_by_name
        is_optional = all(
            name in declared and declared[name].default is None for name in ("month", "hour")
        )
        if not is_optional or "hour" in given or any(map(_has_time_of_day, first_dates)):
            return []
        return [DATE, SERIES]

    def _hours(self, hours: Array) -> Array:
        is_whole = getattr(self.product.input_by_name["hour"].kind, "whole", False)
        return self._group.whole_hours(hours) if is_whole else hours

    def on_the_hour(self, stamps: Stamp, names: Collection[str]) -> Stamp:
        """Return the stamps, with a time that is rounded up to midnight moved to the next day."""
        if not {DAY, "hour"} <= {*names}:
            return stamps
        is_late = (stamps.hour > 23.0) & (self._hours(stamps.hour) == 0.0)
        midnight = Stamp.of_days(np.nan_to_num(stamps.day) + 1.0, 0.0)
        return Stamp(*(np.where(is_late, *parts) for parts in zip(midnight, stamps, strict=True)))

    def _stamp(self, given: Given) -> Stamp:
        """Return the date or day of one evaluation, with one value in each part."""
        return Stamp(*np.reshape(given[dated_by(given) or DATE], (len(Stamp._fields), -1)))

    def resolve(self, stamps: Stamp, names: Collection[str], given: Given) -> Resolved:
        """Return the values that the dates give to `names`, which are those that `gives` found."""
        stamps = self.on_the_hour(stamps, names)
        values = {
            name: np.asarray(of_stamp(stamps))
            for name in names
            if (of_stamp := PARTS[name].of_stamp)
        }
        if "hour" in values:
            values["hour"] = self._hours(values["hour"])
        if not self._group.takes_the_day(given):
            values = _without(values, *(name for name in names if PARTS[name].is_a_day))
        if "day_of_year" in values:  # the month would stand for its 15th, so the day is better
            values["month"] = np.where(np.isnan(values["day_of_year"]), values["month"], np.nan)
        activity = activity_in(stamps.months, given) if "r12" in names else None
        return Resolved(values | ({"r12": activity.indices["r12"]} if activity else {}), activity)

    def activity(self, given: Given) -> Activity | None:
        """Return the solar activity of one evaluation's date, unless the user's own index wins."""
        if not dated_by(given) or given.keys() & INDICES:
            return None
        if "r12" not in self.product.input_by_name and SERIES not in given:
            return None
        return activity_in(self.on_the_hour(self._stamp(given), self.gives(given)).months, given)

    def settled(self, given: Given, *, is_row: bool) -> Given:
        """Return the inputs of one evaluation of a job, with what the date gives in its place."""
        if not (dated := dated_by(given)):
            if SERIES in given:
                raise InputError(f"{SERIES} needs a date.")
            return given
        # The user's index wins over the built-in series. Beside a file, it must be a mistake.
        if SERIES in given and (indices := [name for name in INDICES if name in given]):
            raise InputError(f"Give {dated} or {indices[0]}, not both.")
        if "medians_date" in given:
            raise InputError(f"Give {dated} or medians_date, not both.")
        self.check_day(given)
        values = self.resolve(self._stamp(given), self.gives(given, is_row=is_row), given).values
        of_date = {
            name: self.as_shared(name, value) if self.product.input_by_name[name].shared else value
            for name, value in values.items()
            if not np.isnan(value).any()
        }
        return of_date | _without(given, *DATED)

    def as_shared(self, name: str, value: Any) -> int | float:
        """Return one resolved value as the plain number that a shared input holds."""
        is_whole = getattr(self.product.input_by_name[name].kind, "whole", False)
        return int(value.item()) if is_whole else value.item()

    def check_day(self, given: Collection[str]) -> None:
        """Refuse a date or a month beside a day, which gives both."""
        for rival in (DATE, "month"):
            if DAY in given and rival in given:
                raise InputError(f"Give day or {rival}, not both.")

    def check_job(self, given: Collection[str]) -> None:
        """Refuse a month beside a job's date, since a cube has one dimension for the two."""
        self.check_day(given)
        if "month" in given:
            raise InputError("Give date or month, not both.")

    def hour_of_job(self, name: str, date: Any, given: Collection[str]) -> dict[str, float]:
        """Return the hour that a job's time stamp gives, so that it can make its dimension."""
        hour = np.asarray(job_stamps(name, date)[0].hour)
        if "hour" not in self.gives(given) or np.isnan(hour):
            return {}
        return {"hour": float(self._hours(hour))}

    def goes_without_hour(self, stamps: Stamp, given: Collection[str]) -> bool:
        """Return whether a date with no time of day leaves an optional hour unset."""
        return (
            "hour" in self.gives(given)
            and self.product.input_by_name["hour"].default is None
            and bool(np.isnan(stamps.hour).any())
        )

    @property
    def notice_of_no_hour(self) -> str:
        return (
            "Where a row's date has no time of day, its day is not used, and the row is computed "
            f"with no hour ({self.product.input_by_name['hour'].description})."
        )

    def overridden_parts(self, stamps: Stamp, given: Given) -> list[str]:
        """Return a notice on each part of the dates in whose place another value is computed."""
        notices = self._unused_time(dated_by(given) or DATE, stamps, given.get("hour"))
        for part, name, own in (
            ("month", "month", stamps.month_of_year),
            ("day", "day_of_year", stamps.day_of_year),
        ):
            if name in given and (np.abs(given[name] - own) > 0).any():
                notices.append(f"The {part} in date is not used, since {name} is given too.")
        return notices

    def _unused_time(self, name: str, stamps: Stamp, hours: Array | None) -> list[str]:
        """Return a notice if the dates have times of day, and other hours are computed.

        `hours` are the hours that the user gave beside the dates, if any.
        """
        if "hour" not in self.product.input_by_name:
            is_unused = stamps.hour > 0
            reason = f"{self.product.name} has no hour"
        elif hours is not None:
            hours_apart = np.abs((hours - stamps.hour + 12.0) % 24.0 - 12.0)
            is_unused = (stamps.hour > 0) & (hours_apart >= 1.0)
            reason = "hour is given too"
        else:
            return []
        notice = f"The time of day in {name} is not used, since {reason}."
        return [notice] if is_unused.any() else []

    def unused_parts(self, given: Given, idle: Collection[str], *, is_row: bool) -> list[str]:
        """Return notices on the parts of one evaluation's date that are not used.

        `idle` are the inputs that have no effect in it. In a row of a table, a whole time stamp is
        the usual way to give a month and an hour, so its day is not remarked on.
        """
        if not dated_by(given):
            return []
        stamp = self._stamp(given)
        notices = self.overridden_parts(stamp, given)
        if DAY in self.gives(given, is_row=is_row):
            return notices
        if is_row and not np.isnan(stamp.day).all() and self.goes_without_hour(stamp, given):
            return [*notices, self.notice_of_no_hour]
        takes_day = any(PARTS[name].is_a_day and name not in idle for name in self.gives(given))
        is_usual = is_row and not np.isnan(stamp.hour).all()
        if not (np.isnan(stamp.day).all() or takes_day or is_usual):
            notices.append(
                f"The day in date is not used. Only its year and month count here.{self.day_advice}"
            )
        return notices

    @property
    def day_advice(self) -> str:
        """Return a sentence that points to `day`, if the product takes one."""
        has_day = DAY in self.product.input_by_name
        return " For the ionosphere of that day, give day in place of date." if has_day else ""

    def seams(self, stamps: Stamp, given: Collection[str]) -> list[str]:
        """Return a notice if rows' time stamps run across a month's end, where results jump."""
        gives = self.gives(given)
        if not self.day_advice or DAY in gives or "month" not in gives:
            return []
        days = np.unique(stamps.day[~np.isnan(stamps.hour)])
        months = Stamp.of_days(days).months
        crosses = (np.diff(days) == 1) & (months[1:] != months[:-1])
        return [
            f"The time stamps in date cross the end of {month}, where the results jump from one "
            "month's maps to the next. To blend the months, give them as day in place of date."
            for month in months[:-1][crosses][:1]
        ]

    def unused_in_table(
        self, given: Collection[str], constants: Collection[str], idle: Collection[str]
    ) -> list[str]:
        """Return notices on a date or a series that is given for all rows, and has no effect."""
        gives = self.gives(given)
        notices = []
        if DATE in constants and all(name in idle for name in gives):
            notices.append("date does nothing, since all that it would give is given or unused.")
        if SERIES in constants and "r12" not in gives:
            notices.append(f"{SERIES} does nothing without a date, or beside a solar index.")
        return notices

    def _activity_left_behind(self, given: Mapping[str, Any]) -> dict[str, float]:
        """Return the R12 of the first date, unless there is an index already."""
        if not (name := dated_by(given)) or "r12" not in self.gives(given):
            return {}
        first = job_stamps(name, given[name])[0]
        return {"r12": round(activity_in(first.months, {}).indices["r12"].item(), 1)}

    def changed(
        self, given: Mapping[str, Any], changes: Mapping[str, Any], *, in_a_form: bool = False
    ) -> dict[str, Any]:
        """Return a job's inputs as written, without those whose place the `changes` take.

        A day, a date and a month replace each other. An index replaces other indices and a series.
        `in_a_form`, a new date also brings its own solar activity, and a date that gives way to a
        month leaves its activity behind, so that a single edit always makes a whole job.
        """
        kept = dict(given)
        if dated_by(changes):
            kept = _without(kept, "month", *DATED, *(INDICES if in_a_form else ()))
        if "month" in changes:
            if in_a_form:
                kept = _without(kept, SERIES) | self._activity_left_behind(kept)
            kept = _without(kept, *DATED)
        if changes.keys() & INDICES:
            kept = _without(kept, *(name for name in ACTIVITY_INPUTS if name not in changes))
        return self.product.overridden(kept, changes)
