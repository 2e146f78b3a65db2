"""Countries and the user's own regions, as shapes in degrees."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gridprop import data
from gridprop.engine.jobs.polygons import polygons_in
from gridprop.engine.jobs.projected import in_degrees
from gridprop.errors import InputError, did_you_mean, require_extra, warn
from gridprop.readers import gis_layers
from gridprop.readers.text import parse_json, read_text

LIMIT_MB = 64
SAMPLED_EDGES = 200
MOST_CROSSINGS = 100  # among those
# Names and codes that Natural Earth's table lacks or shortens.
OTHER_NAMES = {
    "United States of America": "United States|US",
    "United Kingdom": "UK|Great Britain",
    "Russia": "Russian Federation",
    "Czechia": "Czech Republic",
    "Dem. Rep. Congo": "Democratic Republic of the Congo|DR Congo|DRC",
    "Congo": "Republic of the Congo",
    "Central African Rep.": "Central African Republic",
    "Dominican Rep.": "Dominican Republic",
    "Bosnia and Herz.": "Bosnia and Herzegovina",
    "Côte d'Ivoire": "Ivory Coast",
    "Eq. Guinea": "Equatorial Guinea",
    "S. Sudan": "South Sudan",
    "W. Sahara": "Western Sahara",
    "Falkland Is.": "Falkland Islands",
    "Solomon Is.": "Solomon Islands",
    "Macedonia": "North Macedonia",
    "Turkey": "Türkiye",
    "France": "FRA",
    "Norway": "NOR",
}


def _key(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.lower().strip().removeprefix("the "))
    return "".join(letter for letter in plain if letter.isalnum())


def _three_letters(name: str) -> str:
    """For an ISO code of two. Any other name stays."""
    if len(name) != 2 or name.upper() in ("UK", "US"):
        return name
    require_extra("pycountry", extra="gis", purpose="A code of two letters")
    import pycountry

    found = pycountry.countries.get(alpha_2=name)
    return str(found.alpha_3) if found else name


def country(name: str) -> tuple[str, Any]:
    """Its name as Natural Earth has it, and its shape."""
    names, codes = (data.coefficients(f"country_{part}").tolist() for part in ("names", "codes"))
    key = _key(_three_letters(name.strip()))
    for i, (known, code) in enumerate(zip(names, codes, strict=True)):
        others = OTHER_NAMES.get(known, "").split("|")
        if key.isalpha() and key in map(_key, (known, code, *others)):  # no code is written -99
            rings = np.split(
                data.coefficients("ring_points") / 100.0, data.coefficients("ring_ends")
            )
            own = [
                shapely.Polygon(rings[r])
                for r in np.flatnonzero(data.coefficients("ring_countries") == i)
            ]
            # In a shapefile, the ring of a hole runs anticlockwise.
            land, holes = (
                shapely.union_all([polygons_in(p) for p in own if p.exterior.is_ccw == hole])
                for hole in (False, True)
            )
            return known, land - holes
    raise InputError(
        f"There is no country {name!r} on our map. Give the smallest as GeoJSON. "
        f"{did_you_mean(name, names)}"
    )


def _geometries(node: Any) -> Iterator[Any]:
    for key in ("features", "geometries"):
        if key in node:
            for each in node[key]:
                yield from _geometries(each)
            return
    if "geometry" not in node:
        yield shapely.geometry.shape(node)
    elif node["geometry"]:
        yield from _geometries(node["geometry"])


def _of_geojson(path: Path) -> list[Any]:
    content = parse_json(path, read_text(path, LIMIT_MB))
    try:
        return list(_geometries(content))
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path} is not GeoJSON: {error}.") from None


def _is_tangled(ring: Any) -> bool:
    """A few crossings are mended, but points in no order would take without end."""
    points = shapely.get_coordinates(ring)
    edges = np.stack([points[:-1], points[1:]], axis=1)
    sample = shapely.linestrings(edges[:: len(edges) // SAMPLED_EDGES + 1])
    crossings = shapely.STRtree(sample).query(sample, predicate="crosses").shape[1] // 2
    return bool(crossings > MOST_CROSSINGS)


def _check_outlines(path: Path, shapes: list[Any]) -> None:
    if others := [shape.geom_type for shape in shapes if "Polygon" not in shape.geom_type]:
        raise InputError(f"{path} has a {others[0]}, which has no area. Give polygons.")
    for ring in shapely.get_rings(shapely.get_parts(shapes)):
        if np.isfinite(ring.length) and not ring.is_simple and _is_tangled(ring):
            raise InputError(f"{path} has an outline that crosses itself. Put its points in order.")


def _check_degrees(path: Path, shapes: list[Any]) -> None:
    if not (np.abs(shapely.get_coordinates(shapes)) <= [360.0, 90.000001]).all():
        raise InputError(f"{path} must be in degrees of longitude and then latitude (EPSG:4326).")
    for ring in shapely.get_rings(shapely.get_parts(shapes)):
        spans = np.abs(np.diff(shapely.get_coordinates(ring)[:, 0]))
        if ((spans > 180.0) & (spans < 359.9)).any():
            message = (
                f"{path} has an edge of more than 180°, which GeoJSON takes the long way round. "
                "To cross the date line, write 190 for −170."
            )
            warn(message)


def read_region(path: Path) -> Any:
    """All its polygons together."""
    if path.suffix.lower() in gis_layers.SUFFIXES:
        layers = gis_layers.read_layers(path, LIMIT_MB)
    else:
        layers = [gis_layers.Layer([shapely.force_2d(each) for each in _of_geojson(path)], None)]
    shapes = []
    for found, crs in layers:
        _check_outlines(path, found)
        if crs in (None, "EPSG:4326"):
            _check_degrees(path, found)
            shapes += found
        else:
            with gis_layers.naming_faults(path):
                shapes += [in_degrees(polygon, crs) for polygon in shapely.get_parts(found)]
    region = shapely.union_all([polygons_in(shape) for shape in shapes])
    if not region.area:
        raise InputError(f"{path} has no polygon with an area.")
    return region
