"""`gridprop.export`: variables in real units, in the format that the suffix names."""

import functools
import operator
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridprop.core.arrays import Array
from gridprop.declare.kinds import ANY_NUMBER, parse_named
from gridprop.engine.drivers.labels import class_names
from gridprop.engine.jobs.axes import label_of
from gridprop.engine.writers import formats
from gridprop.engine.writers.csv import write_columns
from gridprop.engine.writers.dataset import write_dataset
from gridprop.engine.writers.origin import marks_in, write_marks_beside
from gridprop.engine.writers.ranked import warn_of_unlike_dimensions
from gridprop.engine.writers.staging import check_output, whole_or_nothing
from gridprop.errors import InputError, require_extra, warn
from gridprop.readers.files import as_path
from gridprop.tasks.cubes import selection
from gridprop.tasks.gis.cdo import for_cdo

MOST_LEVELS = 100
ROWS_AT_ONCE = 2**18


def _cells(values: xr.DataArray, rows: slice) -> Array:
    cells = values.values[rows].ravel()
    if not (classes := class_names(values)):
        return cells
    return np.array([*classes, None], dtype=object)[np.nan_to_num(cells, nan=-1).astype(int)]


def _write_csv(chosen: xr.Dataset, dimensions: Sequence[str], path: Path) -> None:
    """Write a row for each cell.

    `dimensions` are those that the variables had before any choice.
    """
    places = [name for name in ("lat", "lon") if name in chosen.dims]
    others = [name for name in dimensions if name not in places]
    if selection.has_forecast(chosen):
        chosen = chosen.reset_coords("forecast")[[*chosen.data_vars, "forecast"]]
    spread = xr.broadcast(*chosen.values())
    # Without a grid, each value is a map of one cell.
    missing = {name: [0.0] for name in ("lat", "lon") if name not in places}
    as_maps = (each.drop_vars(missing, errors="ignore").expand_dims(missing) for each in spread)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_columns(file, [[str(name)] for name in (*others, *places, *chosen.data_vars)])
        for maps in zip(*map(selection.maps_of, as_maps), strict=True):
            labels = selection.labels_of_map(maps[0])
            lat, lon = ([f"{angle:.10g}" for angle in maps[0][n].values] for n in ("lat", "lon"))
            for first in range(0, len(lat), count := max(ROWS_AT_ONCE // len(lon), 1)):
                rows = slice(first, first + count)
                angles = {"lat": [a for a in lat[rows] for _ in lon], "lon": lon * len(lat[rows])}
                texts = [[label_of(labels[name])] * len(angles["lat"]) for name in others]
                write_columns(
                    file,
                    [*texts, *(angles[name] for name in places)],
                    [_cells(one, rows) for one in maps],
                )


def _together(variables: Sequence[xr.DataArray]) -> xr.Dataset:
    """Return the variables as one dataset, marked as a forecast wherever any of them is."""
    chosen = xr.Dataset({v.name: v.drop_vars("forecast", errors="ignore") for v in variables})
    if not (
        marks := [each["forecast"].variable for each in variables if "forecast" in each.coords]
    ):
        return chosen
    either = functools.reduce(operator.or_, marks)
    return chosen.assign_coords(forecast=(either.dims, either.values, marks[0].attrs))


def _names(variable: str | Sequence[str]) -> list[str]:
    listed = variable.split(",") if isinstance(variable, str) else variable
    if not (names := [name for each in listed if (name := str(each).strip())]):
        raise InputError("Name at least one variable to export.")
    return list(dict.fromkeys(names))


def _levels(given: str | Sequence[float] | float | None) -> list[float]:
    words = [] if given is None else given.split(",") if isinstance(given, str) else np.ravel(given)
    if not 1 <= len(words) <= MOST_LEVELS:
        raise InputError(f"GeoJSON or KML needs 1 to {MOST_LEVELS} levels, as in --levels 30,40.")
    return sorted({parse_named("levels", ANY_NUMBER, word) for word in words})


def export(
    cube: selection.Source,
    variable: str | Sequence[str],
    path: str | os.PathLike[str],
    *,
    levels: str | Sequence[float] | None = None,
    overwrite: bool = False,
    **choices: Any,
) -> Path:
    """Write variables as GeoTIFF, GeoJSON, KML, CSV or NetCDF for CDO, and return the path.

    Every map that the choices leave is written.

    Args:
        cube: A cube, or the path of a stored one.
        variable: Name of a variable. NetCDF and CSV take a list of several.
        path: The file to write, whose suffix names the format.
        levels: For GeoJSON and KML, the values whose areas are outlined, in the variable's unit.
        overwrite: Whether a file that exists may be replaced.
        **choices: Values to keep along the cube's dimensions, such as `hour=12` or `frequency=[7,
            14]`.

    Example:
        >>> import gridprop
        >>> cube = gridprop.cube("noise", gridprop.Grid(30), month=1, hour=12, frequency_mhz=10)
        >>> gridprop.export(cube, "noise_total", "noise.csv").read_text().splitlines()[0]
        'month,hour,frequency,lat,lon,noise_total'
    """
    path = as_path(path)
    files = selection.files_of(cube)
    if (suffix := path.suffix.lower()) not in formats.EXPORTED:
        raise InputError(f"{path} must end in {', '.join(formats.EXPORTED)}.")
    if levels is not None and "json" not in suffix and suffix != ".kml":
        raise InputError("levels are for GeoJSON and KML alone.")
    check_output(path, overwrite=overwrite, inputs=files)
    names = _names(variable)
    takes_any = suffix in (".nc", ".csv")
    if len(names) > 1 and not takes_any:
        raise InputError(f"A {suffix} file takes one variable. NetCDF and CSV take several.")
    dataset = selection.open_cube(cube)
    whole = [selection.variable_of(dataset, name, on_grid=not takes_any)[1] for name in names]
    chosen = _together([selection.narrowed(each, dataset, choices) for each in whole])
    selection.warn_of_unused(whole, dataset, choices)
    chosen.attrs = dataset.attrs
    values = chosen[names[0]]
    if suffix == ".nc":
        write_dataset(for_cdo(chosen), path, overwrite=overwrite)
        return path
    with whole_or_nothing(path, overwrite=overwrite) as made:
        if suffix == ".csv":
            warn_of_unlike_dimensions({str(name): each.sizes for name, each in chosen.items()})
            widest_first = sorted(whole, key=lambda each: -each.ndim)
            dimensions = dict.fromkeys(str(name) for each in widest_first for name in each.dims)
            _write_csv(chosen, list(dimensions), made)
        elif "tif" in suffix:
            require_extra("rasterio", extra="gis", purpose="GeoTIFF")
            from gridprop.tasks.gis.geotiff import write_geotiff

            write_geotiff(values, dataset, made)
        else:
            for package in ("shapely", "contourpy"):
                require_extra(package, extra="gis", purpose="GeoJSON")
            from gridprop.tasks.gis.geojson import write_geojson
            from gridprop.tasks.gis.kml import write_kml

            write = write_kml if suffix == ".kml" else write_geojson
            if not write(values, _levels(levels), marks_in(dataset.attrs), made):
                warn(f"{variable} reaches no level anywhere.")
    write_marks_beside(path, dataset.attrs)
    return path
