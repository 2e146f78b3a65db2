"""Zarr 3, written by the workers themselves. They must all see the output's folder."""

import warnings
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec

from gridprop.core.arrays import Array
from gridprop.engine.drivers.tiles import Tile, region, tiled_results_in
from gridprop.engine.writers.header import Blank, Entry, Header
from gridprop.engine.writers.storable import for_zarr
from gridprop.engine.writers.store import Store, share_of
from gridprop.errors import InputError


def _checksum(values: Array) -> int:
    return zlib.crc32(np.ascontiguousarray(values).data)


def _as_variable(each: Entry | Blank, *, compress: bool) -> xr.Variable:
    if isinstance(each, Entry):
        # Text of a fixed width has no type in the specification.
        values = each.values.astype(object) if each.values.dtype.kind == "U" else each.values
        no_fill = {} if "_FillValue" in each.attributes else {"_FillValue": None}
        return xr.Variable(each.dimensions, values, each.attributes, no_fill)
    encoding: dict[str, Any] = {
        "chunks": each.chunks,
        "compressors": BloscCodec(cname="lz4", shuffle="shuffle") if compress else None,
    }
    if "_FillValue" in each.attributes:
        encoding["fill_value"] = each.attributes["_FillValue"]
    attributes = dict(each.attributes)
    if isinstance(step := attributes.get("scale_factor"), np.float32):
        # JSON would widen 0.01 to 0.0099999998, and a packed 14 would read as 13.9999997.
        attributes["scale_factor"] = float(str(step))
    empty = da.empty(tuple(each.sizes.values()), dtype=each.dtype, chunks=-1)
    return xr.Variable(tuple(each.sizes), empty, attributes, encoding)


def lay_out(header: Header, path: Path, *, compress: bool) -> None:
    header = for_zarr(header).with_coordinates_named()
    entries = {**header.coordinates, **header.variables}
    variables = {name: _as_variable(each, compress=compress) for name, each in entries.items()}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*Zarr (format 3|V3) specification")
        xr.Dataset(variables, attrs=header.attributes).to_zarr(
            path, zarr_format=3, consolidated=False, compute=False
        )


def consolidate(path: Path) -> None:
    with warnings.catch_warnings(action="ignore"):  # that it is not yet in the specification
        zarr.consolidate_metadata(path)


def open_array(path: Path, name: str) -> Any:
    return zarr.open_array(path / name, mode="r+")


class ZarrStore(Store):
    least_chunk_values = 250_000  # each chunk is a file
    encodes_into_the_file = True

    def create(self, cube: xr.Dataset | None) -> None:
        lay_out(self.header(cube), self.path, compress=self.compress)

    def _regions(self, path: Path, tile: Tile) -> dict[str, tuple[Any, tuple[slice, ...]]]:
        job = self.layout.job
        return {
            v.name: (
                open_array(path, v.name),
                tuple(slice(r.start, r.stop) for r in region(job, tile, v)),
            )
            for v in tiled_results_in(job, tile)
        }

    def encode(
        self, tile: Tile, arrays: dict[str, Array], part: int = 0, parts: int = 1
    ) -> list[int]:
        if not self.path.is_dir():
            raise InputError(
                f"A worker cannot see {self.path.parent}. Zarr needs a shared folder; "
                "NetCDF does not."
            )
        regions = share_of(list(self._regions(self.path, tile).items()), part, parts)
        for name, (array, where) in regions:
            array[where] = arrays[name]
        return [_checksum(arrays[name]) for name, _ in regions]

    def add(self, tile: Tile, encoded: list[int]) -> None:
        self._added[tile] = encoded

    def receipts(self, *, at_any_cost: bool) -> dict[Tile, Any]:
        receipts = self._added
        self._added = {}
        return receipts

    def put(self, name: str, values: Array) -> None:
        open_array(self.path, name)[...] = values

    def salvage(
        self, old_path: Path, receipts: Mapping[Tile, Any]
    ) -> Iterator[tuple[Tile, list[int]]]:
        for tile, checksums in receipts.items():
            try:
                regions = self._regions(old_path, tile)
                arrays = {name: array[where] for name, (array, where) in regions.items()}
            except Exception:  # each codec has errors of its own for damage
                continue
            if list(map(_checksum, arrays.values())) == checksums:
                yield tile, self.encode(tile, arrays)
            for array, where in regions.values():
                array[where] = array.fill_value  # which deletes its chunks

    def finish(self, backend: str) -> None:
        for leftover in self.path.rglob("*.partial"):  # of a worker that was killed in mid-write
            leftover.unlink()
        zarr.open_group(self.path, mode="r+").attrs["backend"] = backend
        consolidate(self.path)

    def abandon(self) -> None:
        """Do nothing, since no file is held open."""
