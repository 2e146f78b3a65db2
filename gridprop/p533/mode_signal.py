"""What each mode delivers at a frequency: screening (P.533 §4) and field strength (§5.2)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values, add_up
from gridprop.p533.control_point import ControlPoint
from gridprop.p533.losses import above_muf_loss_db
from gridprop.p533.mirror_height import mirror_height_km
from gridprop.p533.modes import Mode, Modes
from gridprop.p533.path import MODES_TO_KM
from gridprop.p533.rays import E_LAYER_KM, LIGHT_KM_PER_MS, LONGEST_HOP_KM, Ray


@dataclass(frozen=True)
class MirrorHeights:
    """Eq. (14) to (16) at the points of table 1c."""

    modes: Modes
    frequency_mhz: Array

    def _at_point(self, point: ControlPoint) -> Callable[[Values], Array]:
        circuit = point.circuit
        return mirror_height_km(
            point.layer,
            frequency_mhz=self.frequency_mhz,
            r12=circuit.method.saturated_r12(circuit.r12),
            drop_linear_skip_term=circuit.method.program_slips,
        )

    @cached_property
    def _functions(self) -> list[Callable[[Values], Array]]:
        return [
            self._at_point(point) for point in (self.modes.path.middle, *self.modes.hop_middles)
        ]

    def at(self, hop_km: Array) -> Array:
        middle, *ends = (height(hop_km) for height in self._functions)
        return np.where(self.modes.far, (middle + add_up(ends)) / 3.0, middle) if ends else middle


class LossTerms(NamedTuple):
    """The six of eq. (18)."""

    spreading: Values
    absorption: Values
    above_muf: Values
    ground: Values
    auroral: Values
    other: Values


@dataclass(frozen=True)
class ModeSignal:
    modes: Modes
    mode: Mode
    heights: MirrorHeights

    @property
    def frequency_mhz(self) -> Array:
        return self.heights.frequency_mhz

    @cached_property
    def mirrored_ray(self) -> Ray:
        """The ray that sets screening and delay."""
        hop_km = self.mode.ray.hop_km
        return self.mode.ray if self.mode.e_layer else Ray(hop_km, self.heights.at(hop_km))

    @property
    def ray(self) -> Ray:
        """The ray that sets the losses and the antenna gains."""
        return self.mirrored_ray if self.modes.path.circuit.method.edition_9 else self.mode.ray

    @cached_property
    def delay_ms(self) -> Array:
        """Eq. (41)."""
        return self.mode.hops * self.mirrored_ray.slant_km / LIGHT_KM_PER_MS

    @cached_property
    def screening_mhz(self) -> Array:
        """Eq. (11); NaN where screening does not apply."""
        path = self.modes.path
        applies = path.distance_km <= (
            MODES_TO_KM if path.circuit.method.edition_9 else LONGEST_HOP_KM
        )
        if self.mode.e_layer or not applies.any():
            return np.array(np.nan)
        foe = np.where(applies, np.maximum(*(point.foe_mhz for point in path.near_ends)), np.nan)
        return 1.05 * foe / self.mirrored_ray.cos_incidence(E_LAYER_KM)

    @cached_property
    def counts(self) -> Array:
        """§5.2.1."""
        mode, modes = self.mode, self.modes
        if mode.e_layer:
            return mode.exists
        too_long = (mode.hops == modes.lowest_f2_hops) & (mode.ray.hop_km > modes.dmax_km)
        counts = mode.exists & ~too_long & ~(self.screening_mhz >= self.frequency_mhz)
        return (
            counts & (self.ray.elevation_rad > 0.0)
            if modes.path.circuit.method.edition_9
            else counts
        )

    def _absorption_db(self) -> Array:
        """Li, eq. (20)."""
        modes, mode, frequency = self.modes, self.mode, self.frequency_mhz
        circuit = modes.path.circuit
        cos_incidence = self.ray.cos_incidence(E_LAYER_KM)
        vertical = frequency * cos_incidence  # (22)
        if circuit.method.edition_9 or circuit.method.program_slips:
            gyro = modes.mean_over_table_1d(
                mode, lambda point: point.longitudinal_gyrofrequency_mhz
            )
            if circuit.method.edition_9:
                mean = modes.mean_over_table_1d(mode, lambda point: point.absorption(vertical))
            else:
                mean = add_up(p.absorption(vertical) for p in modes.crossings(mode)) / (
                    2 * mode.hops
                )
            mean = mean / (frequency + gyro) ** 2
        else:
            mean = add_up(
                point.absorption(vertical)
                * (1.0 / np.square(frequency + point.longitudinal_gyrofrequency_mhz))
                for point in modes.crossings(mode)
            ) / (2 * mode.hops)
        activity = 1.0 + 0.0067 * circuit.method.saturated_r12(circuit.r12)
        return mean * (mode.hops * activity / cos_incidence)

    @cached_property
    def _terms_db(self) -> LossTerms:
        """Eq. (18) without its 20 log f, which eq. (17) gives back."""
        mode = self.mode
        path = self.modes.path
        return LossTerms(
            spreading=32.45 + 20.0 * np.log10(mode.hops * self.ray.slant_km),
            absorption=self._absorption_db(),
            above_muf=above_muf_loss_db(
                frequency_mhz=self.frequency_mhz,
                muf_mhz=mode.muf_mhz,
                distance_km=path.distance_km,
                e_layer=mode.e_layer,
                fitted=path.circuit.method.fitted_losses,
            ),
            ground=2.0 * (mode.hops - 1),  # (26)
            auroral=self.modes.auroral_loss_db(mode),
            other=path.circuit.method.other_loss_db,
        )

    @property
    def loss_terms_db(self) -> LossTerms:
        terms = self._terms_db
        return terms._replace(spreading=terms.spreading + 20.0 * np.log10(self.frequency_mhz))

    @property
    def transmission_loss_db(self) -> Array:
        """Lb, eq. (18)."""
        return add_up(self.loss_terms_db)

    @cached_property
    def field_db(self) -> Array:
        """Eq. (17), whether or not the mode counts."""
        path = self.modes.path
        gain = path.transmitter.gain_dbi(self.frequency_mhz, self.ray)
        terms = self._terms_db
        steady = terms.spreading + terms.ground + terms.auroral + terms.other
        return (136.6 + path.power_db_kw + gain) - (terms.absorption + terms.above_muf + steady)

    @cached_property
    def rx_gain_dbi(self) -> Array:
        return self.modes.path.receiver.gain_dbi(self.frequency_mhz, self.ray)
