"""Lines of a CSV file that need no closer look, so that pandas can read their numbers at once."""

import io
import itertools
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array

# A line needs a closer look if it has quotes, stray spaces, a formula or the guard of one.
NOT_PLAIN = (*"\0\"'\t\r\x1a\u00a0=+@＝＋－＠", ", ", "\n ")
MINUS_OF_NO_NUMBER = re.compile(r"-(?!\d+\.?\d*[,\n])(?<=[^\w.:/()-]-)", re.ASCII)
# The hour 0015 is not 15, the longitude 5E01 is not 50, and True is not 1.
RUN_TOGETHER = re.compile(r"0\d\d(?<![\d.]0\d\d)", re.ASCII)
EXPONENT_OR_TRUTH = re.compile(r"[eE](?:(?<=[\d.].)|(?<=[rR][uU].)|(?<=[lL][sS].))")
# pandas 2.2 rounds a number of more than 15 digits wrongly, and drops any after the 17th.
DIGITS_TO_ZEROS = bytes.maketrans(b"123456789.", b"0" * 10)
LONG_NUMBER = b"0" * 17


class PlainRows:
    """Rows with commas between their cells, each of which can be written out again as it is."""

    def __init__(self, text: str, rows: list[str], numeric: Collection[int]) -> None:
        self.text = text
        self.rows = rows
        self._numeric = list(numeric)

    @classmethod
    def of(cls, lines: list[str], width: int, numeric: Collection[int]) -> "PlainRows | None":
        text = "".join(["\n", *lines]).replace("\r\n", "\n").removesuffix("\n") + "\n"
        empty_row = f"\n{',' * (width - 1)}\n"
        if any(each in text for each in (*NOT_PLAIN, empty_row)) or MINUS_OF_NO_NUMBER.search(text):
            return None
        rows = text[1:-1].split("\n")
        is_even = set(map(str.count, rows, itertools.repeat(","))) == {width - 1}
        return cls(text, rows, numeric) if is_even else None

    @cached_property
    def cells(self) -> list[str]:
        return ",".join(self.rows).split(",")

    @cached_property
    def numbers(self) -> dict[int, Array]:
        """Return the numbers by column, or none if a numeric column holds anything else."""
        import pandas as pd  # It is slow to import, and small files do without it.

        is_doubtful = ("e" in self.text or "E" in self.text) and EXPONENT_OR_TRUTH.search(self.text)
        if self._numeric and not (is_doubtful or RUN_TOGETHER.search(self.text)):
            encoded = self.text.encode()
            with suppress(ValueError):
                table = pd.read_csv(
                    io.BytesIO(encoded),
                    header=None,
                    usecols=self._numeric,
                    dtype=float,
                    na_filter=False,
                )
                columns = {i: table[i].to_numpy() for i in self._numeric}
                if LONG_NUMBER in encoded.translate(DIGITS_TO_ZEROS):
                    width = len(self.cells) // len(self.rows)
                    columns = {i: np.array(self.cells[i::width], float) for i in self._numeric}
                if all(np.isfinite(each).all() for each in columns.values()):
                    return columns
        return {}


class PlainColumn:
    """A column of plain rows, whose texts are split out only if they are asked for."""

    def __init__(self, rows: PlainRows, index: int, width: int) -> None:
        self._rows = rows
        self._cells = slice(index, None, width)

    @property
    def numbers(self) -> Array | None:
        return self._rows.numbers.get(self._cells.start)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows.cells[self._cells])
