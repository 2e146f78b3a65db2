"""All that a stored cube holds, in NumPy's own types.

It comes from a job or from a dataset. A job's needs no xarray, whose import would be a tenth of the
world job.
"""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gridprop.backends.launch import PACKED_FILL
from gridprop.core.arrays import Array
from gridprop.engine.drivers.labels import TIME_ENCODING, coordinates_of, cube_attributes
from gridprop.engine.jobs.job import Job
from gridprop.errors import InputError, warn

if TYPE_CHECKING:
    from xarray import Dataset, Variable

UNSCALED = {"scale_factor": 1, "add_offset": 0}


class Entry(NamedTuple):
    """An entry is a coordinate or a variable that is written with the header."""

    dimensions: tuple[str, ...]
    values: Array
    attributes: Mapping[str, Any]


class Blank(NamedTuple):
    """A blank is a variable whose values are written later."""

    sizes: Mapping[str, int]
    dtype: np.dtype[Any]
    attributes: Mapping[str, Any]
    chunks: tuple[int, ...]
    names_its_coordinates: bool = True

    @classmethod
    def of_results(
        cls,
        sizes: Mapping[str, int],
        resolution: float | None,
        own: Mapping[str, Any],
        chunks: tuple[int, ...],
    ) -> "Blank":
        """Return a blank that is packed in this resolution, or is float32 if there is none."""
        fill = np.int16(PACKED_FILL) if resolution else np.float32(np.nan)
        attributes = {**own, "_FillValue": fill}
        if resolution and resolution != 1:
            attributes["scale_factor"] = np.float32(resolution)
        if "flag_values" in attributes:
            attributes["flag_values"] = np.asarray(attributes["flag_values"], dtype=fill.dtype)
        return cls(sizes, fill.dtype, attributes, chunks)


class Header(NamedTuple):
    attributes: Mapping[str, Any]
    coordinates: Mapping[str, Entry]
    variables: Mapping[str, Entry | Blank]

    def with_coordinates_named(self) -> "Header":
        """Return the header with each variable's other coordinates in an attribute, as CF asks."""
        others = {n: set(c.dimensions) for n, c in self.coordinates.items() if c.dimensions != (n,)}
        unnamed = set(others)
        variables = {}
        for name, each in self.variables.items():
            dimensions = set(each.sizes if isinstance(each, Blank) else each.dimensions)
            own = sorted(other for other in others if others[other] <= dimensions)
            if own and (isinstance(each, Entry) or each.names_its_coordinates):
                each = each._replace(attributes={**each.attributes, "coordinates": " ".join(own)})
                unnamed -= set(own)
            variables[name] = each
        rest = {"coordinates": " ".join(sorted(unnamed))} if unnamed else {}
        return Header({**self.attributes, **rest}, self.coordinates, variables)


def _storable(entry: Entry) -> Entry:
    """Return an entry with any truth values as bytes, which are marked as xarray marks them."""
    if entry.values.dtype != bool:
        return entry
    return Entry(
        entry.dimensions, entry.values.astype(np.int8), {**entry.attributes, "dtype": "bool"}
    )


def header_of_job(job: Job, blanks: Mapping[str, Blank]) -> Header:
    coordinates = {
        name: _storable(Entry(dimensions, np.asarray(values), attributes))
        for name, (dimensions, values, attributes) in coordinates_of(job).items()
    }
    if time := coordinates.get("time"):
        days = time.values.astype("datetime64[D]").astype(np.int32)
        coordinates["time"] = Entry(time.dimensions, days, {**time.attributes, **TIME_ENCODING})
    return Header(cube_attributes(job, ""), coordinates, blanks)


def _entry(variable: "Variable") -> Entry:
    import xarray as xr

    wanted_type = variable.encoding.get("dtype")
    variable = variable.to_base_variable().compute()
    encoded = xr.coders.CFTimedeltaCoder().encode(xr.coders.CFDatetimeCoder().encode(variable))
    values = encoded.values
    attributes = dict(encoded.attrs)
    if (
        values.dtype != variable.dtype
        and wanted_type
        and (values.astype(wanted_type) == values).all()
    ):
        values = values.astype(wanted_type)
    return _storable(Entry(tuple(map(str, variable.dims)), values, attributes))


def _check_decoding(name: str, variable: "Variable") -> None:
    """Check the attributes by which a reader changes the numbers that are stored."""
    if variable.dtype.kind not in "fiu":
        return
    for key in ("_FillValue", "missing_value", *UNSCALED):
        if (value := variable.attrs.get(key)) is None:
            continue
        numbers = np.asarray(value)
        said = f"The attribute {key} = {value!r:.60} of {name}"
        if numbers.dtype.kind not in "fiu" or (numbers.size != 1 and key != "missing_value"):
            raise InputError(f"{said} must be a number.")
        if key == "_FillValue" and variable.dtype.kind != "f":
            with np.errstate(invalid="ignore"):
                if numbers.astype(variable.dtype) != numbers:
                    raise InputError(f"{said} does not fit its type, {variable.dtype}.")
        if key in UNSCALED and numbers != UNSCALED[key]:
            message = (
                f"{said} will be applied when the file is read, which changes the values. "
                "Remove it unless they are still packed."
            )
            warn(message)


def header_of_dataset(cube: "Dataset", blanks: Mapping[str, Blank]) -> Header:
    """Return a dataset's header, after computing whatever is lazy and not one of `blanks`."""
    for names in (cube.variables, cube.dims):
        texts = list(map(str, names))
        if twice := [text for text in texts if texts.count(text) > 1]:
            raise InputError(f"Two names of the cube are both written as {twice[0]!r}. Change one.")
    for name, variable in cube.variables.items():
        _check_decoding(str(name), variable)

    def entries(names: Collection[Any]) -> dict[str, Any]:
        return {str(n): blanks.get(str(n)) or _entry(cube.variables[n]) for n in names}

    return Header(cube.attrs, entries(cube.coords), entries(cube.data_vars))
