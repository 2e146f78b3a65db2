"""The one way in which a NetCDF-4 file is laid out and opened for writing.

h5netcdf lays it out, and h5py fills it. The netCDF4 library is not used: it is not thread-safe,
cannot do without file locks, and hides the cause of an error.
"""

import io
import os
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.declare.stamps import DATED
from gridprop.engine.writers.header import Blank, Entry, Header
from gridprop.engine.writers.storable import for_netcdf

DEFLATED = {"compression": "gzip", "compression_opts": 1, "shuffle": True}


_own_lock = threading.Lock()


@contextmanager
def _lock() -> Iterator[None]:
    """Hold our lock on HDF5, and xarray's too once that is in use, since it may share HDF5."""
    with _own_lock:
        if "xarray" not in sys.modules:
            yield
            return
        from xarray.backends.locks import HDF5_LOCK

        with HDF5_LOCK:
            yield


@contextmanager
def hdf5_calls() -> Iterator[None]:
    """Let one thread at a time call HDF5, and raise its errors as the system's."""
    try:
        with _lock():
            yield
    except (OSError, RuntimeError) as error:
        if found := re.search(r"errno = ([1-9]\d*)", str(error)):
            raise OSError(int(found[1]), os.strerror(int(found[1]))) from error
        if isinstance(error, OSError):
            raise
        raise OSError(f"HDF5 says: {error}") from error


def _set_attributes(owner: Any, attributes: Mapping[str, Any]) -> None:
    """Set attributes, with text as characters, since some readers pass over HDF5's strings."""
    for name, value in attributes.items():
        is_plain = isinstance(value, str) and value and value.isascii()
        owner.attrs[name] = np.bytes_(value) if is_plain else value


def _add(
    file: Any, name: str, sizes: Mapping[str, int], attributes: Mapping[str, Any], **how: Any
) -> None:
    for dimension, size in sizes.items():
        if dimension not in file.dimensions:
            file.dimensions[dimension] = size
    others = dict(attributes)
    made = file.create_variable(name, tuple(sizes), fillvalue=others.pop("_FillValue", None), **how)
    _set_attributes(made, others)


def _add_entry(file: Any, name: str, entry: Entry) -> None:
    import h5py

    dimensions, values, attributes = entry
    sizes = dict(zip(dimensions, values.shape, strict=True))
    if values.dtype.kind not in "SUO":
        _add(file, name, sizes, attributes, dtype=values.dtype, data=values)
    elif name in DATED:  # xarray reads characters as objects, and plots no series against those
        _add(file, name, sizes, attributes, dtype=h5py.string_dtype(), data=values.astype(object))
    else:  # CF takes labels as arrays of characters
        if values.dtype.kind != "S":
            values = np.char.encode(values.astype(str), "utf-8")
            attributes = {**attributes, "_Encoding": "utf-8"}
        sizes[f"string{values.itemsize}"] = values.itemsize
        letters = np.frombuffer(values.tobytes(), "S1").reshape(*sizes.values())
        _add(file, name, sizes, attributes, dtype="S1", data=letters)


def lay_out(header: Header, path: Path, *, compress: bool) -> None:
    """Write a file's header, which is made in memory so that a full disk cannot break HDF5."""
    import h5netcdf

    header = for_netcdf(header).with_coordinates_named()
    image = io.BytesIO()
    with hdf5_calls(), h5netcdf.File(image, "w") as file:
        _set_attributes(file, header.attributes)
        for name, each in {**header.coordinates, **header.variables}.items():
            if isinstance(each, Blank):
                storage = (
                    {"chunks": each.chunks, **(DEFLATED if compress else {})} if each.sizes else {}
                )
                _add(file, name, each.sizes, each.attributes, dtype=each.dtype, **storage)
            else:
                _add_entry(file, name, each)
    path.write_bytes(image.getbuffer())


def open_to_fill(path: Path) -> Any:
    """Open a file that is laid out, without HDF5's lock, which is mandatory on Windows and SMB.

    The staging folder has a lock of its own.
    """
    import h5py

    with hdf5_calls():
        return h5py.File(path, "r+", locking=False, rdcc_nbytes=0)


def close_after_failure(file: Any) -> None:
    with suppress(OSError), hdf5_calls():  # on a full disk, closing fails too
        file.close()
