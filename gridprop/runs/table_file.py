"""A product over a CSV file, a batch of rows at a time, so that memory does not grow with it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

from gridprop.drivers.table import RowError, Table
from gridprop.errors import InputError
from gridprop.products.declaration import Product
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import to_key
from gridprop.writers.csv import write_columns

LIMIT_MB = 4096


def compute_csv(
    product: Product,
    source: Path,
    output: TextIO,
    *,
    constants: Mapping[str, Any],
    variables: str | None,
    backend: str,
    encoding: str | None = None,
) -> None:
    numeric = [declared.name for declared in product.inputs if declared.kind.is_numeric]
    file = DelimitedFile.open(
        source, product.input_by_name, numeric=numeric, limit_mb=LIMIT_MB, encoding=encoding
    )
    if encoding is None:
        file.warn_of_guessed_encoding()
    table = Table.plan(
        product, file.header, constants, variables=variables, backend=backend, folder=source.parent
    )
    header = [to_key(name) if to_key(name) in table.columns else name for name in file.header]
    write_columns(output, [[name] for name in (*table.kept_names(header), *table.result_names)])
    for batch in file.batches():
        try:
            results = table.compute(batch.columns, len(batch.lines))
        except RowError as error:
            where = file.where(batch.lines[error.row], table.columns.get(error.column or ""))
            raise InputError(f"{where}: {error}") from None
        write_columns(output, batch.columns, results.values())
