"""The polygons of GeoJSON as KML, filled so that higher levels show darker."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import xarray as xr

from gridprop.tasks.gis.geojson import Feature, features

HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Style id="reached"><PolyStyle><color>55b4771f</color></PolyStyle></Style>
"""


def _add_ring(polygon: Element, boundary: str, ring: Any) -> None:
    points = SubElement(SubElement(SubElement(polygon, boundary), "LinearRing"), "coordinates")
    points.text = " ".join(f"{lon:.10g},{lat:.10g}" for lon, lat in ring.coords)


def _placemark(feature: Feature) -> Element:
    mark = Element("Placemark")
    SubElement(mark, "name").text = "{variable} ≥ {level:g} {units}".format(**feature.properties)
    if "time" in feature.properties:
        SubElement(SubElement(mark, "TimeStamp"), "when").text = f"{feature.properties['time']}Z"
    SubElement(mark, "styleUrl").text = "#reached"
    data = SubElement(mark, "ExtendedData")
    for name, value in feature.properties.items():
        SubElement(SubElement(data, "Data", name=name), "value").text = str(value)
    parts = SubElement(mark, "MultiGeometry")
    for part in feature.polygons.geoms:
        polygon = SubElement(parts, "Polygon")
        _add_ring(polygon, "outerBoundaryIs", part.exterior)
        for hole in part.interiors:
            _add_ring(polygon, "innerBoundaryIs", hole)
    return mark


def write_kml(values: xr.DataArray, levels: Sequence[float], path: Path) -> int:
    """Returns how many placemarks."""
    count = 0
    with path.open("w", encoding="utf-8") as file:
        file.write(HEAD)
        for feature in features(values, levels):
            file.write(tostring(_placemark(feature), encoding="unicode") + "\n")
            count += 1
        file.write("</Document></kml>\n")
    return count
