"""CSV files as spreadsheets and people save them, read a batch of rows at a time."""

import csv
import itertools
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridprop.errors import InputError, warn
from gridprop.readers import workbook
from gridprop.readers.files import readable
from gridprop.readers.plain_rows import PlainColumn, PlainRows
from gridprop.readers.scratch import Scratch
from gridprop.readers.stated_encoding import stated_encoding
from gridprop.readers.text import (
    LEGACY_ENCODING,
    THOUSANDS_OR_DECIMAL,
    TYPOGRAPHY,
    detect_encoding,
    to_key,
    to_number,
)

DELIMITERS = ",;\t|"
USUAL_MARKS = {",": ".", ";": ","}  # the decimal mark that goes with each delimiter
HEADER_WITHIN_LINES = 30
BATCH_CELLS = 200_000  # More would not fit the cache, and fewer would make small launches.
PLAIN_BATCH_BYTES = 4 * 2**20
DECIMAL = re.compile(r"[-+]?\d*([.,])\d+([eE][-+]?\d+)?", re.ASCII)


@dataclass
class Batch:
    lines: Sequence[int]
    columns: list[Any]  # each a list of texts, or a `PlainColumn`
    plain_rows: list[str] | None = None


def _unguarded(column: Sequence[str]) -> list[str]:
    """Return the cells without the apostrophe that our output puts before a seeming formula."""
    if "'" not in "".join(column):
        return list(column)
    return [cell[1:] if re.match(r"'[-+=@]", cell) else cell for cell in column]


def _decimal_marks(batch: Batch) -> set[str]:
    """Return the marks that numbers in any column have where they cannot mark thousands."""
    cells = {cell.strip() for column in batch.columns for cell in column}
    certain = (DECIMAL.fullmatch(c) for c in cells if not THOUSANDS_OR_DECIMAL.fullmatch(c))
    return {match[1] for match in certain if match}


