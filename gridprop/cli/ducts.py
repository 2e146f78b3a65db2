"""gridprop ducts"""

import sys
from argparse import Namespace

from gridprop.cli.output import text_output
from gridprop.declare.kinds import Number, parse_named
from gridprop.engine.writers.csv import write_columns
from gridprop.products.refractivity.ducts import ducts_in_file
from gridprop.products.refractivity.product import EDITION

HEADER = (
    "sounding",
    "type",
    "base_m",
    "max_M_height_m",
    "top_m",
    "thickness_m",
    "strength",
    "cut_off",
)


def main(arguments: Namespace) -> None:
    ducts = ducts_in_file(
        arguments.sounding,
        edition=parse_named("--edition", EDITION.kind, arguments.edition),
        least_strength=parse_named(
            "--min-strength", Number("M-units", 0, 1000), arguments.min_strength
        ),
    )
    rows = [
        (name, duct.type, *(f"{size:.4f}" for size in duct[1:-1]), str(int(duct.cut_off)))
        for name, duct in ducts
    ]
    with text_output(arguments.output, overwrite=arguments.overwrite) as output:
        write_columns(output, zip(HEADER, *rows, strict=True))
    if not ducts:
        print("No ducts.", file=sys.stderr)
