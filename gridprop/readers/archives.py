"""The list of what a zip holds, which is where a damaged one first shows."""

import zipfile
from pathlib import Path

from gridprop.errors import InputError


def entries_of(file: Path, name: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(f"{name} is a damaged zip: {error}.") from None
