"""CSV in UTF-8, in which no text can become a spreadsheet's formula."""

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

import numpy as np

from gridprop.arrays import Array
from gridprop.readers.text import NUMBER

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def as_text(cell: str) -> str:
    """With the apostrophe that spreadsheets take to mean text, where one would compute it."""
    risky = cell.startswith(FORMULA_STARTS) or cell.lstrip().startswith(FORMULA_STARTS)
    return f"'{cell}" if risky and not NUMBER.fullmatch(cell.strip().replace(",", ".", 1)) else cell


def formatted(values: Array) -> list[str]:
    """To the precision of their type. What does not exist is an empty cell."""
    if values.dtype == object:
        return [label or "" for label in values]
    digits = "%.7g" if values.dtype == np.float32 else "%.10g"
    return [digits % value if value == value else "" for value in (values + 0.0).tolist()]


def write_columns(
    file: TextIO, texts: Iterable[Sequence[str]], results: Iterable[Array] = ()
) -> None:
    """The user's columns, and then ours."""
    columns = [list(map(as_text, column)) for column in texts] + [
        formatted(values) for values in results
    ]
    # The writer quotes a lone carriage return only if its line ending has one.
    quote_all = any("\r" in "".join(column) for column in columns)
    writer = csv.writer(
        file, lineterminator="\n", quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    )
    writer.writerows(zip(*columns, strict=True))
