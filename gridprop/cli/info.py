"""gridprop info"""

from argparse import Namespace

from gridprop.tasks.info import info


def main(arguments: Namespace) -> None:
    info(arguments.subject)
