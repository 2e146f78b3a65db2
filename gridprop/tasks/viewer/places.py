"""The earth as the page needs it: land, the sun, sites, and a place that is typed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridprop import data
from gridprop.declare.kinds import parse_named
from gridprop.earth.sun import Sun
from gridprop.errors import InputError
from gridprop.products.common import SITE


def land() -> list[list[int]]:
    """Return each ring of each country, as longitude and latitude in turn, in units of 0.01°."""
    rings = np.split(data.coefficients("ring_points"), data.coefficients("ring_ends")[:-1])
    return [ring.ravel().tolist() for ring in rings]


def suns() -> list[dict[str, float]]:
    """Return the sun's declination and the time of noon, for the middle of each month."""
    return [
        {"declination": float(sun.declination_deg), "noon": 12.0 - sun.equation_of_time_min / 60.0}
        for sun in map(Sun.mid_month, range(1, 13))
    ]


def marks_of(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fixed end and the other transmitters that a cube's attributes record."""

    def sites(prefix: str) -> list[list[float]]:
        try:
            pairs = np.column_stack([attributes[prefix + part] for part in ("lat", "lon")])
            return pairs[np.isfinite(pairs).all(axis=1)].tolist()
        except (KeyError, TypeError, ValueError):
            return []

    return {
        "station": next(iter(sites("tx_") + sites("rx_")), None),
        "marks": sites("transmitters_"),
    }


def place_of(text: str) -> tuple[float, float]:
    """Return the latitude and longitude of a site, or of the middle of a country's largest part."""
    try:
        return parse_named("The place", SITE, text)
    except InputError as error:
        from gridprop.engine.jobs.shapes import country

        if any(map(str.isdigit, text)):
            raise
        try:
            _, shape = country(text)
        except InputError:
            raise InputError(f"{error} Nor is it a country on our map.") from None
    middle = max(
        getattr(shape, "geoms", [shape]), key=lambda part: part.area
    ).representative_point()
    return round(middle.y, 2), round(middle.x, 2)
