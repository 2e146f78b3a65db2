"""Night-time equatorial scintillation. The model is ours: it is neither GISM nor P.531's."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.earth.field import model_igrf, synthesise
from gridprop.earth.sphere import Place, wrap_longitude_deg
from gridprop.p531.bubbles import bubbles_in
from gridprop.p531.nequick import RADIUS_KM
from gridprop.p531.scintillation import fade_fraction

SCREEN_KM = 350.0
FIELD_DEGREE = 6
BELT_EDGE_DEG = 45.0  # of dip latitude. Beyond it is NaN, or the aurora would look quiet.
BELT_LATITUDES_DEG = np.arange(-30.0, 31.0, 5.0)
RISE_KM = (78.0, 146.0, 213.0), (503.0, 785.0, 980.0)  # by solar flux
L1_MHZ = 1575.42
FADE_NODES = np.linspace(-8.0, 6.0, 897)  # log2 of the RMS S4


def belt_density(fof2_mhz: Array, axis: int) -> Array:
    """In 1e12 per m³, from foF2 at BELT_LATITUDES_DEG."""
    return 0.0124 * np.mean(fof2_mhz**2, axis=axis)


@lru_cache(maxsize=64)
def log2_fade_shares(depth_db: float) -> Array:
    """At FADE_NODES: P.531 eq. (9), over a Rayleigh distribution of S4."""
    nodes, weights = np.polynomial.laguerre.laggauss(32)
    s4 = np.minimum(np.exp2(FADE_NODES)[:, None] * np.sqrt(nodes), 1.0)
    return np.log2(np.maximum(fade_fraction(s4=s4, depth_db=depth_db) @ weights, 1e-30))


@dataclass(frozen=True, kw_only=True)
class EquatorialScintillation:
    """Where a path crosses SCREEN_KM. Arguments broadcast, and shares are fractions of the time."""

    place: Place
    secant: Values  # NaN if the path does not cross
    month: int
    hour: Values
    f107: Values
    year: float
    belt_density: Values
    frequency_mhz: Values

    @cached_property
    def dip_latitude_deg(self) -> Array:
        place = Place(*np.broadcast_arrays(self.place.lat_deg, self.place.lon_deg))
        field = synthesise(
            model_igrf(self.year, FIELD_DEGREE), place, RADIUS_KM / (RADIUS_KM + SCREEN_KM)
        )
        size_deg = np.abs(np.degrees(np.arctan(0.5 * np.tan(field.dip_rad))))
        return np.where((size_deg <= BELT_EDGE_DEG) & ~np.isnan(self.secant), size_deg, np.nan)

    @cached_property
    def active_share(self) -> Array:
        """Of the time, in which a link scintillates at all."""
        lon_deg = wrap_longitude_deg(self.place.lon_deg)
        delay_h = (
            0.65 * (np.minimum(self.dip_latitude_deg, 30.0) / 15.0) ** 2
        )  # to reach the crests
        overhead = bubbles_in(self.month).probability(
            lon_deg=lon_deg, local_time_h=self.hour + lon_deg / 15.0 - delay_h, f107=self.f107
        )
        apex_km = (RADIUS_KM + SCREEN_KM) * np.tan(np.radians(self.dip_latitude_deg)) ** 2
        return 0.43 * overhead * np.exp(-((apex_km / np.interp(self.f107, *RISE_KM)) ** 2))

    @cached_property
    def rms_s4(self) -> Array:
        """While it does. The laws of angle and frequency are those of P.531 §5.1 and §5.5.1."""
        crest = 1.0 + 3.55 * np.exp(-(((self.dip_latitude_deg - 15.0) / 6.0) ** 2))
        return (
            0.10
            * self.belt_density
            * crest
            * np.sqrt(self.secant)
            * (L1_MHZ / self.frequency_mhz) ** 1.5
        )

    def share_over(self, s4: Values) -> Array:
        return self.active_share * np.exp(-((s4 / self.rms_s4) ** 2)) * (s4 < 1.0)

    def s4_exceeded(self, share: Values) -> Array:
        rarity = np.log(np.maximum(self.active_share / share, 1.0))
        return np.minimum(self.rms_s4 * np.sqrt(rarity), 1.0)

    def share_of_fades(self, depth_db: float) -> Array:
        shares = np.interp(np.log2(self.rms_s4), FADE_NODES, log2_fade_shares(depth_db))
        return self.active_share * np.exp2(shares)
