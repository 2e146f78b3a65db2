"""gridprop run"""

import sys
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.backends import check_backend_name, ends_before_a_gpu_starts
from gridprop.backends.cards import has_driver
from gridprop.declare.kinds import parse_named
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.runs.cluster import connected
from gridprop.engine.runs.progress import progress_bar
from gridprop.engine.runs.run import WORKERS, Run, describe_bytes
from gridprop.engine.writers.staging import check_output, is_zarr
from gridprop.errors import InputError


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _plan(run: Run) -> list[str]:
    job = run.job
    where = "the cluster's workers"
    if run.backend:
        where = f"{run.backend.description}, {_counted(run.threads, 'worker')}"
        may_choose = check_backend_name(run.backend_name, None) == "auto" and not job.numpy_only
        if may_choose and has_driver() and ends_before_a_gpu_starts(job.effort_s / run.threads):
            where += " (it should end before a GPU had started)"

    forecasts = [
        f"solar activity from {axis.values[axis.inputs['forecast'].argmax()]} on is a forecast, "
        f"issued {axis.notes['forecast']['date_of_issue']}"
        for axis in job.outer
        if np.any(axis.inputs.get("forecast", 0))
    ]
    return [
        *forecasts,
        f"{job.product_name}: {_counted(job.cells, 'cell')} of {', '.join(job.variable_names)}",
        f"{_counted(run.layout.count, 'tile')} on {where}",
        f"estimated size {describe_bytes(run.estimated_file_bytes)}, memory "
        f"{describe_bytes(run.estimated_memory_bytes)}",
    ]


def _run_reanalysis(file: JobFile, output: Path, arguments: Namespace) -> None:
    import dask

    from gridprop.engine.writers.dataset import write_through_xarray
    from gridprop.tasks.reanalysis.climatology import climatology

    check_backend_name(arguments.backend, "A reanalysis job")
    result = climatology(file)
    check_output(output, overwrite=arguments.overwrite or arguments.dry_run)
    sizes = " × ".join(f"{size} {name}" for name, size in result.sizes.items())
    if arguments.dry_run:
        print(f"refractivity: {sizes}, at most {describe_bytes(result.nbytes)}")
        return
    workers = arguments.workers and int(parse_named("workers", WORKERS, arguments.workers))
    with (
        connected(arguments.scheduler) as client,
        dask.config.set(scheduler=client or "threads", num_workers=workers),
    ):
        write_through_xarray(
            result, output, overwrite=arguments.overwrite, packed=False, compress=file.compress
        )
    if not arguments.quiet:
        print(f"Wrote {output}: {sizes}.", file=sys.stderr)


def _hide_unused_libraries() -> None:
    """xarray, pandas and dask import any that is installed, and take longer than a small job."""
    modules: dict[str, Any] = sys.modules
    for name in ("cftime", "cupy", "dask.array", "jinja2", "psutil", "pyarrow"):
        modules.setdefault(name, None)


def main(arguments: Namespace) -> None:
    started = time.monotonic()
    file = JobFile.read(arguments.job)
    output = arguments.output or Path(f"{arguments.job.stem}.nc")
    overwrite = arguments.overwrite or arguments.dry_run
    if "reanalysis" in file.settings:
        _run_reanalysis(file, output, arguments)
        return
    if arguments.scheduler and arguments.workers:
        raise InputError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    run = Run(
        file.job(),
        output,
        arguments.backend,
        arguments.workers,
        on_cluster=bool(arguments.scheduler),
        compress=file.compress,
        overwrite=overwrite,
        tile_points=file.settings.get("tile_points"),
    )
    check_output(output, overwrite=overwrite)
    if arguments.dry_run:
        print(*_plan(run), sep="\n")
        run.check()
        return
    if arguments.owns_process and run.backend and not is_zarr(output):
        _hide_unused_libraries()
    with progress_bar(not arguments.quiet, heading=lambda: _plan(run)) as bar:
        run.execute(scheduler=arguments.scheduler, progress=bar)
    if not arguments.quiet:
        print(f"Wrote {output} in {time.monotonic() - started:.1f} s.", file=sys.stderr)
