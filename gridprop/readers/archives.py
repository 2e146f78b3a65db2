"""Unpack zip, gzip and `.Z` files, which are known by their first bytes and not by their names."""

import gzip
import io
import lzma
import re
import shutil
import threading
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

from gridprop.errors import InputError, require_extra
from gridprop.readers.scratch import Scratch

MEGABYTE = 2**20
ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # The second starts an empty zip.
GZIP_SIGNATURE = b"\x1f\x8b"
UNIX_COMPRESS_SIGNATURE = b"\x1f\x9d"
PACKED_SUFFIXES = (".gz", ".zip", ".z")
MOST_WRAPPINGS = 3
DEFLATE_GREATEST_RATIO = 1032
PAPERWORK = re.compile(r"(read_?me|licen[cs]e|thumbs\.db|desktop\.ini)(\.\w+)?", re.IGNORECASE)

# A lazy dataset may read its file at any later time, so copies last as long as the process.
_copies: dict[tuple[Path, str], tuple[tuple[int, int], Scratch]] = {}
_unpacking = threading.Lock()


def plain_name(path: PurePath) -> PurePath:
    """Return the path without the suffixes of packing: `a.csv.gz` gives `a.csv`."""
    while path.suffix.lower() in PACKED_SUFFIXES:
        path = path.with_suffix("")
    return path


def is_zip(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(4) in ZIP_SIGNATURES


def entries_of(file: Path, name: Path) -> list[zipfile.ZipInfo]:
    """Return the list of what a zip holds, which is where a damaged one first shows."""
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(f"{name} is a damaged zip: {error}.") from None


def members_of(file: Path, name: Path) -> list[str]:
    """Return the names of a zip's files, without hidden files and notes such as a README."""
    files = [entry.filename for entry in entries_of(file, name) if entry.filename[-1:] != "/"]
    shown = [each for each in files if not PurePath(each).name.startswith(".")]
    return [each for each in shown if not PAPERWORK.fullmatch(PurePath(each).name)]


def holds_several(file: Path, name: Path) -> InputError:
    """Return the error for a zip of several files, given where one file is wanted."""
    members = members_of(file, name)
    listed = ", ".join(map(repr, members[:4])) + (" and more" if members[4:] else "")
    return InputError(f"{name} is a zip of several files: {listed}. Unzip it, and give one.")


def _check_size(name: Path, size: int, limit_mb: int, doubt: str = "") -> None:
    if size > limit_mb * MEGABYTE:
        raise InputError(
            f"{name} unpacks to more than the limit for such a file, {limit_mb} MB{doubt}."
        )


def _stated_gzip_size(file: Path) -> int:
    """Return the size that a gzip's last four bytes state, or 0 if it cannot be true."""
    with file.open("rb") as stream:
        packed_size = stream.seek(0, io.SEEK_END)
        stream.seek(max(packed_size - 4, 0))
        size = int.from_bytes(stream.read(), "little")
    return size if size <= DEFLATE_GREATEST_RATIO * packed_size else 0


class _LimitedCopy(io.BufferedWriter):
    """This file refuses to grow past a limit, since the size that an archive states may lie."""

    def __init__(self, path: Path, original: Path, limit_mb: int) -> None:
        super().__init__(io.FileIO(path, "w"))
        self.original = original
        self.limit_mb = limit_mb

    def write(self, block: Any) -> int:
        _check_size(self.original, self.tell() + len(block), self.limit_mb)
        return super().write(block)


def _gunzip(file: Path, output: _LimitedCopy) -> None:
    with gzip.GzipFile(file) as stream:
        shutil.copyfileobj(stream, output, MEGABYTE)


def _uncompress(file: Path, output: _LimitedCopy) -> None:
    require_extra("ncompress", extra="compress", purpose=f"Unpacking {output.original}")
    import ncompress

    with file.open("rb") as stream:
        ncompress.decompress(stream, output)


# To read another compression of a single file, add it here, and its suffix to PACKED_SUFFIXES.
DECOMPRESSORS: dict[bytes, Callable[[Path, _LimitedCopy], None]] = {
    GZIP_SIGNATURE: _gunzip,
    UNIX_COMPRESS_SIGNATURE: _uncompress,
}


def _unpack(file: Path, member: str, output: _LimitedCopy) -> None:
    if signature := _compression_of(file):
        DECOMPRESSORS[signature](file, output)
    else:
        with zipfile.ZipFile(file) as archive, archive.open(member) as entry:
            shutil.copyfileobj(entry, output, MEGABYTE)


def _compression_of(file: Path) -> bytes | None:
    with file.open("rb") as stream:
        head = stream.read(8)
    return next((signature for signature in DECOMPRESSORS if head.startswith(signature)), None)


def _written_out(file: Path, name: Path, member: str, limit_mb: int) -> Scratch:
    """Copy one packed file. The copy keeps its suffix, by which some readers know the format."""
    suffix = plain_name(PurePath(member)).suffix
    copy = Scratch(suffix if re.fullmatch(r"\.\w{1,12}", suffix, re.ASCII) else "")
    try:
        with _LimitedCopy(copy.path, name, limit_mb) as output:
            _unpack(file, member, output)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        RuntimeError,
        OSError,
        ValueError,
    ) as error:
        cause = "it has a password" if "password" in str(error) else error
        raise InputError(f"{name} cannot be unpacked: {cause}.") from None
    return copy


def unpacked_member(file: Path, name: Path, member: str, limit_mb: int) -> Path:
    """Return a copy of one file of an archive, which is made again only if the archive changes."""
    key = (file.absolute(), member)
    status = file.stat()
    version = (status.st_size, status.st_ctime_ns + status.st_mtime_ns)
    with _unpacking:
        if key not in _copies or _copies[key][0] != version:
            _copies[key] = (version, _written_out(file, name, member, limit_mb))
        copy = _copies[key][1].path
    _check_size(name, copy.stat().st_size, limit_mb)
    return copy


def _wrapped_member(file: Path, name: Path, limit_mb: int) -> str | None:
    """Return the name of the one file that this file wraps, or None if it is no mere wrapping."""
    if signature := _compression_of(file):
        if signature == GZIP_SIGNATURE:
            _check_size(name, _stated_gzip_size(file), limit_mb, ", or is cut short")
        return file.name if file.suffix else name.name
    if not is_zip(file):
        return None
    members = members_of(file, name)
    if "xl/workbook.xml" in members:  # A workbook's reader has limits of its own.
        return None
    _check_size(name, sum(entry.file_size for entry in entries_of(file, name)), limit_mb)
    if not members:
        raise InputError(f"{name} is a zip with no file of data in it.")
    is_npz = members[0].endswith(".npy")
    return members[0] if len(members) == 1 and not is_npz else None


def unpacked(file: Path, name: Path, limit_mb: int) -> Path:
    """Return the file itself or, if it is compressed or a zip of one file, a copy of what it holds.

    A zip of several files may be a format of its own, such as a workbook, a season or a shapefile,
    so it stays a zip. `name` stands for the file in messages.
    """
    for _ in range(MOST_WRAPPINGS + 1):
        if (member := _wrapped_member(file, name, limit_mb)) is None:
            return file
        file = unpacked_member(file, name, member, limit_mb)
    raise InputError(f"{name} is packed more than {MOST_WRAPPINGS} times over. Unpack it first.")
