"""`gridprop.write`: any cube to NetCDF or Zarr."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

import xarray as xr

from gridprop.backends.cluster import active_client
from gridprop.declare.kinds import parse_named
from gridprop.engine.drivers.cube import cut_of
from gridprop.engine.drivers.progress import progress_bar
from gridprop.engine.jobs.making import PRECISION
from gridprop.engine.runs.run import Run
from gridprop.engine.writers import formats
from gridprop.engine.writers.dataset import write_dataset
from gridprop.engine.writers.staging import check_output
from gridprop.errors import GridpropWarning, InputError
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

    A cube as `gridprop.cube` made it, or a rectangular selection of one, takes the fast way and
    resumes if it was interrupted. A selection, or a cube that has been changed, is packed only if
    `precision` says so.
    """
    if not isinstance(cube, xr.Dataset | xr.DataArray):
        raise InputError(f"A cube is an xarray Dataset or DataArray, not a {type(cube).__name__}.")
    path = as_path(path)
    dataset = cube if isinstance(cube, xr.Dataset) else cube.to_dataset(name=cube.name or "values")
    precision = precision and parse_named("precision", PRECISION, precision)
    on_cluster = bool(scheduler or active_client())
    if on_cluster and workers is not None:
        message = "workers is not used: a cluster has its own."
        warnings.warn(message, GridpropWarning, stacklevel=2)
    formats.check_suffix(path, formats.CUBE)
    check_output(path, overwrite=overwrite, inputs=files_behind(dataset))
    cut = cut_of(dataset)
    with progress_bar(progress) as bar:
        if cut is None:
            write_dataset(
                dataset,
                path,
                overwrite=overwrite,
                packed=precision == "packed",
                compress=compress,
                workers=workers,
                scheduler=scheduler,
                progress=bar,
            )
            return path
        whole = cut.recipe.job
        job = replace(
            whole, precision=precision or ("float32" if cut.selection else whole.precision)
        )
        if "job" in dataset.attrs and not cut.selection:
            dataset = dataset.assign_attrs(job=replace(job, names=tuple(cut.names)).text)
        run = Run(
            job.part(cut.names, cut.selection),
            path,
            backend_name=cut.recipe.backend_name,
            workers=workers,
            on_cluster=on_cluster,
            compress=compress,
            overwrite=overwrite,
            tile_points=cut.recipe.asked_tile_points,
        )
        run.execute(scheduler=scheduler, cube=dataset, progress=bar)
    return path
