"""The value of the input `tec_maps`: an index of the maps in some IONEX files."""

import hashlib
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from gridprop.core.arrays import Array
from gridprop.declare.kinds import RefusedError, to_path
from gridprop.errors import InputError, counted, warn
from gridprop.products.satellite.ionex import LIMIT_MB, TecMap, read_ionex
from gridprop.readers.file_sets import files_named
from gridprop.readers.files import MEGABYTE, readable
from gridprop.readers.measurements import MOST_NAMED, Omissions

MOST_FILES = 4000
CACHED_BYTES = 64 * MEGABYTE
# These are the names of CODE's predictions and of the GPS broadcast model, as we recall them.
NOT_MEASURED = re.compile(r"(c[12]pg|ckmg|gpsg)\d{3}|\w{7}(prd|p\dd)_\d{11}", re.IGNORECASE)


class MapFile(NamedTuple):
    """A file is known by its name and a digest, so that each worker reads only what it needs."""

    path: Path
    digest: str

    @property
    def is_measured(self) -> bool:
        return not NOT_MEASURED.match(self.path.name)


def _digest(path: Path) -> str:
    return hashlib.sha256(readable(path, LIMIT_MB).read_bytes()).hexdigest()


def _bytes_of(read: tuple[list[TecMap], Omissions]) -> int:
    return sum(each.tecu.nbytes for each in read[0])


@cached(LRUCache(CACHED_BYTES, _bytes_of), condition=threading.Condition())
def _read(file: MapFile) -> tuple[list[TecMap], Omissions]:
    if _digest(file.path) != file.digest:
        raise InputError(f"{file.path} has changed since the job began. Run the job again.")
    return read_ionex(file.path)


def read_map(file: MapFile, time_s: int) -> TecMap:
    return next(each for each in _read(file)[0] if each.time_s == time_s)


def time_text(time_s: int) -> str:
    return f"{np.datetime64(int(time_s), 's').astype('datetime64[m]')}Z"


def _listed(files: Sequence[MapFile]) -> str:
    names = ", ".join(file.path.name for file in files[:MOST_NAMED])
    return names + (f" and {len(files) - MOST_NAMED:,} more" if files[MOST_NAMED:] else "")


@dataclass(frozen=True)
class TecMaps:
    times_s: tuple[int, ...]  # They are in order, and count from the start of 1970.
    file_of_map: tuple[MapFile, ...]

    @cached_property
    def epochs(self) -> Array:
        return np.array(self.times_s)

    @cached_property
    def files(self) -> list[MapFile]:
        return list(dict.fromkeys(self.file_of_map))

    def before(self, time_s: int) -> "TecMaps":
        """Return the maps that are earlier than a time."""
        count = np.searchsorted(self.epochs, time_s)
        return replace(self, times_s=self.times_s[:count], file_of_map=self.file_of_map[:count])

    @property
    def span(self) -> str:
        return f"from {time_text(self.times_s[0])} to {time_text(self.times_s[-1])}"

    @property
    def attributes(self) -> dict[str, Any]:
        return {
            "tec_maps_files": ", ".join(file.path.name for file in self.files),
            "tec_maps_count": len(self.times_s),
            "tec_maps_last_time": time_text(self.times_s[-1]),
        }

    @property
    def credit(self) -> str:
        """Return sentences that name the maps and the method."""
        kind = "" if all(file.is_measured for file in self.files) else " Some are not measurements."
        return (
            f"Where they reach, {counted(len(self.times_s), 'map')} of TEC {self.span} "
            f"({_listed(self.files)}) correct it, by gridprop's own method, not the ITU's.{kind}"
        )


def _without_overlaps(times_of: dict[MapFile, list[int]]) -> dict[int, MapFile]:
    """Choose one file for each span of time, since the maps of two centres do not join smoothly.

    Measurements come first, then the file with more maps, and then the first by name. Of two files
    that only meet, as at midnight, the later one gives the map.
    """
    chosen: dict[int, MapFile] = {}
    firsts, lasts = np.full((2, len(times_of)), np.nan)
    overlapped = []
    ranked = sorted(times_of, key=lambda f: (not f.is_measured, -len(times_of[f]), f.path))
    for rank, file in enumerate(ranked):
        times = times_of[file]
        free = [t for t in times if not np.any((firsts <= t) & (t < lasts))]
        if len(times) == 1 or free[-1:] == times[-1:]:
            free = [t for t in free if t != times[-1] or t not in chosen]
        if not free or {*times[:-1]} - {*free}:
            overlapped.append(file)
        chosen |= dict.fromkeys(free, file)
        firsts[rank], lasts[rank] = times[0], times[-1]
    if overlapped:
        warn(f"tec_maps: not used where another file covers the same time: {_listed(overlapped)}.")
    return chosen


def read_tec_maps(paths: Sequence[Path]) -> TecMaps:
    """Check every file now, and keep only the times of its maps."""
    times_of: dict[MapFile, list[int]] = {}
    refusals = []
    with_gaps = []
    for path in paths:
        try:
            file = MapFile(path.absolute(), _digest(path))
            maps, omissions = _read(file)
        except InputError as error:
            if type(error) is not InputError:
                raise  # A missing package is no fault of the file.
            refusals.append(error)
            continue
        omissions.warn()
        times_of[file] = [each.time_s for each in maps]
        lacks_values = any(not m.nodes.is_global or np.isnan(m.tecu).any() for m in maps)
        if lacks_values and not omissions.impossible_count:
            with_gaps.append(file)
    if not times_of:
        raise refusals[0]
    left_out = Omissions("tec_maps")
    for refusal in refusals:
        left_out.leave_out(str(refusal))
    left_out.warn()
    if with_gaps:
        warn(
            f"tec_maps: part of the globe has no values in {_listed(with_gaps)}. Where no map has "
            "any, TEC is not corrected."
        )
    chosen = _without_overlaps(times_of)
    times_s = tuple(sorted(chosen))
    index = TecMaps(times_s, tuple(chosen[time_s] for time_s in times_s))
    if modelled := [file for file in index.files if not file.is_measured]:
        warn(f"tec_maps: by its name, this is a prediction or a model: {_listed(modelled)}.")
    return index


def to_tec_maps(value: Any, folder: Path) -> TecMaps:
    if isinstance(value, TecMaps):
        return value
    if not (names := value if isinstance(value, list) else [value]):
        raise RefusedError("is an empty list.")
    paths = [to_path(name, folder) for name in names]
    return read_tec_maps(files_named(paths, "tec_maps", MOST_FILES))
