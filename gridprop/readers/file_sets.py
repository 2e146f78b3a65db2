"""Find the files that names, folders and patterns such as `maps/*.gz` stand for."""

import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from gridprop.errors import InputError, warn
from gridprop.readers.archives import PAPERWORK

WILDCARD = re.compile(r"[*?[]")


def _matches(path: Path) -> Iterator[Path]:
    """Yield a folder's or a pattern's files, without hidden ones and notes such as a README."""
    if path.is_dir():
        found = iter(entries := sorted(path.iterdir()))
        if inner := [each.name for each in entries if each.is_dir() and each.name[0] not in "._"]:
            warn(
                f"The folders within {path}, such as {inner[0]}, are not read. "
                f"To read them too, give the pattern {path / '**' / '*'}."
            )
    else:  # A folder that exists is taken as it is spelled, even with brackets in its name.
        folder = next(parent for parent in path.parents if parent.exists())
        found = folder.glob(str(path.relative_to(folder)))
    for each in found:
        if each.is_file() and not each.name.startswith(".") and not PAPERWORK.fullmatch(each.name):
            yield each


def _files_at(path: Path, name: str, most: int) -> list[Path]:
    try:
        if not path.is_dir() and (path.exists() or not WILDCARD.search(str(path))):
            return [path]  # If it is absent, its reader says so.
        files = sorted(itertools.islice(_matches(path), most + 1))
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be searched for {name}: {error}.") from None
    if not files:
        raise InputError(f"No file of {name} is found at {path}.")
    return files


def files_named(paths: Iterable[Path], name: str, most: int) -> list[Path]:
    """Return each file once. `name` is the input's, and more than `most` files are refused."""
    files: dict[Path, Path] = {}
    for path in paths:
        files |= {each.absolute(): each for each in _files_at(path, name, most)}
        if len(files) > most:
            raise InputError(f"There are more files of {name} than the limit, {most:,}.")
    return list(files.values())