@dataclass
class DelimitedFile:
    """An open table, whose `header` is as it was typed.

    In the `numeric` columns, decimal commas come out as points. `numeric` gives the greatest
    possible value of each, which can rule out that a comma marks thousands.
    """

    path: Path
    text: Path  # the file that is read, which is a copy if `path` is a pipe or a workbook
    encoding: str
    delimiter: str
    header_line: int
    header: list[str]
    numeric: Mapping[str, float]
    _keeps_the_copy: Scratch | None = None
    _marks_seen: set[str] = field(default_factory=set)

    @classmethod
    def open(
        cls,
        path: Path,
        known: Collection[str],
        *,
        numeric: Collection[str],
        limit_mb: int,
        encoding: str | None = None,
        content: Path | None = None,
    ) -> "DelimitedFile":
        """Open a file. Its header is the early line that names most of the `known` columns.

        If the file is already unpacked to `content`, `path` only names it in messages.
        """
        text = content or readable(path, limit_mb)
        copy = None
        if workbook.is_workbook(text, path):
            copy = Scratch()
            with copy.path.open("w", encoding="utf-8", newline="") as output:
                workbook.write_as_csv(text, path, output)
            text = copy.path
            encoding = "utf-8"
        detected = detect_encoding(text, path, encoding)
        with text.open(encoding=detected) as file:
            head = list(
                itertools.islice(iter(lambda: file.readline(2**17), ""), HEADER_WITHIN_LINES)
            )
        score, number, delimiter, header = max(
            (
                (sum(to_key(cell) in known for cell in cells), -number, delimiter, cells)
                for number, line in enumerate(head, 1)
                for delimiter in DELIMITERS
                for cells in csv.reader([line], delimiter=delimiter, skipinitialspace=True)
            ),
            key=lambda candidate: candidate[:2],
            default=(0, 0, "", []),
        )
        if not score:
            raise InputError(
                f"{path} has no header line with columns such as {', '.join(list(known)[:6])}."
            )
        header = [cell.strip() for cell in header]
        unbounded = dict.fromkeys(numeric, math.inf)
        return cls(path, text, detected, delimiter, -number, header, unbounded, copy)

    def warn_of_guessed_encoding(self) -> None:
        if self.encoding in (LEGACY_ENCODING, "latin-1") and self.encoding != stated_encoding():
            message = (
                f"{self.path} is not UTF-8, so it is read as Western European. "
                "If names look wrong, give --encoding (encoding= in Python), or save it as UTF-8."
            )
            warn(message)

    def where(self, line: int, column: int | None = None) -> str:
        named = "" if column is None else f", column {column + 1} ({self.header[column]})"
        return f"{self.path}, line {line}{named}"

    def _raw_rows(self, body: Iterable[str], lines_before: int) -> Iterator[tuple[int, list[str]]]:
        width = len(self.header)
        reader = csv.reader(body, delimiter=self.delimiter, skipinitialspace=True)
        line = lines_before + 1
        try:
            for cells in reader:
                if "".join(cells).strip(" \t\x1a\u00a0"):
                    if len(cells) != width:
                        cells = self._fitted(cells, line)
                    elif reader.line_num + lines_before > line:
                        self._check_quotes(cells, line)
                    yield line, cells
                line = lines_before + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{self.where(line)}: {error}. Is a quote left open?") from error

    def _check_quotes(self, cells: list[str], line: int) -> None:
        """A quote left open in the last column would swallow the rows after it unnoticed."""
        for part in re.split(r"[\r\n]+", cells[-1])[1:]:
            if part.count(self.delimiter) >= len(self.header) - 1 > 0:
                raise InputError(f"{self.where(line, len(cells) - 1)}: a quote is left open.")

    def _fitted(self, cells: list[str], line: int) -> list[str]:
        width = len(self.header)
        if any(cell.strip() for cell in cells[width:]):
            raise InputError(
                f"{self.where(line)} has {len(cells)} cells, but the header has {width}. "
                f"Quote any value that holds a {self.delimiter!r}."
            )
        self._check_quotes(cells[:width], line)
        return cells[:width] + [""] * (width - len(cells))

    def _is_decimal(self, mark: str, batch: Batch, *, too_large_otherwise: bool) -> bool:
        """1,234 and 1.234 could each be a thousand. The file's other numbers say which it means."""
        if self._marks_seen:
            return mark in self._marks_seen
        if mark == USUAL_MARKS.get(self.delimiter) or mark in _decimal_marks(batch):
            return True
        return too_large_otherwise and self.delimiter != ","

    def _with_decimal_points(self, batch: Batch) -> None:
        # For each mark, this keeps the cell that is likeliest to hold thousands: its value as a
        # share of its column's limit, its column and its text.
        doubtful: dict[str, tuple[float, int, str]] = {}
        plain: dict[int, dict[str, str]] = {}
        for i, name in enumerate(map(to_key, self.header)):
            if name not in self.numeric:
                continue
            marks = "".join(batch.columns[i]).encode().translate(None, b"-+0123456789")
            if not marks.strip(b"." if "." in self._marks_seen else b""):
                continue
            spellings = plain[i] = {}
            for cell in dict.fromkeys(batch.columns[i]):
                text = spellings[cell] = cell.translate(TYPOGRAPHY).strip()
                if match := DECIMAL.fullmatch(text):
                    spellings[cell] = text.replace(",", ".")
                    if THOUSANDS_OR_DECIMAL.fullmatch(text):
                        found = 1000 * abs(float(spellings[cell])) / self.numeric[name], i, cell
                        doubtful[match[1]] = min(found, doubtful.get(match[1], found))
                    else:
                        self._marks_seen.add(match[1])
        for mark, (share, i, cell) in doubtful.items():
            if not self._is_decimal(
                mark, batch, too_large_otherwise=share > 1 and len(doubtful) == 1
            ):
                line = batch.lines[batch.columns[i].index(cell)]
                raise InputError(
                    f"{self.where(line, i)}: the {mark!r} in {cell.strip()} may mark "
                    "decimals or thousands. "
                    "Write numbers without thousands marks, and with one kind of decimal mark."
                )
        for i, spellings in plain.items():
            batch.columns[i] = [spellings[cell] for cell in batch.columns[i]]

    def batches(self) -> Iterator[Batch]:
        """Yield the rows in batches, passing over those that are wholly empty."""
        width = len(self.header)
        numeric = [i for i, name in enumerate(self.header) if to_key(name) in self.numeric]
        with self.text.open(encoding=self.encoding, newline="") as file:
            done = sum(1 for _ in itertools.islice(file, self.header_line))
            while lines := file.readlines(PLAIN_BATCH_BYTES):
                if self.delimiter != "," or not (plain := PlainRows.of(lines, width, numeric)):
                    yield from self._careful_batches(itertools.chain(lines, file), done)
                    return
                self._marks_seen.add(".")
                columns = [PlainColumn(plain, i, width) for i in range(width)]
                yield Batch(range(done + 1, done + 1 + len(lines)), columns, plain.rows)
                done += len(lines)

    def _careful_batches(self, body: Iterable[str], lines_before: int) -> Iterator[Batch]:
        rows = self._raw_rows(body, lines_before)
        while chunk := list(itertools.islice(rows, max(BATCH_CELLS // len(self.header), 1))):
            lines, cells = zip(*chunk, strict=True)
            batch = Batch(list(lines), [_unguarded(column) for column in zip(*cells, strict=True)])
            self._with_decimal_points(batch)
            yield batch

    def first_row(self) -> tuple[int, list[str]]:
        """Return the first row's line and cells, which are blank if there is no row."""
        with self.text.open(encoding=self.encoding, newline="") as file:
            body = itertools.islice(file, self.header_line, None)
            return next(self._raw_rows(body, self.header_line), (0, [""] * len(self.header)))

    def rows(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Yield each row's line number and cells."""
        for batch in self.batches():
            yield from zip(batch.lines, zip(*batch.columns, strict=True), strict=True)

    def number(self, line: int, column: int, cell: str) -> float:
        if (value := to_number(cell)) is None:
            raise InputError(f"{self.where(line, column)}: {cell!r} is not a number.")
        return value
