"""ITURHFProp's own ionosphere: a folder of ionos01.bin to ionos12.bin."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from gridprop.core.arrays import Array
from gridprop.errors import InputError
from gridprop.p1239 import Atlas
from gridprop.readers.files import note_as_read, packed_or_not, readable

PLAUSIBLE = {"fof2": (0.05, 40.0), "m3000": (1.0, 5.0)}
LIMIT_MB = 16
KEPT_BYTES = 320 * 2**20  # a year at 1°
# Twice this: foF2, then M(3000)F2, by [R12 of 0 and 100][longitude][latitude][hour − 1].
RECORD = np.dtype([("before", "V5"), ("values", "<f4", (2, 241, 121, 24)), ("after", "V5")])


def kept_months() -> Callable[..., Any]:
    """A cache, since tiles of several months are computed at once."""
    months: LRUCache[Any, Atlas] = LRUCache(KEPT_BYTES, getsizeof=lambda atlas: atlas.nodes.nbytes)
    return cached(months, condition=threading.Condition())


def check_plausible(path: Path, month: int, quantities: Sequence[Array]) -> None:
    for (name, (low, high)), values in zip(PLAUSIBLE.items(), quantities, strict=True):
        if not low <= values.min() <= values.max() <= high:
            wild = values[~((values >= low) & (values <= high))][0]
            raise InputError(
                f"The atlas {path} has {name} = {wild:g} in month {month}, "
                f"outside {low:g} to {high:g}."
            )


@dataclass(frozen=True)
class AtlasFolder:
    path: Path
    # Each month's file, its size and its time of change, so that a resumed run sees a new one.
    files: tuple[tuple[int, Path, int, int], ...]

    @classmethod
    def found_in(cls, folder: Path) -> "AtlasFolder":
        names = {m: packed_or_not(folder.absolute() / f"ionos{m:02}.bin") for m in range(1, 13)}
        files = [
            (m, p, p.stat().st_size, p.stat().st_mtime_ns) for m, p in names.items() if p.exists()
        ]
        for _, path, _, _ in files:
            note_as_read(path)
        return cls(folder, tuple(files))

    @classmethod
    def read(cls, folder: Path) -> "AtlasFolder":
        if not (atlas := cls.found_in(folder)).files:
            raise InputError(f"{folder} has no file ionos01.bin to ionos12.bin.")
        return atlas

    @property
    def months(self) -> list[int]:
        return [file[0] for file in self.files]

    def month(self, month: int) -> Atlas:
        if month not in self.months:
            raise InputError(
                f"The atlas {self.path} has no ionos{month:02}.bin, for month {month}."
            )
        return _read_month(*self.files[self.months.index(month)])


@kept_months()
def _read_month(month: int, path: Path, size: int, changed_ns: int) -> Atlas:
    file = readable(path, LIMIT_MB)
    if (size := file.stat().st_size) != 2 * RECORD.itemsize:
        raise InputError(
            f"{path} has {size:,} bytes. A whole ionosMM.bin has {2 * RECORD.itemsize:,}."
        )
    values = np.fromfile(file, RECORD)["values"].transpose(3, 2, 1, 0, 4)
    nodes = np.empty(values.shape, np.float32)
    nodes[..., 1:] = values[..., :-1]
    nodes[..., 0] = values[..., -1]
    check_plausible(path, month, [nodes[:, :, :, 0], nodes[:, :, :, 1]])
    return Atlas(nodes)
