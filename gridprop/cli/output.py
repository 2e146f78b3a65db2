"""Text results, to a file or to standard output."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gridprop.engine.writers import formats
from gridprop.engine.writers.staging import whole_or_nothing


@contextmanager
def text_output(
    path: Path | None,
    *,
    overwrite: bool,
    suffixes: tuple[str, ...] = formats.TABLE,
) -> Iterator[Any]:
    """Either way, nothing appears unless all of it does."""
    if path is None or str(path) in ("-", "/dev/stdout"):
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as spool:
            yield spool
            spool.seek(0)
            sys.stdout.flush()
            sys.stdout.buffer.writelines(line.encode() for line in spool)  # UTF-8 in any locale
            sys.stdout.buffer.flush()
    else:
        formats.check_suffix(path, suffixes)
        with (
            whole_or_nothing(path, overwrite=overwrite) as made,
            made.open("w", encoding="utf-8", newline="") as file,
        ):
            yield file
