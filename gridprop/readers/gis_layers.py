"""Read the shapes in the layers of a shapefile, a GeoPackage or KML."""

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from gridprop.errors import InputError, require_extra
from gridprop.readers import archives
from gridprop.readers.files import packed_or_not, readable

SUFFIXES = (".shp", ".zip", ".gpkg", ".kml", ".kmz")
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
# In a path, pyogrio reads these as the syntax of a URI, and GDAL braces as that of an archive.
SYNTAX = re.compile(r"[!;?{}\t\r\n]")


class Feature(NamedTuple):
    label: str  # It names the shape in messages.
    shape: Any  # It is None if the file gives no geometry that can be read.
    crs: str | None = None  # It is the coordinate system, if the file states one.


def label_of(number: int, name: object) -> str:
    return (
        f"shape {number} ({name[:40]!r})" if isinstance(name, str) and name else f"shape {number}"
    )


@contextmanager
def naming_faults(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong within the block into one error about this file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # GDAL, PROJ, GEOS and zipfile share no class of error
        raise InputError(f"{path} cannot be read: {' '.join(str(error).split())}") from error


@contextmanager
def _plainly_named(path: Path, file: Path, limit_mb: int) -> Iterator[Path]:
    """Give the file itself or, if GDAL would misread its path, a copy with the files it needs."""
    name = archives.plain_name(path)
    is_shapefile = name.suffix.lower() == ".shp" and not archives.is_zip(file)
    is_apart_from_its_files = is_shapefile and file != path
    if not SYNTAX.search(str(file.absolute())) and not is_apart_from_its_files:
        yield file
        return
    with tempfile.TemporaryDirectory(prefix="gridprop-") as folder:
        for suffix in SHAPEFILE_PARTS if is_shapefile else ():
            if (part := packed_or_not(Path(name.with_suffix(suffix)))).is_file():
                shutil.copyfile(readable(part, limit_mb), Path(folder, f"layer{suffix}"))
        yield shutil.copyfile(file, Path(folder, f"layer{file.suffix.lower()}"))


def _gdal_names(path: Path, file: Path) -> list[str]:
    """Return the names by which GDAL opens the file, or each file of layers in a zip."""
    if not archives.is_zip(file):
        return [str(file.absolute())]
    members = [
        name
        for name in archives.members_of(file, path)
        if name.lower().endswith((".shp", ".gpkg", ".kml", ".geojson"))
    ]
    if not members:
        raise InputError(f"{path} holds no shapefile, GeoPackage, KML or GeoJSON.")
    return [f"/vsizip/{{{file.absolute()}}}/{name}" for name in members]


def _named_shapes(gdal_name: str) -> Iterator[tuple[object, Any, str | None]]:
    """Yield the name, the shape and the coordinate system of each feature of each layer."""
    import pyogrio
    import shapely

    for layer, _ in pyogrio.list_layers(gdal_name):
        about, _, geometries, fields = pyogrio.raw.read(
            gdal_name, layer=layer, columns=["Name", "name", "NAME"], force_2d=True
        )
        if geometries is not None:
            for i, shape in enumerate(shapely.from_wkb(geometries, on_invalid="ignore")):
                yield fields[0][i] if len(fields) else None, shape, about["crs"]


def has_layers(path: Path, limit_mb: int) -> bool:
    """Tell whether the file, once unpacked, is in one of the formats that GDAL reads for us."""
    file = readable(path, limit_mb)
    return file.suffix.lower() in SUFFIXES or archives.is_zip(file)


def read_features(path: Path, limit_mb: int) -> list[Feature]:
    """Return the shapes of all layers, each in its own coordinates."""
    for package in ("pyogrio", "rasterio"):
        require_extra(package, extra="gis", purpose=f"A {path.suffix} file")
    with naming_faults(path), _plainly_named(path, readable(path, limit_mb), limit_mb) as file:
        found = [each for name in _gdal_names(path, file) for each in _named_shapes(name)]
    return [Feature(label_of(i, name), shape, crs) for i, (name, shape, crs) in enumerate(found, 1)]
