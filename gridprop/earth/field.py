"""The Earth's magnetic field: the 1960 model that the ionospheric maps need, and the IGRF."""

from dataclasses import dataclass
from functools import cache, lru_cache
from math import factorial, prod, sqrt

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, lerp
from gridprop.earth.sphere import EARTH_RADIUS_KM, Place

IGRF_RADIUS_KM = 6371.2
WGS84_EQUATOR_KM = 6378.137
WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3
GYROFREQUENCY_MHZ_PER_GAUSS = 2.8


@dataclass(frozen=True)
class Field:
    north_gauss: Array
    east_gauss: Array
    down_gauss: Array

    @property
    def dip_rad(self) -> Array:
        """P.1239 eq. (10)."""
        return np.arctan2(self.down_gauss, np.sqrt(self.north_gauss**2 + self.east_gauss**2))

    @property
    def declination_deg(self) -> Array:
        return np.degrees(np.arctan2(self.east_gauss, self.north_gauss))

    @property
    def gyrofrequency_mhz(self) -> Array:
        """P.1239 eq. (9) and (11)."""
        strength = np.sqrt(self.north_gauss**2 + self.east_gauss**2 + self.down_gauss**2)
        return GYROFREQUENCY_MHZ_PER_GAUSS * strength


@cache
def model_1960() -> Array:
    """Gauss coefficients as [g, h][order m][degree n]."""
    return np.stack([data.table("field_1960", "g"), data.table("field_1960", "h")])


def igrf_interval(years: Array) -> tuple[Array, Array, Array]:
    """The epochs on each side, and the weight of the later."""
    epochs = data.coefficients("igrf_years")
    i = np.clip(np.searchsorted(epochs, years) - 1, 0, len(epochs) - 2)
    return epochs[i], epochs[i + 1], (years - epochs[i]) / (epochs[i + 1] - epochs[i])


@lru_cache(maxsize=64)
def model_igrf(year: float, degree: int = 13) -> Array:
    """IGRF-14 at a decimal year, in the units, signs and normalisation of `model_1960`."""
    years, epochs = data.coefficients("igrf_years"), data.coefficients("igrf")
    i = int(np.clip(np.searchsorted(years, year) - 1, 0, len(years) - 2))
    schmidt_nt = lerp(epochs[i], epochs[i + 1], (year - years[i]) / (years[i + 1] - years[i]))
    to_gauss = np.zeros((degree + 1, degree + 1))
    for n in range(1, degree + 1):
        for m in range(n + 1):
            norm = sqrt((2 if m else 1) / (factorial(n - m) * factorial(n + m)))
            to_gauss[m, n] = -1e-5 * norm * prod(range(1, 2 * n, 2))
    return schmidt_nt[:, : degree + 1, : degree + 1] * to_gauss


def models_igrf(years: Array, degree: int) -> Array:
    """With a last axis for the years, if they differ."""
    if np.ptp(years) == 0.0:
        return model_igrf(float(years[0]), degree)
    *ends, weight = igrf_interval(years)
    earlier, later = (np.stack([model_igrf(y, degree) for y in end.tolist()], -1) for end in ends)
    return lerp(earlier, later, weight)


def _legendre_functions(m: int, degrees: int, place: Place) -> tuple[Array, Array]:
    """For one order and each degree from it on: P, over cos λ if m > 0, and −dP/dλ.

    The east component needs P/cos λ, which is finite at the poles.
    """
    sin, cos = place.sin_lat, place.cos_lat
    across = cos * cos if m else cos
    reduced, slope = np.empty((2, degrees - m, *np.shape(sin)))
    reduced[0] = cos ** max(m - 1, 0)
    slope[0] = m * sin * reduced[0]
    for i, n in enumerate(range(m + 1, degrees), 1):
        slope[i] = sin * slope[i - 1] - across * reduced[i - 1]
        reduced[i] = sin * reduced[i - 1]
        if i > 1:
            kappa = ((n - 1) ** 2 - m * m) / ((2 * n - 1) * (2 * n - 3))
            slope[i] -= kappa * slope[i - 2]
            reduced[i] -= kappa * reduced[i - 2]
    return reduced, slope


def synthesise(model: Array, place: Place, radius_ratio: Values) -> Field:
    """P.1239 eq. (5) to (7), at `radius_ratio` = reference radius / radius."""
    degrees = np.arange(model.shape[1])
    decay = radius_ratio ** (degrees + 2.0).reshape(-1, *[1] * np.ndim(place.sin_lat))
    steepened = model * (degrees + 1.0).reshape(-1, *[1] * (model.ndim - 3))
    north = east = down = np.zeros(())
    cos, sin = np.ones(()), np.zeros(())
    for m in range(len(degrees)):
        reduced, slope = (decay[m:] * f for f in _legendre_functions(m, len(degrees), place))
        g, h = np.einsum("kn...,n...->k...", model[:, m, m:], slope)
        north = north - (g * cos + h * sin)
        g, h = np.einsum("kn...,n...->k...", model[:, m, m:], reduced)
        east = east + m * (h * cos - g * sin)  # eq. (5b) itself points west
        g, h = np.einsum("kn...,n...->k...", steepened[:, m, m:], reduced)
        down = down + (g * cos + h * sin) * (place.cos_lat if m else 1.0)
        cos, sin = (
            cos * place.cos_lon - sin * place.sin_lon,
            sin * place.cos_lon + cos * place.sin_lon,
        )
    return Field(north, east, down)


