"""The shapes of a shapefile, a GeoPackage or KML, in degrees of WGS 84."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

from gridprop.errors import InputError, require_extra
from gridprop.readers.archives import entries_of
from gridprop.readers.files import MEGABYTE, readable

SUFFIXES = (".shp", ".zip", ".gpkg", ".kml", ".kmz")
PIECES_OF_OUTLINE = 500  # a straight edge bends when its projection changes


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


def _in_degrees(shape: Any, crs: str | None) -> Any:
    import shapely
    from rasterio.warp import transform_geom

    if crs in (None, "EPSG:4326") or not shape.length:
        return shape
    pieces = shapely.segmentize(shape, shape.length / PIECES_OF_OUTLINE)
    return shapely.geometry.shape(transform_geom(crs, "EPSG:4326", pieces))


def _of_source(source: str) -> list[Any]:
    import pyogrio
    import shapely

    shapes = []
    for layer, _ in pyogrio.list_layers(source):
        about, _, geometries, _ = pyogrio.raw.read(source, layer=layer, columns=[], force_2d=True)
        if geometries is not None:
            parts = shapely.get_parts(shapely.from_wkb(geometries))
            shapes += [_in_degrees(part, about["crs"]) for part in parts]
    return shapes


def read_shapes(path: Path, limit_mb: int) -> list[Any]:
    """Of every layer. One that states no coordinate system is taken to be in degrees."""
    for package in ("pyogrio", "rasterio"):
        require_extra(package, extra="gis", purpose=f"A {path.suffix} file")
    file = readable(path, limit_mb)
    try:
        with warnings.catch_warnings(action="ignore"):
            return [shape for each in _sources(path, file, limit_mb) for shape in _of_source(each)]
    except InputError:
        raise
    except Exception as error:  # GDAL, PROJ, GEOS and zipfile share no class of error
        raise InputError(f"{path} cannot be read: {' '.join(str(error).split())}") from error
