"""A user's own ionosphere for P.533: a NetCDF cube of fof2 and m3000."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gridprop.core.arrays import Array
from gridprop.earth.sphere import wrap_longitude_deg
from gridprop.errors import InputError
from gridprop.p1239 import Atlas
from gridprop.p1239.solar import R12_SATURATION
from gridprop.products.hf.atlas_folder import PLAUSIBLE, AtlasFolder, check_plausible, kept_months
from gridprop.readers.files import readable
from gridprop.readers.netcdf import READING, open_netcdf

if TYPE_CHECKING:
    from xarray import Dataset

LIMIT_MB = 4096
MOST_ROWS = 361  # every 0.5°
DIMENSIONS = ("lat", "lon", "r12", "hour")


def _evenly(values: Array, first: float, step: float) -> bool:
    return bool(np.allclose(values, first + step * np.arange(len(values)), atol=1e-3))


def _arranged(path: Path, cube: "Dataset") -> "Dataset":
    """With dimensions month, lat, lon, r12 and hour, each in order and checked."""

    def refuse(fault: str) -> InputError:
        return InputError(
            f"The atlas {path} {fault}. "
            "It needs fof2 and m3000 by month, by all 24 hours, and on an even "
            "grid of lat and lon over the whole world, no finer than 0.5°, at one or two "
            "values of r12."
        )

    if missing := [
        name for name in (*PLAUSIBLE, "month", "hour", "lat", "lon") if name not in cube.variables
    ]:
        raise refuse(f"has no {missing[0]}")
    cube = cube[list(PLAUSIBLE)]
    if "month" not in cube.dims and not cube["month"].ndim:
        cube = cube.expand_dims("month")
    if "r12" not in cube.dims:
        cube = cube.drop_vars("r12", errors="ignore").expand_dims(r12=[0.0])
    for name in PLAUSIBLE:
        if set(cube[name].dims) != {"month", *DIMENSIONS}:
            raise refuse(
                f"has {name} by {', '.join(str(d) for d in cube[name].dims if d != 'r12')}"
            )
    cube = cube.assign_coords(
        lon=wrap_longitude_deg(cube["lon"].values), hour=cube["hour"].values % 24
    )
    cube = cube.drop_duplicates(["lon", "hour", "month"]).sortby(list(DIMENSIONS))
    rows, columns, levels, hours = (cube.sizes[name] for name in DIMENSIONS)
    if hours != 24 or not _evenly(cube["hour"].values, 0, 1):
        raise refuse(f"has {hours} hours, not each whole one")
    if not 3 <= rows <= MOST_ROWS or not _evenly(cube["lat"].values, -90, 180 / (rows - 1)):
        raise refuse(
            f"has {rows} latitudes from {cube['lat'].values[0]:g} to {cube['lat'].values[-1]:g}"
        )
    if not 3 <= columns <= 2 * MOST_ROWS or not _evenly(cube["lon"].values, -180, 360 / columns):
        raise refuse(
            f"has {columns} longitudes from {cube['lon'].values[0]:g} to {cube['lon'].values[-1]:g}"
        )
    if levels > 2:
        raise refuse(f"has {levels} values of r12")
    return cube


@dataclass(frozen=True)
class AtlasFile:
    """Only a name and a digest, so that each worker reads the months that it needs."""

    path: Path
    digest: str

    @classmethod
    def read(cls, path: Path) -> "AtlasFile":
        readable(path, LIMIT_MB)
        with READING, open_netcdf(path) as cube:
            _arranged(path, cube)
        with path.open("rb") as file:
            return cls(path.resolve(), hashlib.file_digest(file, "sha256").hexdigest())

    def month(self, month: int) -> Atlas:
        return _read_month(self, month)


@kept_months()
def _read_month(file: AtlasFile, month: int) -> Atlas:
    with READING, open_netcdf(file.path) as whole:
        cube = _arranged(file.path, whole)
        if month not in cube["month"]:
            raise InputError(f"The atlas {file.path} has no month {month}.")
        try:
            cube = cube.sel(month=month).transpose(*DIMENSIONS).load()
        except (OSError, RuntimeError) as error:
            raise InputError(f"The atlas {file.path} is damaged: {error}.") from error
    check_plausible(file.path, month, [cube[name].values for name in PLAUSIBLE])
    nodes = np.stack([cube[name].values for name in PLAUSIBLE], axis=3, dtype=np.float32)
    nodes = nodes[:, [*range(nodes.shape[1]), 0]][:, :, [0, -1]]
    # The ionosphere stops changing at the saturation, so a level beyond it is a level at it.
    low, high = np.minimum(cube["r12"].values[[0, -1]], R12_SATURATION)
    return Atlas(
        np.ascontiguousarray(nodes), (float(low), float(high if high > low else low + 100.0))
    )


def read_atlas(path: Path) -> AtlasFile | AtlasFolder:
    return AtlasFolder.read(path) if path.is_dir() else AtlasFile.read(path)
