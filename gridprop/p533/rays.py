"""The geometry of a ray that is mirrored between the ground and a layer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.earth.sphere import EARTH_RADIUS_KM

E_LAYER_KM = 110.0
D_LAYER_KM = 90.0
NOMINAL_F2_KM = 300.0
LONGEST_HOP_KM = 4000.0
LOWEST_ELEVATION_RAD = np.radians(3.0)
LIGHT_KM_PER_MS = 299.792458


def _sin_incidence(cos_elevation: Values, height_km: Values) -> Array:
    return cos_elevation * (EARTH_RADIUS_KM / (EARTH_RADIUS_KM + height_km))  # eq. (12)


def reach_km(height_km: Values) -> Array:
    """The longest hop that leaves the ground at 3° or more."""
    incidence = np.arcsin(_sin_incidence(np.cos(LOWEST_ELEVATION_RAD), height_km))
    return 2.0 * EARTH_RADIUS_KM * (np.pi / 2.0 - LOWEST_ELEVATION_RAD - incidence)


@dataclass(frozen=True)
class Ray:
    """The geometry of one hop, which is reflected as by a mirror.

    Eq. (13) is held as a rise over a run, which stays finite for a vertical ray.

    Args:
        hop_km: Length of the hop along the ground, in km.
        height_km: Height of the mirror, in km.

    Example:
        >>> from gridprop.p533 import Ray
        >>> print(f"{Ray(hop_km=2000.0, height_km=300.0).elevation_deg:.1f}")
        11.8
    """

    hop_km: Values
    height_km: Values

    @cached_property
    def _run(self) -> Array:
        return np.sin(self.hop_km / (2.0 * EARTH_RADIUS_KM))

    @cached_property
    def _rise(self) -> Array:
        half_angle = self.hop_km / (2.0 * EARTH_RADIUS_KM)
        return np.cos(half_angle) - EARTH_RADIUS_KM / (EARTH_RADIUS_KM + self.height_km)

    @cached_property
    def _slope_length(self) -> Array:
        return np.sqrt(self._run**2 + self._rise**2)

    @cached_property
    def elevation_rad(self) -> Array:
        return np.arctan2(self._rise, self._run)

    @property
    def elevation_deg(self) -> Array:
        return np.degrees(self.elevation_rad)

    @property
    def slant_km(self) -> Array:
        """One term of eq. (19)."""
        return 2.0 * (EARTH_RADIUS_KM + self.height_km) * self._slope_length

    def cos_incidence(self, height_km: float) -> Array:
        return np.sqrt(1.0 - _sin_incidence(self._run / self._slope_length, height_km) ** 2)

    @cached_property
    def _crossing_inset_km(self) -> Array:
        incidence = np.arccos(self.cos_incidence(D_LAYER_KM))
        return EARTH_RADIUS_KM * (np.pi / 2.0 - self.elevation_rad - incidence)

    def crossing_km(self, k: int) -> Array:
        """How far along the path the ray crosses 90 km for the k-th time, counted from 0."""
        hop, descending = divmod(k, 2)
        if descending:
            return (hop + 1) * self.hop_km - self._crossing_inset_km
        return hop * self.hop_km + self._crossing_inset_km
