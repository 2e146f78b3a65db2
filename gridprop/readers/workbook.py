"""The first sheet of an .xlsx workbook, as CSV."""

import csv
import datetime
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

from gridprop.errors import GridpropWarning, InputError, require_extra
from gridprop.readers.files import MEGABYTE

UNPACKED_LIMIT_MB = 1024


def is_workbook(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except zipfile.BadZipFile:
        return False


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, int | float) and "%" in cell.number_format:  # 90 % is stored as 0.9
        return f"{100 * value:.15g}%"
    return "" if value is None else str(value)


def write_as_csv(file: Path, name: Path, output: IO[str]) -> None:
    require_extra("openpyxl", extra="xlsx", purpose="Reading a workbook")
    import openpyxl

    with zipfile.ZipFile(file) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_LIMIT_MB * MEGABYTE:
            raise InputError(f"{name} unpacks to more than the limit of {UNPACKED_LIMIT_MB} MB.")
    try:
        with file.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            first, *others = openpyxl.load_workbook(
                stream, read_only=True, data_only=True
            ).worksheets
            first.reset_dimensions()  # some programs state them wrongly
            csv.writer(output).writerows(map(_text, row) for row in first.rows)
            unread = [sheet.title for sheet in others if any(map(any, sheet.values))]
    except Exception as error:  # its XML, its zip and openpyxl itself share no class of error
        raise InputError(f"{name} is a damaged workbook: {error}.") from error
    output.flush()
    if unread:
        message = f"{name}: only the first sheet is read, and not {', '.join(unread)}."
        warnings.warn(message, GridpropWarning, stacklevel=2)
