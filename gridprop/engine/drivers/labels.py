"""A cube's coordinates and CF attributes."""

import itertools
import json
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gridprop.declare.variables import Variable
from gridprop.earth import crs
from gridprop.engine.jobs.axes import Coordinate
from gridprop.engine.jobs.dates import FORECAST_ATTRIBUTES, activity_of
from gridprop.engine.jobs.job import Job, place_names
from gridprop.products.solar import inputs as solar
from gridprop.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    from xarray import Dataset

TIME_ENCODING = {"units": "days since 1970-01-01", "calendar": "standard"}
PLACE_ATTRIBUTES = {
    "lat": {
        "standard_name": "latitude",
        "long_name": "latitude",
        "units": "degrees_north",
        "axis": "Y",
    },
    "lon": {
        "standard_name": "longitude",
        "long_name": "longitude",
        "units": "degrees_east",
        "axis": "X",
    },
}
Coordinates = dict[str, tuple[tuple[str, ...], Any, Mapping[str, Any]]]  # as xarray takes them


def variable_attributes(variable: Variable) -> dict[str, Any]:
    attributes: dict[str, Any] = {"long_name": variable.description, "units": variable.unit}
    attributes["grid_mapping"] = crs.NAME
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
    coordinates: Coordinates = {}
    for axis in job.axes:
        own = {axis.dimension: Coordinate(axis.labels, axis.attributes), **axis.coordinates}
        coordinates |= {name: ((axis.dimension,), *each) for name, each in own.items()}
    coordinates |= solar_coordinates(job)
    coordinates["lat"] = (("lat",), job.grid.latitudes, PLACE_ATTRIBUTES["lat"])
    coordinates["lon"] = (("lon",), job.grid.longitudes, PLACE_ATTRIBUTES["lon"])
    coordinates[crs.NAME] = crs.COORDINATE
    used = {dimension for result in job.results.values() for dimension in result.dimensions}
    return {name: each for name, each in coordinates.items() if used.issuperset(each[0])}


def cube_attributes(job: Job, backend_name: str) -> dict[str, Any]:
    product, inputs = job.product, job.first_inputs
    attributes = provenance(
        title=product.title,
        product=product.name,
        method=product.method(inputs),
        backend=backend_name,
        job_text=job.text,
    )
    fixed_places = {
        name: float(value[0])
        for name, value in inputs.by_name.items()
        if name.endswith(("_lat", "_lon"))
        and name not in place_names(job.moving)
        and value is not None
    }
    return attributes | fixed_places | dict(product.attributes(inputs))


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
