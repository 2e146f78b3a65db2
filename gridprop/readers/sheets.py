"""What openpyxl does not tell of a sheet that it streams: its extent, merges and bare formulas."""

import posixpath
import zipfile
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

MOST_ROWS = 1_048_576  # Excel's


@dataclass
class Sheet:
    """The extent of a sheet. Rows and columns count from 1, and end with the last value."""

    title: str
    rows: int = 0
    columns: int = 0
    filled_columns: set[int] = field(default_factory=set)
    # Each merged cell has its last row and column here, under its first row and column.
    merged: dict[int, dict[int, tuple[int, int]]] = field(default_factory=dict)
    bare_formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # with no stored value


def _note_row(sheet: Sheet, number: int, row: ElementTree.Element) -> None:
    from openpyxl.utils import coordinate_to_tuple

    column = 0
    for cell in row:
        column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
        if "f" in parts and not parts.get("v") and cell.get("t") != "str":
            sheet.bare_formulas[number, column] = f"={parts['f'] or ''}"
        if parts.get("v") or "f" in parts or "is" in parts:
            sheet.rows = max(sheet.rows, number)
            sheet.columns = max(sheet.columns, column)
            sheet.filled_columns.add(column)


def _survey(title: str, xml: IO[bytes]) -> Sheet:
    from openpyxl.utils import range_boundaries

    sheet = Sheet(title)
    number = 0
    for _, element in ElementTree.iterparse(xml):
        if element.tag.endswith("}row"):
            number = int(float(element.get("r", number + 1)))
            if number > MOST_ROWS:
                raise ValueError(f"row {number:,} is past Excel's last, {MOST_ROWS:,}")
            _note_row(sheet, number, element)
            element.clear()
        elif element.tag.endswith("}mergeCell"):
            column, first, right, last = range_boundaries(element.attrib["ref"])
            if column and first and right and last:
                sheet.merged.setdefault(first, {})[column] = last, right
    return sheet


def survey_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    """Return the extent of each worksheet, in their order."""
    parts = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if link.attrib["Type"].endswith("/worksheet")
    }
    sheets = []
    for entry in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link_id = next(value for key, value in entry.items() if key.endswith("}id"))
        if link_id in parts:
            with archive.open(parts[link_id]) as xml:
                sheets.append(_survey(entry.attrib["name"], xml))
    return sheets
