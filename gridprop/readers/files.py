"""Every input file is opened through here, which notes it, so that no output can replace it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridprop.errors import InputError
from gridprop.readers import archives
from gridprop.readers.scratch import Scratch

MEGABYTE = archives.MEGABYTE
LONGEST_PATH = 4000
STANDARD_INPUT = Path("-")
FILES_READ = "gridprop_sources"  # in the encoding of a dataset


_records: ContextVar[tuple[set[Path], ...]] = ContextVar("records", default=())
_copies: dict[Path, Scratch] = {}  # of pipes, which can be read only once


@contextmanager
def recording() -> Iterator[set[Path]]:
    """Collect the files that are read within the block."""
    files: set[Path] = set()
    token = _records.set((*_records.get(), files))
    try:
        yield files
    finally:
        _records.reset(token)
        if not _records.get():
            _copies.clear()


def note_as_read(path: Path) -> None:
    for files in _records.get():
        files.add(path.absolute())


def files_read() -> set[Path]:
    return set().union(*_records.get())


@dataclass(frozen=True, eq=False)
class Reader:
    """This node of a dask graph stands for work that has read files, or will."""

    files: tuple[Path, ...]


def files_behind(cube: Any) -> list[Path]:
    """Return the files of the jobs that an xarray object came from, or has yet to compute."""
    graph = cube.__dask_graph__() or {}
    readers = [node for node in graph.values() if isinstance(node, Reader)]
    return [*cube.encoding.get(FILES_READ, ()), *(path for each in readers for path in each.files)]


def as_path(name: Any) -> Path:
    if not isinstance(name, str | os.PathLike) or "\0" in str(name):
        raise InputError(f"{name!r:.80} is not a path.")
    if len(str(name)) > LONGEST_PATH or any(len(os.fsencode(p)) > 255 for p in Path(name).parts):
        raise InputError(f"{name!r:.80} cannot be written or read: it is too long for a path.")
    return Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises)


def in_any_case(path: Path) -> Path:
    """Return the path as typed or, if it does not exist, its one spelling in another case."""
    if os.path.lexists(path) or path.parent == path:
        return path
    try:
        found = [
            p for p in in_any_case(path.parent).iterdir() if p.name.lower() == path.name.lower()
        ]
    except OSError:
        return path
    return found[0] if len(found) == 1 else path


def packed_or_not(path: Path) -> Path:
    """Find a file whose name a format fixes, which may have gained `.gz` or `.zip`."""
    names = (path.name + suffix for suffix in ("", *archives.PACKED_SUFFIXES))
    return next(
        (each for name in names if (each := in_any_case(path.parent / name)).exists()), path
    )


def _copy_of_pipe(path: Path, limit_mb: int) -> Path:
    if path not in _copies:
        _copies[path] = Scratch()
        with (
            nullcontext(sys.stdin.buffer) if path == STANDARD_INPUT else path.open("rb") as pipe,
            _copies[path].path.open("wb") as copy,
        ):
            while copy.tell() <= limit_mb * MEGABYTE and (block := pipe.read(MEGABYTE)):
                copy.write(block)
    return _copies[path].path


def _absence(path: Path) -> str:
    if path.exists():
        return f"{path} is not a file."
    if set(str(path)) & set("\b\t\n\f\r"):  # as TOML and Python make of "antennas\ten.13"
        return f"{str(path)!r} does not exist. Write a Windows path with / in place of \\."
    return f"{path} does not exist."


def readable(path: Path, limit_mb: int) -> Path:
    """Return a plain file with the content of an input, which may be packed, a pipe or `-`.

    The limit holds for the file as given, and again for what it unpacks to.
    """
    try:
        piped = path == STANDARD_INPUT or path.is_fifo() or path.is_socket()
        file = _copy_of_pipe(path, limit_mb) if piped else path
        if not file.is_file():
            raise InputError(_absence(path))
        size = file.stat().st_size
        file.open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if size > limit_mb * MEGABYTE:
        raise InputError(
            f"{path} has {size / MEGABYTE:,.1f} MB. The limit for such a file is {limit_mb} MB."
        )
    note_as_read(file)
    return archives.unpacked(file, path, limit_mb)
