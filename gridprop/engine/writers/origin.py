"""The marks that say where numbers came from, which every output carries."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from gridprop.engine.writers.staging import whole_or_nothing
from gridprop.errors import InputError, warn

MARKS = ("title", "product", "method", "source", "gridprop_version", "forecast")
BESIDE_A_TABLE = "-metadata.json"  # where the W3C's "CSV on the Web" looks for it


def marks_in(attributes: Mapping[Any, Any]) -> dict[str, str]:
    """Return the marks of origin and of a forecast that are among a cube's attributes."""
    return {name: str(attributes[name]) for name in MARKS if name in attributes}


def _is_ours(path: Path) -> bool:
    try:
        return "gridprop_version" in json.loads(path.read_bytes())["notes"][0]
    except (ValueError, LookupError, TypeError):
        return False


def write_marks_beside(table: Path | None, attributes: Mapping[Any, Any]) -> None:
    """Write the marks of a finished CSV file beside it, since CSV has no place for them."""
    marks = marks_in(attributes)
    if table is None or table.suffix.lower() != ".csv" or not table.is_file():
        return
    path = table.with_name(table.name + BESIDE_A_TABLE)
    url = quote(table.name, errors="surrogateescape")
    described = {"@context": "http://www.w3.org/ns/csvw", "url": url, "notes": [marks]}
    try:
        if path.exists() and not _is_ours(path):
            raise InputError(f"{path} exists, and is not gridprop's.")
        if "gridprop_version" not in marks:  # an earlier table's marks would now be false
            path.unlink(missing_ok=True)
            return
        with whole_or_nothing(path, overwrite=True) as made:
            made.write_text(json.dumps(described, indent=2) + "\n", encoding="utf-8")
    except (OSError, InputError) as error:
        message = f"{table} is written, but not the note of its origin: {error}"
        warn(message)
