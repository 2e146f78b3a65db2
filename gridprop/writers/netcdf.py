"""NetCDF-4 whose chunks are shuffled and deflated by the workers, and only copied under the lock."""

import itertools
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from isal import isal_zlib

from gridprop.arrays import Array
from gridprop.drivers.tiles import Tile, region, variables_in
from gridprop.products.declaration import Variable
from gridprop.writers.store import Labels, Store

LEAST_CHUNK_VALUES = 8192
DEFLATE_LEVEL = 1


def _shuffled(values: Array) -> Array:
    """HDF5's shuffle filter: all the lowest bytes, then all the next. Casts are its fastest form."""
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


class NetcdfStore(Store):
    _file: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_file": None}

    def create(self, labels: Labels) -> None:
        import h5py
        import netCDF4

        job = self.layout.job
        labels.cube.reset_coords().to_netcdf(self.path, engine="netcdf4")
        with netCDF4.Dataset(self.path, "a") as file:
            for variable in job.variables:
                fill, attributes = self.stored_as(variable, labels)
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
        """For each variable: the shape of a chunk, the tile's region, and where its chunks start."""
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

    def add(self, tile: Tile, encoded: list[bytes]) -> dict[str, Any]:
        """The receipt has the chunks' places in the file, so that resuming never parses a broken one."""
        chunks, spans = iter(encoded), []
        for variable, _, _, starts in self._chunks(tile):
            dataset = self._file[variable.name].id
            for start in starts:
                dataset.write_direct_chunk(start, next(chunks))
                stored = dataset.get_chunk_info_by_coord(start)
                spans.append((stored.byte_offset, stored.size))
        self._file.flush()
        if hasattr(os, "posix_fadvise"):  # start the disk now, not in one long wait at the end
            os.posix_fadvise(self._file.id.get_vfd_handle(), 0, 0, os.POSIX_FADV_DONTNEED)
        return {"spans": spans, "checksum": _checksum(encoded)}

    def recover(self, old_path: Path, tile: Tile, receipt: dict[str, Any]) -> list[bytes] | None:
        chunks = []
        with suppress(OSError), old_path.open("rb") as file:
            for offset, size in receipt["spans"]:
                file.seek(offset)
                chunks.append(file.read(size))
        return chunks if _checksum(chunks) == receipt["checksum"] else None

    def finish(self, backend: str) -> None:
        self._file.attrs["backend"] = np.bytes_(backend)
        self._file.close()

    def abandon(self) -> None:
        if self._file:
            with suppress(OSError, RuntimeError):  # on a full disk, closing fails too
                self._file.close()
