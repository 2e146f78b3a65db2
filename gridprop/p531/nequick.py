"""The NeQuick 2 profile of electron density (ICTP, release 2.1.0)."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, add_up, cell_and_weight, sin_deg
from gridprop.core.checks import check_fields
from gridprop.earth.sphere import Place, wrap_longitude_deg
from gridprop.p1239.numerical_map import built_in_map, sum_series
from gridprop.p1239.solar import r12_from_flux

RADIUS_KM = 6371.2
GREATEST_FLUX = 193.0
E_PEAK_KM = 120.0
E_BOTTOM_THICKNESS_KM = 5.0
DENSITY_PER_MHZ2 = 0.124  # in units of 1e11 per m³
SEASON_BY_MONTH = (1, 1, 0, 0, -1, -1, -1, -1, 0, 0, 1, 1)


def sigmoid(x: Values) -> Array:
    return 1.0 / (1.0 + np.exp(-np.clip(x, -200.0, 200.0)))


def mix(high: Values, low: Values, x: Values) -> Array:
    """A smooth choice.

    Both weights are formed, because `high` can be huge where its own vanishes.
    """
    return high * sigmoid(x) + low * sigmoid(-x)


def epstein(x: Values) -> Array:
    decay = np.exp(-np.minimum(np.abs(x), 200.0))
    return decay / (1.0 + decay) ** 2


@cache
def padded_modip_table() -> Array:
    """The table with one more node on every side, over the poles and round the date line."""
    table = data.coefficients("nequick_modip")[:, :-1]
    opposite = np.roll(table, 90, axis=1)
    rows = np.vstack([opposite[1], table, opposite[-2]])
    return np.hstack([rows[:, -1:], rows, rows[:, :2]])


def modified_dip_deg(place: Place) -> Array:
    """NeQuick's own table, by four-point Lagrange interpolation each way."""

    def weights(x: Array) -> list[Array]:
        outer = x * (x - 1.0) / 6.0
        inner = (x + 1.0) * (x - 2.0) / 2.0
        return [-outer * (x - 2.0), inner * (x - 1.0), -inner * x, outer * (x + 1.0)]

    row, north = cell_and_weight(place.lat_deg + 90.0, 181)
    column, east = cell_and_weight((wrap_longitude_deg(place.lon_deg) + 180.0) / 2.0, 181)
    table = padded_modip_table()
    across = weights(east)
    return add_up(
        up * add_up(weight * table[row + i, column + j] for j, weight in enumerate(across))
        for i, up in enumerate(weights(north))
    )


@dataclass(frozen=True)
class Epoch:
    """A time and a level of solar activity, which together fix NeQuick's ionosphere.

    Args:
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        f107: Solar flux at 10.7 cm, in solar flux units. A flux above 193 counts as 193.

    Example:
        >>> from gridprop.p531 import Epoch
        >>> print(f"{Epoch(month=3, hour=12, f107=250).flux:.0f}")
        193
    """

    month: int
    hour: Values
    f107: Values

    def __post_init__(self) -> None:
        check_fields(self)

    @cached_property
    def flux(self) -> Array:
        return np.minimum(self.f107, GREATEST_FLUX)

    @cached_property
    def r12(self) -> Array:
        return r12_from_flux(self.flux)

    @cached_property
    def subsolar_place(self) -> Place:
        hour = self.hour % 24.0
        anomaly = 0.9856 * (30.5 * self.month - 15.0 + (18.0 - hour) / 24.0) - 3.289
        longitude = anomaly + 1.916 * sin_deg(anomaly) + 0.020 * sin_deg(2.0 * anomaly) + 282.634
        return Place(np.degrees(np.arcsin(0.39782 * sin_deg(longitude))), 180.0 - 15.0 * hour)


