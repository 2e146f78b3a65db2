"""gridprop run"""

import sys
import time
from argparse import Namespace
from pathlib import Path

from gridprop.errors import InputError
from gridprop.jobs.job_file import JobFile
from gridprop.writers.progress import progress_bar
from gridprop.writers.run import Run, describe_bytes
from gridprop.writers.staging import check_output


def _plan(run: Run) -> list[str]:
    job = run.job
    where = (
        "the cluster's workers"
        if run.on_cluster
        else f"{run.backend.description}, {run.threads} workers"
    )
    return [
        f"{job.product_name}: {job.cells:,} cells of {', '.join(job.variable_names)}",
        f"{run.layout.count:,} tiles on {where}",
        f"estimated size {describe_bytes(run.estimated_file_bytes)}, memory {describe_bytes(run.estimated_memory_bytes)}",
    ]


def main(arguments: Namespace) -> None:
    started = time.monotonic()
    file = JobFile.read(arguments.job)
    output = arguments.output or Path(f"{arguments.job.stem}.nc")
    overwrite = arguments.overwrite or arguments.dry_run
    if "reanalysis" in file.settings:
        from gridprop.jobs.reanalysis import run_reanalysis

        print(
            run_reanalysis(file, output, arguments),
            file=sys.stdout if arguments.dry_run else sys.stderr,
        )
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
    check_output(output, overwrite=overwrite, inputs=[arguments.job])
    if arguments.dry_run:
        print(*_plan(run), sep="\n")
        run.check()
        return
    with progress_bar(not arguments.quiet, heading=lambda: _plan(run)) as bar:
        run.execute(scheduler=arguments.scheduler, progress=bar)
    if not arguments.quiet:
        print(f"Wrote {output} in {time.monotonic() - started:.1f} s.", file=sys.stderr)
