"""The state of the ionosphere at one point of a path."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.earth.field import Field, field_1960, geomagnetic_latitude_deg, modified_dip_rad
from gridprop.earth.sphere import Place
from gridprop.earth.sun import SUNSET_ZENITH_DEG, Sun, local_time_hours, northern_month, wrap_hours
from gridprop.p533 import absorption, iturhfprop
from gridprop.p533.circuit import Circuit
from gridprop.p533.losses import GEOMAGNETIC_POLE, auroral_time_block
from gridprop.p533.muf import F2Layer
from gridprop.p1239.atlas import build_atlas
from gridprop.p1239.layers import foe_from_sun_mhz, hours_since_sunset
from gridprop.p1239.numerical_map import MAP_FIELD_HEIGHT_KM

_mid_month_sun = cache(Sun.mid_month)  # every point of every block asks for it


@dataclass(frozen=True)
class ControlPoint:
    """Each quantity is worked out when first asked for, with only the axes that it depends on."""

    place: Place
    circuit: Circuit

    @property
    def _slips(self) -> bool:
        return self.circuit.method.program_slips

    @property
    def _sun_hour(self) -> Array:
        return iturhfprop.late_hour(self.circuit.hour) if self._slips else self.circuit.hour

    @cached_property
    def sun(self) -> Sun:
        month = self.circuit.month
        return iturhfprop.ephemeris(month, self._sun_hour) if self._slips else _mid_month_sun(month)

    @cached_property
    def zenith_deg(self) -> Array:
        return self.sun.zenith_deg(self.place, self._sun_hour)

    @property
    def is_night(self) -> Array:
        if self._slips:
            return iturhfprop.is_night(self.place, self.sun, self.circuit.hour)
        return self.zenith_deg >= SUNSET_ZENITH_DEG

    @property
    def local_time_hours(self) -> Array:
        return local_time_hours(self.place, self.circuit.hour)

    @property
    def decile_time_hours(self) -> Array:
        return self._sun_hour if self._slips else self.local_time_hours

    @cached_property
    def auroral_time_block(self) -> Array:
        if self._slips:
            time = iturhfprop.zone_time_hours(self.place, self.circuit.hour)
            return auroral_time_block(np.maximum(time, 0.0))
        return auroral_time_block(self.local_time_hours)

    @cached_property
    def month_index(self) -> Array:
        return northern_month(self.circuit.month, self.place.southern)

    @cached_property
    def geomagnetic_lat_deg(self) -> Array:
        return geomagnetic_latitude_deg(self.place, GEOMAGNETIC_POLE)

    @cached_property
    def high_field(self) -> Field:
        return field_1960(self.place, MAP_FIELD_HEIGHT_KM)

    @cached_property
    def low_field(self) -> Field:
        return field_1960(self.place, absorption.FIELD_HEIGHT_KM)

    @cached_property
    def longitudinal_gyrofrequency_mhz(self) -> Array:
        """fL of eq. (20)."""
        return np.abs(self.low_field.gyrofrequency_mhz * np.sin(self.low_field.dip_rad))

    @cached_property
    def foe_mhz(self) -> Array:
        circuit = self.circuit
        if self._slips:
            night = iturhfprop.hours_since_sunset(self.place, self.sun, circuit.month, circuit.hour)
        else:
            night = hours_since_sunset(self.place, self.sun, circuit.hour)
        return foe_from_sun_mhz(
            self.place,
            declination_deg=self.sun.declination_deg,
            zenith_deg=self.zenith_deg,
            night_hours=night,
            r12=circuit.method.saturated_r12(circuit.r12),
        )

    def fof2_and_m3000(self, hour: Values) -> tuple[Array, Array]:
        circuit = self.circuit
        return (circuit.atlas or build_atlas(circuit.month)).look_up(
            self.place,
            hour,
            r12_fof2=circuit.method.fof2_r12(circuit.r12),
            r12_m3000=circuit.method.saturated_r12(circuit.r12),
            mirrored=self._slips,
        )

    @cached_property
    def layer(self) -> F2Layer:
        fof2, m3000 = self.fof2_and_m3000(self.circuit.hour)
        return F2Layer(fof2, m3000, self.foe_mhz, self.high_field.gyrofrequency_mhz)

    @cached_property
    def absorption_factor(self) -> Array:
        """ATnoon F(χ) / F(χnoon) of eq. (20)."""
        place = self.place
        month = self.circuit.month
        noon_sun, noon_month = self.sun, self.month_index
        if self._slips:
            noon_sun = iturhfprop.ephemeris(month, wrap_hours(self.sun.noon_hour(place)))
            noon_month = np.asarray(month - 1)
        modip_deg = np.degrees(modified_dip_rad(place, self.low_field.dip_rad))
        exponent = absorption.diurnal_exponent(modip_deg, self.month_index)
        at_noon = absorption.diurnal_factor(
            np.abs(place.lat_deg - noon_sun.declination_deg), exponent
        )
        scale = absorption.noon_absorption(place.lat_deg, noon_month) / at_noon
        return scale * absorption.diurnal_factor(self.zenith_deg, exponent)

    def absorption(self, vertical_frequency_mhz: Array) -> Array:
        """One term of the sum in eq. (20)."""
        term = absorption.penetration_factor(vertical_frequency_mhz * (1.0 / self.foe_mhz))
        term *= self.absorption_factor
        return term
