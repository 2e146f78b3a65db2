"""Temporary copies of input files."""

import os
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path


class Scratch:
    """A file that lasts as long as this object. Windows cannot reopen a `NamedTemporaryFile`."""

    def __init__(self, suffix: str = "") -> None:
        descriptor, name = tempfile.mkstemp(prefix="gridprop-", suffix=suffix)
        os.close(descriptor)
        self.path = Path(name)
        weakref.finalize(self, _discard, self.path)


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
