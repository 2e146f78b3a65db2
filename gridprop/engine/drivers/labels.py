"""A cube's coordinates and CF attributes."""

import json
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from gridprop.declare.product import Variable
from gridprop.earth import crs
from gridprop.engine.jobs.axes import ATTRIBUTES
from gridprop.engine.jobs.job import Job
from gridprop.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    from xarray import Dataset

TIME_ENCODING = {"units": "days since 1970-01-01", "calendar": "standard"}
METHODS = {"ionosphere": "p1239-4", "noise": "p372", "satellite": "p531-14", "lfmf": "p1147-4"}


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


def _method(job: Job) -> str:
    if "method" in job.inputs:
        return job.inputs["method"].name
    return METHODS.get(job.product_name) or f"p453-{job.inputs['edition']}"


def coordinates_of(job: Job) -> dict[str, tuple[Any, ...]]:
    """The dimensions, values and attributes of each."""
    used = {dimension for variable in job.variables for dimension in job.dimensions(variable)}
    coordinates: dict[str, tuple[Any, ...]] = {}
    for axis in (*job.outer, *job.sweeps):
        if axis.dimension in used:
            coordinates[axis.dimension] = ((axis.dimension,), axis.values, ATTRIBUTES[axis.source])
            others = {name: values for name, values in axis.inputs.items() if name != axis.source}
            coordinates |= {
                name: ((axis.dimension,), values, ATTRIBUTES[name] | axis.notes.get(name, {}))
                for name, values in others.items()
            }
    coordinates["lat"] = (("lat",), job.grid.latitudes, ATTRIBUTES["lat"])
    coordinates["lon"] = (("lon",), job.grid.longitudes, ATTRIBUTES["lon"])

    coordinates[crs.NAME] = crs.COORDINATE
    # Both sunspot scales are recorded, whichever was given.
    single = {
        name: job.inputs[name][0] for name in ("r12", "f107") if job.inputs.get(name) is not None
    }
    if "r12" in single:
        single["sunspots_v2"] = round(single["r12"] / job.inputs["sunspot_factor"][0], 9)
    if not any(axis.inputs.keys() & {"r12", "f107"} for axis in job.outer):
        coordinates |= {name: ((), value, ATTRIBUTES[name]) for name, value in single.items()}
    return coordinates


def cube_attributes(job: Job, backend_name: str) -> dict[str, Any]:
    attributes = provenance(
        title=job.product.title,
        product=job.product_name,
        method=_method(job),
        backend=backend_name,
        job_text=job.text,
    )
    for end in ("tx", "rx", "sat"):
        if f"{end}_" != job.moving and job.inputs.get(f"{end}_lat") is not None:
            attributes |= {
                f"{end}_{name}": float(job.inputs[f"{end}_{name}"][0]) for name in ("lat", "lon")
            }
    if (network := job.inputs.get("transmitters")) and not network.season:
        for name in ("lat", "lon"):
            attributes[f"transmitters_{name}"] = np.concatenate(
                [each.inputs[f"tx_{name}"] for each in network.all]
            )
    return attributes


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
