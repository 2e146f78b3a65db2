"""What a statistic did, in the words of the CF conventions' sections 7.3 and 7.4."""

from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.engine.jobs.steps import AREA, Reduce, Step

METHODS = {"min": "minimum", "max": "maximum", "std": "standard_deviation"}
METHODS |= {"mean": "mean", "median": "median", "sum": "sum", "share": "mean"}
# Section 7.3.4 lets a standard name stand for a dimension that is gone.
NAMES = {AREA: "area", "lat": "latitude", "lon": "longitude"}
NAMES |= dict.fromkeys(("date", "day", "year", "month", "day_of_year", "hour"), "time")
WITHIN_A_MONTH = "method_within_a_month"  # the attribute that marks a climatology
FIRST_YEARS, LAST_YEARS = "first_years", "last_years"  # attributes of a climatology's months


def _last_folds(steps: tuple[Step, ...]) -> dict[str, Reduce]:
    """Return the last fold over each of CF's names, for the quantity that the steps end with."""
    folds: dict[str, Reduce] = {}
    for step in steps:
        if not isinstance(step, Reduce) or step.word not in METHODS:
            folds = {}  # a comparison, a count or the like makes another quantity
            continue
        # Checkers know `area` but not a bare `time`, so beside it the rest is left to the comment.
        for name in [AREA] if AREA in step.over and not step.by else step.over:
            if name in NAMES:
                folds.pop(NAMES[name], None)
                folds[NAMES[name]] = step
    return folds


def _method_within_a_month(by_month: Reduce, of_hours: list[str]) -> str | None:
    """Return CF's method for what each year's month gives to a climatology, if there is one."""
    if by_month.grouped == "day":  # Only these folds can be taken within years, and then over them.
        is_nested = by_month.word in ("mean", "min", "max", "sum")
        return METHODS[by_month.word] if is_nested and {*of_hours} <= {by_month.word} else None
    # The methods predict a month's median.
    return METHODS.get(of_hours[0]) if of_hours else "median"


def statistic_attributes(steps: tuple[Step, ...]) -> dict[str, str]:
    """Return the attributes that say what a statistic did.

    `steps` has every step. `cell_methods` has those for which CF has a name and a method.
    """
    said = ", then ".join(step.text for step in steps)
    attributes = {"steps": said, "comment": f"A statistic: {said}."}
    folds = _last_folds(steps)
    names_by_step: dict[Reduce, str] = {}
    for name, step in folds.items():
        names_by_step[step] = f"{names_by_step.get(step, '')}{name}: "
    if methods := [names + METHODS[step.word] for step, names in names_by_step.items()]:
        attributes["cell_methods"] = f"{' '.join(methods)} ({said})"
    if "time" in folds and folds["time"].by == "month":
        of_hours = [s.word for s in steps if isinstance(s, Reduce) and "hour" in s.over]
        if within := _method_within_a_month(folds["time"], of_hours):
            attributes[WITHIN_A_MONTH] = within
    return attributes


def years_of_each_month(dates: Array) -> dict[str, Any]:
    """Return the first and last year that has each month, January first, or 0 if none has it."""
    years, months = np.divmod(dates.astype("datetime64[M]").astype(np.int32), 12)
    each = [years[months == month] + 1970 for month in range(12)]
    return {
        name: np.array([end(own) if len(own) else 0 for own in each], np.int32)
        for name, end in ((FIRST_YEARS, min), (LAST_YEARS, max))
    }


def first_days(years: Any, months: Array) -> Array:
    """Return the first day of each of these months, which count from 1."""
    return (
        (12 * (np.asarray(years, int) - 1970) + months.astype(int) - 1)
        .astype("datetime64[M]")
        .astype("datetime64[D]")
    )


def middles_of_groups(by: str, labels: Array, attributes: Any) -> Array:
    """Return the middle of each year, or the 15th of each month in its middle year."""
    if by == "year":
        return first_days(labels, np.array(1)) + np.timedelta64(182, "D")
    years = np.r_[attributes[FIRST_YEARS], attributes[LAST_YEARS]]
    middle = (years[years > 0].min() + years.max()) // 2
    return first_days(middle, labels) + np.timedelta64(14, "D")
