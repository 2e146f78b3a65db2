"""All that is known of the paths before a frequency is chosen."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from gridprop.core.arrays import Array
from gridprop.p533 import digital, performance
from gridprop.p533.circuit import Circuit
from gridprop.p533.composite import CompositeMode
from gridprop.p533.control_point import ControlPoint
from gridprop.p533.modes import Modes
from gridprop.p533.path import COMPOSITE_FROM_KM, MIDPOINT_ONLY_KM, MODES_TO_KM, Path


@dataclass(frozen=True)
class Propagation:
    path: Path
    modes: Modes | None
    composite: CompositeMode | None

    @classmethod
    def of(cls, circuit: Circuit) -> "Propagation":
        """The paths must all be on the same side of 7000 km, and of 9000 km."""
        path = Path(circuit)
        distance = path.distance_km[0]
        return cls(
            path,
            Modes(path) if distance <= MODES_TO_KM else None,
            CompositeMode(path) if distance >= COMPOSITE_FROM_KM else None,
        )

    @property
    def basic_muf_mhz(self) -> Array:
        return (self.modes or self.long).basic_muf_mhz

    @property
    def long(self) -> CompositeMode:
        return self.composite or CompositeMode(self.path)

    def muf_mhz(self, *, operational: bool, decile: int | None) -> Array:
        if self.modes:
            return self.modes.highest_muf_mhz(operational=operational, decile=decile)
        median = self.long.upper_frequency_mhz if operational else self.long.basic_muf_mhz
        return median if decile is None else median * self.long.decile_factors[decile]

    @cached_property
    def high_latitude(self) -> Array:
        """Which row of P.842 table 2 applies."""
        path = self.path
        slips = path.circuit.method.program_slips
        ends = path.near_ends
        if slips and not self.modes:
            first_km = self.long.lower_ray.crossing_km(0)
            hop_km = self.long.lower_ray.hop_km
            ends = path.point(first_km), path.point(path.distance_km - hop_km + first_km)
        lats = np.array([point.geomagnetic_lat_deg for point in (path.middle, *ends)])
        highest = (lats if slips else np.abs(lats)).max(axis=0)
        return (highest >= performance.HIGH_GEOMAGNETIC_LAT_DEG) & (
            path.distance_km > MIDPOINT_ONLY_KM
        )

    @cached_property
    def scatter_probability(self) -> Array:
        """The highest over the points of table 1d, which has none beyond 9000 km."""
        if not self.modes:
            return np.zeros(())
        circuit = self.path.circuit

        def at(point: ControlPoint) -> Array:
            return digital.scatter_probability(
                dip_deg=np.degrees(point.low_field.dip_rad),
                local_time_hours=point.local_time_hours,
                r12=circuit.r12,
                month=circuit.month,
            )

        always = [at(point) for point in (self.path.middle, *self.path.near_ends)]
        return reduce(np.maximum, always + [at(p) * self.modes.far for p in self.modes.hop_middles])