def _foe_mhz(place: Place, epoch: Epoch) -> Array:
    zenith = np.degrees(np.arccos(place.cos_angle_to(epoch.subsolar_place)))
    height = mix(
        0.24 * np.exp(20.0 - 0.2 * zenith), 90.0 - zenith, 12.0 * (zenith - 86.23292796211615)
    )
    season = 1.112 + 0.019 * SEASON_BY_MONTH[epoch.month - 1] * np.tanh(0.15 * place.lat_deg)
    return np.sqrt(season**2 * np.sqrt(epoch.flux) * sin_deg(height) ** 0.6 + 0.49)


def _fof1_mhz(foe: Array, fof2: Array) -> Array:
    by_day = 1.4 * foe * sigmoid(1000.0 * (foe - 2.0))
    above_e = by_day * sigmoid(1000.0 * (by_day - foe))
    fof1 = mix(above_e, 0.85 * above_e, 60.0 * (0.85 * fof2 - above_e))
    return fof1 * (fof1 >= 1e-6)


def f2_peak_km(*, fof2_mhz: Values, foe_mhz: Values, m3000: Values) -> Array:
    m = m3000
    ratio = fof2_mhz / foe_mhz
    correction = 0.253 / (mix(ratio, 1.75, 20.0 * (ratio - 1.75)) - 1.215) - 0.012
    shape = np.sqrt((0.0196 * m * m + 1.0) / (1.2967 * m * m - 1.0))
    return 1490.0 * m * shape / (m + correction) - 176.0


