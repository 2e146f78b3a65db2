"""gridprop schedule"""

import sys
from argparse import Namespace

from gridprop.cli.output import text_output
from gridprop.cli.parser import settings
from gridprop.engine.writers.csv import write_frame
from gridprop.errors import InputError
from gridprop.tasks.schedules.season import schedule

OPTIONS = ["broadcaster", "site", "id", "band", "backend", "skip_bad_rows"]
OPTIONS += ["threshold_percent", "required_snr_db", "protection_db", "r12", "noise"]


def main(arguments: Namespace) -> None:
    options = {n: getattr(arguments, n) for n in OPTIONS if getattr(arguments, n) is not None}
    inputs = settings(arguments)
    if twice := inputs.keys() & {*options, "season", "date"}:
        raise InputError(f"{twice.pop()} is given twice.")
    with text_output(arguments.output, overwrite=arguments.overwrite) as output:
        table = schedule(arguments.season, arguments.date, **options, **inputs)
        write_frame(output, table)
    taken = ", ".join(f"{name} = {value:.3g}" for name, value in table.attrs["settings"].items())
    taken += ", from a forecast of solar activity" if table.attrs["forecast"] else ""
    what = "channels" if arguments.band else "transmission-hours"
    print(
        f"{len(table):,} {what}, with {taken}. Each hour is taken at half past, as the mean of the "
        f"hours on each side. Reservations, which are left out: {table.attrs['reservations']}.",
        file=sys.stderr,
    )
