"""A curve of gain against distance or azimuth, as a CSV file."""

from pathlib import Path

from gridprop.errors import InputError
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import to_key

LIMIT_MB = 1


def read_curve(path: Path, along: str) -> list[list[float]]:
    names = along, "gain_db"
    file = DelimitedFile.open(path, names, numeric=names, limit_mb=LIMIT_MB)
    keys = [to_key(name) for name in file.header]
    if not set(names) <= set(keys):
        raise InputError(f"{path} needs the columns {' and '.join(names)}.")
    columns = [keys.index(name) for name in names]
    return [
        [file.number(line, column, cells[column]) for column in columns]
        for line, cells in file.rows()
    ]
