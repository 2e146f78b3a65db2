"""One day of a season: each transmission's signal, and what the others leave of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache

from gridprop.backends import Backend
from gridprop.core.arrays import Array
from gridprop.earth import ciraf
from gridprop.p533.performance import reliability_percent
from gridprop.p842 import area_reliability_percent
from gridprop.p842.interference import margin_and_reliability, protected_powers
from gridprop.p842.protection import OFFSETS_KHZ
from gridprop.products.network.batches import predict
from gridprop.products.network.inputs import SIGNAL, NetworkInputs
from gridprop.products.network.transmitters import Transmitter

NOISE_LIMITED = ("snr", "snr_upper_decile", "snr_lower_decile")
MOST_KEPT_SIGNALS = 500  # 175 MB. Going by frequency, only near neighbours are asked for again.


class Outcome(NamedTuple):
    """An outcome holds the results for each hour in which a transmission is on the air."""

    hours: Array
    minutes: Array
    basic_percent: Array
    overall_percent: Array
    overall_reliability: Array  # It is the mean over the test points.
    interference: Array  # [interferer][hour]: about the share of the points where it prevails


def target_of(transmitter: Transmitter) -> Array:
    assert transmitter.row
    return ciraf.points_in(transmitter.row.text["target"])


class Day:
    def __init__(self, inputs: NetworkInputs, backend: Backend) -> None:
        self.inputs = replace(inputs, reception=inputs.reception.with_atlas_loaded())
        self.backend = backend
        transmitters = inputs.transmitters
        minutes = inputs.minutes
        active = np.flatnonzero(minutes.any(axis=1))
        order = sorted(active, key=lambda i: transmitters.all[i].frequency_khz)
        self.on_air: list[Transmitter] = [transmitters.all[i] for i in order]
        self._minutes = minutes[np.array(order, int)]
        self._by_name = dict(zip((each.name for each in self.on_air), self._minutes, strict=True))
        self._khz = np.array([each.frequency_khz for each in self.on_air])
        self._signals: LRUCache[Transmitter, Array] = LRUCache(MOST_KEPT_SIGNALS)
        # The test points at which a transmitter's signal will be asked for.
        self.points_needed: Callable[[Transmitter], Array] = lambda _: np.arange(911)

    def minutes_of(self, transmitter: Transmitter) -> Array:
        return self._by_name[transmitter.name]

    def neighbours(self, transmitter: Transmitter) -> list[Transmitter]:
        """Return the transmitters on a near channel that share a minute with this one."""
        near = np.flatnonzero(np.abs(self._khz - transmitter.frequency_khz) <= OFFSETS_KHZ[-1])
        overlapping = near[(self._minutes[near] & self.minutes_of(transmitter)).any(axis=1)]
        return [self.on_air[i] for i in overlapping if self.on_air[i].name != transmitter.name]

    def interferers(self, wanted: Transmitter) -> list[Transmitter]:
        others = self.neighbours(wanted)
        return [each for each in others if self.inputs.ratio_db(wanted, each) > -np.inf]

    def _predict(self, transmitter: Transmitter) -> Array:
        """Predict SIGNAL and the BCR at half past each hour, by variable, hour and test point."""
        hours = np.flatnonzero(self.minutes_of(transmitter))
        whole, which = np.unique([hours, (hours + 1) % 24], return_inverse=True)
        points = self.points_needed(transmitter)
        places = ciraf.all_points().place
        reception = replace(
            self.inputs.reception,
            rx_lat=places.lat_deg[points],
            rx_lon=places.lon_deg[points],
            hour=whole[:, None].astype(float),
        )
        inputs = replace(self.inputs, reception=reception)
        found = predict(self.backend, inputs, [transmitter], SIGNAL + NOISE_LIMITED, len(points))
        # Ours: the half hour is the mean, in dB, of the hours on each side.
        *signal, snr, upper, lower = np.array([*found.values()])[:, which.reshape(2, -1), 0].mean(1)
        margin_db = snr - self.inputs.reception.required_snr_db
        bcr = reliability_percent(margin_db=margin_db, upper_decile_db=upper, lower_decile_db=lower)
        table = np.full((4, 24, len(places.lat_deg)), np.nan, np.float32)
        table[:, hours[:, None], points] = *signal, bcr
        return table

    def _signal(self, transmitter: Transmitter) -> Array:
        if transmitter not in self._signals:
            self._signals[transmitter] = self._predict(transmitter)
        return self._signals[transmitter]

    def outcome(self, wanted: Transmitter, interferers: Sequence[Transmitter]) -> Outcome:
        own_minutes = self.minutes_of(wanted)
        hours = np.flatnonzero(own_minutes)
        points = target_of(wanted)
        cells = slice(None), hours[:, None], points
        *own, bcr = self._signal(wanted)[cells]
        others = np.empty((4, len(interferers), *bcr.shape), np.float32)
        ratios_db = np.empty((len(interferers), len(hours), 1))
        for i, each in enumerate(interferers):
            others[:, i] = self._signal(each)[cells]
            overlaps = (self.minutes_of(each) & own_minutes)[hours] > 0
            ratios_db[i, :, 0] = np.where(overlaps, self.inputs.ratio_db(wanted, each), np.nan)
        powers = protected_powers(self.inputs.signal_of(*others[:3]), ratios_db)
        signal = self.inputs.signal_of(*own)
        overall = np.minimum(margin_and_reliability(signal, powers.sum(axis=1))[1], bcr)
        own_power = np.fmax(protected_powers(signal, 0.0)[0], 1e-300)
        threshold = self.inputs.threshold_percent
        return Outcome(
            hours,
            np.array([bits.bit_count() for bits in own_minutes[hours].tolist()]),
            area_reliability_percent(bcr, threshold),
            area_reliability_percent(overall, threshold),
            overall.mean(axis=1),
            np.mean(powers[0] / (powers[0] + own_power), axis=2),
        )


def worst_of(interferers: Sequence[Transmitter], weights: Array) -> Transmitter | None:
    return interferers[int(weights.argmax())] if weights.any() else None
