"""CSV in UTF-8, in which no text can become a spreadsheet's formula."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TextIO

from gridprop.core.arrays import Array
from gridprop.engine.writers.numbers import rows_of_numbers
from gridprop.readers.text import NUMBER

if TYPE_CHECKING:
    from pandas import DataFrame, Series

ROWS_AT_ONCE = 4096
NEEDS_QUOTES = re.compile(r'[,"\r\n]')
HARMLESS_LINES = re.compile(r"(?:(?:[-+]?\d++\.?\d*+|[\w.][\w. ]*+|)\n)*+")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def as_text(cell: str) -> str:
    """Return a cell with a leading apostrophe if a spreadsheet would take it for a formula."""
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


def _pieces(results: Sequence[Array]) -> Iterator[Sequence[str]]:
    """Yield each column of labels, and each run of columns of numbers, as one text for each row."""
    for are_labels, run in itertools.groupby(results, lambda values: values.dtype == object):
        if are_labels:
            yield from (_cells([label or "" for label in values]) for values in run)
        else:
            yield rows_of_numbers(list(run))


def write_rows(file: TextIO, starts: Sequence[Sequence[str]], results: Iterable[Array]) -> None:
    """Write rows that begin with the finished cells of `starts`, and end with the results."""
    columns = list(results)
    for first in range(0, len(starts[0] if starts else columns[0]), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        pieces = [*(each[rows] for each in starts), *_pieces([each[rows] for each in columns])]
        if len(pieces) == 1:  # readers pass over an empty line, and would lose its row
            pieces = [[cell or '""' for cell in pieces[0]]]
        file.write("\n".join(map(",".join, zip(*pieces, strict=True))) + "\n")


def write_columns(
    file: TextIO, texts: Iterable[Sequence[str]], results: Iterable[Array] = ()
) -> None:
    """Write the user's columns of text, and then our columns of results."""
    write_rows(file, [_cells(column) for column in texts], results)


def write_frame(file: TextIO, frame: "DataFrame") -> None:
    def texts(column: "Series") -> list[str]:
        form = "{:.10g}" if column.dtype.kind == "f" else "{}"
        return [
            form.format(v) if known else "" for v, known in zip(column, column.notna(), strict=True)
        ]

    write_columns(file, [[str(name), *texts(column)] for name, column in frame.items()])
