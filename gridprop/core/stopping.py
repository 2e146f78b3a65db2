"""How work on another thread learns that its run has been stopped.

Python cannot interrupt a thread. So long work calls `check` between its parts, and ends there.
"""

import threading
from contextvars import ContextVar

_stop_signal: ContextVar[threading.Event | None] = ContextVar("stop_signal", default=None)


class StoppedError(Exception):
    """The run was stopped, so nobody waits for this work any more."""


def obey(signal: threading.Event) -> None:
    """Make `check` raise on this thread once `signal` is set."""
    _stop_signal.set(signal)


def check() -> None:
    """Raise `StoppedError` if the run that this thread works for has been stopped."""
    signal = _stop_signal.get()
    if signal is not None and signal.is_set():
        raise StoppedError
