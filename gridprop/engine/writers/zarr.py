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
from gridprop.declare.product import Variable
from gridprop.engine.drivers.tiles import Tile, region, variables_in
from gridprop.engine.writers.store import Store, share_of
from gridprop.errors import InputError

LEAST_CHUNK_VALUES = 250_000  # each chunk is a file


def _checksum(values: Array) -> int:
    return zlib.crc32(np.ascontiguousarray(values).data)


def with_plain_labels(cube: xr.Dataset) -> xr.Dataset:
    """Text of a fixed width has no type in the specification."""
    labels = {name: c for name, c in cube.coords.items() if c.dtype.kind in "UO"}
    return cube.assign_coords(
        {name: (c.dims, c.values.astype(object), c.attrs) for name, c in labels.items()}
    )


def _consolidate(path: Path) -> None:
    with warnings.catch_warnings(action="ignore"):  # that it is not yet in the specification
        zarr.consolidate_metadata(path)


class ZarrStore(Store):
    encodes_into_the_file = True

    def encoding(self, variable: Variable) -> dict[str, Any]:
        return {
            "chunks": self.layout.chunk_shape(variable, LEAST_CHUNK_VALUES),
            "compressors": BloscCodec(cname="lz4", shuffle="shuffle") if self.compress else None,
        }

    def create(self, cube: xr.Dataset | None) -> None:
        skeleton = with_plain_labels(self.skeleton(cube))
        for name in skeleton.data_vars:
            variable = skeleton.variables[name]
            variable.encoding["fill_value"] = variable.attrs["_FillValue"]
            variable.data = da.empty(variable.shape, dtype=variable.dtype, chunks=-1)
        skeleton.to_zarr(self.path, zarr_format=3, consolidated=False, compute=False)

    def _regions(self, path: Path, tile: Tile) -> dict[str, tuple[Any, tuple[slice, ...]]]:
        job = self.layout.job
        return {
            v.name: (
                zarr.open_array(path / v.name, mode="r+"),
                tuple(slice(r.start, r.stop) for r in region(job, tile, v)),
            )
            for v in variables_in(job, tile, job.variables)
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

    def add(self, tile: Tile, encoded: list[int]) -> list[int]:
        return encoded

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
        _consolidate(self.path)

    def abandon(self) -> None:
        """Nothing is held open."""