def _harmonics(cos: Array, sin: Array, highest: int) -> Array:
    """Along a new first axis: 1, then the cosines and the sines of each multiple of an angle."""
    waves = np.empty((2 * highest + 1, *np.shape(cos)))
    twice = 2.0 * cos
    waves[0] = 1.0
    waves[1] = cos
    waves[highest + 1] = sin
    for k in range(2, highest + 1):  # Chebyshev's recurrence
        waves[k] = twice * waves[k - 1] - waves[k - 2]
        waves[highest + k] = twice * waves[highest + k - 1] - (
            waves[highest + k - 2] if k > 2 else 0
        )
    return waves


@lru_cache(maxsize=16)
def _fourier_series_1960(height_km: float) -> Array:
    """Coefficients as [north, east, down][harmonic of longitude][harmonic of latitude].

    At one height the field has no harmonic above the model's degree in either angle, so this is
    exact, and far fewer array operations than the Legendre recurrences.
    """
    highest = model_1960().shape[-1] - 1
    angles_deg = np.linspace(0.0, 360.0, 2 * highest + 1, endpoint=False)
    nodes = Place(*np.meshgrid(angles_deg, angles_deg))
    field = synthesise(model_1960(), nodes, EARTH_RADIUS_KM / (EARTH_RADIUS_KM + height_km))
    inverse = np.linalg.inv(_harmonics(nodes.cos_lat[0], nodes.sin_lat[0], highest))
    return inverse.T @ np.array([field.north_gauss, field.east_gauss, field.down_gauss]) @ inverse


def field_1960(place: Place, height_km: float) -> Field:
    """The field to which the numerical maps were fitted, P.1239 §2."""
    series = _fourier_series_1960(height_km)
    highest = series.shape[-1] // 2
    by_lat = np.tensordot(series, _harmonics(place.cos_lat, place.sin_lat, highest), axes=1)
    by_lon = _harmonics(place.cos_lon, place.sin_lon, highest)
    return Field(*np.einsum("ci...,i...->c...", by_lat, by_lon))


def _igrf_components(lat_deg: Array, lon_deg: Array, year: float) -> Array:
    """North, east and down, turned from the geocentric frame to the geodetic."""
    lat = np.radians(lat_deg)
    normal_km = WGS84_EQUATOR_KM / np.sqrt(1.0 - WGS84_ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    axial_km = normal_km * np.cos(lat)
    polar_km = normal_km * (1.0 - WGS84_ECCENTRICITY_SQUARED) * np.sin(lat)
    geocentric = np.arctan2(polar_km, axial_km)
    field = synthesise(
        model_igrf(year),
        Place(np.degrees(geocentric), lon_deg),
        IGRF_RADIUS_KM / np.hypot(axial_km, polar_km),
    )
    cos, sin = np.cos(lat - geocentric), np.sin(lat - geocentric)
    north, down = field.north_gauss, field.down_gauss
    return np.array([north * cos + down * sin, field.east_gauss, down * cos - north * sin])


@lru_cache(maxsize=16)
def _igrf_at_one_place(lat_deg: float, lon_deg: float, year: float) -> Field:
    return Field(*_igrf_components(np.array(lat_deg), np.array(lon_deg), year))


def _igrf_of_many_years(lat: Array, lon: Array, years: Array) -> Field:
    """The components are linear in time between two epochs."""
    earlier, later, weight = igrf_interval(years)
    parts = np.empty((3, *lat.shape))
    for epoch in np.unique(earlier):
        these = earlier == epoch
        first, last = (
            _igrf_components(lat[these], lon[these], y) for y in (epoch, later[these][0])
        )
        parts[:, these] = lerp(first, last, weight[these])
    return Field(*parts)


def field_igrf(place: Place, year: Values) -> Field:
    """IGRF-14 at sea level, for geodetic latitudes."""
    if np.ptp(year) > 0.0:
        return _igrf_of_many_years(*np.broadcast_arrays(place.lat_deg, place.lon_deg, year))
    lat, lon = np.broadcast_arrays(place.lat_deg, place.lon_deg)
    year = float(np.ravel(year)[0])
    if lat.size == 1:
        return _igrf_at_one_place(lat.item(), lon.item(), year)
    (parallels, row), (meridians, column) = (np.unique(a, return_inverse=True) for a in (lat, lon))
    if parallels.size * meridians.size > 2 * lat.size:
        return Field(*_igrf_components(lat, lon, year))
    # On a grid, the sums over degree are made once for each parallel.
    grid = _igrf_components(parallels[:, None], meridians, year).reshape(3, -1)
    return Field(*grid.take((row * meridians.size + column).reshape(lat.shape), axis=1))


def modified_dip_rad(place: Place, dip_rad: Values) -> Array:
    """P.1239 eq. (4)."""
    return np.arctan2(dip_rad, np.sqrt(place.cos_lat))


def geomagnetic_latitude_deg(place: Place, pole: Place) -> Array:
    """Latitude about a dipole. Each Recommendation fixes its own pole."""
    return np.degrees(np.arcsin(place.cos_angle_to(pole)))
