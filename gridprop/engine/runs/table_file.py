"""A product over a CSV file, a batch of rows at a time, so that memory does not grow with it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TextIO

from gridprop.declare.product import Product
from gridprop.declare.tables import first_cells_of, open_table
from gridprop.engine.drivers.cells import RowError
from gridprop.engine.drivers.table import LIMIT_MB, Table
from gridprop.engine.writers.csv import write_columns, write_rows
from gridprop.errors import InputError
from gridprop.readers.delimited import Batch, DelimitedFile
from gridprop.readers.text import to_key

MOST_SWEPT_ROWS = 500_000  # that are held at once


def _batches(file: DelimitedFile, copies: int) -> Iterator[Batch]:
    """Yield the file's batches, cut smaller if each row gives several rows of results."""
    size = max(MOST_SWEPT_ROWS // copies, 1)
    for batch in file.batches():
        if copies == 1:
            yield batch
            continue
        columns = [list(column) for column in batch.columns]
        for start in range(0, len(batch.lines), size):
            part = slice(start, start + size)
            yield Batch(batch.lines[part], [column[part] for column in columns])


def compute_csv(
    product: Product,
    path: Path,
    output: TextIO,
    *,
    constants: Mapping[str, Any],
    variables: str | None,
    backend: str,
    encoding: str | None = None,
    keep: str = "",
) -> Table:
    """Write the file's rows with their results, and return the table as it was planned."""
    file = open_table(product, path, LIMIT_MB, encoding=encoding)
    table = Table.plan(
        product,
        file.header,
        constants,
        variables=variables,
        backend=backend,
        first_cells=first_cells_of(file),
        folder=path.parent,
        keep=keep,
    )
    file.numeric = table.layout.numeric
    header = [to_key(name) if to_key(name) in table.columns else name for name in file.header]
    write_columns(output, [[name] for name in (*table.kept_names(header), *table.added_names)])
    copies = len(table.sweeps)
    for batch in _batches(file, copies):
        try:
            results = table.compute(batch.columns, len(batch.lines))
        except RowError as error:
            where = file.where(batch.lines[error.row], table.layout.position_of(error.column or ""))
            raise InputError(f"{where}: {error}") from None
        if batch.plain_rows:
            write_rows(output, [batch.plain_rows], results.values())
        else:
            kept = batch.columns
            if copies > 1:
                kept = [[cell for cell in column for _ in range(copies)] for column in kept]
            write_columns(output, kept, results.values())
    return table
