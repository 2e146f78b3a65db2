"""The ducts in a file of soundings."""

from pathlib import Path

import numpy as np

from gridprop import p453
from gridprop.core.arrays import Array
from gridprop.errors import InputError
from gridprop.products.refractivity.sounding import Level, read_soundings


def _modified_refractivity(path: Path, levels: list[Level], edition: int) -> tuple[Array, Array]:
    """Heights above the first level, and M."""
    air = {name: np.array([level.values[name] for level in levels]) for name in levels[0].values}
    height_m = air.pop("height_m")
    height_m -= height_m[0]
    if "modified_n" in air:
        return height_m, air["modified_n"]
    try:
        n = p453.refractivity(edition=edition, **air)
    except InputError as error:
        if len(levels) > 1:  # find the level to blame
            for level in levels:
                _modified_refractivity(path, [level], edition)
        fault = str(error).partition(" Is it in °C?")
        hint = (
            " Check that column's unit: °C, or kelvin if its name ends in _k." if fault[1] else ""
        )
        raise InputError(f"{path}, line {levels[0].line}: {fault[0]}{hint}") from None
    return height_m, p453.modified_refractivity(refractivity_n=n, height_km=height_m / 1000.0)


def ducts_in_file(
    path: Path, *, edition: int = 14, least_strength: float = 0.0
) -> list[tuple[str, p453.Duct]]:
    """Each duct, after the name of its sounding."""
    found = []
    for name, levels in read_soundings(path).items():
        height_m, modified_n = _modified_refractivity(path, levels, edition)
        found += [
            (name, duct)
            for duct in p453.find_ducts(
                height_m=height_m, modified_n=modified_n, least_strength=least_strength
            )
        ]
    return found
