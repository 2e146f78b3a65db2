"""The three files of an HFCC season, from its zip or from a folder."""

import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from gridprop.errors import InputError
from gridprop.readers.archives import entries_of
from gridprop.readers.files import MEGABYTE, in_any_case, readable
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
    if zipfile.is_zipfile(file) or path.suffix.lower() == ".zip":
        return not any(entry.filename.startswith("xl/") for entry in entries_of(file, path))
    return any(map(ROW_START.match, read_lines(path, LIMIT_MB)[:100]))


def _chosen(path: Path, names: Sequence[str]) -> list[str]:
    """Return the name of the schedule, and then that of each of TABLES."""
    texts = {
        name: base
        for name in names
        if (base := PurePosixPath(name).name.lower()).endswith((".txt", ".list")) and base[0] != "."
    }
    others = [name for name, base in texts.items() if base not in TABLES + OTHER_TABLES]
    wanted = {"schedule": [n for n in others if re.match(r"[ab]\d\d", texts[n])] or others}
    wanted |= {table: [n for n, base in texts.items() if base == table] for table in TABLES}
    for what, found in wanted.items():
        if len(found) != 1:
            has = f"has {', '.join(sorted(found)[:4])}" if found else "has none"
            raise InputError(f"{path} must hold one {what} of an HFCC season, but {has}.")
    return [found[0] for found in wanted.values()]


def _lines_of(content: bytes, name: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "text"
        file.write_bytes(content)
        return file.read_text(detect_encoding(file, name)).translate(TYPOGRAPHY).split("\n")


def _unzipped(path: Path, file: Path) -> SeasonFiles:
    entries = entries_of(file, path)
    if (size := sum(entry.file_size for entry in entries)) > LIMIT_MB * MEGABYTE:
        raise InputError(
            f"{path} unpacks to {size / MEGABYTE:,.0f} MB. The limit is {LIMIT_MB} MB."
        )
    chosen = _chosen(path, [entry.filename for entry in entries])
    try:
        with zipfile.ZipFile(file) as archive:
            contents = {}
            for name in chosen:
                with archive.open(name) as member:
                    contents[f"{path}: {name}"] = member.read(LIMIT_MB * MEGABYTE)
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        RuntimeError,
        OSError,
    ) as error:
        raise InputError(f"{path} cannot be unpacked: {error}.") from None
    return SeasonFiles(next(iter(contents)), *(_lines_of(v, name) for name, v in contents.items()))


def season_files(path: Path) -> SeasonFiles:
    """Read a season from its zip, its folder, or its schedule with the tables beside it."""
    if path.is_dir():
        path = path / _chosen(path, [each.name for each in path.iterdir()])[0]
    file = readable(path, LIMIT_MB)
    if zipfile.is_zipfile(file) or path.suffix.lower() == ".zip":
        return _unzipped(path, file)
    tables = [in_any_case(path.parent / name) for name in TABLES]
    if missing := [table.name for table in tables if not table.exists()]:
        raise InputError(f"{path} needs the season's {' and '.join(missing)} beside it.")
    return SeasonFiles(str(path), *(read_lines(each, LIMIT_MB) for each in (path, *tables)))
