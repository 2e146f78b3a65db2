"""Opening NetCDF files and cubes. xarray is slow to import, so that waits until it is needed."""

import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridprop.errors import InputError, require_extra
from gridprop.readers import archives
from gridprop.readers.files import note_as_read
from gridprop.readers.netcdf_classic import stated_length
from gridprop.version import FORMAT_VERSION

if TYPE_CHECKING:
    from xarray import Dataset

UNPACKED_LIMIT_MB = 16384  # A file that is not packed has no limit.

# xarray locks its reads of values, but not of what a file holds, and netCDF4 is not thread-safe.
READING = threading.RLock()


def _engine_for(path: Path, plain: Path) -> str:
    if archives.is_zip(plain):
        raise archives.holds_several(plain, path)
    with plain.open("rb") as file:
        is_classic = file.read(3) == b"CDF"  # h5netcdf cannot read the classic format.
        file.seek(0)
        try:
            whole = stated_length(file) <= plain.stat().st_size
        except EOFError:
            whole = False
    if not whole:
        raise InputError(
            f"{path} is incomplete: it is shorter than its header says. Fetch it again."
        )
    # netCDF4 takes only paths that are valid UTF-8, and on Windows only ASCII.
    name = str(plain.absolute())
    is_plain = name == name.encode("ascii" if os.name == "nt" else "utf-8", "replace").decode()
    return "netcdf4" if is_plain or is_classic else "h5netcdf"


def members_of_download(path: Path) -> list[str | None]:
    """Return the NetCDF files in a zip of several, as Copernicus serves, or else `[None]`."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return [None]
    plain = archives.unpacked(path, path, UNPACKED_LIMIT_MB)
    members = archives.members_of(plain, path) if archives.is_zip(plain) else []
    return [each for each in members if each.lower().endswith((".nc", ".nc4"))] or [None]


def open_netcdf(path: Path, *, member: str | None = None, **options: Any) -> "Dataset":
    """Open a NetCDF file or a Zarr store, unless a later gridprop wrote it in a later format.

    The file may be packed. `member` chooses one file from a zip of several.
    """
    import xarray as xr

    if not path.exists():
        raise InputError(f"{path} does not exist.")
    if is_zarr := (path / "zarr.json").is_file():
        require_extra("zarr", extra="zarr", purpose="A Zarr store")
    note_as_read(path)
    try:
        plain = path if is_zarr else archives.unpacked(path, path, UNPACKED_LIMIT_MB)
        if member is not None:
            plain = archives.unpacked_member(plain, path, member, UNPACKED_LIMIT_MB)
        engine = "zarr" if is_zarr else _engine_for(path, plain)
        with READING:
            dataset = xr.open_dataset(plain, engine=engine, **options)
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
