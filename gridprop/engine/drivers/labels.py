"""A cube's coordinates and CF attributes."""

import itertools
import json
import re
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.inputs import Inputs
from gridprop.declare.stamps import DATED
from gridprop.earth import crs
from gridprop.engine.jobs.attributes import with_own
from gridprop.engine.jobs.axes import Coordinate
from gridprop.engine.jobs.cell_methods import LAST_YEARS, middles_of_groups, statistic_attributes
from gridprop.engine.jobs.dates import FORECAST_ATTRIBUTES, TIME_ATTRIBUTES
from gridprop.engine.jobs.job import PLACE, Job, Result, place_names
from gridprop.engine.jobs.statistics import groups_of
from gridprop.engine.jobs.steps import Reduce
from gridprop.products.solar import inputs as solar
from gridprop.products.solar.activity import Activity, Forecast
from gridprop.products.solar.dates import ACTIVITY_INPUTS, SERIES_SETTINGS, DateRules, dated_by
from gridprop.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

TIME_ENCODING = {"units": "days since 1970-01-01", "calendar": "standard"}
Labelled = tuple[tuple[str, ...], Any, Mapping[str, Any]]  # a coordinate, as xarray takes it
Coordinates = dict[str, Labelled]


def variable_attributes(result: Result) -> dict[str, Any]:
    variable = result.variable
    attributes: dict[str, Any] = {"long_name": variable.description, "units": variable.unit}
    if {*PLACE} <= result.stages[-1].keys():
        attributes["grid_mapping"] = crs.NAME
    if result.steps:
        attributes |= statistic_attributes(result.steps)
    if variable.labels:
        # CF allows few characters in a meaning, so a user's own names are kept beside them.
        words = [re.sub(r"[^\w.+@-]", "_", label, flags=re.ASCII) for label in variable.labels]
        attributes["flag_values"] = np.arange(len(variable.labels), dtype=np.float32)
        attributes["flag_meanings"] = " ".join(words)
        if words != list(variable.labels):
            attributes["flag_names"] = json.dumps(variable.labels)
    return attributes


def class_names(values: "DataArray") -> list[str]:
    """Return what each whole value of a variable of labels means, or nothing for amounts."""
    try:
        return [str(name) for name in json.loads(values.attrs["flag_names"])]
    except (KeyError, TypeError, ValueError):
        return str(values.attrs.get("flag_meanings", "")).split()


def provenance(
    *, title: str, product: str, method: str, backend: str, job_text: str
) -> dict[str, Any]:
    """Return a cube's attributes of origin. They hold no time, so a job always gives the same."""
    return {
        "Conventions": "CF-1.11",
        "title": title,
        "history": f"Made by gridprop {__version__} from the attribute job.",
        "product": product,
        "method": method,
        "backend": backend,
        "gridprop_version": __version__,
        "format_version": np.int32(FORMAT_VERSION),
        "job": job_text,
    }


def _solar_labels(job: Job, positions: list[int]) -> dict[str, Coordinate]:
    """Return the solar activity of one evaluation, on both scales of the sunspot number."""
    given = job.given_at(positions)
    found = {}
    if activity := DateRules(job.product).activity(given):
        indices = dict(activity.indices)
        if activity.forecast:
            attributes = FORECAST_ATTRIBUTES | {"date_of_issue": activity.forecast.issued}
            found["forecast"] = Coordinate(activity.is_forecast.astype(np.int8), attributes)
    else:
        inputs = job.product.complete(job.settled_at(positions)).by_name
        indices = {name: inputs[name] for name in solar.INDICES if inputs.get(name) is not None}
        if "r12" in indices:
            indices.setdefault("sunspots_v2", indices["r12"] / inputs["sunspot_factor"])
    declared = {"r12": solar.R12, "sunspots_v2": solar.SUNSPOTS_V2, "f107": solar.F107}
    return {name: Coordinate(indices[name], declared[name].attributes) for name in indices} | found


