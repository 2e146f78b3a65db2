"""The encoding that the user states for all the text files of one command or call."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from gridprop.errors import InputError

_stated: ContextVar[str | None] = ContextVar("stated_encoding", default=None)


@contextmanager
def reading_in(encoding: str | None) -> Iterator[None]:
    """Within the block, read each text file that is not Unicode in this encoding."""
    if encoding is not None:
        try:
            "a".encode(encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"The encoding {encoding!r} is not known.") from None
    token = _stated.set(encoding or _stated.get())
    try:
        yield
    finally:
        _stated.reset(token)


def stated_encoding() -> str | None:
    return _stated.get()
