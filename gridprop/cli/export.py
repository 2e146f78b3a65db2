"""gridprop export"""

from argparse import Namespace

from gridprop.cli.parser import selectors
from gridprop.tasks.gis.files import export


def main(arguments: Namespace) -> None:
    where = arguments.cube, arguments.variable, arguments.output
    export(*where, levels=arguments.levels, overwrite=arguments.overwrite, **selectors(arguments))
