"""Text results, to a file or to standard output."""

import errno
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gridprop.engine.writers import formats
from gridprop.engine.writers.staging import whole_or_nothing


def _print_as_utf8(lines: Iterable[str]) -> None:
    try:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(line.encode() for line in lines)
        sys.stdout.buffer.flush()
    except OSError as error:
        if error.errno == errno.EINVAL:  # Windows's word for a pipe that its reader has closed
            raise BrokenPipeError from error
        raise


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
            _print_as_utf8(spool)
    else:
        formats.check_suffix(path, suffixes)
        with (
            whole_or_nothing(path, overwrite=overwrite) as made,
            made.open("w", encoding="utf-8", newline="") as file,
        ):
            yield file
