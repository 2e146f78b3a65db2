"""`gridprop.write`: any cube to NetCDF or Zarr."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from gridprop.backends.launch import PACKED_FILL, PACKED_LIMIT
from gridprop.drivers.cluster import active_client
from gridprop.drivers.cube import recipe_of
from gridprop.drivers.job import PRECISION
from gridprop.errors import require_extra
from gridprop.products import PRODUCTS
from gridprop.products.kinds import parse_named
from gridprop.writers import staging
from gridprop.writers.netcdf import failures_as_os_errors
from gridprop.writers.progress import progress_bar
from gridprop.writers.run import Run


def write_through_xarray(
    cube: xr.Dataset, path: Path, *, overwrite: bool, packed: bool, compress: bool = True
) -> None:
    """For a dataset that is not a job's own tiles. It cannot resume."""
    if zarr := staging.is_zarr(path):
        require_extra("zarr", extra="zarr", purpose="Zarr output")
    product = PRODUCTS.get(cube.attrs.get("product", ""))
    cube = cube.copy()
    for name, values in list(cube.data_vars.items()):
        known = product.variable_by_name.get(str(name)) if product and packed else None
        encoding: dict[str, object] = {} if zarr else {"zlib": compress, "complevel": 1}
        if known and known.step:  # xarray's own packing would wrap round
            cube[name] = values.clip(
                -PACKED_LIMIT * known.step, PACKED_LIMIT * known.step, keep_attrs=True
            )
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
            from gridprop.writers.zarr import with_plain_labels

            with_plain_labels(cube).chunk(
                {name: max(sizes) for name, sizes in cube.unify_chunks().chunks.items()}
            ).to_zarr(made)
        else:
            with failures_as_os_errors():
                cube.to_netcdf(made, engine="netcdf4")


def write(
    cube: xr.Dataset | xr.DataArray,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    precision: str | None = None,
    compress: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Path:
    """Write NetCDF-4, or Zarr if `path` ends in .zarr, and return the path.

    A cube as `gridprop.cube` made it takes the fast way, and resumes if it was interrupted. One
    that has been sliced or changed goes through xarray, and is packed only if `precision` says so.
    """
    path, dataset = Path(path), cube.to_dataset() if isinstance(cube, xr.DataArray) else cube
    precision = precision and parse_named("precision", PRECISION, precision)
    recipe = recipe_of(dataset)
    if recipe is None:
        write_through_xarray(
            dataset, path, overwrite=overwrite, packed=precision == "packed", compress=compress
        )
        return path
    job = replace(recipe.job, precision=precision or recipe.job.precision)
    if "job" in dataset.attrs:
        dataset = dataset.assign_attrs(job=job.text)
    on_cluster = bool(scheduler or active_client())
    run = Run(
        job, path, recipe.backend, workers, on_cluster, compress, overwrite, recipe.tile_points
    )
    with progress_bar(progress) as bar:
        run.execute(scheduler=scheduler, cube=dataset, progress=bar)
    return path
