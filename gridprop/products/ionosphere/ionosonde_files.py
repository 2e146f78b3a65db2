"""Find, unpack and screen the files of ionosondes, whatever their layout."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridprop.declare.kinds import Custom, parse_named, to_path
from gridprop.errors import InputError
from gridprop.p1239.soundings import UNKNOWN_CONFIDENCE, Soundings
from gridprop.products.ionosphere.ionosonde_factors import (
    has_factor,
    warn_of_unused_factors,
    with_factor_from_muf,
)
from gridprop.products.ionosphere.ionosonde_layouts import giro_rows, kc2g_rows, table_rows
from gridprop.readers import archives, workbook
from gridprop.readers.file_sets import files_named
from gridprop.readers.files import MEGABYTE, readable
from gridprop.readers.measurements import (
    Omissions,
    Rule,
    described,
    first_in_table,
    screened,
    within,
)
from gridprop.readers.scratch import Scratch
from gridprop.readers.text import TYPOGRAPHY, check_digits, detect_encoding

LIMIT_MB = 256  # It holds for all the files together, once they are unpacked.
MOST_FILES = 2000
SCALED_BY_HAND = 999
HOURS_IN_A_YEAR = 8765.82
PLACE_AND_TIME = ("lat", "lon", "time", "year", "month", "hour")
MEASURED = ("fof2", "measured_fof2", "measured_foe", "measured_fof1")
GIRO_HEADER = re.compile(r"^[ \t]*#\s?\s?(Location:\s*GEO|Time\s+CS\s|Global Ionospheric)", re.M)
JSON_START = re.compile(r"\s*(\[\s*([\[\]{]|$)|\{\s*[\"}])")
# The bounds on what is measured are ours. They lie well beyond what ionosondes record.
RULES = (
    within("lat", -90.0, 90.0),
    within("lon", -180.0, 360.0),
    within("year", 1900.0, 2200.0),
    within("month", 1.0, 12.0),
    Rule("year", lambda given: given["year"] % 1 > 0, "is not a whole number"),
    Rule("month", lambda given: given["month"] % 1 > 0, "is not a whole number"),
    within("hour", 0.0, 24.0),
    within("sunspots_v2", 0.0, 600.0),
    within("fof2", 0.1, 30.0, "MHz", "Is it in kHz, or in tenths of a MHz?"),
    within("m3000", 1.5, 5.0, advice="It is a factor, and a MUF belongs in the column mufd."),
    Rule(
        "cs",
        lambda given: ((given["cs"] < -1) | (given["cs"] > 100)) & (given["cs"] != SCALED_BY_HAND),
        "is not 0 to 100, -1 or 999",
    ),
    within("measured_fof2", 0.1, 30.0, "MHz", "Is it in kHz, or in tenths of a MHz?"),
    within("measured_fof1", 0.1, 9.0, "MHz", "Is it in kHz, or in hundredths of a MHz?"),
    within("measured_foe", 0.1, 9.0, "MHz", "Is it in kHz, or in hundredths of a MHz?"),
)


class _PlainFile(NamedTuple):
    name: Path  # It stands for the file in messages.
    content: Path


def _named_paths(value: Any, folder: Path) -> list[Path]:
    """Return the files that a name, a folder, a pattern or a list of those stands for."""
    names = value if isinstance(value, list | tuple) and value else [value]
    paths = [parse_named("ionosondes", Custom("", to_path), name, folder) for name in names]
    return files_named(paths, "ionosondes", MOST_FILES)


def _check_limits(count: int, size: int) -> None:
    if count > MOST_FILES:
        raise InputError(f"There are more files of ionosondes than the limit, {MOST_FILES:,}.")
    if size > LIMIT_MB * MEGABYTE:
        raise InputError(f"The files of ionosondes hold more than the limit, {LIMIT_MB} MB in all.")


def _members(file: _PlainFile) -> Iterator[_PlainFile]:
    """Yield the files in a zip of several, or else the file itself."""
    if not archives.is_zip(file.content) or workbook.is_workbook(file.content, file.name):
        yield file
        return
    members = archives.members_of(file.content, file.name)
    _check_limits(len(members), 0)
    for member in members:
        name = Path(f"{file.name}/{member}")
        copy = archives.unpacked_member(file.content, name, member, LIMIT_MB)
        yield _PlainFile(name, archives.unpacked(copy, name, LIMIT_MB))


def _within_limits(files: Iterable[_PlainFile]) -> list[_PlainFile]:
    """Unpack all the files before any is parsed, so that too much is refused at once."""
    plain: list[_PlainFile] = []
    size = 0
    for member in (member for file in files for member in _members(file)):
        plain.append(member)
        size += member.content.stat().st_size
        _check_limits(len(plain), size)
    return plain


def _parsed(file: _PlainFile) -> pd.DataFrame:
    """Parse a file in the layout that its content shows, since its name may be anything."""
    name, content = file
    if not workbook.is_workbook(content, name):
        text = content.read_text(encoding=detect_encoding(content, name))
        check_digits(name, text)
        if JSON_START.match(text):
            return kc2g_rows(text, name)
        if GIRO_HEADER.search(text, endpos=2**16):
            return giro_rows(text.translate(TYPOGRAPHY), name)
    return table_rows(content, name, LIMIT_MB)


def _placed(given: pd.DataFrame, omissions: Omissions) -> pd.DataFrame:
    """Return the rows that have a place and a time, without impossible values."""
    kept, breaches = screened({column: given[column] for column in given.columns}, RULES)
    for breach in breaches:
        if breach.suggests_another_unit(breach.impossible.count()):
            fault = described(breach, first_in_table)
            raise InputError(f"{omissions.file} has many impossible values, as at {fault}")
    omissions.count_impossible(breaches, first_in_table)
    counts = given.index.name or "line"
    for line in given.index[given.filter(PLACE_AND_TIME).isna().any(axis=1)]:
        omissions.leave_out(f"{counts} {line} lacks its place or time")
    rows = pd.DataFrame(kept)
    if "time" in rows:
        is_absurd = abs(1970 + rows["time"] / HOURS_IN_A_YEAR - 2050) > 150
        for line in rows.index[is_absurd]:
            omissions.leave_out(f"{counts} {line} is dated outside 1900 to 2200")
        rows = rows[~is_absurd]
    return rows[rows.filter(PLACE_AND_TIME).notna().all(axis=1)]


def _refusal(placed: pd.DataFrame, omissions: Omissions) -> InputError:
    """Return the error for a file in which no row is usable."""
    if has_factor(placed).any():
        return omissions.refusal("has M(3000)F2 or the MUF, but no foF2, which each sounding needs")
    return omissions.refusal("has no measurements")


def _rows_of(files: list[_PlainFile]) -> pd.DataFrame:
    """Return the usable rows of all the files. A file with none is left out, if others have any."""
    omissions = {file: Omissions(file.name) for file in files}
    blank = [file for file in files if len(files) > 1 and not file.content.stat().st_size]
    placed = {
        file: pd.DataFrame() if file in blank else _placed(_parsed(file), omissions[file])
        for file in files
    }
    tables = {f: rows[rows.filter(MEASURED).notna().any(axis=1)] for f, rows in placed.items()}
    usable = {file: rows for file, rows in tables.items() if len(rows)}
    if not usable:
        raise _refusal(placed[files[0]], omissions[files[0]])
    by_kind = {"time" in rows: file.name for file, rows in usable.items()}
    if len(by_kind) > 1:
        raise InputError(
            f"{by_kind[True]} has soundings, but {by_kind[False]} has monthly medians. "
            "Give files of one kind."
        )
    empty = Omissions("ionosondes")
    for file in files:
        if file in usable:
            omissions[file].warn()
        else:
            empty.leave_out(str(_refusal(placed[file], omissions[file])))
    empty.warn()
    warn_of_unused_factors({file.name: placed[file] for file in usable})
    rows = with_factor_from_muf(pd.concat(usable.values()))
    rows["lon"] = rows["lon"].where(rows["lon"] <= 180, (rows["lon"] - 360).round(10))
    unnamed = rows["station"] == ""
    places = zip(rows["lat"][unnamed], rows["lon"][unnamed], strict=True)
    codes = rows["station"].to_numpy(dtype=object, copy=True)
    codes[unnamed.to_numpy()] = [f"{lat:g}, {lon:g}" for lat, lon in places]
    return rows.assign(station=codes)


def read_rows(value: Any, folder: Path = Path()) -> pd.DataFrame:
    """Return the usable rows of files of ionosondes, each indexed by its line in its file.

    Soundings have the column `time`, and monthly medians have `year`, `month` and `hour`. A station
    with no code is named by its place.
    """
    paths = _named_paths(value, folder)
    _check_limits(len(paths), 0)
    return _rows_of(_within_limits(_PlainFile(path, readable(path, LIMIT_MB)) for path in paths))


def as_soundings(rows: pd.DataFrame) -> Soundings:
    """Return the foF2 and M(3000)F2 of `read_rows` as the record that the correction takes."""
    are_medians = "time" not in rows
    if are_medians:
        rows = rows.dropna(subset="measured_fof2")
        months = (12 * (rows["year"] - 1970) + rows["month"] - 1).to_numpy(int)
        first_hours = months.astype("datetime64[M]").astype("datetime64[h]").astype(float)
        rows = rows.assign(
            time=first_hours + rows["hour"] % 24,
            fof2=rows["measured_fof2"],
            m3000=np.nan,
            cs=np.nan,
        )
    return Soundings(
        station=rows["station"].to_numpy(str),
        lat=rows["lat"].to_numpy(float),
        lon=rows["lon"].to_numpy(float),
        time=rows["time"].to_numpy(float),
        fof2=rows["fof2"].to_numpy(float),
        m3000=rows["m3000"].to_numpy(float),
        confidence=rows["cs"].fillna(UNKNOWN_CONFIDENCE).to_numpy(float),
        are_medians=are_medians,
    )


def read_ionosondes(value: Any, folder: Path = Path()) -> Soundings:
    """Read a file, a folder, a pattern such as `giro/*.txt`, or a list of those.

    Doubtful and stale soundings are kept, because the correction chooses among them.
    """
    return as_soundings(read_rows(value, folder))


def parse_ionosondes(content: bytes, name: str) -> Soundings:
    """Parse the bytes of one file, which may be packed. `name` stands for it in messages."""
    _check_limits(1, len(content))
    copy = Scratch()
    copy.path.write_bytes(content)
    shown = Path(name.split("://")[-1])  # A path would lose one of the two slashes of a URL.
    file = _PlainFile(shown, archives.unpacked(copy.path, shown, LIMIT_MB))
    return as_soundings(_rows_of(_within_limits([file])))
