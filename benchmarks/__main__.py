"""Time gridprop on this machine, and print the tables in Markdown."""

import argparse
import os
from functools import partial
from pathlib import Path

# Per core, for the peers too. This must come before NumPy is imported.
os.environ.update(
    dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
)

from benchmarks import (
    answers,
    baseline,
    estimates,
    gains,
    hf,
    ionosondes,
    planning,
    products,
    rows,
    scale,
    viewer,
)
from gridprop.tasks.benchmark.machine import host_lines

SECTIONS = {
    section.__name__: section
    for section in (
        *(
            hf.backends,
            hf.stages,
            hf.shapes,
            scale.latency,
            scale.slices,
            scale.workers,
            scale.memory,
        ),
        *(viewer.viewer, rows.tables, rows.decks, planning.network, planning.schedule),
        *(estimates.estimates, estimates.stopping, gains.gains),
        ionosondes.ionosondes,
        *(answers.folded, answers.plans, answers.modelled),
        *(
            products.ionosphere,
            products.satellite,
            products.tec_maps,
            products.scintillation,
            products.lfmf,
            products.refractivity,
        ),
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    parser.add_argument(
        "--iturhfprop", type=Path, metavar="PATH", help="your ITURHFProp, to time beside gridprop"
    )
    parser.add_argument(
        "--data", type=Path, metavar="FOLDER", help="its data files; by default Data beside it"
    )
    parser.add_argument("--season", type=Path, metavar="ZIP", help="an HFCC season, for schedule")
    parser.add_argument("--date", default="2026-07-15", help="a day of it; by default 2026-07-15")
    parser.add_argument(
        "--earlier", type=Path, metavar="PYTHON", help="that of an install of 0.3.0, for gains"
    )
    arguments = parser.parse_args()
    SECTIONS["gains"] = partial(gains.gains, earlier=arguments.earlier)
    of_season = {"season": arguments.season, "date": arguments.date}
    SECTIONS["plans"] = partial(answers.plans, **of_season)
    SECTIONS["modelled"] = partial(answers.modelled, **of_season)
    SECTIONS["schedule"] = partial(planning.schedule, **of_season)
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}")
    if program := arguments.iturhfprop:
        data = arguments.data or program.parent / "Data"
        if not (program.is_file() and data.is_dir()):
            parser.error(f"{program} must be a program, and {data} its data folder")
        reference = baseline.timed(program, data)
    else:
        reference = baseline.estimated()
    print(
        f"{'; '.join(host_lines())}\n\nITURHFProp: "
        f"{reference.cells_per_second:,.0f} cells a second, {reference.source}."
    )

    missed = False
    for name in arguments.sections or SECTIONS:
        print(f"\n| {name} | Result | Target | |\n| --- | --- | --- | --- |")
        for row in SECTIONS[name](reference):
            verdict = "" if row.met is None else "met" if row.met else "missed"
            missed |= verdict == "missed"
            print(f"| {row.what} | {row.result} | {row.target} | {verdict} |", flush=True)
    return int(missed)


raise SystemExit(main())
