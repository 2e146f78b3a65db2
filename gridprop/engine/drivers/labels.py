"""A cube's coordinates and CF attributes."""

import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gridprop.declare.form import Given
from gridprop.declare.inputs import Inputs
from gridprop.earth import crs
from gridprop.engine.jobs.attributes import with_own
from gridprop.engine.jobs.axes import Coordinate
from gridprop.engine.jobs.dates import FORECAST_ATTRIBUTES, activity_of, months_of
from gridprop.engine.jobs.job import PLACE, Job, Result, place_names
from gridprop.engine.jobs.statistics import cell_methods
from gridprop.products.solar import inputs as solar
from gridprop.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    from xarray import Dataset

TIME_ENCODING = {"units": "days since 1970-01-01", "calendar": "standard"}
Coordinates = dict[str, tuple[tuple[str, ...], Any, Mapping[str, Any]]]  # as xarray takes them


def variable_attributes(result: Result) -> dict[str, Any]:
    variable = result.variable
    attributes: dict[str, Any] = {"long_name": variable.description, "units": variable.unit}
    if {*PLACE} <= result.stages[-1].keys():
        attributes["grid_mapping"] = crs.NAME
    if result.steps:
        attributes["cell_methods"] = cell_methods(result.steps)
    if variable.labels:
        # CF allows few characters in a meaning, so a user's own names are kept beside them.
        words = [re.sub(r"[^\w.+@-]", "_", label, flags=re.ASCII) for label in variable.labels]
        attributes["flag_values"] = np.arange(len(variable.labels), dtype=np.float32)
        attributes["flag_meanings"] = " ".join(words)
        if words != list(variable.labels):
            attributes["flag_names"] = json.dumps(variable.labels)
    return attributes


def provenance(
    *, title: str, product: str, method: str, backend: str, job_text: str
) -> dict[str, Any]:
    """No time is recorded, so that the same job gives the same cube."""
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


def _solar_labels(job: Job, steps: list[int]) -> dict[str, Coordinate]:
    """Both sunspot scales are recorded, whichever was given."""
    given = job.given_at(steps)
    found = {}
    if activity := activity_of(job.product, given):
        indices = dict(activity.indices)
        if activity.is_forecast is not None:
            attributes = FORECAST_ATTRIBUTES | {"date_of_issue": activity.issued}
            found["forecast"] = Coordinate(activity.is_forecast.astype(np.int8), attributes)
    else:
        inputs = job.product.complete(job.settled_at(steps)).by_name
        indices = {name: inputs[name] for name in solar.INDICES if inputs.get(name) is not None}
        if "r12" in indices:
            indices.setdefault("sunspots_v2", indices["r12"] / inputs["sunspot_factor"])
    declared = {"r12": solar.R12, "sunspots_v2": solar.SUNSPOTS_V2, "f107": solar.F107}
    return {name: Coordinate(indices[name], declared[name].attributes) for name in indices} | found


def solar_coordinates(job: Job) -> Coordinates:
    """Along the axes that change the solar activity."""
    causes = {*solar.INDICES, "sunspot_factor", "sunspot_file"}
    if activity_of(job.product, job.given_at([0] * len(job.outer))):
        causes.add("date")
    axes = [axis for axis in job.outer if axis.input_names & causes]
    dimensions = tuple(axis.dimension for axis in axes)
    steps = (range(len(axis) if axis.dimension in dimensions else 1) for axis in job.outer)
    labels = [_solar_labels(job, list(each)) for each in itertools.product(*steps)]
    coordinates: Coordinates = {}
    for name, (_, attributes) in labels[0].items():
        if name not in dimensions and all(name in each for each in labels):
            values = np.reshape([each[name].values for each in labels], tuple(map(len, axes)))
            rounded = values.round(9) if name == "sunspots_v2" and not axes else values
            coordinates[name] = dimensions, rounded, attributes
    return coordinates


def coordinates_of(job: Job) -> Coordinates:
    dimensions = {name: each for r in job.results.values() for name, each in r.stages[-1].items()}
    others: Coordinates = solar_coordinates(job)
    for axis in job.axes:
        others |= {name: ((axis.dimension,), *each) for name, each in axis.coordinates.items()}
    if {*PLACE} <= dimensions.keys():
        others[crs.NAME] = crs.COORDINATE
    coordinates: Coordinates = {name: ((name,), *each) for name, each in dimensions.items()}
    # Where dates are grouped by month, that is a dimension, and no longer a label of the dates.
    return coordinates | {
        name: each
        for name, each in others.items()
        if name not in dimensions and dimensions.keys() >= set(each[0])
    }


class Forecast(NamedTuple):
    month: str
    issued: str


def _activities(job: Job) -> Iterator[tuple[Given, solar.Activity]]:
    """Of each date that gives its own."""
    for steps in job.steps_along(axis for axis in job.outer if "date" in axis.input_names):
        given = job.given_at(steps)
        if activity := activity_of(job.product, given):
            yield given, activity


def first_forecast(job: Job) -> Forecast | None:
    forecasts = (
        Forecast(str(months_of(given)[0]), activity.issued)
        for given, activity in _activities(job)
        if activity.is_forecast is not None and activity.is_forecast.any()
    )
    return min(forecasts, default=None)


def _solar_source(job: Job) -> list[str]:
    series = [
        "Solar activity is from the job's sunspot_file."
        if "sunspot_file" in given
        else "Solar activity is from CelesTrak's 10.7 cm flux, smoothed over 13 months."
        for given, _ in _activities(job)
    ]
    if forecast := first_forecast(job):
        series.append(f"From {forecast.month} on it is a forecast, issued on {forecast.issued}.")
    return list(dict.fromkeys(series))


def _sources(job: Job) -> str:
    """Whatever has been folded away, this still says what the numbers rest on."""
    product = job.product
    varied = (axis for axis in job.outer if "r12" in axis.covers)
    steps = [product.complete(job.settled_at(each)) for each in job.steps_along(varied)]
    said = (sentence for inputs in (*job.samples, *steps) for sentence in product.sources(inputs))
    return " ".join([f"{product.title}.", *dict.fromkeys(said), *_solar_source(job)])


def _places(job: Job, inputs: Inputs) -> dict[str, Any]:
    """The fixed ones, for a map to mark."""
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
    attributes["source"] = _sources(job)
    if forecast := first_forecast(job):
        attributes["forecast"] = f"from {forecast.month}, issued on {forecast.issued}"
    first, *others = (_places(job, inputs) for inputs in job.samples)
    moved = {
        name.rpartition("_")[0]
        for name, value in first.items()
        if not all(np.array_equal(value, other.get(name, ())) for other in others)
    }
    attributes |= {name: v for name, v in first.items() if name.rpartition("_")[0] not in moved}
    return with_own(attributes, job.attributes)


def empty_cube(job: Job, backend_name: str) -> "Dataset":
    """All but the variables."""
    import xarray as xr

    cube = xr.Dataset(coords=coordinates_of(job), attrs=cube_attributes(job, backend_name))
    for name, coordinate in cube.variables.items():
        coordinate.encoding["_FillValue"] = None  # CF allows none on a coordinate
        # xarray reads characters back as objects, against which it would not plot a series.
        if coordinate.dtype.kind == "U" and name != "date":
            coordinate.encoding["dtype"] = "S1"  # CF takes labels as arrays of characters
        if name == "time":
            coordinate.encoding |= TIME_ENCODING | {"dtype": "int32"}
    return cube
