"""A product over a CSV file, a batch of rows at a time, so that memory does not grow with it."""

from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from gridprop.declare.columns import numeric_columns
from gridprop.declare.product import Product
from gridprop.engine.drivers.cells import RowError
from gridprop.engine.drivers.table import SAMPLE_ROWS, Table, open_table
from gridprop.engine.writers.csv import write_columns, write_rows
from gridprop.errors import InputError
from gridprop.readers.text import to_key


def compute_csv(
    product: Product,
    source: Path,
    output: TextIO,
    *,
    constants: Mapping[str, Any],
    variables: str | None,
    backend: str,
    encoding: str | None = None,
    keep: str = "",
) -> Table:
    file = open_table(product, source, encoding)
    table = Table.plan(
        product,
        file.header,
        constants,
        variables=variables,
        backend=backend,
        first_cells=lambda i: [row[i] for _, row in islice(file.rows(), SAMPLE_ROWS)],
        folder=source.parent,
        keep=keep,
    )
    file.numeric = numeric_columns(product, file.header, table.columns)
    header = [to_key(name) if to_key(name) in table.columns else name for name in file.header]
    write_columns(output, [[name] for name in (*table.kept_names(header), *table.result_names)])
    for batch in file.batches():
        try:
            results = table.compute(batch.columns, len(batch.lines))
        except RowError as error:
            where = file.where(batch.lines[error.row], table.columns.get(error.column or ""))
            raise InputError(f"{where}: {error}") from None
        if batch.plain_rows:
            write_rows(output, [batch.plain_rows], results.values())
        else:
            write_columns(output, batch.columns, results.values())
    return table
