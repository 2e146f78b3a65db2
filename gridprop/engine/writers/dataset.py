"""Any dataset to NetCDF or Zarr."""

import warnings
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import xarray as xr

from gridprop.backends.launch import PACKED_FILL, PACKED_LIMIT
from gridprop.core.arrays import Array
from gridprop.engine.writers import formats, hdf5, staging
from gridprop.errors import GridpropWarning, require_extra
from gridprop.products import PRODUCTS

LARGEST_BLOCK_BYTES = 2**27
BLOCKS_AT_ONCE = 8
FEWEST_STEPS = 20
LOCAL_SCHEDULERS = ("threads", "threading", "sync", "synchronous", "single-threaded")


def _chunk_shape(variable: xr.Variable) -> tuple[int, ...]:
    """About one map, and within one of dask's blocks, so that none is deflated twice."""
    block = [max(sizes) for sizes in variable.chunks] if variable.chunks else variable.shape
    shape: list[int] = []
    room = 2**16
    for size in reversed(block):
        shape.insert(0, min(size, room))
        room //= shape[0]
    return tuple(shape)


def _to_netcdf(cube: xr.Dataset, path: Path) -> None:
    """Blocks are computed by the threads or the cluster in force, and written here."""
    later = [str(n) for n, v in cube.variables.items() if v.chunks and v.dtype.kind in "fiu"]
    for name in cube.variables.keys() - later:
        cube.variables[name].load()  # reading a file takes the lock that the layout holds
    sources = hdf5.lay_out(cube, path, later)
    file = hdf5.open_to_fill(path)
    try:
        _fill(file, sources)
    except BaseException:
        hdf5.close_after_failure(file)
        raise
    with hdf5.hdf5_calls():
        file.close()


class _Target:
    def __init__(self, file: Any, name: str) -> None:
        self.file, self.name = file, name

    def __setitem__(self, where: Any, values: Array) -> None:
        with hdf5.hdf5_calls():
            self.file[self.name][where] = values


def _fill(file: Any, sources: dict[str, da.Array]) -> None:
    if not dask.base.get_scheduler() or dask.config.get("scheduler", None) in LOCAL_SCHEDULERS:
        targets: list[Any] = [_Target(file, name) for name in sources]
        da.store(list(sources.values()), targets, lock=False)
        return
    # Other processes cannot share the open file, so their blocks come back a few at a time.
    blocks = [
        (_Target(file, name), where, block)
        for name, source in sources.items()
        for where, block in zip(
            da.core.slices_from_chunks(source.chunks), source.to_delayed().ravel(), strict=True
        )
    ]
    for start in range(0, len(blocks), BLOCKS_AT_ONCE):
        targets, places, delayed = map(
            list, zip(*blocks[start : start + BLOCKS_AT_ONCE], strict=True)
        )
        for target, where, values in zip(targets, places, dask.compute(*delayed), strict=True):
            target[where] = values


def _fits(values: xr.DataArray, step: float) -> bool:
    """A variable that has been changed, to another unit perhaps, may not suit its packing step."""
    steps = float(abs(values).max()) / step if values.size else 0.0
    if steps > PACKED_LIMIT:
        message = f"{values.name} goes beyond ±{PACKED_LIMIT * step:g}, so it is not packed."
        warnings.warn(message, GridpropWarning, stacklevel=2)
    return not (steps > PACKED_LIMIT or (0 < steps < FEWEST_STEPS and step != 1))


def write_through_xarray(
    cube: xr.Dataset, path: Path, *, overwrite: bool, packed: bool, compress: bool = True
) -> None:
    """For a dataset that is not a job's own tiles. It cannot resume."""
    formats.check_suffix(path, formats.CUBE)
    staging.check_output(path, overwrite=overwrite)
    if zarr := staging.is_zarr(path):
        require_extra("zarr", extra="zarr", purpose="Zarr output")
    product = PRODUCTS.get(cube.attrs.get("product", ""))
    cube = cube.copy()
    for name, values in list(cube.data_vars.items()):
        if not values.chunks and values.nbytes > LARGEST_BLOCK_BYTES and values.dtype.kind in "fiu":
            cube[name] = values = values.chunk("auto")  # it may be lazy, and larger than memory
        known = product.variable_by_name.get(str(name)) if product and packed else None
        encoding: dict[str, object] = {}
        if values.encoding.get("coordinates", "") is None:
            encoding["coordinates"] = None
        if compress and not zarr and values.size and values.dtype.kind in "fiu":
            encoding |= {"zlib": True, "complevel": 1, "shuffle": True}
            encoding["chunksizes"] = _chunk_shape(cube[name].variable)
        if known and known.step and _fits(values, known.step):
            encoding |= {
                "dtype": "int16",
                "scale_factor": np.float32(known.step),
                "_FillValue": PACKED_FILL,
            }
        cube[name].encoding = encoding
    for coordinate in cube.coords.values():
        coordinate.encoding["_FillValue"] = None
    with staging.whole_or_nothing(path, overwrite=overwrite) as made, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*Zarr (format 3|V3) specification")
        if zarr:
            from gridprop.engine.writers.zarr import with_plain_labels

            with_plain_labels(cube).chunk(
                {name: max(sizes) for name, sizes in cube.unify_chunks().chunks.items()}
            ).to_zarr(made)
        else:
            _to_netcdf(cube, made)
