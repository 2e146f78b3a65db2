"""A curve of gain against distance, as a CSV file."""

from pathlib import Path

from gridprop.errors import InputError
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import to_key

LIMIT_MB = 1
COLUMNS = ("distance_km", "gain_db")


def read_curve(path: Path) -> list[list[float]]:
    file = DelimitedFile.open(path, COLUMNS, numeric=COLUMNS, limit_mb=LIMIT_MB)
    keys = [to_key(name) for name in file.header]
    if not set(COLUMNS) <= set(keys):
        raise InputError(f"{path} needs the columns {' and '.join(COLUMNS)}.")
    columns = [keys.index(name) for name in COLUMNS]
    return [
        [file.number(line, column, cells[column]) for column in columns]
        for line, cells in file.rows()
    ]
