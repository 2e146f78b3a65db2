"""CSV in UTF-8, in which no text can become a spreadsheet's formula."""

import operator
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

import numpy as np

from gridprop.core.arrays import Array
from gridprop.engine.writers.numbers import row_ends
from gridprop.readers.text import NUMBER

if TYPE_CHECKING:
    from pandas import DataFrame, Series

ROWS_AT_ONCE = 8192
NEEDS_QUOTES = re.compile(r'[,"\r\n]')
HARMLESS_LINES = re.compile(r"(?:(?:[-+]?\d++\.?\d*+|[\w.][\w. ]*+|)\n)*+")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def as_text(cell: str) -> str:
    """With the apostrophe that spreadsheets take to mean text, where one would compute it."""
    risky = cell.startswith(FORMULA_STARTS) or cell.lstrip().startswith(FORMULA_STARTS)
    return f"'{cell}" if risky and not NUMBER.fullmatch(cell.strip().replace(",", ".", 1)) else cell


def as_cell(text: str) -> str:
    text = as_text(text)
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


def _cells(column: Sequence[str]) -> Sequence[str]:
    whole = "\n".join(column) + "\n"
    numbers = not f"\n{whole}".replace("\n-", "").encode().translate(None, b"0123456789.\n")
    if whole.count("\n") == len(column) and (numbers or HARMLESS_LINES.fullmatch(whole)):
        return column
    cells = {text: as_cell(text) for text in set(column)}
    return [cells[text] for text in column]


def _labels(values: Array) -> Array:
    return np.array(_cells([label or "" for label in values]), dtype=object)


def write_columns(
    file: TextIO, texts: Iterable[Sequence[str]], results: Iterable[Array] = ()
) -> None:
    """The user's columns, and then ours, to the precision of their type."""
    starts = [",".join(cells) for cells in zip(*map(_cells, texts), strict=True)]
    results = [_labels(values) if values.dtype == object else values for values in results]
    if results and len(results[0]) and not starts:  # no column comes before ours
        file.writelines(f"{end[1:]}\n" for end in row_ends(results))
    for first in range(0, len(starts), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        lines = starts[rows]
        if results:
            ends = row_ends([values[rows] for values in results])
            lines = list(map(operator.add, lines, ends))
        file.write("\n".join(lines) + "\n")


def write_frame(file: TextIO, frame: "DataFrame") -> None:
    def texts(column: "Series") -> list[str]:
        form = "{:.10g}" if column.dtype.kind == "f" else "{}"
        return [
            form.format(v) if known else "" for v, known in zip(column, column.notna(), strict=True)
        ]

    write_columns(file, [[str(name), *texts(column)] for name, column in frame.items()])
