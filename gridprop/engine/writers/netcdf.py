"""NetCDF-4 whose chunks are deflated by the workers, and only copied under the lock."""

import itertools
import os
import struct
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Final, NamedTuple

import numpy as np
from isal import isal_zlib

from gridprop.core.arrays import Array
from gridprop.engine.drivers.tiles import Tile, region, tiled_results_in
from gridprop.engine.writers import hdf5
from gridprop.engine.writers.store import Store, share_of

if TYPE_CHECKING:
    from xarray import Dataset

DEFLATE_LEVEL: Final = 1
ZLIB_HEADER, LONGEST_STORED_BLOCK = b"\x78\x01", 65535
# With fewer equal neighbours than this, deflate saves less than a quarter.
LEAST_REPEATS, SAMPLE_STEP = 0.19, 37
# A run may spend this long, and then this share of its time, in asking HDF5 where chunks lie.
FREE_ASKING_SECONDS, ASKING_SHARE = 2.0, 0.02
ChunkKey = tuple[str, tuple[int, ...]]  # a variable's name, and where the chunk starts in it


def _shuffled(values: Array) -> Array:
    """Return the bytes as HDF5's shuffle filter orders them: all the lowest, then all the next.

    Casts are its fastest form.
    """
    planes = np.empty((values.itemsize, values.size), np.uint8)
    raw = values.reshape(-1).view(np.uint8)
    for byte, plane in enumerate(planes):
        # Read from this byte on, each word has it as its lowest. The last word would overrun.
        plane[:-1] = raw[byte : byte + raw.size - values.itemsize].view(f"<u{values.itemsize}")
    planes[:, -1] = raw[-values.itemsize :]
    return planes


def _is_noise(plane: Array) -> bool:
    repeats = plane[1::SAMPLE_STEP] == plane[:-1:SAMPLE_STEP]
    return int(np.count_nonzero(repeats)) < LEAST_REPEATS * len(repeats)


def _deflated(planes: Array) -> bytes:
    """Return a zlib stream, in which low bytes that seldom repeat are stored as they are.

    Such bytes are slow to deflate, and hardly shrink.
    """
    kept = sum(1 for _ in itertools.takewhile(_is_noise, planes[:-1]))
    if not kept:
        return isal_zlib.compress(planes.data, DEFLATE_LEVEL)
    parts: list[Any] = [ZLIB_HEADER]
    plain = planes[:kept].reshape(-1).data
    for start in range(0, len(plain), LONGEST_STORED_BLOCK):  # RFC 1951, section 3.2.4
        block = plain[start : start + LONGEST_STORED_BLOCK]
        parts += [struct.pack("<BHH", 0, len(block), len(block) ^ 0xFFFF), block]
    parts.append(isal_zlib.compress(planes[kept:].data, DEFLATE_LEVEL, wbits=-15))
    return b"".join([*parts, struct.pack(">I", isal_zlib.adler32(planes.data))])


def _checksum(chunks: list[bytes]) -> int:
    total = 0
    for chunk in chunks:
        total = isal_zlib.crc32(chunk, total)
    return total


class Chunk(NamedTuple):
    name: str
    shape: tuple[int, ...]
    start: tuple[int, ...]  # in the variable
    within: tuple[slice, ...]  # in the tile


def _write(dataset: Any, chunk: Chunk, content: bytes) -> None:
    if chunk.shape:
        dataset.id.write_direct_chunk(chunk.start, content)
    else:  # HDF5 has no chunks for a single value
        dataset[()] = np.frombuffer(content, dataset.dtype)[0]


def _read(file: BinaryIO, place: str | tuple[int, int]) -> bytes:
    if isinstance(place, str):
        return bytes.fromhex(place)
    file.seek(place[0])
    return file.read(place[1])


def _end_of(receipt: dict[str, Any]) -> int:
    return max((sum(p) for p in receipt["places"] if not isinstance(p, str)), default=0)


