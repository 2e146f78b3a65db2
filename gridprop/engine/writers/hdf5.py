"""The one way in which a NetCDF-4 file is laid out and opened for writing.

xarray lays it out through h5netcdf, and h5py fills it. The netCDF4 library is not used: it is not
thread-safe, cannot do without file locks, and hides the cause of an error.
"""

import io
import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from xarray import Dataset


@contextmanager
def hdf5_calls() -> Iterator[None]:
    """Under xarray's lock, since its readers may share our HDF5; with errors as the system's."""
    from xarray.backends.locks import HDF5_LOCK

    try:
        with HDF5_LOCK:
            yield
    except (OSError, RuntimeError) as error:
        if found := re.search(r"errno = ([1-9]\d*)", str(error)):
            raise OSError(int(found[1]), os.strerror(int(found[1]))) from error
        if isinstance(error, OSError):
            raise
        raise OSError(f"HDF5 says: {error}") from error


class _Deferring:
    """Stands in for xarray's writer of arrays."""

    def __init__(self, later: Collection[str]) -> None:
        self.later = later
        self.sources: dict[str, Any] = {}

    def add(self, source: Any, target: Any, region: Any = None) -> None:
        if target.variable_name in self.later:
            self.sources[target.variable_name] = source
        else:
            target[...] = source


def _with_plain_text(attributes: Any) -> None:
    """As characters, like the NetCDF library: some readers pass over HDF5's own strings."""
    for name, value in list(attributes.items()):
        if isinstance(value, str) and value and value.isascii():
            attributes[name] = np.bytes_(value)


def lay_out(dataset: "Dataset", path: Path, later: Collection[str]) -> dict[str, Any]:
    """Write all but the values of `later`, and return those as they are to be stored.

    It is done in memory, so that HDF5 never meets a full disk with a half-made header.
    """
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    class PlainTextStore(H5NetCDFStore):
        def encode(self, variables: Any, attributes: Any) -> Any:
            variables, attributes = super().encode(variables, attributes)
            for each in (attributes, *(variable.attrs for variable in variables.values())):
                _with_plain_text(each)
            return variables, attributes

    image, writer = io.BytesIO(), _Deferring(later)
    with hdf5_calls(), h5netcdf.File(image, "w") as file:
        dataset.copy().dump_to_store(PlainTextStore(file, mode="w", lock=False), writer=writer)
    path.write_bytes(image.getbuffer())
    return writer.sources


def open_to_fill(path: Path) -> Any:
    """The staging folder has a lock of its own. HDF5's would be mandatory on Windows and SMB."""
    import h5py

    with hdf5_calls():
        return h5py.File(path, "r+", locking=False, rdcc_nbytes=0)


def close_after_failure(file: Any) -> None:
    with suppress(OSError), hdf5_calls():  # on a full disk, closing fails too
        file.close()
