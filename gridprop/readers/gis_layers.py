"""The layers of a shapefile, a GeoPackage or KML."""

import re
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from gridprop.errors import InputError, require_extra
from gridprop.readers.archives import entries_of
from gridprop.readers.files import MEGABYTE, readable

SUFFIXES = (".shp", ".zip", ".gpkg", ".kml", ".kmz")
# In a path, pyogrio reads these as the syntax of a URI, and GDAL braces as that of an archive.
SYNTAX = re.compile(r"[!;?{}\t\r\n]")


class Layer(NamedTuple):
    shapes: list[Any]
    crs: str | None  # its coordinate system, if it states one


@contextmanager
def naming_faults(path: Path) -> Iterator[None]:
    """Whatever goes wrong within the block becomes one error about this file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # GDAL, PROJ, GEOS and zipfile share no class of error
        raise InputError(f"{path} cannot be read: {' '.join(str(error).split())}") from error


@contextmanager
def _plainly_named(file: Path) -> Iterator[Path]:
    """The file itself or, if its path would be misread, a copy with the files that belong to it."""
    if not SYNTAX.search(str(file.absolute())):
        yield file
        return
    is_shapefile = file.suffix.lower() == ".shp"
    with tempfile.TemporaryDirectory(prefix="gridprop-") as folder:
        for each in file.parent.iterdir() if is_shapefile else [file]:
            if each.stem == file.stem and each.is_file():
                shutil.copyfile(each, Path(folder, f"layer{each.suffix}"))
        yield Path(folder, f"layer{file.suffix}")


def _sources(path: Path, file: Path, limit_mb: int) -> list[str]:
    """As GDAL names them."""
    if not zipfile.is_zipfile(file):
        return [str(file.absolute())]
    entries = entries_of(file, path)
    if sum(entry.file_size for entry in entries) > limit_mb * MEGABYTE:
        raise InputError(f"{path} unpacks to more than the limit of {limit_mb} MB.")
    members = [
        name
        for name in (Path(entry.filename) for entry in entries)
        if name.suffix.lower() in (".shp", ".gpkg", ".kml") and not name.name.startswith(".")
    ]
    if not members:
        raise InputError(f"{path} holds no shapefile, GeoPackage or KML.")
    return [f"/vsizip/{{{file.absolute()}}}/{name.as_posix()}" for name in members]


def _of_source(source: str) -> Iterator[Layer]:
    import pyogrio
    import shapely

    for layer, _ in pyogrio.list_layers(source):
        about, _, geometries, _ = pyogrio.raw.read(source, layer=layer, columns=[], force_2d=True)
        if geometries is not None:
            yield Layer(list(shapely.get_parts(shapely.from_wkb(geometries))), about["crs"])


def read_layers(path: Path, limit_mb: int) -> list[Layer]:
    """Those that have shapes, each in its own coordinates."""
    for package in ("pyogrio", "rasterio"):
        require_extra(package, extra="gis", purpose=f"A {path.suffix} file")
    with naming_faults(path), _plainly_named(readable(path, limit_mb)) as file:
        return [layer for each in _sources(path, file, limit_mb) for layer in _of_source(each)]
