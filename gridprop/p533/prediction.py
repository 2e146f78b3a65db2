"""The whole of P.533 for paths of one range: modes, the composite mode, or a blend of the two."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from gridprop.core.arrays import Array, Values, from_db, lerp, to_db
from gridprop.p372 import NoiseAtReceiver
from gridprop.p533 import digital, iturhfprop, performance
from gridprop.p533.circuit import Circuit
from gridprop.p533.mode_signal import MirrorHeights, ModeSignal
from gridprop.p533.modes import MODE_NAMES
from gridprop.p533.muf import support_fraction
from gridprop.p533.path import COMPOSITE_FROM_KM, MODES_TO_KM, Path
from gridprop.p533.propagation import Propagation

MISSING = np.array(np.nan)
NO_SIGNAL_DB = -307.0  # what eq. (36) takes for a missing Es


def blended_db(modes_db: Array, composite_db: Array, distance_km: Array) -> Array:
    """Eq. (36)."""
    weight = np.minimum((distance_km - COMPOSITE_FROM_KM) / (MODES_TO_KM - COMPOSITE_FROM_KM), 1.0)
    per_db = np.log(10.0) / 100.0
    short = np.exp(per_db * np.where(np.isnan(modes_db), NO_SIGNAL_DB, modes_db))
    return np.log(short * (1.0 - weight) + np.exp(per_db * composite_db) * weight) / per_db


@dataclass(frozen=True)
class Prediction:
    propagation: Propagation
    frequency_mhz: Array

    @property
    def path(self) -> Path:
        return self.propagation.path

    @property
    def circuit(self) -> Circuit:
        return self.propagation.path.circuit

    @cached_property
    def signals(self) -> list[ModeSignal]:
        modes = self.propagation.modes
        if not modes:
            return []
        heights = MirrorHeights(modes, self.frequency_mhz)
        return [ModeSignal(modes, mode, heights) for mode in modes.all]

    @cached_property
    def _strongest_db(self) -> Array:
        """Powers are taken relative to this, because a field can be too weak for any float."""
        return reduce(np.maximum, (np.where(s.counts, s.field_db, -1e9) for s in self.signals))

    @cached_property
    def _field_powers(self) -> list[Array]:
        return [
            from_db(np.clip(signal.field_db - self._strongest_db, -300.0, 0.0)) * signal.counts
            for signal in self.signals
        ]

    @cached_property
    def _received_powers(self) -> Array:
        pairs = zip(self._field_powers, self.signals, strict=True)
        return np.array([power * from_db(signal.rx_gain_dbi) for power, signal in pairs])

    def _level_db(self, power: Values) -> Array:
        """NaN for no power."""
        return self._strongest_db + to_db(np.where(power > 0.0, power, np.nan))

    @cached_property
    def modes_field_db(self) -> Array:
        """Es, eq. (27)."""
        return self._level_db(sum(self._field_powers)) if self.signals else MISSING

    @cached_property
    def composite_field_db(self) -> Array:
        composite = self.propagation.composite
        return composite.field_db(self.frequency_mhz) if composite else MISSING

    @cached_property
    def composite_rx_gain_dbi(self) -> Array:
        return self.path.receiver.low_gains_dbi(self.frequency_mhz).max(axis=0)

    def _blend(self, modes_db: Array, composite_db: Callable[[], Array]) -> Array:
        if not self.propagation.composite:
            return modes_db
        if not self.propagation.modes:
            return composite_db()
        return blended_db(modes_db, composite_db(), self.path.distance_km)

    @cached_property
    def field_db(self) -> Array:
        return self._blend(self.modes_field_db, lambda: self.composite_field_db)

    @cached_property
    def field_to_power_db(self) -> Array:
        """Eq. (37)."""
        return -20.0 * np.log10(self.frequency_mhz) - 107.2

    def _power_dbw(self, modes_db: Array) -> Array:
        with_gain = self._blend(
            modes_db, lambda: self.composite_field_db + self.composite_rx_gain_dbi
        )
        return with_gain + self.field_to_power_db

    @cached_property
    def received_power_dbw(self) -> Array:
        if self.circuit.method.program_slips and self.propagation.composite:
            return self.field_db + self.composite_rx_gain_dbi + self.field_to_power_db
        # (38)
        return self._power_dbw(
            self._level_db(self._received_powers.sum(axis=0)) if self.signals else MISSING
        )

    def _stack(self, value: Callable[[ModeSignal], Values]) -> Array:
        shape = np.broadcast_shapes(
            self.circuit.hour.shape, self.frequency_mhz.shape, self.path.distance_km.shape
        )
        return np.array([np.broadcast_to(value(signal), shape) for signal in self.signals])

    @cached_property
    def _dominant(self) -> Array:
        return self._received_powers.argmax(axis=0, keepdims=True)

    def of_dominant_mode(self, value: Callable[[ModeSignal], Values]) -> Array:
        """There is none from 7000 km, where the composite mode joins in."""
        if self.propagation.composite:
            return MISSING
        chosen = np.take_along_axis(self._stack(value), self._dominant, axis=0)[0]
        return np.where(np.isnan(self.modes_field_db), np.nan, chosen)

    def by_mode(self, value: Callable[[ModeSignal], Values]) -> Array:
        """As (hours, frequencies, modes, paths); NaN for a mode that does not exist."""
        present = {s.mode.index: np.where(s.mode.exists, value(s), np.nan) for s in self.signals}
        every = (np.array(present.get(index, np.nan), ndmin=3) for index in range(len(MODE_NAMES)))
        return np.stack(np.broadcast_arrays(*every), axis=2)

    def mode_power_dbw(self, signal: ModeSignal) -> Array:
        return signal.field_db + signal.rx_gain_dbi + self.field_to_power_db

    @property
    def transmission_loss_db(self) -> Array:
        """Of the dominant mode or, from 7000 km, what eq. (17) needs to give the field."""
        if not self.propagation.composite:
            return self.of_dominant_mode(lambda signal: signal.transmission_loss_db)
        gain = self.path.transmitter.low_gains_dbi(self.frequency_mhz).max(axis=0)
        return (
            136.6
            + self.path.power_db_kw
            + gain
            + 20.0 * np.log10(self.frequency_mhz)
            - self.field_db
        )

    @property
    def takeoff_deg(self) -> Array:
        if composite := self.propagation.composite:
            return composite.upper_ray.elevation_deg
        return self.of_dominant_mode(lambda signal: signal.ray.elevation_deg)

    def mode_support_percent(self, signal: ModeSignal) -> Array:
        return self._support_percent(signal.mode.muf_mhz, signal.modes.decile_factors(signal.mode))

    def _support_percent(self, muf_mhz: Array, deciles: tuple[Values, Values]) -> Array:
        return 100.0 * support_fraction(
            frequency_mhz=self.frequency_mhz,
            muf_mhz=muf_mhz,
            lower_decile=deciles[0],
            upper_decile=deciles[1],
        )

    @property
    def support_percent(self) -> Array:
        """§3.6, for the best supported mode."""
        if self.signals:
            return reduce(
                np.maximum, (self.mode_support_percent(s) * s.mode.exists for s in self.signals)
            )
        long = self.propagation.long
        return self._support_percent(long.basic_muf_mhz, long.decile_factors)

    @cached_property
    def noise(self) -> NoiseAtReceiver:
        circuit = self.circuit
        slips = circuit.method.program_slips
        return NoiseAtReceiver.at(
            lat=circuit.rx.lat_deg,
            lon=circuit.rx.lon_deg,
            month=circuit.month,
            hour=circuit.hour,
            frequency_mhz=self.frequency_mhz,
            environment=circuit.environment,
            hours_past_first_block=iturhfprop.zone_time_hours(circuit.rx, circuit.hour)
            if slips
            else None,
        )

    @cached_property
    def channel(self) -> digital.Channel | None:
        if not (self.circuit.digital and self.signals):
            return None
        return digital.Channel(
            self.circuit.digital,
            self._received_powers,
            self._stack(lambda signal: signal.delay_ms),
            self._stack(lambda signal: not signal.mode.e_layer),
        )

    @cached_property
    def snr_db(self) -> Array:
        """Eq. (39). A digital system has the use of only the modes in its time window."""
        if self.channel:
            power = self._power_dbw(self._level_db(self.channel.signal_power))
        else:
            power = self.received_power_dbw
        return power - self.noise.power_sum.median_db + (204.0 - to_db(self.circuit.bandwidth_hz))

    @cached_property
    def daily_deciles_db(self) -> tuple[Array, Array]:
        return performance.daily_deciles_db(
            muf_ratio=self.frequency_mhz / self.propagation.basic_muf_mhz,
            high_latitude=self.propagation.high_latitude,
        )

    @cached_property
    def _signal_variances_db2(self) -> tuple[Array, Array]:
        upper, lower = self.daily_deciles_db
        return (
            upper**2 + performance.WITHIN_HOUR_UPPER_DB**2,
            lower**2 + performance.WITHIN_HOUR_LOWER_DB**2,
        )

    @cached_property
    def snr_deciles_db(self) -> tuple[Array, Array]:
        """Upper and lower, eq. (40)."""
        (upper, lower) = self._signal_variances_db2
        noise = self.noise.power_sum
        return np.sqrt(upper + noise.lower_db**2), np.sqrt(lower + noise.upper_db**2)

    def exceeded_db(self, median_db: Array, deciles_db: tuple[Array, Array] | None = None) -> Array:
        """The level exceeded on `percent_days`; by default, of a signal without its noise."""
        upper, lower = deciles_db or np.sqrt(self._signal_variances_db2)
        return performance.exceeded_db(
            median_db=median_db,
            upper_decile_db=upper,
            lower_decile_db=lower,
            percent_days=self.circuit.percent_days,
        )

    @cached_property
    def bcr_percent(self) -> Array:
        upper, lower = self.snr_deciles_db
        margin = self.snr_db - self.circuit.required_snr_db
        return performance.reliability_percent(
            margin_db=margin, upper_decile_db=upper, lower_decile_db=lower
        )

    @property
    def multimode_percent(self) -> Array:
        if self.channel:
            return self.channel.multimode_percent
        if self.circuit.digital:
            spread_ms = digital.composite_spread_ms(self.path.distance_km)
            return 100.0 * (self.circuit.digital.time_window_ms >= spread_ms)
        return np.array(100.0)

    @property
    def scatter_percent(self) -> Array:
        """The last bracket of eq. (42)."""
        if not self.channel:
            return np.array(100.0)
        return lerp(100.0, self.channel.scatter_percent, self.propagation.scatter_probability)

    @property
    def ocr_percent(self) -> Array:
        """Eq. (42)."""
        return self.bcr_percent * self.multimode_percent * self.scatter_percent / 1e4
