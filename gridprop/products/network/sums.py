"""What a network keeps of its transmitters, one after another, as (hours, lanes)."""

import numpy as np

from gridprop.backends.folds import Accumulator, AnyOf, ArgMax, Marks, Max, PowerSum, Sum
from gridprop.core.arrays import Array
from gridprop.p842.interference import Signal, margin_and_reliability, protected_powers


class Service:
    def __init__(self, shape: tuple[int, int], threshold_percent: float) -> None:
        self.threshold_percent = threshold_percent
        self._server = Accumulator(ArgMax(), shape)
        self._field = Accumulator(Max(), shape)
        self._reliability = Accumulator(Max(), shape)
        self._servers = Accumulator(Sum(), shape)
        self._heard = Accumulator(AnyOf(), shape)

    def add(self, hours: Array, number: int, field: Array, reliability: Array, snr: Array) -> None:
        # Many reach 100 %, and then the SNR decides.
        self._server.add(reliability, (), Marks(labels=number, ties=snr), into=hours)
        self._field.add(field, (), into=hours)
        self._reliability.add(reliability, (), into=hours)
        self._servers.add(reliability >= self.threshold_percent, (), into=hours)
        self._heard.add(reliability, (), into=hours)

    def results(self) -> dict[str, Array]:
        reliability = np.fmax(self._reliability.finish(), 0.0)
        return {
            "best_server": np.where(reliability > 0.0, self._server.finish(), np.nan),
            "best_field_strength": self._field.finish(),
            "best_reliability": reliability,
            "servers": np.fmax(self._servers.finish(), 0.0),
            "reception_reliability": self._heard.finish(),
        }


class Interference:
    def __init__(self, shape: tuple[int, int]) -> None:
        self._median = Accumulator(PowerSum(), shape)
        self._high = Accumulator(PowerSum(), shape)
        self._low = Accumulator(PowerSum(), shape)
        self._worst = Accumulator(ArgMax(), shape)

    def add(self, hours: Array, number: int, unwanted: Signal, protection_db: float) -> None:
        level_db = unwanted.median_db + protection_db
        self._median.add(level_db, (), into=hours)
        self._high.add(level_db + unwanted.upper_db, (), into=hours)
        self._low.add(level_db - unwanted.lower_db, (), into=hours)
        self._worst.add(level_db, (), Marks(labels=number), into=hours)

    def results(self, hours: Array, wanted: Signal, reliability: Array) -> dict[str, Array]:
        """In those hours alone."""
        median_db = self._median.finish()[hours]
        rise_db = self._high.finish()[hours] - median_db
        fall_db = median_db - self._low.finish()[hours]
        powers = protected_powers(Signal(median_db, rise_db, fall_db), 0.0)
        margin_db, icr = margin_and_reliability(wanted, powers)
        return {
            "interference_margin": margin_db,
            "icr": icr,
            "overall_reliability": np.minimum(icr, reliability),
            "worst_interferer": self._worst.finish()[hours],
        }
