"""The polygons of GeoJSON as KML, filled so that higher levels show darker."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import xarray as xr

from gridprop.tasks.gis.geojson import Feature, features

NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Style id="reached"><PolyStyle><color>55b4771f</color></PolyStyle></Style>
"""


def _add_ring(polygon: Element, boundary: str, ring: Any) -> None:
    points = SubElement(SubElement(SubElement(polygon, boundary), "LinearRing"), "coordinates")
    points.text = " ".join(f"{lon:.10g},{lat:.10g}" for lon, lat in ring.coords)


def _extended_data(values: Mapping[str, Any]) -> Element:
    data = Element("ExtendedData")
    for name, value in values.items():
        text = NOT_IN_XML.sub(" ", str(value))
        SubElement(SubElement(data, "Data", name=name), "value").text = text
    return data


def _placemark(feature: Feature) -> Element:
    mark = Element("Placemark")
    SubElement(mark, "name").text = "{variable} ≥ {level:g} {units}".format(**feature.properties)
    if "time" in feature.properties:
        SubElement(SubElement(mark, "TimeStamp"), "when").text = f"{feature.properties['time']}Z"
    SubElement(mark, "styleUrl").text = "#reached"
    mark.append(_extended_data(feature.properties))
    parts = SubElement(mark, "MultiGeometry")
    for part in feature.polygons.geoms:
        polygon = SubElement(parts, "Polygon")
        _add_ring(polygon, "outerBoundaryIs", part.exterior)
        for hole in part.interiors:
            _add_ring(polygon, "innerBoundaryIs", hole)
    return mark


def write_kml(
    values: xr.DataArray, levels: Sequence[float], marks: Mapping[str, str], path: Path
) -> int:
    """Write the areas that reach each level, and return the number of placemarks."""
    count = 0
    with path.open("w", encoding="utf-8") as file:
        file.write(HEAD + tostring(_extended_data(marks), encoding="unicode") + "\n")
        for feature in features(values, levels):
            file.write(tostring(_placemark(feature), encoding="unicode") + "\n")
            count += 1
        file.write("</Document></kml>\n")
    return count
