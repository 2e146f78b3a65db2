"""Any dataset to NetCDF or Zarr, as one dask graph. It cannot resume."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import dask
import dask.array as da
import numpy as np
import xarray as xr
from dask.delayed import Delayed

from gridprop.backends.launch import PACKED_LIMIT, pack
from gridprop.core.arrays import Array
from gridprop.engine.drivers.progress import Progress
from gridprop.engine.drivers.workers import connected, thread_count, workers_of
from gridprop.engine.writers import formats, hdf5, staging
from gridprop.engine.writers.header import Blank, Header, header_of_dataset
from gridprop.errors import require_extra, warn
from gridprop.products import PRODUCTS

FEWEST_LEVELS = 20
CHUNK_VALUES = 2**16  # about one map
Arrays = Mapping[str, da.Array]  # the values of a header's blanks


class Block(NamedTuple):
    name: str
    where: tuple[slice, ...]
    values: Delayed


def _blocks(arrays: Arrays) -> Iterator[Block]:
    """Yield the blocks of the arrays, unoptimised, so that the variables still share their work."""
    for name, array in arrays.items():
        graph = array.__dask_graph__()
        edges = [np.cumsum([0, *sizes]).tolist() for sizes in array.chunks]
        for index in np.ndindex(array.numblocks):
            where = (slice(ends[i], ends[i + 1]) for ends, i in zip(edges, index, strict=True))
            yield Block(name, tuple(where), Delayed((array.name, *index), graph, layer=array.name))


def _within_a_block(block: tuple[int, ...]) -> tuple[int, ...]:
    """Return a chunk's shape that lies within a block, so that none is deflated twice."""
    shape: list[int] = []
    room = CHUNK_VALUES
    for size in reversed(block):
        shape.insert(0, min(size, room))
        room //= shape[0]
    return tuple(shape)


def _header_and_arrays(cube: xr.Dataset, *, for_zarr: bool) -> tuple[Header, Arrays]:
    blanks, arrays = {}, {}
    for name, values in cube.data_vars.items():
        if not (values.size and values.dtype.kind in "fiu"):
            continue
        # One that is not dask's may yet be lazy, and larger than memory.
        array = (values.variable.chunk("auto") if values.chunks is None else values).data
        block = tuple(max(sizes) for sizes in array.chunks)
        # In Zarr each block is a whole chunk, so that no two workers share one.
        arrays[str(name)] = array.rechunk(block) if for_zarr else array
        fill = {"_FillValue": values.dtype.type(np.nan)} if values.dtype.kind == "f" else {}
        blanks[str(name)] = Blank(
            {str(dimension): size for dimension, size in values.sizes.items()},
            values.dtype,
            fill | values.attrs,
            block if for_zarr else _within_a_block(block),
            names_its_coordinates=values.encoding.get("coordinates", "") is not None,
        )
    return header_of_dataset(cube, blanks), arrays


def _fits(name: str, greatest: float, resolution: float) -> bool:
    """Return whether a variable suits its resolution, as it may not if its unit was changed."""
    steps = greatest / resolution
    if steps > PACKED_LIMIT:
        message = f"{name} goes beyond ±{PACKED_LIMIT * resolution:g}, so it is not packed."
        warn(message)
    return not (steps > PACKED_LIMIT or (0 < steps < FEWEST_LEVELS and resolution != 1))


def _resolutions(header: Header, arrays: Arrays) -> dict[str, float]:
    product = PRODUCTS.get(str(header.attributes.get("product")))
    variables = product.variables if product else ()
    return {
        each.name: each.resolution for each in variables if each.resolution and each.name in arrays
    }


def _packed(header: Header, stored: Arrays, steps: Mapping[str, float]) -> tuple[Header, Arrays]:
    variables = dict(header.variables)
    arrays = dict(stored)
    for name, resolution in steps.items():
        greatest = da.where(da.isnan(stored[name]), 0, abs(stored[name])).max()
        blank = variables[name]
        if isinstance(blank, Blank) and _fits(
            name, greatest.compute(scheduler="threads"), resolution
        ):
            arrays[name] = stored[name].map_blocks(
                partial(pack, resolution=resolution), dtype=np.int16
            )
            variables[name] = Blank.of_results(
                blank.sizes, resolution, blank.attributes, blank.chunks
            )
    return header._replace(variables=variables), arrays


@contextmanager
def _filling(path: Path) -> Iterator[Any]:
    file = hdf5.open_to_fill(path)
    try:
        yield file
    except BaseException:
        hdf5.close_after_failure(file)
        raise
    with hdf5.hdf5_calls():
        file.close()


def _put(array: Any, where: tuple[slice, ...], values: Array) -> None:
    array[where] = values


@dataclass(frozen=True)
class _Writing:
    compress: bool
    client: Any
    threads: int | None
    progress: Progress | None

    def _run(self, delayed: list[Any], keep: Callable[[int, Any], None]) -> None:
        advance = self.progress(len(delayed), 0) if self.progress else lambda: None

        def keep_and_count(number: int, values: Any) -> None:
            keep(number, values)
            advance()

        with workers_of(self.client, self.threads) as workers:
            workers.run_together(delayed, keep_and_count)

    def to_netcdf(self, header: Header, arrays: Arrays, path: Path) -> None:
        """Write NetCDF from this process, since no other can share the open file."""
        hdf5.lay_out(header, path, compress=self.compress)
        blocks = list(_blocks(arrays))
        with _filling(path) as file:

            def keep(number: int, values: Array) -> None:
                with hdf5.hdf5_calls():
                    file[blocks[number].name][blocks[number].where] = values

            self._run([block.values for block in blocks], keep)

    def to_zarr(self, header: Header, arrays: Arrays, path: Path) -> None:
        """Write Zarr, with each worker storing its own blocks."""
        from gridprop.engine.writers import zarr

        zarr.lay_out(header, path, compress=self.compress)
        targets = {name: zarr.open_array(path, name) for name in arrays}
        puts = [
            dask.delayed(partial(_put, targets[block.name], block.where))(block.values)
            for block in _blocks(arrays)
        ]
        self._run(puts, lambda number, nothing: None)
        zarr.consolidate(path)


def write_dataset(
    cube: xr.Dataset,
    path: Path,
    *,
    overwrite: bool,
    packed: bool = False,
    compress: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> None:
    formats.check_suffix(path, formats.CUBE)
    staging.check_output(path, overwrite=overwrite)
    thread_count(workers)
    if for_zarr := staging.is_zarr(path):
        require_extra("zarr", extra="zarr", purpose="Zarr output")
    write = _Writing.to_zarr if for_zarr else _Writing.to_netcdf
    header, arrays = _header_and_arrays(cube, for_zarr=for_zarr)
    steps = _resolutions(header, arrays) if packed else {}
    with (
        connected(scheduler) as client,
        staging.whole_or_nothing(path, overwrite=overwrite) as made,
    ):
        writing = _Writing(compress, client, workers, progress)
        if not steps:
            write(writing, header, arrays, made)
            return
        # Whether a variable fits its resolution is known only when all of it is computed.
        unpacked = made.with_suffix(".unpacked")
        replace(writing, compress=False).to_netcdf(header, arrays, unpacked)
        with _filling(unpacked) as file:
            stored = {n: da.from_array(file[n], a.chunks, name=False) for n, a in arrays.items()}
            write(
                replace(writing, client=None, progress=None), *_packed(header, stored, steps), made
            )
