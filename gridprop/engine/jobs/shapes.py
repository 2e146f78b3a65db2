"""Countries and the user's own regions, as shapes in degrees."""

import unicodedata
import warnings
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
from gridprop.readers.measurements import Omissions
from gridprop.readers.text import parse_json, read_text

LIMIT_MB = 64
SAMPLED_EDGES = 200
MOST_CROSSINGS = 100  # More than these among the sampled edges make a ring tangled.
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
    """Return the three-letter ISO code for a two-letter one, and any other name as it is."""
    if len(name) != 2 or name.upper() in ("UK", "US"):
        return name
    require_extra("pycountry", extra="gis", purpose="A code of two letters")
    import pycountry

    found = pycountry.countries.get(alpha_2=name)
    return str(found.alpha_3) if found else name


def country(name: str) -> tuple[str, Any]:
    """Return a country's name as Natural Earth has it, and its shape."""
    names, codes = (data.coefficients(f"country_{part}").tolist() for part in ("names", "codes"))
    key = _key(_three_letters(name.strip()))
    for i, (known, code) in enumerate(zip(names, codes, strict=True)):
        others = OTHER_NAMES.get(known, "").split("|")
        if key.isalpha() and key in map(_key, (known, code, *others)):  # A lacking code is -99.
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


def _nodes(node: Any) -> Iterator[Any]:
    """Yield the features or the bare geometries of a GeoJSON collection."""
    for key in ("features", "geometries"):
        if isinstance(node, dict) and isinstance(node.get(key), list):
            for each in node[key]:
                yield from _nodes(each)
            return
    yield node


def _geojson_feature(number: int, node: Any) -> gis_layers.Feature:
    properties = node.get("properties") if isinstance(node, dict) else None
    name = properties.get("name") if isinstance(properties, dict) else None
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy warns of a coordinate that is NaN.
            shape = shapely.force_2d(shapely.geometry.shape(node.get("geometry", node)))
    except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
        shape = None
    return gis_layers.Feature(gis_layers.label_of(number, name), shape)


def _geojson_features(path: Path) -> list[gis_layers.Feature]:
    text = read_text(path, LIMIT_MB)
    if text.lstrip().startswith("<"):
        raise InputError(f"{path} is XML, not GeoJSON. KML needs a name that ends in .kml.")
    content = parse_json(path, text)
    if not isinstance(content, dict) or not content.keys() & {"type", "features", "geometry"}:
        raise InputError(f"{path} is not GeoJSON: it has no features and no geometry.")
    try:
        return [_geojson_feature(i, node) for i, node in enumerate(_nodes(content), 1)]
    except RecursionError:
        raise InputError(f"{path} is nested too deeply.") from None


def _is_tangled(ring: Any) -> bool:
    """Tell whether a ring crosses itself so often that mending it would take without end."""
    points = shapely.get_coordinates(ring)
    edges = np.stack([points[:-1], points[1:]], axis=1)
    sample = shapely.linestrings(edges[:: len(edges) // SAMPLED_EDGES + 1])
    crossings = shapely.STRtree(sample).query(sample, predicate="crosses").shape[1] // 2
    return bool(crossings > MOST_CROSSINGS)


def _single_parts(shape: Any) -> list[Any]:
    if hasattr(shape, "geoms"):
        return [part for each in shape.geoms for part in _single_parts(each)]
    return [shape]


def _fault_of(part: Any, *, is_in_degrees: bool) -> str | None:
    """Return what keeps this part of a shape out of a region, if anything does."""
    if part is None:
        return "has no geometry that can be read"
    if part.geom_type != "Polygon":
        return f"is a {part.geom_type}, which has no area"
    points = shapely.get_coordinates(part)
    if is_in_degrees and not (np.abs(points) <= [360.0, 90.000001]).all():
        return "must be in degrees of longitude and then latitude (EPSG:4326)"
    if not np.isfinite(points).all():
        return "has a coordinate that is no number"
    if any(not ring.is_simple and _is_tangled(ring) for ring in shapely.get_rings(part)):
        return "has an outline that crosses itself, and needs its points put in order"
    return None


def _warn_of_long_edges(path: Path, polygon: Any) -> None:
    for ring in shapely.get_rings(polygon):
        spans = np.abs(np.diff(shapely.get_coordinates(ring)[:, 0]))
        if ((spans > 180.0) & (spans < 359.9)).any():
            message = (
                f"{path} has an edge of more than 180°, which GeoJSON takes the long way round. "
                "To cross the date line, write 190 for −170."
            )
            warn(message)


def _polygons_of(path: Path, feature: gis_layers.Feature, omissions: Omissions) -> Iterator[Any]:
    """Yield the feature's usable polygons in degrees, and note the parts that are left out."""
    is_in_degrees = feature.crs in (None, "EPSG:4326")
    parts = _single_parts(feature.shape)
    for part in parts:
        if fault := _fault_of(part, is_in_degrees=is_in_degrees):
            label = f"a part of {feature.label}" if len(parts) > 1 else feature.label
            omissions.leave_out(f"{label} {fault}")
        elif is_in_degrees:
            _warn_of_long_edges(path, part)
            yield part
        else:
            with gis_layers.naming_faults(path):
                polygon = in_degrees(part, str(feature.crs))
            yield polygon


def read_region(path: Path) -> Any:
    """Return the union of the file's polygons. Other shapes are left out, with a warning."""
    if gis_layers.has_layers(path, LIMIT_MB):
        features = gis_layers.read_features(path, LIMIT_MB)
    else:
        features = _geojson_features(path)
    omissions = Omissions(path)
    region = shapely.union_all(
        [polygons_in(each) for one in features for each in _polygons_of(path, one, omissions)]
    )
    if not region.area:
        raise omissions.refusal("has no polygon with an area")
    omissions.warn()
    return region
