"""The E and F2 modes of paths up to 9000 km, and their MUFs: all that needs no frequency."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from gridprop.core.arrays import Array, Values, add_up
from gridprop.p533.control_point import ControlPoint
from gridprop.p533.losses import auroral_loss_db
from gridprop.p533.muf import E_DECILE_FACTORS, HIGH_POWER_DBW, operational_factor
from gridprop.p533.path import COMPOSITE_FROM_KM, Path
from gridprop.p533.rays import E_LAYER_KM, LONGEST_HOP_KM, NOMINAL_F2_KM, Ray, reach_km

MOST_E_HOPS = 3
MOST_F2_HOPS = 6
MODE_NAMES = ("1E", "2E", "3E", "1F2", "2F2", "3F2", "4F2", "5F2", "6F2")


@dataclass(frozen=True)
class Mode:
    hops: int
    e_layer: bool
    exists: Array
    ray: Ray
    muf_mhz: Array

    @property
    def index(self) -> int:
        """Its place in `MODE_NAMES`."""
        return self.hops - 1 + (0 if self.e_layer else MOST_E_HOPS)


@dataclass(frozen=True)
class Modes:
    path: Path
    _crossings: dict[int, list[ControlPoint]] = field(default_factory=dict)

    @property
    def dmax_km(self) -> Array:
        return self.path.middle.layer.dmax_km

    @cached_property
    def far(self) -> Array:
        return self.path.distance_km > self.dmax_km

    @cached_property
    def lowest_f2_hops(self) -> Array:
        """n0, §3.5.1.1."""
        longest = np.minimum(reach_km(self.path.middle.layer.height_km), LONGEST_HOP_KM)
        return np.floor(self.path.distance_km / longest) + 1.0

    @cached_property
    def lowest_e_hops(self) -> Array:
        """Infinite where there is no E mode."""
        distance = self.path.distance_km
        return np.where(
            distance < LONGEST_HOP_KM, np.floor(distance / reach_km(E_LAYER_KM)) + 1, np.inf
        )

    @cached_property
    def lowest_hop_km(self) -> Array:
        return self.path.distance_km / self.lowest_f2_hops

    @cached_property
    def hop_middles(self) -> tuple[ControlPoint, ...]:
        """T + d0/2 and R − d0/2; none unless some path is far."""
        return self.path.pair(self.lowest_hop_km / 2.0) if self.far.any() else ()

    def _lower_of_ends(self, value: Callable[[ControlPoint], Array]) -> Array:
        return np.minimum(*map(value, self.hop_middles))

    @cached_property
    def _far_lowest_muf_mhz(self) -> Array:
        hop = self.dmax_km if self.path.circuit.method.edition_9 else self.lowest_hop_km
        return self._lower_of_ends(lambda point: point.layer.muf_mhz(hop, self.dmax_km))

    def f2_muf_mhz(self, hops: Values) -> Array:
        hop_km = self.path.distance_km / hops
        near = self.path.middle.layer.muf_mhz(hop_km, self.dmax_km)
        if not self.hop_middles:
            return near

        def shortening(point: ControlPoint) -> Array:
            """Eq. (8)."""
            layer = point.layer
            dmax = point.layer.uncapped_dmax_km
            return layer.muf_mhz(hop_km, dmax) / layer.muf_mhz(self.lowest_hop_km, dmax)

        return np.where(self.far, self._far_lowest_muf_mhz * self._lower_of_ends(shortening), near)

    def e_muf_mhz(self, hops: Values) -> Array:
        """Eq. (1)."""
        foe = np.minimum(*(point.foe_mhz for point in self.path.near_ends))
        return foe / Ray(self.path.distance_km / hops, E_LAYER_KM).cos_incidence(E_LAYER_KM)

    @cached_property
    def f2_height_km(self) -> Array:
        """Eq. (2) at the midpoint or, on a far path, where foF2 is lowest (§5.2.1)."""
        others = self.hop_middles
        if self.path.circuit.method.program_slips:
            others += self.path.near_ends[1:]
        fof2, height = self.path.middle.layer.fof2_mhz, self.path.middle.layer.height_km
        for point in others:
            lower = self.far & (point.layer.fof2_mhz < fof2)
            fof2 = np.where(lower, point.layer.fof2_mhz, fof2)
            height = np.where(lower, point.layer.height_km, height)
        return height

    @cached_property
    def all(self) -> list[Mode]:
        """The modes that exist on at least one of the paths."""
        distance = self.path.distance_km
        modes = [
            Mode(n, True, exists, Ray(distance / n, E_LAYER_KM), self.e_muf_mhz(n))
            for n in range(1, MOST_E_HOPS + 1)
            if (exists := n >= self.lowest_e_hops).any()
        ]
        return modes + [
            Mode(n, False, exists, Ray(distance / n, self.f2_height_km), self.f2_muf_mhz(n))
            for n in range(1, MOST_F2_HOPS + 1)
            if (exists := n >= self.lowest_f2_hops).any()
        ]

    @cached_property
    def basic_muf_mhz(self) -> Array:
        """§3.1, and §5.4 beyond 7000 km."""
        lowest_e = self.e_muf_mhz(self.lowest_e_hops) * np.isfinite(self.lowest_e_hops)
        muf = np.maximum(self.f2_muf_mhz(self.lowest_f2_hops), lowest_e)
        blended = self.path.distance_km > COMPOSITE_FROM_KM
        if self.path.circuit.method.edition_9 or not blended.any():
            return muf
        own = self._lower_of_ends(lambda p: p.layer.muf_mhz(self.lowest_hop_km, p.layer.dmax_km))
        return np.where(blended, own, muf)

    @cached_property
    def f2_decile_factors(self) -> tuple[Array, Array]:
        return self.path.decile_factors(self.path.middle)

    def decile_factors(self, mode: Mode) -> tuple[Values, Values]:
        return E_DECILE_FACTORS if mode.e_layer else self.f2_decile_factors

    @cached_property
    def f2_operational_factor(self) -> Array:
        path = self.path
        eirp_dbw = path.power_db_kw + 30.0 + path.circuit.tx_antenna.peak_gain_dbi
        high_power = (eirp_dbw > HIGH_POWER_DBW) & (not path.circuit.method.program_slips)
        return operational_factor(
            season=path.season, night=path.middle.is_night, high_power=high_power
        )

    def scaled_muf_mhz(self, mode: Mode, *, operational: bool, decile: int | None) -> Array:
        """A mode's basic or operational MUF: the median, or its lower (0) or upper (1) decile."""
        factor = self.f2_operational_factor if operational and not mode.e_layer else 1.0
        return (
            mode.muf_mhz * factor * (1.0 if decile is None else self.decile_factors(mode)[decile])
        )

    def highest_muf_mhz(self, *, operational: bool, decile: int | None) -> Array:
        """§3.6 and §3.7."""
        scaled = (
            mode.exists * self.scaled_muf_mhz(mode, operational=operational, decile=decile)
            for mode in self.all
        )
        return reduce(np.maximum, scaled)

    def mean_over_table_1d(self, mode: Mode, value: Callable[[ControlPoint], Array]) -> Array:
        three = add_up(value(point) for point in (self.path.middle, *self.path.near_ends))
        if mode.e_layer or not self.hop_middles:
            return three / 3.0
        return np.where(self.far, (three + add_up(map(value, self.hop_middles))) / 5.0, three / 3.0)

    def auroral_loss_db(self, mode: Mode) -> Array:
        by_hop = self.path.circuit.method.program_slips
        return self.mean_over_table_1d(
            mode,
            lambda point: auroral_loss_db(
                geomagnetic_lat_deg=point.geomagnetic_lat_deg,
                month_index=point.month_index,
                time_block=self.path.middle.auroral_time_block,
                range_km=mode.ray.hop_km if by_hop else self.path.distance_km,
            ),
        )

    def crossings(self, mode: Mode) -> list[ControlPoint]:
        """Where the mode is absorbed. E and F2 modes share those of a ray mirrored at 300 km."""
        own_ray = self.path.circuit.method.program_slips
        key = mode.index if own_ray else mode.hops
        if key not in self._crossings:
            ray = mode.ray if own_ray else Ray(mode.ray.hop_km, NOMINAL_F2_KM)
            self._crossings[key] = [
                self.path.point(ray.crossing_km(k)) for k in range(2 * mode.hops)
            ]
        return self._crossings[key]
