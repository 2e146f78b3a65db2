"""The record of finished tiles, from which a killed run resumes."""

import dataclasses
import hashlib
import json
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.backends.interface import source_digest
from gridprop.version import __version__


@cache
def _code_digest() -> str:
    """A clone can change without a new version number."""
    package = Path(__file__).parents[2]
    files = sorted(
        file for pattern in ("*.py", "*.npz", "*.json") for file in package.rglob(pattern)
    )
    return (
        hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest() + source_digest()
    )


def _feed(value: Any) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if isinstance(value, np.ndarray):
        yield from (repr(value.shape).encode(), value.tobytes())
    elif dataclasses.is_dataclass(value):
        yield from _feed([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        yield from _feed(sorted(value.items(), key=lambda item: str(item[0])))
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _feed(each)
    else:
        yield repr(value).encode()


def fingerprint(*parts: Any) -> str:
    """Of this code and these values.

    Parsed inputs hold their files' contents, so those count too.
    """
    return hashlib.sha256(b"\0".join(_feed((__version__, _code_digest(), parts)))).hexdigest()[:24]


def append_entry(path: Path, entry: Mapping[str, Any]) -> int:
    """Returns where it starts."""
    text = json.dumps(entry, separators=(",", ":")).encode()
    with path.open("ab") as journal:
        start = journal.tell()
        journal.write(b"%08x %s\n" % (zlib.crc32(text), text))
    return start


def entry_at(path: Path, start: int) -> dict[str, Any]:
    with path.open("rb") as journal:
        journal.seek(start)
        return json.loads(journal.readline().partition(b" ")[2])


def read_entries(path: Path) -> Iterator[dict[str, Any]]:
    """Lines that are cut short or damaged are passed over."""
    with path.open("rb") as journal:
        for line in journal:
            checksum, _, text = line.rstrip(b"\n").partition(b" ")
            if text and checksum == b"%08x" % zlib.crc32(text):
                yield json.loads(text)
