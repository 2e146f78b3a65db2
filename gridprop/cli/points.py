"""The command `gridprop points`."""

import sys
from argparse import Namespace

from gridprop.cli.output import text_output
from gridprop.cli.parser import settings
from gridprop.cli.values import inputs_for_all_rows
from gridprop.declare.columns import defaults_text
from gridprop.engine.runs.table_file import compute_csv
from gridprop.engine.writers.origin import write_marks_beside
from gridprop.products import product_named
from gridprop.readers.stated_encoding import reading_in


def main(arguments: Namespace) -> None:
    product = product_named(arguments.product)
    with (
        reading_in(arguments.encoding),
        text_output(arguments.output, overwrite=arguments.overwrite) as output,
    ):
        constants = {"method": arguments.method} | inputs_for_all_rows(product, settings(arguments))
        table = compute_csv(
            product,
            arguments.table,
            output,
            constants=constants,
            variables=arguments.variables,
            backend=arguments.backend,
            encoding=arguments.encoding,
            keep=arguments.keep,
        )
    write_marks_beside(arguments.output, table.origin.marks)
    # A script's log stays empty, and the warning of unused columns has listed them.
    if table.defaults and sys.stderr.isatty() and not table.has_doubtful_columns:
        print(defaults_text(table.defaults), file=sys.stderr)
