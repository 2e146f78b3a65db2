"""N0, ΔN and surface refractivity by month. The maps are ours, from GPT2w, and not the ITU's."""

from functools import cache, lru_cache

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, bilinear

N0_SCALE_KM = 9.5  # as in P.453-10 figures 1 and 2
SITE_SCALE_KM = 7.35  # eq. (9)


@cache
def _stored(name: str) -> Array:
    return data.coefficients(f"{name}_steps").cumsum(axis=-1, dtype=np.int16)


def _ground_km() -> Array:
    return _stored("ground_m") / 1000.0


@lru_cache(maxsize=8)
def _monthly(name: str, month: int | None) -> Array:
    """Return the map's values for a month or, with no month, the mean of all twelve."""
    tenths = _stored(f"{name}_tenths")
    return (tenths.mean(axis=0) if month is None else tenths[month - 1]) / 10.0


def _between_centres(cells: Array, lat: Values, lon: Values) -> Array:
    closed = np.hstack([cells, cells[:, :1]])
    return bilinear(closed, np.clip(89.5 - lat, 0.0, 179.0), (lon - 0.5) % 360.0)


def _at_sea_level(scale_km: float, lat: Values, lon: Values, month: int | None) -> Array:
    """Return N at sea level. Each cell is brought down first, since N is far smoother there."""
    return _between_centres(
        _monthly("surface_n", month) * np.exp(_ground_km() / scale_km), lat, lon
    )


def n0(*, lat: Values, lon: Values, month: int | None = None) -> Array:
    return _at_sea_level(N0_SCALE_KM, lat, lon, month)


def mean_delta_n(*, lat: Values, lon: Values, month: int | None = None) -> Array:
    """Return the fall of N over the lowest kilometre, eq. (10)."""
    return _between_centres(_monthly("delta_n", month), lat, lon)


def surface_refractivity(
    *, lat: Values, lon: Values, month: int | None = None, height_km: Values = None
) -> Array:
    """Return N at a height by eq. (9) or, with no height, at the map's smoothed ground."""
    if height_km is None:
        height_km = _between_centres(_ground_km(), lat, lon)
    return _at_sea_level(SITE_SCALE_KM, lat, lon, month) * np.exp(-height_km / SITE_SCALE_KM)
