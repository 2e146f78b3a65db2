"""How alike the ionosphere's departures from its maps are, at two places and times.

The model is ours. With `slow`, `wide` and `near` as below, the covariance of two logarithms is

    slow × (20² s₁ s₂ + 0.05² + wide × (0.08² + 0.09² daily))
    + 0.08² wide exp(−dt/20) + 0.09² near exp(−dt/3),

where s is the change of the logarithm for each unit of R12. Its constants were fixed before the
method was first scored.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.earth.sphere import Place

R12_SPREAD = 20.0
SPHERE_KM = 6371.0
WIDE_KM_AND_DEG = (3000.0, 14.0)
NEAR_KM_AND_DEG = (2000.0, 10.0)
DAILY_HARMONICS = 15  # They give `daily` to about 0.00001.


class Points(NamedTuple):
    """Places and times in hours since 1970, with the slope s of the background at each."""

    lat: Array
    lon: Array
    time: Array
    slope: Array


def wide_and_near(first: Place, second: Place, dtype: type = np.float64) -> tuple[Array, Array]:
    """Return the two correlations in space, with a row for each of the first places."""
    lat_a, lat_b = (np.asarray(each.lat_deg, float) for each in (first, second))
    # With these, one product of matrices gives each sum of the squared distances.
    rows = np.stack([*first.up, lat_a**2, lat_a, np.ones_like(lat_a)], axis=1)

    def matern(km: float, degrees: float) -> Array:
        chord = 6.0 * (SPHERE_KM / km) ** 2
        north = 3.0 / degrees**2
        of_latitude = [np.full_like(lat_b, north), -2.0 * north * lat_b, north * lat_b**2 + chord]
        q = (rows @ np.stack([*(-chord * each for each in second.up), *of_latitude])).astype(dtype)
        np.sqrt(np.abs(q, out=q), out=q)
        falling = np.exp(-q)
        q += 1.0
        return np.multiply(q, falling, out=q)

    return matern(*WIDE_KM_AND_DEG), matern(*NEAR_KM_AND_DEG)


def local_angle(time: Values, lon: Values) -> Array:
    """Return the local time as an angle in radians."""
    return np.radians(15.0 * np.mod(time, 24.0) + lon)


def daily(cos_apart: Array) -> Array:
    """Return the correlation of two local times, from the cosine of the angle between them."""
    return np.exp((cos_apart - 1.0) / 0.09)


def waves(angle: Array) -> Array:
    """Return the cosines and then the sines of the harmonics of angles, along a new last axis."""
    multiples = np.multiply.outer(angle, np.arange(DAILY_HARMONICS + 1))
    return np.concatenate([np.cos(multiples), np.sin(multiples)], axis=-1)


@cache
def daily_spectrum() -> Array:
    """Return the factors with which `daily` is the sum of waves(a) × waves(b)."""
    samples = daily(np.cos(np.linspace(0.0, 2.0 * np.pi, 128, endpoint=False)))
    factors = np.fft.rfft(samples).real[: DAILY_HARMONICS + 1] / 64.0
    factors[0] /= 2.0
    return np.tile(factors, 2)


class Terms(NamedTuple):
    """What multiplies s₁ s₂, 1, `wide`, `wide` × `daily` and `near` in the covariance."""

    solar: Array
    everywhere: Array
    wide: Array
    daily: Array
    near: Array


@dataclass(frozen=True)
class Covariance:
    """`scale` multiplies each amplitude but that of R12. Medians lack the two quick terms."""

    scale: float = 1.0
    of_medians: bool = False

    def terms(self, hours_apart: Array) -> Terms:
        slow = np.exp(hours_apart / -720.0)
        quick = 0.0 if self.of_medians else self.scale**2
        return Terms(
            solar=R12_SPREAD**2 * slow,
            everywhere=(0.05 * self.scale) ** 2 * slow,
            wide=(0.08 * self.scale) ** 2 * slow + quick * 0.08**2 * np.exp(hours_apart / -20.0),
            daily=(0.09 * self.scale) ** 2 * slow,
            near=quick * 0.09**2 * np.exp(hours_apart / -3.0),
        )

    def variance(self, slope: Array) -> Array:
        """Return the covariance of points with themselves."""
        solar, *others = self.terms(np.zeros(()))
        return solar * slope**2 + sum(others)

    def between(self, first: Points, second: Points, wide: Array, near: Array) -> Array:
        """Return the covariances, with a row for each of the first points."""
        times, positions = np.unique(first.time, return_inverse=True)
        terms = self.terms(np.abs(np.subtract.outer(times, second.time)))
        rows = positions if len(times) > 1 else slice(None)
        a, b = (local_angle(each.time, each.lon) for each in (first, second))
        cos_apart = np.stack([np.cos(a), np.sin(a)], axis=1) @ np.stack([np.cos(b), np.sin(b)])
        total = terms.wide[rows] + terms.daily[rows] * daily(cos_apart)
        total *= wide
        total += terms.near[rows] * near
        total += terms.everywhere[rows]
        total += (terms.solar * second.slope)[rows] * first.slope[:, None]
        return np.asarray(total)
