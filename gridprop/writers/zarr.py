"""Zarr 3, written by the workers themselves. They must all see the output's folder."""

import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec

from gridprop.arrays import Array
from gridprop.drivers.labels import empty_cube
from gridprop.drivers.tiles import Tile, region, variables_in
from gridprop.errors import InputError
from gridprop.writers.store import Store, without_variables

LEAST_CHUNK_VALUES = 250_000  # each chunk is a file


def _checksum(arrays: dict[str, Array]) -> int:
    total = 0
    for values in arrays.values():
        total = zlib.crc32(np.ascontiguousarray(values).data, total)
    return total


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
    def create(self, cube: xr.Dataset | None) -> None:
        job = self.layout.job
        labels = without_variables(empty_cube(job, "") if cube is None else cube)
        with_plain_labels(labels).to_zarr(self.path, zarr_format=3, consolidated=False)
        for variable in job.variables:
            fill, attributes = self.stored_as(variable, cube)
            attributes |= {"_FillValue": fill} if job.step(variable) else {}
            zarr.create_array(
                self.path,
                name=variable.name,
                shape=job.shape(variable),
                chunks=self.layout.chunk_shape(variable, LEAST_CHUNK_VALUES),
                dtype=fill.dtype,
                fill_value=fill,
                compressors=BloscCodec(cname="lz4", shuffle="shuffle") if self.compress else None,
                dimension_names=job.dimensions(variable),
                attributes={name: np.asarray(value).tolist() for name, value in attributes.items()},
            )

    def _regions(self, path: Path, tile: Tile) -> dict[str, tuple[Any, tuple[slice, ...]]]:
        job = self.layout.job
        return {
            v.name: (
                zarr.open_array(path / v.name, mode="r+"),
                tuple(slice(r.start, r.stop) for r in region(job, tile, v)),
            )
            for v in variables_in(job, tile, job.variables)
        }

    def encode(self, tile: Tile, arrays: dict[str, Array]) -> int:
        if not self.path.is_dir():
            raise InputError(
                f"A worker cannot see {self.path.parent}. Zarr needs a shared folder; "
                "NetCDF does not."
            )
        for name, (array, where) in self._regions(self.path, tile).items():
            array[where] = arrays[name]
        return _checksum(arrays)

    def add(self, tile: Tile, encoded: int) -> int:
        return encoded

    def recover(self, old_path: Path, tile: Tile, receipt: int) -> int | None:
        try:
            arrays = {
                name: array[where] for name, (array, where) in self._regions(old_path, tile).items()
            }
        except Exception:  # each codec has errors of its own for damage
            return None
        return self.encode(tile, arrays) if _checksum(arrays) == receipt else None

    def finish(self, backend: str) -> None:
        for leftover in self.path.rglob("*.partial"):  # of a worker that was killed in mid-write
            leftover.unlink()
        zarr.open_group(self.path, mode="r+").attrs["backend"] = backend
        _consolidate(self.path)

    def abandon(self) -> None:
        """Nothing is held open."""
