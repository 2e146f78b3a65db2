"""The record of finished tiles, from which a killed run resumes."""

import json
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any


def append_entry(path: Path, entry: Mapping[str, Any]) -> int:
    """Add an entry to the journal, and return where it starts."""
    text = json.dumps(entry, separators=(",", ":")).encode()
    with path.open("ab") as journal:
        start = journal.tell()
        journal.write(b"%08x %s\n" % (zlib.crc32(text), text))
    return start


def entry_at(path: Path, start: int) -> dict[str, Any]:
    with path.open("rb") as journal:
        journal.seek(start)
        return json.loads(journal.readline().partition(b" ")[2])


def count_lines(path: Path) -> int:
    """Count a journal's entries, with any that are damaged."""
    with path.open("rb") as journal:
        return sum(1 for _ in journal)


def read_entries(path: Path) -> Iterator[dict[str, Any]]:
    """Yield a journal's entries, and pass over any line that is cut short or damaged."""
    with path.open("rb") as journal:
        for line in journal:
            checksum, _, text = line.rstrip(b"\n").partition(b" ")
            if text and checksum == b"%08x" % zlib.crc32(text):
                yield json.loads(text)
