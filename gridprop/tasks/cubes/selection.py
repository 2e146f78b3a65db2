"""Picking maps out of a cube, as the selectors of the commands do; and saying which they are."""

import json
import math
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridprop.core.arrays import Array
from gridprop.core.bands import band_named
from gridprop.declare.kinds import Frequency, Number, parse_named
from gridprop.earth import crs
from gridprop.earth.sphere import wrap_longitude_deg
from gridprop.engine.drivers.labels import class_names
from gridprop.errors import InputError, did_you_mean, warn
from gridprop.products.common import HOUR, MONTH
from gridprop.readers.files import as_path, files_behind
from gridprop.readers.netcdf import open_netcdf
from gridprop.readers.text import in_iso_order
from gridprop.tasks.cubes.climatological_time import years_in
from gridprop.tasks.cubes.origin import (
    job_of,
    product_of,
    with_calendar_year_marked,
    with_forecast_marked,
)
from gridprop.tasks.cubes.text import labels_of, site_text
from gridprop.tasks.cubes.time_axis import without_time_axis

Source = xr.Dataset | str | os.PathLike[str]
NEAR_FREQUENCY = 0.03  # a frequency is near a typed one within this share
KINDS = {"hour": HOUR.kind, "month": MONTH.kind}
VALUES_AT_ONCE = 16_000_000
REGION_NAMES = {"latitude": "lat", "longitude": "lon"}  # a reanalysis keeps its own
PLACE_ATTRIBUTES = {
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
}


def open_cube(source: Source) -> xr.Dataset:
    if isinstance(source, xr.DataArray):
        source = source.to_dataset(name=source.name or "values")
    cube = source if isinstance(source, xr.Dataset) else open_netcdf(as_path(source))
    cube = with_calendar_year_marked(without_time_axis(cube))
    for name in [name for name in cube.dims if "labels" in cube[name].attrs]:  # of an export
        attributes = {k: v for k, v in cube[name].attrs.items() if k in ("long_name", "input")}
        with suppress(TypeError, ValueError):
            labels = np.array(json.loads(cube[name].attrs["labels"]), str)
            cube = cube.assign_coords({name: (name, labels, attributes)})
    return cube.rename({old: new for old, new in REGION_NAMES.items() if old in cube.dims})


def with_units_of_places(cube: xr.Dataset) -> xr.Dataset:
    """Return the cube with its places labelled as CF asks, and no mention of absent bounds."""
    cube = cube.copy()
    for name, coordinate in cube.coords.variables.items():
        attributes = PLACE_ATTRIBUTES.get(REGION_NAMES.get(str(name), str(name)), {})
        coordinate.attrs = attributes | coordinate.attrs
        if attributes and str(coordinate.attrs["units"]).lower() in (
            "",
            "deg",
            "degree",
            "degrees",
        ):
            coordinate.attrs["units"] = attributes["units"]
        if coordinate.attrs.get("bounds") not in cube.variables:
            coordinate.attrs.pop("bounds", None)
    return cube


def files_of(source: Source) -> list[Path]:
    """Return the files that a cube is read from, which no output may replace."""
    if not isinstance(source, xr.Dataset | xr.DataArray):
        return [as_path(source)]
    opened_from = source.encoding.get("source")
    return files_behind(source) + ([as_path(opened_from)] if opened_from else [])


def is_map(values: xr.DataArray) -> bool:
    return {"lat", "lon"} <= set(values.dims)


def variable_of(
    source: Source, name: str, *, on_grid: bool = True
) -> tuple[xr.Dataset, xr.DataArray]:
    cube = open_cube(source)
    if name not in cube.data_vars:
        raise InputError(
            f"The cube has no variable {name!r}. {did_you_mean(name, map(str, cube.data_vars))}"
        )
    if on_grid and not is_map(cube[name]):
        raise InputError(f"{name} is not on a grid of lat and lon.")
    if empty := [dimension for dimension, size in cube[name].sizes.items() if not size]:
        raise InputError(f"{name} has no {empty[0]} left. A slice must go from low to high.")
    return cube, with_forecast_marked(cube[name], cube)


def _number(coordinate: xr.DataArray, text: str) -> float | None:
    """Return the number that a choice states, read as a job would read it, or None."""
    if kind := KINDS.get(str(coordinate.name)):
        return float(parse_named(str(coordinate.name), kind, text))
    unit = str(coordinate.attrs.get("units", ""))
    kind = Frequency(unit, 0, math.inf) if unit == "MHz" else Number(unit, -math.inf, math.inf)
    return kind.from_text(text)


