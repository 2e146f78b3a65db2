"""Where an output is made before it takes its name."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridprop.engine.writers import locks
from gridprop.errors import InputError, warn
from gridprop.readers.files import files_read

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _exists_error(path: Path) -> InputError:
    return InputError(f"{path} exists. Give --overwrite (in Python, overwrite=True) to replace it.")


def is_zarr(path: Path) -> bool:
    return path.suffix.lower() == ".zarr"


def _target(path: Path) -> Path:
    """Return the absolute path that any links lead to, since workers start in other folders."""
    return Path(os.path.realpath(path))


def _overlap(output: Path, source: Path) -> bool:
    """Return whether two paths are one file, or either is a folder that holds the other."""
    if output.exists() and output.samefile(source):
        return True
    return _target(source) in _target(output).parents or _target(output) in _target(source).parents


def check_output(path: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    try:
        if not path.parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
        if path.is_dir() and not (is_zarr(path) and (path / "zarr.json").is_file()):
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is not a regular file.")
        for source in filter(Path.exists, (*inputs, *files_read())):
            if _overlap(path, source):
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


def _sync(path: Path) -> None:
    if path.is_file():
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):  # Windows and some shares cannot sync a folder
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def publish(made: Path, path: Path, *, overwrite: bool) -> None:
    """Give a finished file or store its name, by one operation that outlasts a power cut."""
    for entry in (*made.rglob("*"), made):
        _sync(entry)
    path = _target(path)
    if path.exists() and path.is_dir() == made.is_dir():
        with suppress(OSError):  # some file systems have no modes
            shutil.copymode(path, made)
    try:
        _rename(made, path, overwrite=overwrite)
    except PermissionError as error:  # Windows replaces no file that is open
        raise OSError(
            f"{path} cannot be replaced: it is open in another program, or read-only. "
            "Close it, and give the same command again."
        ) from error
    _sync(path.absolute().parent)


def _rename(made: Path, path: Path, *, overwrite: bool) -> None:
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
    return Path(f"{_target(path)}.partial")


def bytes_in(path: Path) -> int:
    """Return the size of a file, or of all the files in a folder, or 0 if there is neither."""
    with suppress(OSError):
        return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file())
    return 0


def bytes_staged(path: Path) -> int:
    return bytes_in(_folder_of(path))


@contextmanager
def staging_folder(path: Path) -> Iterator[Path]:
    """Yield the folder `PATH.partial`, which is held against other runs meanwhile."""
    folder = _folder_of(path)
    with suppress(OSError):  # making the folder will name the cause
        if any(folder.iterdir()) and not any(folder.glob("gridprop*")):
            raise InputError(f"{folder} is in the way, and is not gridprop's. Move it.")
    with locks.held(folder, path):
        yield folder


def clear(folder: Path, keep: Iterable[Path] = ()) -> None:
    """Remove what gridprop has put in a staging folder."""
    for entry in set(folder.glob("gridprop-*")) - set(keep):
        remove(entry)


@contextmanager
def whole_or_nothing(path: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a path to write to, which becomes `path` if the block ends well."""
    check_output(path, overwrite=overwrite, inputs=inputs)
    with staging_folder(path) as folder:
        # A stopped run of a job may have left tiles here. They stay unless this output is made.
        journals = list(folder.glob("gridprop-*.journal"))
        kept = [*journals, *(journal.with_suffix(".cube") for journal in journals)]
        try:
            made = folder / f"gridprop-{uuid.uuid4().hex}{path.suffix}"
            yield made
            check_output(path, overwrite=overwrite)  # a table's rows may have named more files
            publish(made, path, overwrite=overwrite)
            if kept:
                kept = []
                message = f"The tiles of a stopped run in {folder.name} are deleted, since {path} "
                warn(f"{message}has now been written.")
        except OSError as error:
            if error.errno not in NO_ROOM:
                raise
            raise OSError(f"{path} could not be finished: {os.strerror(error.errno)}.") from error
        finally:
            clear(folder, keep=kept)