class NetcdfStore(Store):
    least_chunk_values = 8192
    _file: Any = None
    _created_at = _asking_s = 0.0

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_file": None, "_added": {}}

    def create(self, cube: "Dataset | None") -> None:
        hdf5.lay_out(self.header(cube), self.path, compress=self.compress)
        self._file = hdf5.open_to_fill(self.path)
        self._created_at = time.monotonic()

    def _chunks_of(self, tile: Tile) -> list[Chunk]:
        job = self.layout.job
        chunks = []
        for result in tiled_results_in(job, tile):
            shape = self.chunks(result)
            axes = list(zip(region(job, tile, result), shape, strict=True))
            starts = itertools.product(*(part[::n] for part, n in axes))
            slices = ([slice(i, i + n) for i in range(0, len(part), n)] for part, n in axes)
            chunks += [
                Chunk(result.name, shape, start, within)
                for start, within in zip(starts, itertools.product(*slices), strict=True)
            ]
        return chunks

    def _encoded(self, chunk: Chunk, values: Array) -> bytes:
        if values.shape != chunk.shape:  # HDF5 stores a chunk at the edge whole
            missing = np.subtract(chunk.shape, values.shape)
            values = np.pad(values, [(0, count) for count in missing])
        values = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
        if not (self.compress and chunk.shape):
            return values.tobytes()
        return _deflated(_shuffled(values))

    def encode(
        self, tile: Tile, arrays: dict[str, Array], part: int = 0, parts: int = 1
    ) -> list[bytes]:
        chunks = share_of(self._chunks_of(tile), part, parts)
        return [self._encoded(chunk, arrays[chunk.name][chunk.within]) for chunk in chunks]

    def add(self, tile: Tile, encoded: list[bytes]) -> None:
        chunks = self._chunks_of(tile)
        with hdf5.hdf5_calls():
            datasets = {name: self._file[name] for name in {chunk.name for chunk in chunks}}
            for chunk, content in zip(chunks, encoded, strict=True):
                _write(datasets[chunk.name], chunk, content)
            self._file.flush()
        if hasattr(os, "posix_fadvise"):  # start the disk now, not in one long wait at the end
            with self.path.open("rb", buffering=0) as raw:
                os.posix_fadvise(raw.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        # A single value is no chunk to HDF5, so the receipt holds the value itself.
        keys = [
            (chunk.name, chunk.start) if chunk.shape else content.hex()
            for chunk, content in zip(chunks, encoded, strict=True)
        ]
        self._added[tile] = keys, _checksum(encoded)

    def _places_of(self, wanted: set[ChunkKey]) -> dict[ChunkKey, tuple[int, int]]:
        """Ask HDF5 for the offset and the size in bytes of each of these chunks."""
        places = {}
        with hdf5.hdf5_calls():
            for name in {name for name, _ in wanted}:
                stored: list[Any] = []
                self._file[name].id.chunk_iter(stored.append)
                for each in stored:
                    if (key := (name, each.chunk_offset)) in wanted:
                        places[key] = each.byte_offset, each.size
        return places

    def receipts(self, *, at_any_cost: bool) -> dict[Tile, Any]:
        """A receipt says where a tile's chunks lie, so that resuming never parses a broken file.

        HDF5 goes through all of a variable's chunks to say where any lies. Asking after every tile
        would cost by the square of a large file's size, so such a file is asked less often.
        """
        started = time.monotonic()
        allowed_s = FREE_ASKING_SECONDS + ASKING_SHARE * (started - self._created_at)
        if not self._added or (self._asking_s > allowed_s and not at_any_cost):
            return {}
        every_key = (key for keys, _ in self._added.values() for key in keys)
        places = self._places_of({key for key in every_key if not isinstance(key, str)})
        receipts = {
            tile: {"places": [places.get(key, key) for key in keys], "checksum": checksum}
            for tile, (keys, checksum) in self._added.items()
        }
        self._added = {}
        self._asking_s += time.monotonic() - started
        return receipts

    def put(self, name: str, values: Array) -> None:
        with hdf5.hdf5_calls():
            self._file[name][...] = values

    def salvage(
        self, old_path: Path, receipts: Mapping[Tile, Any]
    ) -> Iterator[tuple[Tile, list[bytes]]]:
        """Take the tiles from the end of the old file, which is cut shorter as they go."""
        if not old_path.is_file():
            return
        with old_path.open("rb+", buffering=0) as file:
            for tile in sorted(receipts, key=lambda tile: _end_of(receipts[tile]), reverse=True):
                if not self._added:  # else the new journal does not yet list what would be cut off
                    file.truncate(min(_end_of(receipts[tile]), file.seek(0, os.SEEK_END)))
                chunks = [_read(file, place) for place in receipts[tile]["places"]]
                if _checksum(chunks) == receipts[tile]["checksum"]:
                    yield tile, chunks

    def finish(self, backend: str) -> None:
        with hdf5.hdf5_calls():
            self._file.attrs["backend"] = np.bytes_(backend)
            self._file.close()

    def abandon(self) -> None:
        if self._file:
            hdf5.close_after_failure(self._file)
