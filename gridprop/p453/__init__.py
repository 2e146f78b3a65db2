"""ITU-R P.453, radio refractivity, in editions 10 and 14.

The formulas take NumPy, xarray or dask arrays by keyword, and stay lazy on dask.
"""

from gridprop.p453.ducts import Duct, find_ducts
from gridprop.p453.gradient import gradient_median, gradient_probability, gradient_quantile
from gridprop.p453.maps import WorldMap
from gridprop.p453.refractivity import (
    delta_n,
    dry_term,
    modified_refractivity,
    refractive_index,
    refractivity,
    refractivity_at_height,
    saturation_pressure_hpa,
    vapour_pressure_hpa,
    wet_term,
)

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