@dataclass(frozen=True)
class Profile:
    """The layers above a place, which `at` makes. Amplitudes are in units of 1e11 per m³.

    Args:
        foe_mhz: Critical frequency of the E layer, in MHz.
        fof1_mhz: Critical frequency of the F1 layer, in MHz.
        fof2_mhz: Critical frequency of the F2 layer, in MHz.
        m3000: M(3000)F2, the ratio of the MUF of a hop of 3,000 km to foF2.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.

    Example:
        >>> from gridprop.p531 import Epoch, Place, Profile
        >>> profile = Profile.at(Place(45.0, 10.0), Epoch(3, 12, 120))
        >>> bool(profile.foe_mhz < profile.fof2_mhz)
        True
    """

    foe_mhz: Array
    fof1_mhz: Array
    fof2_mhz: Array
    m3000: Array
    r12: Array

    @classmethod
    def at(cls, place: Place, epoch: Epoch) -> "Profile":
        place = Place(*np.broadcast_arrays(place.lat_deg, place.lon_deg))
        sin_modip = sin_deg(modified_dip_deg(place))
        level = epoch.r12 / 100.0
        fof2, m3000 = (
            sum_series(
                built_in_map(name, epoch.month), place, sin_modip, hour=epoch.hour, level=level
            )
            for name in ("fof2", "m3000")
        )
        foe = _foe_mhz(place, epoch)
        return cls(foe, _fof1_mhz(foe, fof2), fof2, m3000, epoch.r12)

    @cached_property
    def f2_peak_km(self) -> Array:
        return f2_peak_km(fof2_mhz=self.fof2_mhz, foe_mhz=self.foe_mhz, m3000=self.m3000)

    @cached_property
    def f1_peak_km(self) -> Array:
        return (self.f2_peak_km + E_PEAK_KM) / 2.0

    @cached_property
    def f2_amplitude(self) -> Array:
        return 4.0 * DENSITY_PER_MHZ2 * self.fof2_mhz**2

    @cached_property
    def f2_thickness_km(self) -> Array:
        gradient = np.exp(-3.467 + 1.714 * np.log(self.fof2_mhz) + 2.02 * np.log(self.m3000))
        return 38.5 / 4.0 * self.f2_amplitude / gradient

    @cached_property
    def f1_bottom_thickness_km(self) -> Array:
        return 0.5 * (self.f2_peak_km - self.f1_peak_km)

    @cached_property
    def e_top_thickness_km(self) -> Array:
        return np.maximum(self.f1_bottom_thickness_km, 7.0)

    @cached_property
    def topside_scale_km(self) -> Array:
        peak, thickness = self.f2_peak_km, self.f2_thickness_km
        k = (
            3.22
            - 0.0538 * self.fof2_mhz
            - 0.00664 * peak
            + 0.113 * peak / thickness
            + 0.00257 * self.r12
        )
        return thickness * mix(k, 1.0, 2.0 * (k - 1.0))

    @cached_property
    def e_and_f1_amplitudes(self) -> tuple[Array, Array]:
        """Each is what the other layers leave of its peak, found in exactly five passes."""

        def left_by_f2(peak: Array, height_km: Values) -> Array:
            return peak - self.f2_amplitude * epstein(
                (height_km - self.f2_peak_km) / self.f2_thickness_km
            )

        e_peak, f1_peak = DENSITY_PER_MHZ2 * self.foe_mhz**2, DENSITY_PER_MHZ2 * self.fof1_mhz**2
        e_room = left_by_f2(e_peak, E_PEAK_KM)
        f1_room = left_by_f2(f1_peak, self.f1_peak_km)
        e_at_f1 = epstein((self.f1_peak_km - E_PEAK_KM) / self.e_top_thickness_km)
        f1_at_e = epstein((self.f1_peak_km - E_PEAK_KM) / self.f1_bottom_thickness_km)
        e = 4.0 * e_peak
        for _ in range(5):
            f1 = 4.0 * (f1_room - e * e_at_f1)
            f1 = mix(f1, 0.8 * f1_peak, f1 - 0.8 * f1_peak)
            e = 4.0 * (e_room - f1 * f1_at_e)
        has_f1 = (self.fof1_mhz > 0.5) & (f1 >= 0.0)
        e = np.where(has_f1, e, 4.0 * e_room)
        return mix(e, 0.005, 60.0 * (e - 0.005)), f1 * has_f1

    def bottomside_per_m3(self, height_km: Values) -> Array:
        steepen = np.maximum((95.0 - height_km) / 5.0, 1.0)
        fade = steepen * np.exp(10.0 / (1.0 + np.abs(height_km - self.f2_peak_km)))
        f1_thickness = self.f1_bottom_thickness_km * np.where(height_km > self.f1_peak_km, 0.6, 1.0)
        e_thickness = np.where(
            height_km > E_PEAK_KM, self.e_top_thickness_km, E_BOTTOM_THICKNESS_KM
        )
        e, f1 = self.e_and_f1_amplitudes
        layers = [
            (self.f2_amplitude, steepen * (height_km - self.f2_peak_km) / self.f2_thickness_km),
            (f1, fade * (height_km - self.f1_peak_km) / f1_thickness),
            (e, fade * (height_km - E_PEAK_KM) / e_thickness),
        ]
        return 1e11 * add_up(
            amplitude * epstein(x) * (np.abs(x) <= 25.0) for amplitude, x in layers
        )

    def topside_per_m3(self, height_km: Values) -> Array:
        above = np.maximum(height_km - self.f2_peak_km, 0.0)
        scale = self.topside_scale_km
        stretched = scale * (1.0 + 12.5 * above / (100.0 * scale + 0.125 * above))
        return 1e11 * self.f2_amplitude * epstein(above / stretched)

    def density_per_m3(self, height_km: Values) -> Array:
        below = height_km <= self.f2_peak_km
        if not below.any():
            return self.topside_per_m3(height_km)
        return np.where(below, self.bottomside_per_m3(height_km), self.topside_per_m3(height_km))


def electron_density_per_m3(
    *, lat: Values, lon: Values, height_km: Values, month: int, hour: Values, f107: Values
) -> Array:
    """Return NeQuick 2's number of electrons per m³. Arguments broadcast.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        height_km: Height above sea level, in km.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        f107: Solar flux at 10.7 cm, in solar flux units.

    Example:
        >>> from gridprop.p531 import electron_density_per_m3
        >>> low, high = electron_density_per_m3(
        ...     lat=45, lon=10, height_km=[100, 300], month=3, hour=12, f107=120
        ... )
        >>> bool(low < high)
        True
    """
    return Profile.at(Place(lat, lon), Epoch(month, hour, f107)).density_per_m3(height_km)
