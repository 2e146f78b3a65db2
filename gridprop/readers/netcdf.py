"""Opening NetCDF files and cubes. xarray is slow to import, so that waits until it is needed."""

import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridprop.errors import InputError, require_extra
from gridprop.readers.files import note_as_read
from gridprop.readers.netcdf_classic import stated_length
from gridprop.version import FORMAT_VERSION

if TYPE_CHECKING:
    from xarray import Dataset


# xarray locks its reads of values, but not of what a file holds, and netCDF4 is not thread-safe.
READING = threading.RLock()


def _engine_for(path: Path) -> str:
    with path.open("rb") as file:
        signature = file.read(3)
        is_classic = signature == b"CDF"  # which h5netcdf cannot read
        if signature.startswith(b"PK"):
            raise InputError(f"{path} is a zip archive, whatever its name. Unzip it first.")
        file.seek(0)
        try:
            whole = stated_length(file) <= path.stat().st_size
        except EOFError:
            whole = False
    if not whole:
        raise InputError(
            f"{path} is incomplete: it is shorter than its header says. Fetch it again."
        )
    # netCDF4 takes only paths that are valid UTF-8, and on Windows only ASCII.
    name = str(path.absolute())
    is_plain = name == name.encode("ascii" if os.name == "nt" else "utf-8", "replace").decode()
    return "netcdf4" if is_plain or is_classic else "h5netcdf"


def open_netcdf(path: Path, **options: Any) -> "Dataset":
    """A NetCDF file or a Zarr store, unless a later gridprop wrote it in a later format."""
    import xarray as xr

    if not path.exists():
        raise InputError(f"{path} does not exist.")
    if is_zarr := (path / "zarr.json").is_file():
        require_extra("zarr", extra="zarr", purpose="A Zarr store")
    note_as_read(path)
    try:
        engine = "zarr" if is_zarr else _engine_for(path)
        with READING:
            dataset = xr.open_dataset(path, engine=engine, **options)
    except InputError:
        raise
    except (OSError, ValueError, IndexError) as error:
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