def _near_frequency(coordinate: xr.DataArray, text: str) -> int | None:
    """Return the position of the only frequency in a named band or near a number, or None."""
    values = np.atleast_1d(coordinate.values)
    if band := band_named(text):
        near = (values >= band.low_mhz) & (values <= band.high_mhz)
    else:
        near = np.abs(values - (_number(coordinate, text) or 0.0)) <= NEAR_FREQUENCY * values
    return int(near.argmax()) if near.sum() == 1 else None


def position(coordinate: xr.DataArray, wanted: Any) -> int:
    """Return the one position at which the coordinate has the wanted value."""
    name = str(coordinate.name)
    text = str(wanted).strip()
    labels = labels_of(coordinate)
    if labels.count(text) == 1:  # whatever digits were lost in storing or in showing it
        return labels.index(text)
    number = _number(coordinate, text)
    if number is not None and coordinate.dtype.kind in "iuf":
        exact = np.flatnonzero(np.isclose(coordinate.values, number, rtol=1e-13, atol=0.0))
        found: Array = np.flatnonzero(np.isclose(coordinate.values, number, rtol=1e-5))
    else:
        exact = np.flatnonzero([label == text for label in labels])
        spellings = (text.lower(), in_iso_order(text).lower(), text.removesuffix(".0"))
        found = np.flatnonzero([label.lower() in spellings for label in labels])
    if len(exact) == 1:
        return int(exact[0])
    if name == "frequency" and (found_near := _near_frequency(coordinate, text)) is not None:
        return found_near
    if len(exact) > 1:
        along = coordinate.dims[0]
        raise InputError(f"The cube has {name} = {text} more than once. Give a {along}.")
    if len(found) > 1:
        alike = ", ".join(labels[index] for index in found[:24])
        raise InputError(f"{name} = {text} could be any of {alike}. Give one exactly.")
    if not len(found):
        shown = labels if len(labels) <= 24 else [*labels[:3], "…", labels[-1]]
        raise InputError(f"The cube has no {name} = {text}. It has {', '.join(shown)}.")
    return int(found[0])


def by_dimension(choices: Mapping[str, Any], cube: xr.Dataset) -> dict[str, Any]:
    """Return the choices that were made, by dimension.

    An input's name serves for its dimension's.
    """
    product = product_of(cube)
    aliases = {each.name: each.axis for each in product.inputs if each.axis} if product else {}
    return {
        name if name in cube.coords else aliases.get(name, name): wanted
        for name, wanted in choices.items()
        if wanted is not None
    }


def narrowed(values: xr.DataArray, cube: xr.Dataset, choices: Mapping[str, Any]) -> xr.DataArray:
    """Return the values that the choices leave.

    A single value drops its dimension. A list, `A,B` or `all` keeps it.
    """
    for name, wanted in by_dimension(choices, cube).items():
        if name not in cube.coords:
            others = [str(each) for each in cube.dims if each not in ("lat", "lon")]
            hint = f" {did_you_mean(name, others)}" if others else ""
            raise InputError(f"The cube has no {name} to choose.{hint}")
        # A variable that lacks the dimension is the same at each of its values.
        if name not in values.coords:
            continue
        coordinate = values[name]
        if coordinate.ndim > 1:
            along = " and ".join(map(str, coordinate.dims))
            raise InputError(f"{name} changes along {along}. Choose by those.")
        text = str(wanted).strip()
        if text.lower() == "all" and text not in labels_of(coordinate):
            continue
        found = list(
            dict.fromkeys(position(coordinate, each) for each in _listed(coordinate, wanted))
        )
        if not found:
            raise InputError(f"{name} is an empty list.")
        if coordinate.ndim:
            values = values.isel({coordinate.dims[0]: found if len(found) > 1 else found[0]})
    return values


def warn_of_unused(
    variables: Sequence[xr.DataArray], cube: xr.Dataset, choices: Mapping[str, Any]
) -> None:
    """Warn of each choice along a coordinate that the cube has and none of these variables has."""
    for name, wanted in by_dimension(choices, cube).items():
        if name not in cube.coords or any(name in each.coords for each in variables):
            continue
        names = " or ".join(str(each.name) for each in variables)
        message = f"{name} = {wanted} is not used, because there is no {name} in {names}."
        try:
            narrowed(cube[name], cube, {name: wanted})
        except InputError as error:
            message += f" {error}"
        warn(message)


def _listed(coordinate: xr.DataArray, wanted: Any) -> list[Any]:
    if not isinstance(wanted, str):
        return list(np.atleast_1d(wanted))
    # 14,1 is one frequency if the cube has it, but 0,6 is two hours.
    decimal = coordinate.name != "hour" and wanted.strip().replace(",", ".") in labels_of(
        coordinate
    )
    is_label = wanted.strip().lower() in map(str.lower, labels_of(coordinate))
    return [wanted] if decimal or is_label else wanted.split(",")


