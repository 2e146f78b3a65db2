"""The built-in coefficients and tables. NOTICE gives their sources; `rebuild` remakes them."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from gridprop.core.arrays import Array

FOLDER = Path(__file__).parent


@cache
def coefficients(name: str) -> Array:
    """One read-only array of `coefficients.npz`."""
    with np.load(FOLDER / "coefficients.npz") as archive:
        array = archive[name]
    array.flags.writeable = False
    return array


@cache
def _tables() -> dict[str, dict[str, object]]:
    return json.loads((FOLDER / "tables.json").read_text(encoding="utf-8"))


@cache
def table(name: str, part: str = "values") -> Array:
    """One read-only array of `tables.json`, where each entry states its axes."""
    array = np.array(_tables()[name][part], dtype=np.float64)
    array.flags.writeable = False
    return array