def solar_coordinates(job: Job) -> Coordinates:
    """Return the coordinates of solar activity, along the axes that change it."""
    causes = {*ACTIVITY_INPUTS, *SERIES_SETTINGS}
    if any(_activities(job)):
        causes.update(DATED)
    axes = [axis for axis in job.outer if axis.input_names & causes]
    dimensions = tuple(axis.dimension for axis in axes)
    positions = (range(len(axis) if axis.dimension in dimensions else 1) for axis in job.outer)
    labels = [_solar_labels(job, list(each)) for each in itertools.product(*positions)]
    if marked := [each["forecast"] for each in labels if "forecast" in each]:
        observed = marked[0]._replace(values=np.zeros(1, np.int8))
        first_true = next((each for each in marked if each.values.any()), observed)
        for each in labels:
            each["forecast"] = first_true._replace(values=each.get("forecast", observed).values)
    coordinates: Coordinates = {}
    for name, (_, attributes) in labels[0].items():
        if name not in dimensions and all(name in each for each in labels):
            values = np.reshape([each[name].values for each in labels], tuple(map(len, axes)))
            rounded = values.round(9) if name == "sunspots_v2" and not axes else values
            coordinates[name] = dimensions, rounded, attributes
    return coordinates


def _groups(job: Job, dimensions: Collection[str]) -> list[str]:
    """Return which of month and year are among `dimensions` as groups of the job's dates."""
    steps = (step for result in job.results.values() for step in result.steps)
    groups = (step.by for step in steps if isinstance(step, Reduce) and step.by)
    return [name for name in dict.fromkeys(groups) if name in dimensions]


def _dates(job: Job) -> Array:
    return next(axis.labels for axis in job.outer if axis.dimension in DATED)


def _forecast_after_folds(job: Job, before: Labelled, dimensions: Collection[str]) -> Labelled:
    """Return the mark of a forecast along the dimensions left: 1 if any folded value had it."""
    names, marks, attributes = before
    groups = _groups(job, dimensions)
    if (dated := dated_by(names)) and dated not in dimensions and groups:
        labels, group_of_date = groups_of(_dates(job), groups[0])
        axis = names.index(dated)
        parts = [marks.compress(group_of_date == i, axis).max(axis) for i in range(len(labels))]
        marks = np.stack(parts, axis)
        names = (*names[:axis], groups[0], *names[axis + 1 :])
    folded = tuple(i for i, name in enumerate(names) if name not in dimensions)
    left = tuple(name for name in names if name in dimensions)
    return left, np.asarray(marks.max(folded)), attributes


def forecast_of_groups(by: str, labels: Array, attributes: Mapping[str, Any], first: str) -> Array:
    """Return whether each month or year of a statistic has a date in or after the month `first`.

    `attributes` are those of the groups' coordinate, and `first` is where the forecast starts.
    """
    year, month = map(int, first.split("-"))
    if by == "year":
        return np.asarray(labels >= year)
    if LAST_YEARS not in attributes:  # then any of them may have
        return np.ones(labels.shape, bool)
    last_years = np.asarray(attributes[LAST_YEARS])[labels.astype(int) - 1]
    return np.asarray(12 * last_years + labels >= 12 * year + month)


def time_of_groups(by: str, labels: Array, attributes: Mapping[str, Any]) -> Labelled:
    """Return the coordinate `time` along the months or years into which dates are grouped."""
    middles = middles_of_groups(by, labels, attributes).astype("datetime64[s]")
    return (by,), middles, TIME_ATTRIBUTES | {"long_name": f"middle of the {by}"}


def coordinates_of(job: Job) -> Coordinates:
    dimensions = {name: each for r in job.results.values() for name, each in r.stages[-1].items()}
    others: Coordinates = solar_coordinates(job)
    if "forecast" in others:
        others["forecast"] = _forecast_after_folds(job, others["forecast"], dimensions)
    for axis in job.axes:
        others |= {name: ((axis.dimension,), *each) for name, each in axis.coordinates.items()}
    if not dated_by(dimensions) and (groups := _groups(job, dimensions)):
        others["time"] = time_of_groups(groups[0], *dimensions[groups[0]])
    if {*PLACE} <= dimensions.keys():
        others[crs.NAME] = crs.COORDINATE
    coordinates: Coordinates = {name: ((name,), *each) for name, each in dimensions.items()}
    # Where dates are grouped by month, that is a dimension, and no longer a label of the dates.
    return coordinates | {
        name: each
        for name, each in others.items()
        if name not in dimensions and dimensions.keys() >= set(each[0])
    }


