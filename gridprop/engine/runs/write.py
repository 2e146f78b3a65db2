"""`gridprop.write`: any cube to NetCDF or Zarr."""

import os
from dataclasses import replace
from pathlib import Path

import xarray as xr

from gridprop.backends.cluster import active_client
from gridprop.declare.kinds import parse_named
from gridprop.engine.drivers.cube import recipe_of
from gridprop.engine.jobs.job import PRECISION
from gridprop.engine.runs.progress import progress_bar
from gridprop.engine.runs.run import Run
from gridprop.engine.writers.dataset import write_through_xarray
from gridprop.engine.writers.staging import check_output
from gridprop.errors import InputError
from gridprop.readers.files import as_path, files_behind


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
    if not isinstance(cube, xr.Dataset | xr.DataArray):
        raise InputError(f"A cube is an xarray Dataset or DataArray, not a {type(cube).__name__}.")
    path = as_path(path)
    dataset = cube if isinstance(cube, xr.Dataset) else cube.to_dataset(name=cube.name or "values")
    precision = precision and parse_named("precision", PRECISION, precision)
    recipe = recipe_of(dataset)
    if recipe is None:
        check_output(path, overwrite=overwrite, inputs=files_behind(dataset))
        write_through_xarray(
            dataset, path, overwrite=overwrite, packed=precision == "packed", compress=compress
        )
        return path
    job = replace(recipe.job, precision=precision or recipe.job.precision)
    if "job" in dataset.attrs:
        dataset = dataset.assign_attrs(job=job.text)
    on_cluster = bool(scheduler or active_client())
    run = Run(
        job,
        path,
        recipe.backend_name,
        workers,
        on_cluster,
        compress,
        overwrite,
        recipe.asked_tile_points,
    )
    with progress_bar(progress) as bar:
        run.execute(scheduler=scheduler, cube=dataset, progress=bar)
    return path
