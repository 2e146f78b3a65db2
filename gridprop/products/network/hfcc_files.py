"""The three files of an HFCC season, from its zip or from a folder."""

import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from gridprop.errors import InputError
from gridprop.readers import archives
from gridprop.readers.files import packed_or_not, readable
from gridprop.readers.text import TYPOGRAPHY, detect_encoding, read_lines

LIMIT_MB = 32  # unpacked; a season has 1.5
TABLES = ("site.txt", "antenna.txt")
OTHER_TABLES = ("admin.txt", "broadcas.txt", "fmorg.txt", "language.txt", "ciraf.txt")
ROW_START = re.compile(r"\s*(\S{1,5})\s+(?=\d{4} \d{4} )")


class SeasonFiles(NamedTuple):
    name: str  # of the schedule, for messages
    rows: list[str]
    sites: list[str]
    antennas: list[str]


def is_season(path: Path) -> bool:
    if path.is_dir():
        return True
    file = readable(path, LIMIT_MB)
    if _is_zip(path, file):
        return not any(each.startswith("xl/") for each in archives.members_of(file, path))
    return any(map(ROW_START.match, read_lines(path, LIMIT_MB)[:100]))


def _chosen(path: Path, names: Sequence[str]) -> list[str]:
    """Return the name of the schedule, and then that of each of TABLES."""
    texts = {
        name: base
        for name in names
        if (base := archives.plain_name(PurePosixPath(name)).name.lower()).endswith(
            (".txt", ".list")
        )
        and base[0] != "."
    }
    others = [name for name, base in texts.items() if base not in TABLES + OTHER_TABLES]
    wanted = {"schedule": [n for n in others if re.match(r"[ab]\d\d", texts[n])] or others}
    wanted |= {table: [n for n, base in texts.items() if base == table] for table in TABLES}
    for what, found in wanted.items():
        if len(found) != 1:
            has = f"has {', '.join(sorted(found)[:4])}" if found else "has none"
            raise InputError(f"{path} must hold one {what} of an HFCC season, but {has}.")
    return [found[0] for found in wanted.values()]


def _unzipped(path: Path, file: Path) -> SeasonFiles:
    texts = {}
    for member in _chosen(path, archives.members_of(file, path)):
        name = f"{path}: {member}"
        copy = archives.unpacked_member(file, path, member, LIMIT_MB)
        texts[name] = copy.read_text(detect_encoding(copy, name)).translate(TYPOGRAPHY).split("\n")
    return SeasonFiles(next(iter(texts)), *texts.values())


def _is_zip(path: Path, file: Path) -> bool:
    """Tell whether this is a zip of several files, or is named as a zip and is damaged."""
    return archives.is_zip(file) or (file == path and path.suffix.lower() == ".zip")


def season_files(path: Path) -> SeasonFiles:
    """Read a season from its zip, its folder, or its schedule with the tables beside it."""
    if path.is_dir():
        path = path / _chosen(path, [each.name for each in path.iterdir()])[0]
    file = readable(path, LIMIT_MB)
    if _is_zip(path, file):
        return _unzipped(path, file)
    tables = [packed_or_not(path.parent / name) for name in TABLES]
    if missing := [table.name for table in tables if not table.exists()]:
        raise InputError(f"{path} needs the season's {' and '.join(missing)} beside it.")
    return SeasonFiles(str(path), *(read_lines(each, LIMIT_MB) for each in (path, *tables)))