def _activities(job: Job) -> Iterator[Activity]:
    """Yield the solar activity of each evaluation that takes it from a date."""
    if not dated_by({*job.constants, *(name for axis in job.outer for name in axis.input_names)}):
        return
    set_throughout = (set.intersection(*map(set, axis.sets)) for axis in job.outer)
    if set(job.constants).union(*set_throughout).intersection(solar.INDICES):
        return  # the user's own index wins everywhere
    causes = {*DATED, *ACTIVITY_INPUTS}
    along = (range(len(axis) if axis.input_names & causes else 1) for axis in job.outer)
    for positions in itertools.product(*along):
        given = job.given_at(list(positions))
        if activity := DateRules(job.product).activity(given):
            yield activity


def first_forecast(job: Job) -> Forecast | None:
    """Return the earliest forecast on which any of the job's dates rests."""
    used = (each.forecast for each in _activities(job) if each.is_forecast.any())
    return min(filter(None, used), default=None)


def _solar_credits(job: Job) -> list[str]:
    series = [activity.credit for activity in _activities(job)]
    if forecast := first_forecast(job):
        series.append(f"From {forecast.month} on it is a forecast, issued on {forecast.issued}.")
    return list(dict.fromkeys(series))


def _source_attribute(job: Job) -> str:
    """Return the attribute `source`, which says what the numbers rest on, even after folds."""
    product = job.product
    varied = (axis for axis in job.outer if "r12" in axis.covers)
    varied_inputs = [product.complete(job.settled_at(each)) for each in job.positions_along(varied)]
    said = (
        sentence
        for inputs in (*job.samples, *varied_inputs)
        for sentence in product.credits(inputs)
    )
    return " ".join([f"{product.title}.", *dict.fromkeys(said), *_solar_credits(job)])


def _places(job: Job, inputs: Inputs) -> dict[str, Any]:
    """Return the fixed places as attributes, for a map to mark."""
    of_grid = () if job.moving is None else place_names(job.moving)
    ends = {
        name: float(value[0])
        for name, value in inputs.by_name.items()
        if name.endswith(("_lat", "_lon")) and name not in of_grid and value is not None
    }
    return ends | dict(job.product.attributes(inputs))


def cube_attributes(job: Job, backend_name: str) -> dict[str, Any]:
    product = job.product
    attributes = provenance(
        title=product.title,
        product=product.name,
        method=", ".join(dict.fromkeys(map(product.method, job.samples))),
        backend=backend_name,
        job_text=job.text,
    )
    attributes["source"] = _source_attribute(job)
    if forecast := first_forecast(job):
        attributes["forecast"] = forecast.text
    first, *others = (_places(job, inputs) for inputs in job.samples)
    moved = {
        name.rpartition("_")[0]
        for name, value in first.items()
        if not all(np.array_equal(value, other.get(name, ())) for other in others)
    }
    attributes |= {name: v for name, v in first.items() if name.rpartition("_")[0] not in moved}
    attributes |= product.measurement_attributes(job.measured_evaluations)
    return with_own(attributes, job.attributes)


def empty_cube(job: Job, backend_name: str) -> "Dataset":
    """Return the cube with its coordinates and attributes, but with no variables yet."""
    import xarray as xr

    cube = xr.Dataset(coords=coordinates_of(job), attrs=cube_attributes(job, backend_name))
    for name, coordinate in cube.variables.items():
        coordinate.encoding["_FillValue"] = None  # CF allows none on a coordinate
        # xarray reads characters back as objects, against which it would not plot a series.
        if coordinate.dtype.kind == "U" and name not in DATED:
            coordinate.encoding["dtype"] = "S1"  # CF takes labels as arrays of characters
        if name == "time":
            coordinate.encoding |= TIME_ENCODING | {"dtype": "int32"}
    return cube
