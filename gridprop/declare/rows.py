"""The rows of a small table, as it is typed into a job or given in Python."""

from collections.abc import Mapping
from typing import Any

from gridprop.declare.kinds import RefusedError


def is_blank(cell: Any) -> bool:
    return cell is None or str(cell).strip() in ("", "<NA>") or cell != cell


def records_of(value: Any) -> list[Mapping[str, Any]]:
    """Return a mapping for each row, from a list of rows, a mapping of columns, or one row."""
    if isinstance(value, Mapping):
        lengths = {len(column) for column in value.values() if isinstance(column, list)}
        if len(lengths) > 1:
            raise RefusedError("has columns of different lengths.")
        return [
            {name: v[i] if isinstance(v, list) else v for name, v in value.items()}
            for i in range(max(lengths, default=1))
        ]
    if not all(isinstance(record, Mapping) for record in value):
        raise RefusedError("is not a table. Give a file, or a name and inputs for each.")
    return value
