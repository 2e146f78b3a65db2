"""Many antennas in one launch."""

from dataclasses import dataclass

import numpy as np

from gridprop.antennas import Pattern, TabulatedPattern
from gridprop.core.arrays import Array, Values

MOST_BLOCKS = 256  # their gains are fewer than the 2²⁴ that a float32 can index


@dataclass(frozen=True, eq=False)
class Stack(Pattern):
    """Tables that are each for one antenna on one frequency. Each lane has one of them."""

    gains_dbi: Array  # [block][azimuth][elevation]
    blocks: Array  # for each lane

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        gains = np.zeros(())
        for block, table in enumerate(self.gains_dbi):
            own = TabulatedPattern(table[None]).gain_dbi(
                frequency_mhz=frequency_mhz, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg
            )
            gains = np.where(self.blocks == block, own, gains)
        return gains

    @property
    def peak_gain_dbi(self) -> float:
        return float(self.gains_dbi.max())
