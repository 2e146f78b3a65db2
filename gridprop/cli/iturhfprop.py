"""gridprop iturhfprop"""

import sys
import time
from argparse import Namespace
from pathlib import Path

from gridprop.cli.output import text_output
from gridprop.declare.kinds import Choice, parse_named
from gridprop.engine.writers import formats
from gridprop.errors import InputError
from gridprop.p533 import METHODS
from gridprop.tasks.decks.deck import read_deck
from gridprop.tasks.decks.report import write_report


def main(arguments: Namespace) -> None:
    if arguments.to_job and arguments.report:
        raise InputError("Give REPORT or --to-job, not both.")
    deck = read_deck(arguments.deck, parse_named("--method", Choice(METHODS), arguments.method))
    stem = "PDD" if "RPT_DUMPPATH" in deck.options else "RPT"
    path = (
        arguments.to_job
        or arguments.report
        or Path(deck.report_folder, time.strftime(f"{stem}%d%m%y-%H%M%S.txt"))
    )
    replaces = arguments.overwrite or (arguments.replaces_report and not arguments.to_job)
    # Programs that drive ITURHFProp often make an empty file for it first.
    overwrite = replaces or (path.is_file() and not path.stat().st_size)
    suffixes = formats.JOB if arguments.to_job else formats.TABLE
    with text_output(path, overwrite=overwrite, suffixes=suffixes) as output:
        if arguments.to_job:
            from gridprop.tasks.decks.conversion import job_text

            output.write(job_text(deck, path.parent))
        else:
            write_report(deck, output, csv=arguments.csv, bare=arguments.bare)
    if not arguments.silent:
        print(f"Wrote {path}.", file=sys.stderr)
