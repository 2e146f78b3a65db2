"""A circuit's great circle, its fixed control points (P.533 table 1) and its antennas."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.antennas import Antenna, Isotropic
from gridprop.core.arrays import Array, Values, to_db
from gridprop.earth.sphere import GreatCircle
from gridprop.p533.circuit import Circuit
from gridprop.p533.control_point import ControlPoint
from gridprop.p533.iturhfprop import antenna_as_read
from gridprop.p533.rays import Ray
from gridprop.p1239.deciles import fof2_decile_factors, season

MIDPOINT_ONLY_KM = 2000.0
COMPOSITE_FROM_KM = 7000.0
MODES_TO_KM = 9000.0
LOW_ELEVATIONS_DEG = np.arange(9.0)


@dataclass(frozen=True)
class Terminal:
    """An antenna, and the azimuth at which the path leaves it."""

    antenna: Antenna
    azimuth_deg: Array

    def gain_dbi(self, frequency_mhz: Values, ray: Ray) -> Array:
        if isinstance(self.antenna.pattern, Isotropic):
            return np.asarray(self.antenna.gain_offset_db)
        return self._gain_dbi(frequency_mhz, ray.elevation_deg)

    def _gain_dbi(self, frequency_mhz: Values, elevation_deg: Values) -> Array:
        return self.antenna.gain_dbi(
            frequency_mhz=frequency_mhz, azimuth_deg=self.azimuth_deg, elevation_deg=elevation_deg
        )

    def low_gains_dbi(self, frequency_mhz: Values) -> Array:
        """The gains at 0 to 8°, along a new first axis. The composite mode takes the best."""
        return np.array([self._gain_dbi(frequency_mhz, angle) for angle in LOW_ELEVATIONS_DEG])


@dataclass(frozen=True)
class Path:
    circuit: Circuit

    @cached_property
    def circle(self) -> GreatCircle:
        return GreatCircle.between(self.circuit.tx, self.circuit.rx, self.circuit.long_path)

    @property
    def distance_km(self) -> Array:
        return self.circle.length_km

    def point(self, distance_km: Values) -> ControlPoint:
        return ControlPoint(self.circle.at(distance_km), self.circuit)

    def pair(self, inset_km: Values) -> tuple[ControlPoint, ControlPoint]:
        """The two points that lie this far from the ends."""
        return self.point(inset_km), self.point(self.distance_km - inset_km)

    @cached_property
    def middle(self) -> ControlPoint:
        return self.point(self.distance_km / 2.0)

    @cached_property
    def near_ends(self) -> tuple[ControlPoint, ControlPoint]:
        """T + 1000 and R − 1000.

        To 2000 km both are the midpoint, as table 1 then uses it alone.
        """
        return self.pair(np.minimum(self.distance_km, MIDPOINT_ONLY_KM) / 2.0)

    @cached_property
    def season(self) -> Array:
        return season(self.circuit.month, self.middle.place)

    def decile_factors(self, point: ControlPoint) -> tuple[Array, Array]:
        return fof2_decile_factors(
            lat=point.place.lat_deg,
            season=self.season,
            local_time_hours=point.decile_time_hours,
            r12=self.circuit.r12,
        )

    @cached_property
    def power_db_kw(self) -> Array:
        return to_db(self.circuit.power_kw)

    def _terminal(self, antenna: Antenna, circle: GreatCircle) -> Terminal:
        if self.circuit.method.program_slips:
            antenna = antenna_as_read(antenna, circle.azimuth_deg)
        return Terminal(antenna, circle.azimuth_deg)

    @cached_property
    def transmitter(self) -> Terminal:
        return self._terminal(self.circuit.tx_antenna, self.circle)

    @cached_property
    def receiver(self) -> Terminal:
        circuit = self.circuit
        back = GreatCircle.between(circuit.rx, circuit.tx, circuit.long_path)
        return self._terminal(circuit.rx_antenna, back)
