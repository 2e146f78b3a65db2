"""The job and the product that a cube says it came from."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridprop.declare.product import Product
from gridprop.declare.variables import Gap
from gridprop.engine.drivers.labels import forecast_of_groups
from gridprop.engine.jobs.dates import FORECAST_ATTRIBUTES, LABEL_ATTRIBUTES
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.jobs.statistics import GROUPED_FROM, base_of, typed_statistics
from gridprop.engine.jobs.steps import Reduce, Step, parse_step
from gridprop.errors import InputError
from gridprop.products import PRODUCTS


def product_of(cube: xr.Dataset) -> Product[Any] | None:
    return PRODUCTS.get(str(cube.attrs.get("product")))


def is_statistic(values: xr.DataArray) -> bool:
    return "cell_methods" in values.attrs or "steps" in values.attrs


def with_forecast_marked(values: xr.DataArray, cube: xr.Dataset) -> xr.DataArray:
    """Give the coordinate `forecast` to a variable that lost it when its dates were folded."""
    if "forecast" not in cube.attrs or "forecast" in values.coords:
        return values
    if "forecast" in cube.coords and not is_statistic(values):  # no date changes it
        return values
    _, _, issued = str(cube.attrs["forecast"]).partition("issued on ")
    attributes = FORECAST_ATTRIBUTES | {"date_of_issue": issued}
    first = re.match(r"from (\d{4}-\d\d)", str(cube.attrs["forecast"]))
    by = next((name for name in ("year", "month") if name in values.coords), None)
    if not (first and by):
        return values.assign_coords(forecast=((), np.int8(1), attributes))
    groups = values[by]
    marks = forecast_of_groups(by, groups.values, groups.attrs, first[1])
    return values.assign_coords(forecast=(groups.dims, marks.astype(np.int8), attributes))


def job_of(cube: xr.Dataset) -> JobFile | None:
    """Return the job that a cube records, or None. The files that the job names are not read."""
    try:
        return JobFile.of_text(str(cube.attrs["job"]), Path("the cube's job"))
    except (KeyError, InputError):
        return None


def _as_typed(name: str, cube: xr.Dataset) -> list[str]:
    """Return a statistic's variable and steps as the cube's job has them, or else the name."""
    job = job_of(cube)
    statistics = job.settings.get("statistics") if job else None
    typed = statistics.get(name) if isinstance(statistics, dict) else None
    return [str(each) for each in typed] if isinstance(typed, list) and typed else [name]


def base_name_of(name: str, cube: xr.Dataset) -> str:
    """Return the name of the variable that a statistic is taken of, or else the name itself."""
    return _as_typed(name, cube)[0]


def statistic_steps(values: xr.DataArray, cube: xr.Dataset) -> list[Step]:
    """Return the steps that made a variable, which are none unless it is a statistic.

    They are in its attribute `steps`. Older cubes have them only in their job.
    """
    if "steps" in values.attrs:
        texts = str(values.attrs["steps"]).split(", then ")
    else:
        texts = _as_typed(str(values.name), cube)[1:] if is_statistic(values) else []
    try:
        return [parse_step(text) for text in texts]
    except InputError:
        return []


def is_calendar_year(year: xr.DataArray) -> bool:
    """Return whether a coordinate holds the years of dates, and not the magnetic field's epoch."""
    return year.attrs.get(GROUPED_FROM) == "date"


def is_calendar_day(day: xr.DataArray) -> bool:
    """Return whether a coordinate holds a job's days, and not another program's numbers."""
    return day.attrs.get("long_name") == LABEL_ATTRIBUTES["day"]["long_name"]


def with_calendar_year_marked(cube: xr.Dataset) -> xr.Dataset:
    """Return the cube with the attribute that `is_calendar_year` reads, which older cubes lack."""
    if "year" not in cube.coords or is_calendar_year(cube["year"]):
        return cube
    steps = (step for each in cube.values() for step in statistic_steps(each, cube))
    if any(isinstance(step, Reduce) and step.by == "year" for step in steps):
        return cube.assign_coords(year=cube["year"].assign_attrs({GROUPED_FROM: "date"}))
    return cube


def gap_of(cube: xr.Dataset, name: str) -> Gap | None:
    """Return the declared gap of a variable, or of the variable that a statistic is taken of."""
    job, product = job_of(cube), product_of(cube)
    if not product:
        return None
    typed = job.settings.get("statistics") if job else None
    try:
        steps = typed_statistics(typed).get(name) if typed else None
        return (base_of(product, name, steps) if steps else product.variable_by_name[name]).gap
    except (KeyError, InputError):
        return None


def goes_the_long_way(cube: xr.Dataset) -> bool:
    job, product = job_of(cube), product_of(cube)
    if not (job and product and "long_path" in product.input_by_name):
        return False
    try:
        return bool(product.parse("long_path", job.inputs.get("long_path", False)))
    except InputError:
        return False
