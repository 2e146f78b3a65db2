"""Opening NetCDF files and cubes. xarray is slow to import, so that waits until it is needed."""

import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridprop.errors import InputError, require_extra
from gridprop.version import FORMAT_VERSION

if TYPE_CHECKING:
    from xarray import Dataset


# xarray locks its reads of values, but not of what a file holds, and netCDF4 is not thread-safe.
READING = threading.RLock()


def open_netcdf(path: Path, **options: Any) -> "Dataset":
    """A NetCDF file or a Zarr store, unless a later gridprop wrote it in a later format."""
    import xarray as xr

    if not path.exists():
        raise InputError(f"{path} does not exist.")
    if is_zarr := (path / "zarr.json").is_file():
        require_extra("zarr", extra="zarr", purpose="A Zarr store")
    try:
        with READING:
            dataset = xr.open_dataset(path, engine="zarr" if is_zarr else "netcdf4", **options)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is not a NetCDF file or a Zarr store, or is damaged.") from error
    if (
        "gridprop_version" in dataset.attrs
        and dataset.attrs.get("format_version", 1) > FORMAT_VERSION
    ):
        dataset.close()
        raise InputError(
            f"{path} has format {dataset.attrs['format_version']}, which needs a newer gridprop."
        )
    return dataset
