"""Protection ratios between broadcasts.

Only the 17 dB is confirmed, by Resolution 535. The rest is recalled from BS.560 and Resolution 543.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

OFFSETS_KHZ = (0.0, 5.0, 10.0, 15.0, 20.0)


@lru_cache(maxsize=256)
def _interpolated_db(offset_khz: float, relative_db: tuple[float, ...]) -> float:
    return float(np.interp(offset_khz, OFFSETS_KHZ, relative_db, right=-np.inf))


class Protection(NamedTuple):
    """The ratio by which one kind of emission must exceed another, by their separation.

    Args:
        co_channel_db: Ratio on the same frequency, in dB.
        relative_db: What is added to it at separations of 0, 5, 10, 15 and 20 kHz, in dB.

    Example:
        >>> from gridprop.p842 import Protection
        >>> print(f"{Protection(co_channel_db=17.0).ratio_db(5.0):.1f}")
        14.0
    """

    co_channel_db: float = 17.0
    relative_db: tuple[float, ...] = (0.0, -3.0, -35.0, -49.0, -54.0)  # at each of OFFSETS_KHZ

    def ratio_db(self, offset_khz: float) -> float:
        """A. Ours: linear between the offsets, and −∞ beyond the last."""
        offset = round(abs(offset_khz), 3)
        return self.co_channel_db + _interpolated_db(offset, tuple(self.relative_db))


# By the wanted emission, and then the unwanted.
RATIOS = {
    ("am", "am"): Protection(),
    ("am", "drm"): Protection(17.0, (6.0, 3.0, -32.0, -42.0, -47.0)),
    ("drm", "am"): Protection(7.0, (0.0, -3.0, -40.0, -48.0, -54.0)),
    ("drm", "drm"): Protection(16.0, (0.0, -3.0, -38.0, -47.0, -53.0)),
}
