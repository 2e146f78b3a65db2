"""gridprop points"""

import sys
from argparse import Namespace

from gridprop.cli.output import text_output
from gridprop.cli.parser import settings
from gridprop.engine.runs.table_file import compute_csv
from gridprop.products import product_named


def main(arguments: Namespace) -> None:
    constants = {"method": arguments.method} | settings(arguments)
    product = product_named(arguments.product)
    with text_output(arguments.output, overwrite=arguments.overwrite) as output:
        table = compute_csv(
            product,
            arguments.table,
            output,
            constants=constants,
            variables=arguments.variables,
            backend=arguments.backend,
            encoding=arguments.encoding,
        )
    taken = [f"{name} = {str(value).lower()}" for name, value in table.defaults.items()]
    # A script's log stays empty unless there is cause for doubt.
    if taken and (table.has_doubtful_columns or sys.stderr.isatty()):
        print(f"Left at their defaults: {', '.join(taken)}.", file=sys.stderr)
