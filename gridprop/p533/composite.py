"""The composite mode of paths from 7000 km, P.533 §5.3."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, lerp, polynomial, to_db
from gridprop.earth.sphere import EARTH_RADIUS_KM
from gridprop.earth.sun import Sun
from gridprop.p533 import iturhfprop
from gridprop.p533.control_point import ControlPoint
from gridprop.p533.path import Path
from gridprop.p533.rays import D_LAYER_KM, LONGEST_HOP_KM, LOWEST_ELEVATION_RAD, NOMINAL_F2_KM, Ray
from gridprop.p1239.layers import muf4000_mhz

ALL_HOURS = np.arange(24).reshape(24, 1, 1)
DUSK_DECAY_PER_HOUR = 0.7945
GREATEST_FOCUSING_DB = 15.0

# fD, in the hop in km
HOP_FACTOR = [
    0.0,
    29.1996868566837e-6,
    87.4376851991085e-9,
    22.0776941764705e-12,
    102.342990689362e-15,
    -92.4986988833091e-18,
    25.8520201885984e-21,
    -2.40074637494790e-24,
]

# Tables 5 and 4, by month of the north. Table 4's rows: none, one or both ends are poleward of 35°.
WINTER_ANOMALY = np.array([1.30, 1.15, 1.03, 1, 1, 1, 1, 1, 1, 1.03, 1.15, 1.30])
WINTER_DEPTH = np.array([2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2])
WINTER_FACTOR = np.array([[1.0, 1.0, 1.0], [1.0, 1.02, 1.05], [1.0, 1.05, 1.1]])


def _at_hour(day: Array, hour: Values) -> Array:
    """Pick from a (24, 1, paths) array."""
    return day[hour, 0, np.arange(day.shape[-1])]


def dusk_decay(day_mhz: Array, night_mhz: Array, *, edition_9: bool, replace_first: bool) -> Array:
    """Slow the fall of fL after the first hour at which it passes 2 fLN, eq. (35)."""
    threshold = 2.0 * night_mhz
    paths = np.arange(day_mhz.shape[-1])
    passes = (np.roll(day_mhz, 1, axis=0) >= threshold) & (day_mhz <= threshold)
    found, hour = np.any(passes[:, 0], axis=0), np.argmax(passes[:, 0], axis=0)
    before = _at_hour(day_mhz, hour - 1)
    after = _at_hour(day_mhz, hour)
    late = np.where(found, threshold - after, 0.0) / np.maximum(before - after, 1e-9)
    if edition_9:
        least = threshold * np.exp(-0.23 * late)
    else:
        least = DUSK_DECAY_PER_HOUR * before * lerp(DUSK_DECAY_PER_HOUR, 1.0, late)
    decayed = day_mhz.copy()
    for step in range(3 if edition_9 else 4):
        now = _at_hour(day_mhz, (hour + step) % 24)
        raised = least if replace_first and step == 0 else np.maximum(now, least)
        decayed[(hour + step) % 24, 0, paths] = np.where(found, raised, now)
        least = DUSK_DECAY_PER_HOUR * raised
    return decayed


def calibrated_loss_db(loss_db: Values, least_db: Values, range_db: Values) -> Array:
    """Ours, fitted to data bank D1: a small loss grows, and a large one levels off."""
    return least_db - range_db * np.expm1(-loss_db / range_db)


@dataclass(frozen=True)
class CompositeMode:
    path: Path

    @property
    def _edition_9(self) -> bool:
        return self.path.circuit.method.edition_9

    @cached_property
    def _upper_hops(self) -> Array:
        """nM."""
        distance = self.path.distance_km
        hops = np.ceil(distance / LONGEST_HOP_KM)
        too_low = Ray(distance / hops, NOMINAL_F2_KM).elevation_rad < LOWEST_ELEVATION_RAD
        return hops if self._edition_9 else hops + too_low

    @cached_property
    def upper_ray(self) -> Ray:
        return Ray(self.path.distance_km / self._upper_hops, NOMINAL_F2_KM)

    @property
    def slant_km(self) -> Array:
        return self._upper_hops * self.upper_ray.slant_km

    @cached_property
    def ends(self) -> tuple[ControlPoint, ControlPoint]:
        return self.path.pair(self.upper_ray.hop_km / 2.0)

    @cached_property
    def gyrofrequency_mhz(self) -> Array:
        return np.add(*(point.high_field.gyrofrequency_mhz for point in self.ends)) / 2.0

    def _muf_through_day_mhz(self, point: ControlPoint) -> Array:
        """fg."""
        fof2, m3000 = point.fof2_and_m3000(ALL_HOURS)
        vertical = fof2 + point.high_field.gyrofrequency_mhz / 2.0
        hop_factor = 1.0 if self._edition_9 else polynomial(self.upper_ray.hop_km, HOP_FACTOR)
        return lerp(vertical, muf4000_mhz(fof2_mhz=fof2, m3000=m3000), hop_factor)

    @cached_property
    def mufs_and_corrections(self) -> list[tuple[Array, Array]]:
        """fg and K at each end, eq. (32) and table 3."""
        path = self.path
        meridional = path.circle.angle_from_east_west_deg(path.distance_km / 2.0) / 90.0
        w, x, y = lerp(0.1, 0.2, meridional), lerp(1.2, 0.2, meridional), lerp(0.6, 0.4, meridional)
        rounding = 0.0 if path.circuit.method.program_slips else 0.5
        ends = []
        for point in self.ends:
            day = self._muf_through_day_mhz(point)
            noon_hour = np.floor(12.0 - point.place.lon_deg / 15.0 + rounding).astype(np.intp) % 24
            now = _at_hour(day, path.circuit.hour)
            noon = _at_hour(day, noon_hour)
            least = day.min(axis=0)
            k = 1.2 + w * now / noon + x * (np.cbrt(noon / now) - 1.0) + y * (least / noon) ** 2
            ends.append((now, k))
        return ends

    @cached_property
    def upper_frequency_mhz(self) -> Array:
        """fM, eq. (31)."""
        return np.minimum(*(muf * k for muf, k in self.mufs_and_corrections))

    @cached_property
    def _end_mufs_mhz(self) -> list[Array]:
        if self._edition_9:
            return [p.layer.muf_mhz(p.layer.dmax_km, p.layer.dmax_km) for p in self.ends]
        return [muf for muf, _ in self.mufs_and_corrections]

    @cached_property
    def basic_muf_mhz(self) -> Array:
        return np.minimum(*self._end_mufs_mhz)

    @cached_property
    def decile_factors(self) -> tuple[Array, Array]:
        """Those of the end with the lower fg."""
        first, second = (np.array(self.path.decile_factors(point)) for point in self.ends)
        (first_muf, _), (second_muf, _) = self.mufs_and_corrections
        lower, upper = np.where(first_muf <= second_muf, first, second)
        return lower, upper

    @cached_property
    def lower_hops(self) -> Array:
        """nL."""
        return np.ceil(self.path.distance_km / (LONGEST_HOP_KM if self._edition_9 else 3000.0))

    @cached_property
    def lower_ray(self) -> Ray:
        return Ray(self.path.distance_km / self.lower_hops, NOMINAL_F2_KM)

    def _sunlight(self) -> Array:
        """Σ √cos χ over the crossings, for each hour of the day."""
        month = self.path.circuit.month
        slips = self.path.circuit.method.program_slips
        sun = iturhfprop.ephemeris(month, ALL_HOURS) if slips else Sun.mid_month(month)
        overhead = sun.subsolar_place(ALL_HOURS)
        total = np.zeros(())
        for k in range(2 * int(self.lower_hops.max())):
            cos_zenith = self.path.circle.at(self.lower_ray.crossing_km(k)).cos_angle_to(overhead)
            total = total + np.sqrt(np.maximum(cos_zenith, 0.0)) * (k < 2 * self.lower_hops)
        return total

    def _winter_anomaly(self) -> Array:
        """Aw, table 5."""
        middle = self.path.middle
        share = np.maximum(1.0 - np.abs(np.abs(middle.place.lat_deg) - 60.0) / 30.0, 0.0)
        return lerp(1.0, WINTER_ANOMALY[middle.month_index], share)

    def _winter_factor(self) -> Array:
        """I, table 4. Only one hemisphere is in winter, so the other's factor is 1."""
        circuit = self.path.circuit
        ends = np.array([circuit.tx.lat_deg, circuit.rx.lat_deg])
        north = WINTER_FACTOR[(ends > 35.0).sum(axis=0), WINTER_DEPTH[circuit.month - 1]]
        return (
            north
            * WINTER_FACTOR[(ends < -35.0).sum(axis=0), WINTER_DEPTH[(circuit.month + 5) % 12]]
        )

    @cached_property
    def lower_frequency_mhz(self) -> Array:
        """fL, eq. (33) and (34)."""
        circuit = self.path.circuit
        obliquity = self.lower_ray.cos_incidence(D_LAYER_KM) * np.log(9.5e6 / self.slant_km)
        root = np.sqrt((1.0 + 0.009 * circuit.r12) / obliquity * self._sunlight())
        scale = 5.3 * self._winter_factor() if self._edition_9 else 5.3
        night = np.sqrt(self.path.distance_km / 3000.0)
        day = np.maximum((scale * root - self.gyrofrequency_mhz) * self._winter_anomaly(), night)
        day = dusk_decay(
            day, night, edition_9=self._edition_9, replace_first=circuit.method.program_slips
        )
        return _at_hour(day, circuit.hour)

    @property
    def free_space_db(self) -> Array:
        """E0, eq. (29)."""
        return 139.6 - 20.0 * np.log10(self.slant_km)

    @property
    def focusing_db(self) -> Array:
        """Gap, eq. (30)."""
        angle = self.path.distance_km / EARTH_RADIUS_KM
        return np.minimum(
            to_db(angle / np.maximum(np.abs(np.sin(angle)), 1e-6)), GREATEST_FOCUSING_DB
        )

    def frequency_factor(self, frequency_mhz: Values) -> Array:
        """The bracket of eq. (28)."""
        upper = (self.upper_frequency_mhz + self.gyrofrequency_mhz) ** 2
        lower = (self.lower_frequency_mhz + self.gyrofrequency_mhz) ** 2
        wave = (frequency_mhz + self.gyrofrequency_mhz) ** 2
        return 1.0 - (upper * lower / wave + wave) / (upper + lower)

    def loss_db(self, frequency_mhz: Values) -> Array:
        """What the bracket takes from E0."""
        return self.free_space_db * (1.0 - self.frequency_factor(frequency_mhz))

    def field_db(self, frequency_mhz: Values) -> Array:
        """El, eq. (28)."""
        path = self.path
        gain = path.transmitter.low_gains_dbi(frequency_mhz).max(axis=0)
        fixed = (-36.4 if self._edition_9 else -30.0) - path.circuit.method.composite_loss_db
        steady = fixed + path.power_db_kw + gain + self.focusing_db
        if calibration := path.circuit.method.calibration_db:
            loss_db = calibrated_loss_db(self.loss_db(frequency_mhz), *calibration)
            return self.free_space_db - loss_db + steady
        return self.free_space_db * self.frequency_factor(frequency_mhz) + steady
