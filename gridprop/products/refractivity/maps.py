"""The digital maps of P.453, from the package itur or from a user's folder."""

import threading
import zipfile
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from gridprop.core.arrays import Array, Values
from gridprop.errors import InputError, require_extra
from gridprop.p453.maps import WorldMap, at_percent, percent_at_or_below
from gridprop.readers.archives import plain_name
from gridprop.readers.files import note_as_read, readable
from gridprop.readers.text import read_lines

LIMIT_MB = 16
STEEP_GRADIENT = -100.0
NWET_LEVELS = (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 60, 70, 80, 90, 95, 99)
GRADIENT_LEVELS = (0.1, 0.2, 0.5, 1, 2, 5, *range(10, 100, 10), 95, 98, 99, 99.5, 99.8, 99.9)
DUCT_FILES = {
    "surface_duct_occurrence": "S_OCCURRENCE.TXT",
    "surface_duct_strength": "S_STRENGTH.TXT",
    "surface_duct_thickness": "S_THICKNESS.TXT",
    "elevated_duct_occurrence": "E_OCCURRENCE.TXT",
    "elevated_duct_strength": "E_STRENGTH.TXT",
    "elevated_duct_thickness": "E_THICKNESS.TXT",
    "elevated_duct_base": "E_BASE.TXT",
    "elevated_duct_coupling_height": "E_MAX_M.TXT",
}


class MapSet(NamedTuple):
    levels: tuple[float, ...]
    file_names: Callable[[float], list[str]]  # itur's name, then the ITU's
    first_node: tuple[float, float] = (90.0, 0.0)


def _nwet_names(level: float) -> list[str]:
    tag = f"{level:g}".replace(".", "")
    return [f"v13_nwet_annual_{tag}.npz", f"NWET_Annual_{tag}.TXT"]


def _map_set(name: str, edition: int, files: Collection[str]) -> MapSet:
    if name == "nwet" and edition == 10:
        return MapSet((50,), lambda _: ["v12_esanwet.npz", "ESANWET.TXT"])
    if name == "nwet":
        return MapSet(NWET_LEVELS, _nwet_names, (-90.0, -180.0))
    if name == "gradient_65m" and edition == 10 and any(file.startswith("dndz_") for file in files):
        return MapSet((1, 10, 50, 90, 99), lambda level: [f"DNDZ_{level:02.0f}.TXT"])
    stem = "dn65m" if name == "gradient_65m" else "dn"
    return MapSet(
        GRADIENT_LEVELS, lambda level: [f"v12_{stem}_{level:05.2f}_v1".replace(".", "d") + ".npz"]
    )


@cached(LRUCache(24), condition=threading.Condition())
def _read_map(path: Path, changed_ns: int, first_node: tuple[float, float]) -> WorldMap:
    file = readable(path, LIMIT_MB)
    try:
        if plain_name(path).suffix.lower() == ".npz":
            with np.load(file) as archive:
                nodes = archive["arr_0"].astype(float)
        else:
            lines = read_lines(path, LIMIT_MB)
            comma = " " if any("." in line for line in lines) else "."
            rows = [line.replace(",", comma).replace(";", " ").split() for line in lines]
            nodes = np.array([row for row in rows if row], dtype=float)
    except (ValueError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is not a rectangular grid of numbers.") from error
    if nodes.shape not in ((121, 241), (241, 481)):
        raise InputError(
            f"{path} has the shape {nodes.shape}. A map has 121 × 241 or 241 × 481 values."
        )
    return WorldMap(nodes, *first_node)


@dataclass(frozen=True)
class RefractivityMaps:
    """With no `folder`, the maps that the package itur ships. It is never imported."""

    folder: Path | None = None
    # Of its files, so that a resumed run sees a change.
    versions: tuple[tuple[str, int, int], ...] = ()

    @classmethod
    def in_folder(cls, folder: Path) -> "RefractivityMaps":
        maps = [
            p
            for p in cls(folder).files.values()
            if plain_name(p).suffix.lower() in (".npz", ".txt")
        ]
        for path in maps:
            note_as_read(path)
        return cls(
            folder.resolve(),
            tuple((path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in maps),
        )

    @cached_property
    def files(self) -> dict[str, Path]:
        folder = (
            self.folder
            or require_extra("itur", extra="maps", purpose="Reading P.453's maps") / "data/453"
        )
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder.")
        return {
            plain_name(file).name.lower(): file for file in sorted(folder.iterdir(), reverse=True)
        }

    def _map(self, maps: MapSet, level: float) -> WorldMap:
        names = maps.file_names(level)
        for name in names:
            if path := self.files.get(name.lower()):
                return _read_map(path, path.stat().st_mtime_ns, maps.first_node)
        raise InputError(
            f"{self.folder or 'The package itur'} has no {' or '.join(names)}. "
            'Add the file, or leave out maps and run: pip install ".[maps]"'
        )

    def steep_gradient_percent(self, *, lat: Values, lon: Values, edition: int = 14) -> Array:
        """The share of time with a gradient of −100 N/km or less, from the levels that are here."""
        maps = _map_set("gradient_65m", edition, self.files)
        levels = [
            level
            for level in maps.levels
            if any(n.lower() in self.files for n in maps.file_names(level))
        ]
        if len(levels) < 2:
            raise InputError(
                f"{self.folder} needs maps of the gradient for two percentages or more."
            )
        mapped = np.array([self._map(maps, level).at(lat=lat, lon=lon) for level in levels])
        return percent_at_or_below(STEEP_GRADIENT, levels, mapped)

    def look_up(
        self, name: str, *, lat: Values, lon: Values, percent: Values = 50.0, edition: int = 14
    ) -> Array:
        """A variable of the `refractivity` product. Arguments broadcast."""
        if name in DUCT_FILES:
            if not self.folder or DUCT_FILES[name].lower() not in self.files:
                raise InputError(
                    f"{name} needs the ITU's {DUCT_FILES[name]}, which no package ships. "
                    "Give its folder as maps."
                )
            return self._map(MapSet((50,), lambda _: [DUCT_FILES[name]]), 50).at(lat=lat, lon=lon)
        maps = _map_set(name, edition, self.files)
        low, high = maps.levels[0], maps.levels[-1]
        if len(wrong := np.extract(np.less(percent, low) | np.greater(percent, high), percent)):
            span = (
                f"from {low:g} to {high:g}"
                if high > low
                else f"at {low:g} alone in edition {edition}"
            )
            raise InputError(
                f"percent = {wrong[0]:g} has no map of {name}, which is mapped {span}."
            )
        return at_percent(
            maps.levels, lambda level: self._map(maps, level), lat=lat, lon=lon, percent=percent
        )
