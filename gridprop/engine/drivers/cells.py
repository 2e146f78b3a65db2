"""The cells of one column of a table, as checked values."""

import re
from typing import Any, NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.errors import InputError
from gridprop.readers.plain_rows import PlainColumn

RUN_TOGETHER = re.compile(r"\n[-+]?0\d\d")


class RowError(InputError):
    """A fault in a row, which counts from 0 in its batch. `column` names the input to blame."""

    def __init__(self, message: str, row: int, column: str | None = None) -> None:
        super().__init__(message)
        self.row, self.column = row, column


class Column(NamedTuple):
    """Row i has `values[codes[i]]`, or nothing if its code is −1."""

    values: Any
    codes: Array


def plain_numbers(cells: Any) -> Array | None:
    """Return the cells as numbers, or None if any of them needs a closer look."""
    if isinstance(cells, PlainColumn):
        return plain_numbers(list(cells)) if cells.numbers is None else cells.numbers
    if isinstance(cells, list):
        try:
            joined = "\n".join(["", *cells])
            # Digits that run together, as in the hour 0015, need a closer look.
            plain = not (
                joined.encode().translate(None, b"-+.0123456789\n") or RUN_TOGETHER.search(joined)
            )
            return np.fromiter(map(float, cells), float, len(cells)) if plain else None
        except (TypeError, ValueError):
            return None
    return cells.astype(float) if cells.dtype.kind in "iuf" else None
