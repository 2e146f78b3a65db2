"""ITU-R P.453, radio refractivity, in editions 10 and 14.

The formulas take NumPy, xarray or dask arrays by keyword, and stay lazy on dask.
"""

from collections.abc import Callable
from typing import Any

from gridprop.core.checks import checked
from gridprop.core.ranges import result
from gridprop.p453 import air, gradient
from gridprop.p453.ducts import Duct, find_ducts
from gridprop.p453.maps import WorldMap

# The formulas say themselves what is plausible of the air, and what else it may have been.
_RANGES = dict.fromkeys((*air.PLAUSIBLE, "gradient", "median", "n_at_1_km"), result())
_RANGES |= {"height_km": result("km", -2, 100), "probability": result("", 0, 1)}


def _checked(function: Callable[..., Any], unit: str) -> Callable[..., Any]:
    """Wrap a formula so that it checks its arguments, and returns their kind of array."""
    return checked(function, elementwise=True, unit=unit, **_RANGES)


delta_n = _checked(air.delta_n, unit="1e-6")
dry_term = _checked(air.dry_term, unit="1e-6")
gradient_median = _checked(gradient.gradient_median, unit="1e-6 km-1")
gradient_probability = _checked(gradient.gradient_probability, unit="1")
gradient_quantile = _checked(gradient.gradient_quantile, unit="1e-6 km-1")
modified_refractivity = _checked(air.modified_refractivity, unit="1e-6")
refractive_index = _checked(air.refractive_index, unit="1")
refractivity = _checked(air.refractivity, unit="1e-6")
refractivity_at_height = _checked(air.refractivity_at_height, unit="1e-6")
saturation_pressure_hpa = _checked(air.saturation_pressure_hpa, unit="hPa")
vapour_pressure_hpa = _checked(air.vapour_pressure_hpa, unit="hPa")
wet_term = _checked(air.wet_term, unit="1e-6")

__all__ = [
    "Duct",
    "WorldMap",
    "delta_n",
    "dry_term",
    "find_ducts",
    "gradient_median",
    "gradient_probability",
    "gradient_quantile",
    "modified_refractivity",
    "refractive_index",
    "refractivity",
    "refractivity_at_height",
    "saturation_pressure_hpa",
    "vapour_pressure_hpa",
    "wet_term",
]
