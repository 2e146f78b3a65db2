"""What ITURHFProp reports beyond the variables of `hf`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, to_db
from gridprop.p533.composite import CompositeMode
from gridprop.p533.digital import INTERFERENCE_DECILE_DB
from gridprop.p533.mode_signal import ModeSignal
from gridprop.p533.modes import MOST_E_HOPS
from gridprop.p533.outputs import OUTPUTS
from gridprop.p533.prediction import MISSING, NO_SIGNAL_DB, Prediction
from gridprop.p533.propagation import Propagation
from gridprop.p533.rays import LONGEST_HOP_KM


@dataclass(frozen=True)
class Quantities:
    """A report's quantities are NaN where they do not exist. Columns put in the placeholders."""

    prediction: Prediction
    required_spreads: tuple[float, float]

    def __getitem__(self, name: str) -> Array:
        return OUTPUTS[name](self.prediction)

    def of_composite(self, value: Callable[[CompositeMode], Values]) -> Array:
        composite = self.prediction.propagation.composite
        return value(composite) if composite else MISSING

    def dominant(self, value: Callable[[ModeSignal], Values]) -> Array:
        return self.prediction.of_dominant_mode(value)

    def lowest_mode(self, *, e_layer: bool) -> Array:
        """Return the lowest mode, as an index into `MODE_NAMES`."""
        if not (modes := self.prediction.propagation.modes):
            return MISSING
        if e_layer:
            return np.where(np.isfinite(modes.lowest_e_hops), modes.lowest_e_hops - 1, np.nan)
        return modes.lowest_f2_hops - 1 + MOST_E_HOPS

    @property
    def slant_km(self) -> Array:
        """Return the slant range of the last mode that ITURHFProp works out, as it does."""
        slant = MISSING
        for signal in self.prediction.signals:
            slant = np.where(signal.counts, signal.mode.hops * signal.ray.slant_km, slant)
        return (
            self.of_composite(lambda c: c.slant_km)
            if self.prediction.propagation.composite
            else slant
        )

    @property
    def elevation_deg(self) -> Array:
        """Return the elevation, which from 7000 km is that of the best receiving gain."""
        p = self.prediction
        if p.propagation.composite:
            return p.path.receiver.low_gains_dbi(p.frequency_mhz).argmax(axis=0)
        return self["elevation"]

    @property
    def rx_gain_dbi(self) -> Array:
        p = self.prediction
        return (
            p.composite_rx_gain_dbi
            if p.propagation.composite
            else self.dominant(lambda s: s.rx_gain_dbi)
        )

    def with_no_signal(self, name: str) -> Array:
        """Where there is no mode, carry the placeholder through eq. (39), as ITURHFProp does."""
        p = self.prediction
        snr = NO_SIGNAL_DB - p.noise.power_sum.median_db + 204.0 - to_db(p.circuit.bandwidth_hz)
        return np.where(
            np.isnan(p.snr_db),
            snr if name == "snr" else p.exceeded_db(snr, p.snr_deciles_db),
            self[name],
        )

    def mode_height_km(self, signal: ModeSignal) -> Array:
        """Return a mode's height, which ITURHFProp finds only where it tests for screening."""
        return np.where(
            self.prediction.path.distance_km <= LONGEST_HOP_KM,
            signal.mirrored_ray.height_km,
            np.nan,
        )

    def if_digital(self, value: Callable[[], Values]) -> Array:
        return value() if self.prediction.circuit.digital else MISSING

    @property
    def interference_decile_db(self) -> Array:
        return np.where(np.isnan(self["sir"]), np.nan, INTERFERENCE_DECILE_DB)

    @cached_property
    def at_required_spreads(self) -> Prediction:
        """Return the prediction that takes the deck's T0 and F0 as the windows."""
        circuit = self.prediction.circuit
        (time_ms, frequency_hz) = self.required_spreads
        system = circuit.digital and circuit.digital._replace(
            time_window_ms=time_ms, frequency_window_hz=frequency_hz
        )
        return Prediction(
            Propagation.of(replace(circuit, digital=system)), self.prediction.frequency_mhz
        )
