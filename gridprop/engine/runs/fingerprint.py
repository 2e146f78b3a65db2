"""What must be the same in two runs, for the second to reuse the tiles of the first."""

import dataclasses
import functools
import hashlib
import os
from collections.abc import Iterator, Mapping, Set
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.backends.interface import source_digest
from gridprop.engine.drivers.tiles import Layout
from gridprop.version import __version__

# Why old tiles cannot be reused, for each field of `Fingerprint` in which they may differ.
REASONS = {
    "code": "another version of gridprop made them",
    "job": "the job has changed",
    "files": "a file that the job reads has changed",
    "backend": "another backend made them",
    "storage": "the job is now cut into other tiles, or stored in another way",
}


@functools.cache
def _code_digest() -> str:
    """Return a digest of the package's files, since a clone can change with no new version."""
    package = Path(__file__).parents[2]
    files = sorted(
        file for pattern in ("*.py", "*.npz", "*.json") for file in package.rglob(pattern)
    )
    return (
        hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest() + source_digest()
    )


def _content(value: Any) -> Iterator[bytes]:
    """Yield bytes that depend on what a value holds, and never on the process that holds it.

    So no address in memory may enter, as it does in Python's default `repr`, nor a set's order.
    """
    yield type(value).__name__.encode()
    if isinstance(value, np.ndarray) and value.dtype != object:
        yield from (repr(value.shape).encode(), value.tobytes())
    elif dataclasses.is_dataclass(value):
        compared = (field.name for field in dataclasses.fields(value) if field.compare)
        yield from _content([getattr(value, name) for name in compared])
    elif isinstance(value, Mapping):
        yield from _content(sorted(value.items(), key=lambda item: str(item[0])))
    elif isinstance(value, Set):
        yield from sorted(b"\0".join(_content(each)) for each in value)
    elif isinstance(value, list | tuple | np.ndarray):
        for each in value:
            yield from _content(each)
    elif isinstance(value, Path):  # the second run may start in another folder
        yield os.fsencode(os.path.realpath(value))
    elif hasattr(value, "__qualname__"):  # a function or a class
        yield value.__qualname__.encode()
    elif type(value).__repr__ is object.__repr__:
        # What a `cached_property` has stored is left out: it depends on what has been used so far.
        yield from _content({k: v for k, v in vars(value).items() if not hasattr(type(value), k)})
    else:
        yield repr(value).encode()


def digest_of(*values: Any) -> str:
    """Return a short digest of what these values hold, which is the same in every process."""
    digest = hashlib.sha256()
    for part in _content(values):
        digest.update(part + b"\0")
    return digest.hexdigest()[:12]


class Fingerprint(NamedTuple):
    """A fingerprint has digests of what a run's tiles depend on, and names the run's files."""

    code: str
    job: str
    files: str
    backend: str
    storage: str

    @classmethod
    def of(cls, layout: Layout, backend: str, *, compress: bool) -> "Fingerprint":
        job = layout.job
        return cls(
            code=digest_of(__version__, _code_digest()),
            job=digest_of(job.text, job.names, job.selection),
            files=digest_of(
                dataclasses.replace(job, files=())
            ),  # the parsed inputs hold their contents
            backend=digest_of(backend),
            storage=digest_of(layout.counts, layout.rows, layout.columns, compress),
        )

    @property
    def stem(self) -> str:
        return "-".join(["gridprop", *self])

    def why_not_reusable(self, journal: Path) -> str | None:
        """Return the reason why this run cannot reuse a journal's tiles, or None if it can."""
        theirs = journal.stem.split("-")[1:]
        for (name, ours), other in zip(self._asdict().items(), theirs, strict=False):
            if ours != other:
                return REASONS[name]
        return None
