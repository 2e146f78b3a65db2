"""`gridprop.write`: any cube to NetCDF, Zarr or CSV."""

import os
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
from gridprop.engine.writers.dataset_table import write_dataset_table
from gridprop.engine.writers.origin import write_marks_beside
from gridprop.engine.writers.staging import check_output
from gridprop.errors import InputError, warn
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
    """Write a cube as NetCDF-4, Zarr or CSV, and return the path.

    A cube as `gridprop.cube` made it, or a rectangular selection of one, takes the fast way, and
    resumes if it was interrupted.

    Args:
        cube: An `xarray.Dataset` or `xarray.DataArray`.
        path: The file to write. A name that ends in .zarr gives Zarr, and one in .csv gives a table
            with a row for each cell.
        overwrite: Whether a file that exists may be replaced.
        precision: "packed" or "float32". Without it, a whole cube is stored as it was asked for,
            and a selection or a changed cube is not packed.
        compress: Whether NetCDF and Zarr are compressed.
        workers: Number of threads that compute.
        scheduler: Address of a dask scheduler whose workers are to compute.
        progress: Whether to show a progress bar.

    Example:
        >>> import gridprop
        >>> cube = gridprop.cube("noise", gridprop.Grid(30), month=1, hour=12, frequency_mhz=10)
        >>> gridprop.write(cube, "noise.nc").name
        'noise.nc'
    """
    if not isinstance(cube, xr.Dataset | xr.DataArray):
        raise InputError(f"A cube is an xarray Dataset or DataArray, not a {type(cube).__name__}.")
    path = as_path(path)
    dataset = cube if isinstance(cube, xr.Dataset) else cube.to_dataset(name=cube.name or "values")
    precision = precision and parse_named("precision", PRECISION, precision)
    on_cluster = bool(scheduler or active_client())
    if on_cluster and workers is not None:
        message = "workers is not used: a cluster has its own."
        warn(message)
    is_table = path.suffix.lower() == ".csv"
    if not is_table:
        formats.check_suffix(path, formats.CUBE, or_table=True)
    elif precision == "packed":
        warn("precision is not used: a table is never packed.")
    check_output(path, overwrite=overwrite, inputs=files_behind(dataset))
    cut = cut_of(dataset)
    if is_table and cut is None:
        if workers is not None or scheduler:
            warn("workers and scheduler are not used for the table of a changed cube.")
        write_dataset_table(dataset, path, overwrite=overwrite)
        write_marks_beside(path, dataset.attrs)
        return path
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
        precision = precision or ("float32" if cut.selection else whole.precision)
        job = replace(whole, precision="float32" if is_table else precision)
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
    write_marks_beside(path, dataset.attrs)
    return path
