"""A small table that is the value of an input, as it is typed into a job or given in Python."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gridprop.declare.kinds import RefusedError

Rows = Iterator[tuple[str, Sequence[Any]]]  # each after where it stands


def is_blank(cell: Any) -> bool:
    return cell is None or cell != cell or not str(cell).strip()


def records_of(value: Any) -> list[Mapping[str, Any]]:
    if isinstance(value, Mapping):  # of columns, or one row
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


def rows_of_records(records: Sequence[Mapping[str, Any]], noun: str) -> tuple[list[str], Rows]:
    """With their header."""
    header = list(dict.fromkeys(name for record in records for name in record))
    rows = (
        (f"{noun} {number}", [record.get(name) for name in header])
        for number, record in enumerate(records, 1)
    )
    return [str(name) for name in header], rows
