"""gridprop antenna"""

import sys
from argparse import Namespace

from gridprop.cli.output import text_output
from gridprop.engine.writers import formats
from gridprop.engine.writers.csv import write_frame
from gridprop.tasks.antenna import antenna, summary

OPTIONS = ("design_frequency", "slew", "ground", "height", "floor")


def main(arguments: Namespace) -> None:
    options = {name: getattr(arguments, name) for name in OPTIONS}
    table = antenna(arguments.spec, arguments.frequency, **options)
    path = arguments.output
    if path and path.suffix.lower() in formats.PICTURE:
        from gridprop.tasks.plots.files import save_still
        from gridprop.tasks.plots.patterns import draw_pattern

        save_still(draw_pattern(table), path, overwrite=arguments.overwrite)
    else:
        with text_output(
            path, overwrite=arguments.overwrite, suffixes=(".csv", ".png", ".txt")
        ) as output:
            write_frame(output, table)
    print(f"{table.attrs['title']}: {summary(table)}.", file=sys.stderr)
