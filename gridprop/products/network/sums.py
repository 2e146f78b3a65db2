"""What a network keeps of its transmitters, one after another, as (hours, lanes)."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from gridprop.core.arrays import Array
from gridprop.p842.interference import Signal, margin_and_reliability, protected_powers
from gridprop.p842.reliability import missed_share

Cells = tuple[Any, Any]  # the hours and the lanes in which a transmitter is on the air


class Service:
    def __init__(self, shape: tuple[int, int], dtype: DTypeLike, threshold_percent: float) -> None:
        self.threshold_percent = threshold_percent
        starts = np.array([np.nan, np.nan, 0.0, np.inf, 0.0, 1.0], dtype)
        self._kept = np.broadcast_to(starts[:, None, None], (len(starts), *shape)).copy()

    def add(self, cells: Cells, number: int, field: Array, reliability: Array, snr: Array) -> None:
        kept = self._kept[:, *cells]
        server, best_field, best_reliability, best_snr, servers, missed = kept
        # Many reach 100 %. The SNR of none starts at ∞, so that 0 % never takes a place.
        better = (reliability > best_reliability) | (
            (reliability == best_reliability) & (snr > best_snr)
        )
        np.copyto(server, number, where=better)
        np.copyto(best_snr, snr, where=better)
        np.fmax(best_field, field, out=best_field)
        np.fmax(best_reliability, reliability, out=best_reliability)
        servers += reliability >= self.threshold_percent
        missed *= missed_share(reliability)
        if not np.may_share_memory(kept, self._kept):
            self._kept[:, *cells] = kept

    def results(self) -> dict[str, Array]:
        server, field, reliability, _, servers, missed = self._kept
        return {
            "best_server": server,
            "best_field_strength": field,
            "best_reliability": reliability,
            "servers": servers,
            "reception_reliability": 100.0 * (1.0 - missed),
        }


class Interference:
    def __init__(self, shape: tuple[int, int]) -> None:
        self._powers, self._worst_power = np.zeros((3, *shape)), np.zeros(shape)
        self._worst = np.full(shape, np.nan, np.float32)

    def add(self, cells: Cells, number: int, unwanted: Signal, protection_db: float) -> None:
        powers = protected_powers(unwanted, protection_db)
        self._powers[:, *cells] += powers
        worst_power = self._worst_power[cells]
        self._worst[cells] = np.where(powers[0] > worst_power, number, self._worst[cells])
        self._worst_power[cells] = np.maximum(worst_power, powers[0])

    def results(self, cells: Cells, wanted: Signal, reliability: Array) -> dict[str, Array]:
        """In those cells alone."""
        margin_db, icr = margin_and_reliability(wanted, self._powers[:, *cells])
        return {
            "interference_margin": margin_db,
            "icr": icr,
            "overall_reliability": np.minimum(icr, reliability),
            "worst_interferer": self._worst[cells],
        }