def maps_of(values: xr.DataArray) -> Iterator[xr.DataArray]:
    """Yield one map at a time, so that a cube need not fit in memory.

    Latitudes and longitudes rise.
    """
    others = [name for name in values.dims if name not in ("lat", "lon")]
    values = in_rising_order(values).transpose(*others, "lat", "lon")
    sizes = values.shape[:-2]
    map_values = values.sizes["lat"] * values.sizes["lon"]
    # Reading several at once spares a lazy cube the work that they share.
    outer = next(
        i
        for i in range(len(sizes) + 1)
        if i == len(sizes) or map_values * math.prod(sizes[i:]) <= VALUES_AT_ONCE
    )
    for first in np.ndindex(sizes[:outer]):
        try:
            block = values[first].compute()
        except (OSError, RuntimeError) as error:
            raise InputError(f"The cube is damaged: {error}.") from error
        yield from (block[rest] for rest in np.ndindex(sizes[outer:]))


def in_rising_order(values: xr.DataArray) -> xr.DataArray:
    unsorted = [name for name in ("lat", "lon") if not values.indexes[name].is_monotonic_increasing]
    return values.isel({name: np.argsort(values[name].values) for name in unsorted})


def spacings_of(values: xr.DataArray, cube: xr.Dataset) -> tuple[float, float]:
    """Return the grid spacing in latitude and in longitude, in degrees."""
    gaps = [np.diff(np.sort(values[name].values)) for name in ("lat", "lon")]
    if any(len(each) and np.ptp(each) > 0.01 * each.mean() for each in gaps):
        raise InputError("The cube's grid is not even.")
    known = [float(each.mean()) for each in gaps if len(each)]
    if not known:
        job = job_of(cube)
        if not (job and job.grid):
            raise InputError("The cube is of one place, and not a map.")
        known = [job.grid.step]
    return known[0], known[-1]


def nearest_place(cube: xr.Dataset | xr.DataArray, lat: float, lon: float) -> dict[str, int]:
    apart = {
        "lat": np.abs(cube["lat"].values - lat),
        "lon": np.abs(wrap_longitude_deg(cube["lon"].values - lon)),
    }
    spacing = max(np.abs(np.diff(cube[name].values)).max(initial=0.01) for name in apart)
    if max(distance.min() for distance in apart.values()) > spacing:
        raise InputError(f"{site_text(lat, lon)} is outside the cube's grid.")
    return {name: int(distance.argmin()) for name, distance in apart.items()}


def select(
    values: xr.DataArray, cube: xr.Dataset, choices: Mapping[str, Any], keep: Collection[str]
) -> xr.DataArray:
    """Return the values with only the dimensions in `keep`.

    Along any other dimension that has no choice, the first value is taken.
    """
    values = narrowed(values, cube, choices)
    for dimension in [d for d in values.dims if d not in keep]:
        if values.sizes[dimension] > 1 and choices.get(str(dimension)) is not None:
            raise InputError(f"Choose one {dimension} here, not {values.sizes[dimension]}.")
        if values.sizes[dimension] > 1:
            message = (
                f"Drawing {dimension} = {labels_of(values[dimension])[0]}, the first of "
                f"{values.sizes[dimension]}. Choose with --{dimension}."
            )
            warn(message)
        values = values.isel({dimension: 0})
    return values


def has_forecast(values: xr.DataArray | xr.Dataset) -> bool:
    return "forecast" in values.coords and bool(values["forecast"].any())


def check_is_amount(values: xr.DataArray) -> None:
    if names := class_names(values):
        raise InputError(
            f"{values.name} holds names such as {names[0]!r}, which have no levels. "
            "Export it as GeoTIFF or CSV."
        )


def least_reaching(threshold: float) -> float:
    """Return the least value that counts as reaching a threshold.

    A packed 14.1 may be read back as 14.099999, and must still reach 14.1.
    """
    return threshold - 3e-7 * abs(threshold)


def labels_of_map(one: xr.DataArray) -> dict[str, Any]:
    """Return the coordinates of a map that have a single value, by name."""
    single = {str(name): c.values[()] for name, c in one.coords.items() if not c.ndim}
    if "month" in single and years_in(one["month"]):  # a climatology is of no one year
        single.pop("time", None)
    if isinstance(time := single.get("time"), np.datetime64):
        if "hour" in single:  # the cube's own time is that of the day
            time = time.astype("datetime64[D]") + np.timedelta64(round(3600 * single["hour"]), "s")
        single["time"] = time.astype("datetime64[s]")
    return {
        name: value.item() if isinstance(value, np.number) else str(value)
        for name, value in single.items()
        if name != crs.NAME
    }
