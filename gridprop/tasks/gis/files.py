"""`gridprop.export`: one variable, in real units, in the format that the suffix names."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridprop.declare.kinds import ANY_NUMBER, parse_named
from gridprop.engine.writers import formats
from gridprop.engine.writers.csv import write_columns
from gridprop.engine.writers.dataset import write_dataset
from gridprop.engine.writers.staging import check_output, whole_or_nothing
from gridprop.errors import GridpropWarning, InputError, require_extra
from gridprop.readers.files import as_path
from gridprop.tasks.cubes import selection
from gridprop.tasks.cubes.text import class_names
from gridprop.tasks.gis.cdo import for_cdo

MOST_LEVELS = 100
ROWS_AT_ONCE = 2**18


def _write_csv(values: xr.DataArray, dimensions: Sequence[str], path: Path) -> None:
    classes = np.array([*class_names(values), None], dtype=object)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_columns(file, [[name] for name in (*dimensions, "lat", "lon", str(values.name))])
        for one in selection.maps_of(values):
            labels = selection.labels_of_map(one)
            lat, lon = ([f"{angle:.10g}" for angle in one[name].values] for name in ("lat", "lon"))
            for first in range(0, len(lat), count := max(ROWS_AT_ONCE // len(lon), 1)):
                some = lat[first : first + count]
                cells = one.values[first : first + count].ravel()
                if len(classes) > 1:
                    cells = classes[np.nan_to_num(cells, nan=-1).astype(int)]
                texts = [[str(labels[name]).removesuffix(".0")] * len(cells) for name in dimensions]
                write_columns(
                    file, [*texts, [a for a in some for _ in lon], lon * len(some)], [cells]
                )


def _levels(given: str | Sequence[float] | float | None) -> list[float]:
    words = [] if given is None else given.split(",") if isinstance(given, str) else np.ravel(given)
    if not 1 <= len(words) <= MOST_LEVELS:
        raise InputError(f"GeoJSON needs 1 to {MOST_LEVELS} levels, as in --levels 30,40.")
    return sorted({parse_named("levels", ANY_NUMBER, word) for word in words})


def export(
    cube: selection.Source,
    variable: str,
    path: str | os.PathLike[str],
    *,
    levels: str | Sequence[float] | None = None,
    overwrite: bool = False,
    **choices: Any,
) -> Path:
    """Write GeoTIFF, GeoJSON, CSV or NetCDF for CDO, and return the path.

    `choices` are those of `plot`. Every map that they leave is written.
    """
    path = as_path(path)
    sources = selection.files_of(cube)
    if (suffix := path.suffix.lower()) not in formats.EXPORTED:
        raise InputError(f"{path} must end in {', '.join(formats.EXPORTED)}.")
    if levels is not None and "json" not in suffix:
        raise InputError("levels are for GeoJSON alone.")
    check_output(path, overwrite=overwrite, inputs=sources)
    dataset, whole = selection.variable_of(cube, variable)
    values = selection.narrowed(whole, dataset, choices)
    if suffix == ".nc":
        write_dataset(for_cdo(values, dataset), path, overwrite=overwrite)
        return path
    with whole_or_nothing(path, overwrite=overwrite) as made:
        if suffix == ".csv":
            _write_csv(
                values, [str(name) for name in whole.dims if name not in ("lat", "lon")], made
            )
        elif "tif" in suffix:
            require_extra("rasterio", extra="gis", purpose="GeoTIFF")
            from gridprop.tasks.gis.geotiff import write_geotiff

            write_geotiff(values, dataset, made)
        else:
            for package in ("shapely", "contourpy"):
                require_extra(package, extra="gis", purpose="GeoJSON")
            from gridprop.tasks.gis.geojson import write_geojson

            if not write_geojson(values, _levels(levels), made):
                warnings.warn(
                    f"{variable} reaches no level anywhere.", GridpropWarning, stacklevel=2
                )
    return path
