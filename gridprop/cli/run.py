"""The command `gridprop run`."""

import logging
import sys
import time
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from gridprop.backends import check_backend_name, default_workers, ends_before_a_gpu_starts
from gridprop.backends.cards import has_driver
from gridprop.cli.parser import settings
from gridprop.cli.values import typed_inputs
from gridprop.engine.drivers.labels import cube_attributes, first_forecast
from gridprop.engine.drivers.progress import progress_bar
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.job_file import JobFile, keyed
from gridprop.engine.jobs.making import NoPlaceForGridError
from gridprop.engine.runs.estimates import describe_bytes
from gridprop.engine.runs.run import Run
from gridprop.engine.writers import formats
from gridprop.engine.writers.origin import write_marks_beside
from gridprop.engine.writers.staging import check_output, is_zarr
from gridprop.errors import InputError, counted, require_extra
from gridprop.products import product_named
from gridprop.readers.archives import plain_name
from gridprop.readers.stated_encoding import reading_in


def _forecasts(job: Job) -> list[str]:
    if not (forecast := first_forecast(job)):
        return []
    return [f"solar activity from {forecast.month} on is a forecast, issued on {forecast.issued}"]


def _time(run: Run) -> str:
    if not run.backend or run.backend.name == "cuda":
        return f"unknown here, but about {_duration(run.estimates.seconds(1))} on one core of a CPU"
    return f"about {_duration(run.estimates.seconds(min(run.threads, default_workers())))}"


def _memory(run: Run) -> str:
    on_card = run.estimates.card_bytes
    card = f" and at most {describe_bytes(on_card)} on a card" if on_card else ""
    return describe_bytes(run.estimates.memory_bytes) + card


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def _plan(run: Run) -> list[str]:
    job = run.job
    where = "the cluster's workers"
    if run.backend:
        where = f"{run.backend.description}, {counted(run.threads, 'worker')}"
        may_choose = check_backend_name(run.backend_name, None) == "auto" and not job.numpy_only
        if may_choose and has_driver() and ends_before_a_gpu_starts(job.effort_s / run.threads):
            where += " (it should end before a GPU had started)"

    return [
        *_forecasts(job),
        f"{job.product_name}: {counted(job.cells, 'cell')} of {', '.join(job.names)}",
        f"{counted(run.layout.count, 'tile')} on {where}",
        f"estimated size {describe_bytes(run.estimates.file_bytes)}, memory {_memory(run)}, "
        f"time {_time(run)}",
    ]


def _run_reanalysis(file: JobFile, output: Path, arguments: Namespace) -> None:
    from gridprop.engine.writers.dataset import write_dataset
    from gridprop.tasks.reanalysis.climatology import climatology

    if arguments.set or arguments.sort_by or arguments.step:
        raise InputError("--step, --set and --sort-by are not for a reanalysis job.")
    check_backend_name(arguments.backend, "A reanalysis job")
    formats.check_suffix(output, formats.CUBE)
    check_output(output, overwrite=arguments.overwrite or arguments.dry_run)
    if is_zarr(output):
        require_extra("zarr", extra="zarr", purpose="Zarr output")
    result = climatology(file, glance=arguments.dry_run)
    sizes = " × ".join(f"{size} {name}" for name, size in result.sizes.items())
    if arguments.dry_run:
        print(f"refractivity: {sizes}, at most {describe_bytes(result.nbytes)}")
        return
    write_dataset(
        result,
        output,
        overwrite=arguments.overwrite,
        compress=file.compress,
        workers=arguments.workers,
        scheduler=arguments.scheduler,
    )
    if not arguments.quiet:
        print(f"Wrote {output}: {sizes}.", file=sys.stderr)


def _with_spacing(file: JobFile, degrees: str | None) -> JobFile:
    """Return the job with another grid spacing. The grid keeps its bounds."""
    if degrees is None:
        return file
    grid = keyed(file.settings.get("grid", {}), "grid") | {"step": degrees}
    return replace(file, settings=file.settings | {"grid": grid})


def _job_of(file: JobFile, arguments: Namespace) -> Job:
    changes = typed_inputs(product_named(file.settings["product"]), settings(arguments))
    try:
        return _with_spacing(file, arguments.step).job(changes)
    except NoPlaceForGridError:
        if "grid" in file.settings:
            raise
        raise InputError(
            "--step sets the spacing of a grid, and this job has none: its inputs give every place."
        ) from None


def main(arguments: Namespace) -> None:
    with reading_in(arguments.encoding):
        _run(arguments)


def _run(arguments: Namespace) -> None:
    # These would log a lost scheduler with tracebacks, and we say so in a line.
    for name in ("distributed.client", "distributed.batched"):
        logging.getLogger(name).addFilter(lambda record: not record.exc_info)
    if arguments.quiet:
        logging.getLogger("gridprop").setLevel(logging.ERROR)
    started = time.monotonic()
    file = JobFile.read(arguments.job)
    output = arguments.output or Path(f"{plain_name(arguments.job).stem}.nc")
    overwrite = arguments.overwrite or arguments.dry_run
    if "reanalysis" in file.settings:
        _run_reanalysis(file, output, arguments)
        return
    if arguments.scheduler and arguments.workers:
        raise InputError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    job = _job_of(file, arguments)
    run = Run(
        replace(job, precision="float32") if output.suffix.lower() == ".csv" else job,
        output,
        arguments.backend,
        arguments.workers,
        on_cluster=bool(arguments.scheduler),
        compress=file.compress,
        overwrite=overwrite,
        tile_points=file.settings.get("tile_points"),
        sort_by=tuple(name.strip() for names in arguments.sort_by for name in names.split(",")),
    )
    check_output(output, overwrite=overwrite)
    if arguments.dry_run:
        print(*_plan(run), sep="\n")
        run.check()
        return
    with progress_bar(not arguments.quiet, heading=lambda: _plan(run)) as bar:
        run.execute(scheduler=arguments.scheduler, progress=bar)
    if output.suffix.lower() == ".csv":
        write_marks_beside(output, cube_attributes(job, ""))
    if not arguments.quiet:
        print(f"Wrote {output} in {time.monotonic() - started:.1f} s.", file=sys.stderr)
