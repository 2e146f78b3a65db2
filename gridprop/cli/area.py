"""gridprop area"""

from argparse import Namespace

from gridprop.cli.output import text_output
from gridprop.cli.parser import selectors
from gridprop.engine.writers.csv import write_frame
from gridprop.engine.writers.origin import write_marks_beside
from gridprop.tasks.gis.coverage import area


def main(arguments: Namespace) -> None:
    with text_output(arguments.output, overwrite=arguments.overwrite) as output:
        asked = {"at_least": arguments.at_least, "region": arguments.region} | selectors(arguments)
        shares = area(arguments.cube, arguments.variable, **asked)
        write_frame(output, shares)
    write_marks_beside(arguments.output, shares.attrs)
