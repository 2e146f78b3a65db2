"""A row under a table's header that gives the unit of each column."""

import re
from typing import Any

from gridprop.declare.columns import respelt
from gridprop.declare.form import Form
from gridprop.declare.units import UNIT_BY_HEADING, UNIT_WORDS
from gridprop.errors import InputError
from gridprop.readers.delimited import DelimitedFile

# These say no more than the heading of such a column does.
SAME_UNIT = {
    "degrees north": r"(decimal )?(deg(rees?)?|°|º)?[ _]?(n|north)?",
    "degrees east": r"(decimal )?(deg(rees?)?|°|º)?[ _]?(e|east)?",
    "h": r"utc?|gmt|hh(:?mm)?",
}


def _unit_of_column(form: Form[Any], heading: str) -> str:
    """Return the unit in which a column is read, or nothing if it is no input or has no unit."""
    key = respelt(heading)
    if key in UNIT_BY_HEADING:
        return UNIT_BY_HEADING[key].symbol
    declared = form.input_by_name.get(form.places[0] + key if key in ("lat", "lon") else key)
    return declared.kind.unit if declared else ""


def _agrees(stated: str, unit: str) -> bool:
    usual = UNIT_WORDS.get(stated.lower(), stated.lower())
    is_same = usual == UNIT_WORDS.get(unit.lower(), unit.lower())
    return is_same or bool(re.fullmatch(SAME_UNIT.get(unit, ""), stated.lower()))


def pass_row_of_units(form: Form[Any], file: DelimitedFile) -> None:
    """If the first row holds units, check them against the headings, and start after it.

    A heading that lacks its unit, such as `power`, takes the one that stands under it.
    """
    line, cells = file.first_row()
    if any(character.isdigit() for character in "".join(cells)):
        return
    stated = [cell.strip(" ()[]-") for cell in cells]
    header = [
        f"{heading} ({unit})"
        if unit and respelt(f"{heading} {unit}") in UNIT_BY_HEADING
        else heading
        for heading, unit in zip(file.header, stated, strict=True)
    ]
    units = [_unit_of_column(form, heading) for heading in header]
    pairs = {i: pair for i, pair in enumerate(zip(stated, units, strict=True)) if all(pair)}
    if not any(text.lower() in UNIT_WORDS or _agrees(text, unit) for text, unit in pairs.values()):
        return
    for i, (text, unit) in pairs.items():
        if not _agrees(text, unit):
            raise InputError(
                f"{file.where(line, i)}: the row of units says {text!r}, "
                f"but such a column is in {unit}."
            )
    file.header, file.header_line = header, line
