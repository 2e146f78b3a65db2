"""Patterns that differ at every frequency, and so have a table of gains for each."""

import threading
from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from gridprop.antennas.antenna import Pattern, TabulatedPattern
from gridprop.core.arrays import Array, Values, from_db, to_db

CHANNELS_PER_MHZ = 200  # a table is made at the nearest 5 kHz
MOST_CACHED_BYTES = 256 * 2**20  # 2,000 tables: more than a day of a whole season has
AZIMUTH_DEG = np.arange(360.0)[:, None]
ELEVATION_DEG = np.arange(91.0)


def channel_of(frequency_mhz: Values) -> Array:
    return np.floor(np.asarray(frequency_mhz) * CHANNELS_PER_MHZ + 0.5).astype(int)


class Tables(NamedTuple):
    gains_dbi: Array  # [channel][azimuth][elevation]
    greatest_dbi: float


class Tuned(Pattern):
    title = ""

    @abstractmethod
    def table_dbi(self, frequency_mhz: float) -> Array:
        """As [azimuth 0 to 359°][elevation 0 to 90°]. `tables` keeps what this makes."""

    def caution(self, frequency_mhz: float) -> str | None:
        """What the user should know of the table at this frequency."""
        return None

    @property
    def is_slewed(self) -> bool:
        return False

    @property
    def own_frequencies_mhz(self) -> list[float]:
        """Where its peak gain is sought."""
        return np.arange(2.0, 31.0).tolist()

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        given = np.broadcast_arrays(channel_of(frequency_mhz), azimuth_deg, elevation_deg)
        channels, azimuths, elevations = (array.ravel() for array in given)
        gains = np.empty(len(channels))
        order = np.argsort(channels, kind="stable")
        distinct, starts = np.unique(channels[order], return_index=True)
        for channel, alike in zip(distinct.tolist(), np.split(order, starts[1:]), strict=False):
            gains[alike] = TabulatedPattern(tables(self, (channel,)).gains_dbi).gain_dbi(
                frequency_mhz=1.0, azimuth_deg=azimuths[alike], elevation_deg=elevations[alike]
            )
        return gains.reshape(given[0].shape)

    @property
    def peak_gain_dbi(self) -> float:
        channels = channel_of(self.own_frequencies_mhz).tolist()
        return max(tables(self, (channel,)).greatest_dbi for channel in channels)


@cached(
    LRUCache(MOST_CACHED_BYTES, getsizeof=lambda made: made.gains_dbi.nbytes),
    condition=threading.Condition(),
)
def tables(pattern: Tuned, channels: tuple[int, ...]) -> Tables:
    if len(channels) > 1:
        gains = np.concatenate([tables(pattern, (channel,)).gains_dbi for channel in channels])
    else:
        gains = np.empty((1, 360, 91), np.float32)
        gains[0] = pattern.table_dbi(channels[0] / CHANNELS_PER_MHZ)
    return Tables(gains, float(gains.max()))


@dataclass(frozen=True)
class Altered(Tuned):
    pattern: Tuned

    def caution(self, frequency_mhz: float) -> str | None:
        return self.pattern.caution(frequency_mhz)

    @property
    def own_frequencies_mhz(self) -> list[float]:
        return self.pattern.own_frequencies_mhz


class Turned(Altered):
    """With its peak at azimuth 0. A beam turns by less than its slew, so the peak is sought."""

    def table_dbi(self, frequency_mhz: float) -> Array:
        table = self.pattern.table_dbi(frequency_mhz)
        # In front, and nearest first: an array with no reflector has an equal lobe behind.
        offsets = np.array(sorted(range(-90, 91), key=abs))
        return np.roll(table, -offsets[table[offsets].max(axis=1).round(5).argmax()], axis=0)


class Averaged(Altered):
    """With its power spread evenly over azimuth, for an antenna whose bearing is not known."""

    def table_dbi(self, frequency_mhz: float) -> Array:
        mean_dbi = to_db(from_db(self.pattern.table_dbi(frequency_mhz)).mean(axis=0))
        return np.broadcast_to(mean_dbi, (360, 91))
