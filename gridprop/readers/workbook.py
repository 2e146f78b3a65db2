"""The first sheet of an .xlsx workbook, as CSV."""

import csv
import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from gridprop.errors import InputError, require_extra, warn
from gridprop.readers.archives import entries_of
from gridprop.readers.files import MEGABYTE
from gridprop.readers.sheets import Sheet, survey_sheets

UNPACKED_LIMIT_MB = 1024
MOST_CELLS = 50_000_000


def is_workbook(file: Path, name: Path) -> bool:
    entries = entries_of(file, name) if zipfile.is_zipfile(file) else ()
    return any(entry.filename == "xl/workbook.xml" for entry in entries)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    codes = re.sub(r'"[^"]*"|\\.|\[[^]]*]', "", cell.number_format).lower()  # without literal text
    if (
        isinstance(value, datetime.datetime)
        and value.time() == datetime.time()
        and "h" not in codes
    ):
        return value.date().isoformat()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, int | float) and "%" in codes:  # 90 % is stored as 0.9
        return f"{100 * value:.15g}%"
    return str(value)


def _rows(worksheet: Any, sheet: Sheet) -> Iterator[list[str]]:
    merged: dict[int, tuple[int, str]] = {}  # by column: the last row, and the text
    for number, cells in enumerate(worksheet.iter_rows(1, sheet.rows, 1, sheet.columns), 1):
        texts = [
            sheet.bare_formulas.get((number, column)) or _text(cell)
            for column, cell in enumerate(cells, 1)
        ]
        for left, (last, right) in sheet.merged.get(number, {}).items():
            # A column that is empty throughout only makes its neighbour wider.
            spanned = [column for column in sheet.filled_columns if left <= column <= right]
            if left <= len(texts):
                merged |= dict.fromkeys(spanned, (last, texts[left - 1]))
        if any(texts):
            for column, (last, text) in merged.items():
                if number <= last:
                    texts[column - 1] = text
        yield texts


def write_as_csv(file: Path, name: Path, output: IO[str]) -> None:
    require_extra("openpyxl", extra="xlsx", purpose="Reading a workbook")
    import openpyxl

    try:
        with zipfile.ZipFile(file) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_LIMIT_MB * MEGABYTE:
                raise InputError(
                    f"{name} unpacks to more than the limit of {UNPACKED_LIMIT_MB} MB."
                )
            first, *others = survey_sheets(archive)
        if first.rows * first.columns > MOST_CELLS:
            raise InputError(f"{name} spans more than the limit of {MOST_CELLS:,} cells.")
        with file.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            csv.writer(output).writerows(_rows(workbook[first.title], first) if first.rows else ())
    except InputError:
        raise
    except Exception as error:  # The XML parser, zipfile and openpyxl share no class of error.
        raise InputError(f"{name} is a damaged workbook: {error}.") from error
    output.flush()
    if first.bare_formulas:
        row, column = min(first.bare_formulas)
        message = (
            f"{name}, row {row}, column {column}: a formula has no stored value. "
            "Open the workbook in a spreadsheet, and save it."
        )
        warn(message)
    if unread := [sheet.title for sheet in others if sheet.rows]:
        message = f"{name}: only the first sheet is read, and not {', '.join(unread)}."
        warn(message)
