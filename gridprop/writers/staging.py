"""Where an output is made before it takes its name."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridprop.errors import InputError

LOCK_NAME = "gridprop.lock"


def _exists_error(path: Path) -> InputError:
    return InputError(f"{path} exists. Give --overwrite (in Python, overwrite=True) to replace it.")


def is_zarr(path: Path) -> bool:
    return path.suffix.lower() == ".zarr"


def check_output(path: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    try:
        if not path.parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
        if path.is_dir() and not (is_zarr(path) and (path / "zarr.json").is_file()):
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is not a regular file.")
        if path.exists() and any(path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input too. Give the output another name.")
        if os.path.lexists(path) and not overwrite:
            raise _exists_error(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def publish(made: Path, path: Path, *, overwrite: bool) -> None:
    """Give a finished file or store its name, in one step."""
    for file in made.rglob("*") if made.is_dir() else [made]:
        if file.is_file():
            with file.open("rb+") as handle:
                os.fsync(handle.fileno())
    if not overwrite and made.is_file():
        try:
            os.link(made, path)  # unlike a rename, this fails if the name was taken meanwhile
        except FileExistsError:
            raise _exists_error(path) from None
        except OSError:
            pass  # the file system has no links
        else:
            made.unlink()
            return
    if os.path.lexists(path) and not overwrite:
        raise _exists_error(path)
    if made.is_dir() and os.path.lexists(path):
        old = path.rename(made.with_name(f"{made.name}.replaced"))
        made.rename(path)
        remove(old)
    else:
        made.replace(path)


def _folder_of(path: Path) -> Path:
    return path.absolute().with_name(f"{path.name}.partial")  # workers start in other folders


def bytes_staged(path: Path) -> int:
    with suppress(OSError):
        return sum(file.stat().st_size for file in _folder_of(path).rglob("*") if file.is_file())
    return 0


@contextmanager
def staging_folder(path: Path) -> Iterator[Path]:
    """`PATH.partial`, held against other runs.

    It stays afterwards only if something is left in it.
    """
    from filelock import FileLock, Timeout

    folder = _folder_of(path)
    lock = FileLock(folder / LOCK_NAME, timeout=0)
    try:
        if folder.is_dir() and any(folder.iterdir()) and not any(folder.glob("gridprop*")):
            raise InputError(f"{folder} is in the way, and is not gridprop's. Move it.")
        folder.mkdir(exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is writing {path}. Wait for it, or choose another output."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror} ({folder}).") from error
    try:
        yield folder
    finally:
        if all(entry.name == LOCK_NAME for entry in folder.iterdir()):
            with suppress(OSError):
                (folder / LOCK_NAME).unlink(missing_ok=True)
                folder.rmdir()
        lock.release()


def clear(folder: Path, keep: Iterable[Path] = ()) -> None:
    """Remove what gridprop has put in a staging folder."""
    for entry in set(folder.glob("gridprop-*")) - set(keep):
        remove(entry)


@contextmanager
def whole_or_nothing(path: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A path to write to, which becomes `path` if the block ends well."""
    check_output(path, overwrite=overwrite, inputs=inputs)
    with staging_folder(path) as folder:
        try:
            made = folder / f"gridprop-{uuid.uuid4().hex}{path.suffix}"
            yield made
            publish(made, path, overwrite=overwrite)
        finally:
            clear(folder)
