"""One run at a time in a staging folder, on file systems with locks and without."""

import errno
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridprop.errors import InputError

LOCK_NAME = "gridprop.lock"
# Not the name above: a run that can lock would take this file for a free lock.
MARKER_NAME = "gridprop.owner"


def _has_locks(folder: Path) -> bool:
    """Return whether files can be locked in this folder, as on some NFS and Lustre they cannot."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder, prefix="gridprop.") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        if all(entry.name == LOCK_NAME for entry in folder.iterdir()):
            (folder / LOCK_NAME).unlink(missing_ok=True)
            folder.rmdir()


@contextmanager
def held(folder: Path, output: Path) -> Iterator[None]:
    """Make a folder and hold it against other runs. It stays afterwards only if it is not empty."""
    from filelock import FileLock, SoftFileLock, Timeout

    advice = "Wait for it, or choose another output."
    try:
        folder.mkdir(exist_ok=True)
        lock: FileLock | SoftFileLock = FileLock(folder / LOCK_NAME, timeout=0)
        if not (has_locks := _has_locks(folder)):
            # It names its process, so a dead run's marker is cleared, if it was on this host.
            lock = SoftFileLock(folder / MARKER_NAME, timeout=0.3)
            advice += f" If it was on another machine and has ended, delete {lock.lock_file}."
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run is writing {output}. {advice}") from None
    except OSError as error:
        _remove_if_empty(folder)
        refusal = OSError if error.errno in (errno.ENOSPC, errno.EDQUOT) else InputError
        raise refusal(f"{output} cannot be written: {error.strerror} ({folder}).") from error
    try:
        yield
    finally:
        # While it is held, no run can be waiting on the file. Windows allows it only afterwards.
        if has_locks and sys.platform != "win32":
            _remove_if_empty(folder)
            lock.release()
        else:
            lock.release()
            _remove_if_empty(folder)
