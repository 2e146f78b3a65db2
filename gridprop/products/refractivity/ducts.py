"""Find the ducts in a file of soundings."""

from pathlib import Path

import numpy as np

from gridprop import p453
from gridprop.core.arrays import Array
from gridprop.products.refractivity.sounding import Ascent, read_soundings
from gridprop.products.refractivity.sounding_formats import HUMIDITIES


def _modified_refractivity(ascent: Ascent, edition: int) -> tuple[Array, Array]:
    """Return the heights above the ground, and M at each."""

    def column(name: str) -> Array:
        return np.array([level.values.get(name, np.nan) for level in ascent.levels])

    height_m = column("height_m") - ascent.ground_m
    if "modified_n" in ascent.levels[0].values:
        return height_m, column("modified_n")
    air = {name: column(name) for name in ("temperature_k", "pressure_hpa")}
    by_dew_point, by_humidity = (
        p453.refractivity(edition=edition, **air, **{name: column(name)}) for name in HUMIDITIES
    )
    n = np.where(np.isnan(by_dew_point), by_humidity, by_dew_point)
    return height_m, p453.modified_refractivity(refractivity_n=n, height_km=height_m / 1000.0)


def ducts_in_file(
    path: Path, *, edition: int = 14, least_strength: float = 0.0
) -> list[tuple[str, p453.Duct]]:
    """Return each duct, paired with the name of its sounding."""
    found = []
    for name, ascent in read_soundings(path).items():
        height_m, modified_n = _modified_refractivity(ascent, edition)
        found += [
            (name, duct)
            for duct in p453.find_ducts(
                height_m=height_m, modified_n=modified_n, least_strength=least_strength
            )
        ]
    return found
