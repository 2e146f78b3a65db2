"""The patterns that antenna files describe, where one table does not serve."""

from dataclasses import dataclass, replace

import numpy as np

from gridprop.antennas.bs705 import LEAST_GAIN_DBI, Bs705, Floor
from gridprop.antennas.tuned import Tuned
from gridprop.core.arrays import Array, cell_and_weight, lerp

FURTHEST_FROM_MODEL = 0.05  # of the frequency, before the user is warned


@dataclass(frozen=True)
class Declared(Tuned):
    """A VOACAP file of type 1 to 9: BS.705's shape, scaled to the G0 that the file declares.

    `beam_dbi` is at 1 to 30 MHz or, if there are `ratios`, at each of those for 2 and for 30 MHz.
    """

    as_filed: Bs705
    as_used: Bs705  # with the user's ground, slew, design frequency and floor
    beam_dbi: tuple[float, ...]
    ratios: tuple[float, ...] = ()

    @property
    def title(self) -> str:  # type: ignore[override]
        return self.as_filed.title

    @property
    def is_slewed(self) -> bool:
        return self.as_used.is_slewed

    @property
    def own_frequencies_mhz(self) -> list[float]:
        return self.as_used.own_frequencies_mhz

    def _declared_dbi(self, frequency_mhz: float) -> float | None:
        if self.ratios:
            ratio = self.as_used.ratio(frequency_mhz)
            ends = [np.interp(ratio, self.ratios, row) for row in np.reshape(self.beam_dbi, (2, 3))]
            in_range = self.ratios[0] <= ratio <= self.ratios[-1]
            return float(np.interp(frequency_mhz, (2.0, 30.0), ends)) if in_range else None
        # A zero marks a frequency below the band.
        known = np.flatnonzero(self.beam_dbi)
        if not len(known) or frequency_mhz <= known[0]:
            return None
        return float(np.interp(frequency_mhz, known + 1.0, np.take(self.beam_dbi, known)))

    def table_dbi(self, frequency_mhz: float) -> Array:
        if (declared_dbi := self._declared_dbi(frequency_mhz)) is None:
            return np.full((360, 91), LEAST_GAIN_DBI)
        # Of the files, only crossed dipoles keep a design frequency of their own.
        ratio = (self.as_filed if self.as_filed.design_mhz else self.as_used).ratio(frequency_mhz)
        gains, beam_dbi = self.as_used.unfloored_dbi(frequency_mhz, ratio)
        unchanged = replace(self.as_used, design_mhz=self.as_filed.design_mhz, floor=Floor())
        filed_dbi = beam_dbi
        if unchanged != self.as_filed:
            filed_dbi = self.as_filed.unfloored_dbi(frequency_mhz, ratio)[1]
        offset_db = declared_dbi - filed_dbi
        return np.maximum(gains + offset_db, self.as_used.floor.level_dbi(beam_dbi + offset_db))

    def caution(self, frequency_mhz: float) -> str | None:
        if self._declared_dbi(frequency_mhz) is not None:
            return None if self.ratios else self.as_used.caution(frequency_mhz)
        reason = "that is below its band"
        if self.ratios:
            reason = f"its file covers {self.ratios[0]} to {self.ratios[-1]} design frequencies"
        return (
            f"{self.title} has −30 dBi at {frequency_mhz:g} MHz, as in VOACAP, because {reason}. "
            "Its designation would be computed anyway."
        )


@dataclass(frozen=True, eq=False)
class Cuts(Tuned):
    """A VOACAP file of type 10: gains as [2 to 30 MHz][elevation], alike at every azimuth."""

    gains_dbi: Array
    title: str = ""

    def table_dbi(self, frequency_mhz: float) -> Array:
        block, weight = cell_and_weight(max(frequency_mhz - 2.0, 0.0), len(self.gains_dbi))
        cut = lerp(self.gains_dbi[block], self.gains_dbi[block + 1], weight)
        return np.broadcast_to(cut, (360, 91))

    def caution(self, frequency_mhz: float) -> str | None:
        if self.table_dbi(frequency_mhz)[0].max() > LEAST_GAIN_DBI:
            return None
        return f"{self.title} has −30 dBi at {frequency_mhz:g} MHz: its file marks that unusable."


@dataclass(frozen=True, eq=False)
class Modelled(Tuned):
    """An antenna modeller's tables, of which that of the nearest frequency serves."""

    gains_dbi: Array  # [frequency][azimuth][elevation]
    frequencies_mhz: tuple[float, ...]  # none, if the file does not say
    title: str = ""

    def _nearest(self, frequency_mhz: float) -> int:
        return int(np.abs(np.subtract(self.frequencies_mhz or [0.0], frequency_mhz)).argmin())

    def table_dbi(self, frequency_mhz: float) -> Array:
        return self.gains_dbi[self._nearest(frequency_mhz)]

    def caution(self, frequency_mhz: float) -> str | None:
        modelled_mhz = (self.frequencies_mhz or [frequency_mhz])[self._nearest(frequency_mhz)]
        if abs(frequency_mhz / modelled_mhz - 1.0) <= FURTHEST_FROM_MODEL:
            return None
        return (
            f"{self.title} was modelled at {modelled_mhz:g} MHz, "
            f"and that pattern is taken at {frequency_mhz:g} MHz."
        )

    @property
    def peak_gain_dbi(self) -> float:
        return float(self.gains_dbi.max())
