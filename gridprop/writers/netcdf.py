"""NetCDF-4 whose chunks are deflated by the workers, and only copied under the lock."""

import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

import numpy as np
from isal import isal_zlib

from gridprop.arrays import Array
from gridprop.drivers.labels import TIME_ENCODING, coordinates_of, cube_attributes
from gridprop.drivers.tiles import Tile, region, variables_in
from gridprop.jobs.job import Job
from gridprop.products.declaration import Variable
from gridprop.writers.store import Store, without_variables

if TYPE_CHECKING:
    from xarray import Dataset

LEAST_CHUNK_VALUES = 8192
DEFLATE_LEVEL: Final = 1
HDF5_BLOCK_BYTES = 2048  # what it reserves at a time for small things


def _shuffled(values: Array) -> Array:
    """HDF5's shuffle filter: all the lowest bytes, then all the next.

    Casts are its fastest form.
    """
    words = values.view(f"<u{values.itemsize}").reshape(-1)
    planes = np.empty((values.itemsize, len(words)), np.uint8)
    planes[0] = words
    for byte in range(1, values.itemsize):
        np.right_shift(words, 8 * byte, out=planes[byte], casting="unsafe")
    return planes


def _checksum(chunks: list[bytes]) -> int:
    total = 0
    for chunk in chunks:
        total = isal_zlib.crc32(chunk, total)
    return total


@contextmanager
def failures_as_os_errors() -> Iterator[None]:
    """Both libraries report a full disk as a RuntimeError, often with no cause."""
    try:
        yield
    except RuntimeError as error:
        raise OSError("HDF5 failed to write; the disk may be full") from error


def _find(chunk: bytes, window: bytes) -> int:
    return len(window) - len(chunk) if window.endswith(chunk) else window.find(chunk)


def _write_labels(file: Any, job: Job) -> None:
    """What xarray would write of `empty_cube`. Importing it takes longer than a small job."""
    file.setncatts(cube_attributes(job, ""))
    for name, (dimensions, given, attributes) in coordinates_of(job).items():
        values = np.asarray(given)
        if values.dtype.kind == "M":
            values, attributes = (
                values.astype("datetime64[D]").astype(np.int32),
                attributes | TIME_ENCODING,
            )
        if values.dtype.kind == "U":
            values = values.astype("S")[:, None].view("S1")
            dimensions, attributes = (
                (*dimensions, f"string{values.shape[1]}"),
                attributes | {"_Encoding": "utf-8"},
            )
        for dimension, size in zip(dimensions, values.shape, strict=True):
            if dimension not in file.dimensions:
                file.createDimension(dimension, size)
        coordinate = file.createVariable(name, values.dtype, dimensions)
        coordinate[...] = values
        coordinate.setncatts(attributes)


class NetcdfStore(Store):
    _file: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_file": None}

    @failures_as_os_errors()
    def create(self, cube: "Dataset | None") -> None:
        import h5py
        import netCDF4

        job = self.layout.job
        if cube is not None:
            without_variables(cube).to_netcdf(self.path, engine="netcdf4")
        with netCDF4.Dataset(self.path, "w" if cube is None else "a") as file:
            if cube is None:
                _write_labels(file, job)
            for variable in job.variables:
                fill, attributes = self.stored_as(variable, cube)
                file.createVariable(
                    variable.name,
                    fill.dtype.newbyteorder("<"),
                    job.dimensions(variable),
                    compression="zlib" if self.compress else None,
                    complevel=DEFLATE_LEVEL,
                    shuffle=self.compress,
                    chunksizes=self.layout.chunk_shape(variable, LEAST_CHUNK_VALUES),
                    endian="little",
                    fill_value=fill,
                ).setncatts(attributes)
        self._file = h5py.File(self.path, "r+")

    def _chunks(
        self, tile: Tile
    ) -> Iterator[tuple[Variable, tuple[int, ...], tuple[range, ...], Iterator[tuple[int, ...]]]]:
        """For each variable: a chunk's shape, the tile's region, and where its chunks start."""
        job = self.layout.job
        for variable in variables_in(job, tile, job.variables):
            shape, parts = (
                self.layout.chunk_shape(variable, LEAST_CHUNK_VALUES),
                region(job, tile, variable),
            )
            yield (
                variable,
                shape,
                parts,
                itertools.product(*(p[::n] for p, n in zip(parts, shape, strict=True))),
            )

    def encode(self, tile: Tile, arrays: dict[str, Array]) -> list[bytes]:
        chunks = []
        for variable, shape, parts, starts in self._chunks(tile):
            for start in starts:
                within = (
                    slice(at - part.start, at - part.start + n)
                    for at, part, n in zip(start, parts, shape, strict=True)
                )
                values = arrays[variable.name][tuple(within)]
                if values.shape != shape:  # HDF5 stores a chunk at the edge whole
                    values = np.pad(
                        values, [(0, n - have) for n, have in zip(shape, values.shape, strict=True)]
                    )
                values = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
                chunks.append(
                    isal_zlib.compress(_shuffled(values).data, DEFLATE_LEVEL)
                    if self.compress
                    else values.tobytes()
                )
        return chunks

    @failures_as_os_errors()
    def add(self, tile: Tile, encoded: list[bytes]) -> dict[str, Any]:
        """The receipt has the chunks' places in the file, so that resuming never parses a broken
        one.

        HDF5 takes time in proportion to the file to say where a chunk is. So each is sought near
        the end, and the rare small one that has filled an older gap goes into the receipt itself.
        """
        chunks, places, end = iter(encoded), [], self._file.id.get_filesize()
        with self.path.open("rb", buffering=0) as raw:
            for variable, _, _, starts in self._chunks(tile):
                dataset = self._file[variable.name].id
                for start in starts:
                    dataset.write_direct_chunk(start, chunk := next(chunks))
                    first, end = (
                        raw.seek(max(end - HDF5_BLOCK_BYTES, 0)),
                        self._file.id.get_filesize(),
                    )
                    found = _find(chunk, raw.read(end - first))
                    places.append(chunk.hex() if found < 0 else (first + found, len(chunk)))
            self._file.flush()
            if hasattr(os, "posix_fadvise"):  # start the disk now, not in one long wait at the end
                os.posix_fadvise(raw.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        return {"places": places, "checksum": _checksum(encoded)}

    def recover(self, old_path: Path, tile: Tile, receipt: dict[str, Any]) -> list[bytes] | None:
        chunks = []
        with suppress(OSError), old_path.open("rb") as file:
            for place in receipt["places"]:
                if isinstance(place, str):
                    chunks.append(bytes.fromhex(place))
                else:
                    file.seek(place[0])
                    chunks.append(file.read(place[1]))
        return chunks if _checksum(chunks) == receipt["checksum"] else None

    @failures_as_os_errors()
    def finish(self, backend: str) -> None:
        self._file.attrs["backend"] = np.bytes_(backend)
        self._file.close()

    def abandon(self) -> None:
        if self._file:
            with suppress(OSError, RuntimeError):  # on a full disk, closing fails too
                self._file.close()
