"""The three sources of noise at HF: lightning, machines and the galaxy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, from_db, polynomial, to_db

BLOCK_HOURS = 4.0
BLOCKS = 6


@dataclass(frozen=True)
class Noise:
    """A median and its decile deviations, held as power ratios because they are summed so.

    `median_db`, `upper_db` and `lower_db` give them in dB.

    Args:
        median: Median power, as a ratio to kT0b.
        upper: Ratio of the upper decile to the median.
        lower: Ratio of the median to the lower decile.

    Example:
        >>> from gridprop.p372 import Noise
        >>> print(f"{Noise(100.0, 2.0, 2.0).median_db:.1f}")
        20.0
    """

    median: Array
    upper: Array
    lower: Array

    @property
    def median_db(self) -> Array:
        return to_db(self.median)

    @property
    def upper_db(self) -> Array:
        return to_db(self.upper)

    @property
    def lower_db(self) -> Array:
        return to_db(self.lower)


class Environment(NamedTuple):
    """The man-made noise of a kind of place. `ENVIRONMENTS` has those of P.372.

    Args:
        at_1_mhz_db: Median at 1 MHz, in dB above kT0b.
        slope_db: Fall of the median for each tenfold rise in frequency, in dB.
        upper_db: Deviation of the upper decile from the median, in dB.
        lower_db: Deviation of the lower decile from the median, in dB.

    Example:
        >>> from gridprop.p372 import Environment, man_made_noise
        >>> print(f"{man_made_noise(10.0, Environment(70.0, 25.0, 9.0, 5.0)).median_db:.1f}")
        45.0
    """

    at_1_mhz_db: Values
    slope_db: Values
    upper_db: Values
    lower_db: Values

    @classmethod
    def from_level(cls, minus_dbw_per_hz: float) -> "Environment":
        """A measured level, the same at all frequencies. The deciles, a city's, are our choice."""
        return cls(204.0 - minus_dbw_per_hz, 0.0, 11.0, 6.7)


ENVIRONMENTS = {
    "city": Environment(76.8, 27.7, 11.0, 6.7),
    "residential": Environment(72.5, 27.7, 10.6, 5.3),
    "rural": Environment(67.2, 27.7, 9.2, 4.6),
    "quiet_rural": Environment(53.6, 28.6, 9.2, 4.6),
    # These two are ITURHFProp's, not the Recommendation's.
    "noisy": Environment(83.2, 37.5, 11.0, 6.7),
    "quiet": Environment(65.2, 29.1, 9.2, 4.6),
}


def man_made_noise(frequency_mhz: Values, environment: Environment) -> Noise:
    """Return the man-made `Noise` of an environment.

    Args:
        frequency_mhz: Frequency, in MHz.
        environment: The `Environment` of man-made noise, such as one of `ENVIRONMENTS`.

    Example:
        In the country the median is 67.2 − 27.7 log f.

        >>> from gridprop.p372 import ENVIRONMENTS, man_made_noise
        >>> noise = man_made_noise(10.0, ENVIRONMENTS["rural"])
        >>> print(f"{noise.median_db:.1f}")
        39.5
    """
    median_db = environment.at_1_mhz_db - environment.slope_db * np.log10(frequency_mhz)
    return Noise(from_db(median_db), from_db(environment.upper_db), from_db(environment.lower_db))


def galactic_noise(frequency_mhz: Values) -> Noise:
    """Return the `Noise` from the galaxy, with no screening by the ionosphere.

    Args:
        frequency_mhz: Frequency, in MHz.

    Example:
        The median is 52 − 23 log f.

        >>> from gridprop.p372 import galactic_noise
        >>> print(f"{galactic_noise(10.0).median_db:.1f}")
        29.0
    """
    return Noise(from_db(52.0 - 23.0 * np.log10(frequency_mhz)), from_db(2.0), from_db(2.0))


def atmospheric_at_1_mhz_db(*, lat: Array, lon: Array, month: int) -> Array:
    """The world maps of the six blocks of local time, along a new first axis."""
    fourier, linear = (data.coefficients(f"noise_{name}")[month - 1] for name in ("fakp", "fakabp"))
    from_south = np.radians(lat + 90.0)
    half_lon = np.radians(lon % 360.0) / 2.0
    in_lon = np.array([*(np.sin(k * half_lon) for k in range(1, 16)), np.ones_like(half_lon)])
    in_lat = np.array([np.sin(j * from_south) for j in range(1, 30)])
    waves = np.einsum("bj...,j...->b...", np.tensordot(fourier, in_lon, axes=(1, 0)), in_lat)
    return waves + np.tensordot(linear, np.array([np.ones_like(from_south), from_south]), axes=1)


def _block_noise(at_1_mhz_db: Array, curve: Array, month: int, frequency_mhz: Values) -> Array:
    """Median, upper and lower power ratios of one block; `curve` picks block and hemisphere."""
    # The file lists the highest power first.
    fam = data.coefficients("noise_fam")[month - 1].astype(float).T[::-1, curve]
    dud = (
        data.coefficients("noise_dud")[month - 1].astype(float).transpose(0, 2, 1)[:2, ::-1, curve]
    )
    offset, scale = fam[:7], fam[7:]
    u = (8.0 * 2.0 ** np.log10(frequency_mhz) - 11.0) / 4.0
    grade = at_1_mhz_db * (2.0 - polynomial(-0.75, scale)) - polynomial(-0.75, offset)
    median_db = grade * polynomial(u, scale) + polynomial(u, offset)
    log_frequency = np.log10(np.minimum(frequency_mhz, 20.0))
    return from_db(np.array([median_db, *(polynomial(log_frequency, side) for side in dud)]))


def atmospheric_noise(
    *, lat: Values, lon: Values, month: int, hours_past_first_block: Values, frequency_mhz: Values
) -> Noise:
    """Return the `Noise` from lightning.

    It is interpolated as power between the two nearest of the four-hour blocks of local time.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        month: Month of the year, from 1 to 12.
        hours_past_first_block: Hours since the time at which the first block's values hold.
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p372 import atmospheric_noise
        >>> noise = atmospheric_noise(
        ...     lat=[0, 50], lon=20, month=7, hours_past_first_block=0, frequency_mhz=5
        ... )
        >>> noise.median_db.shape
        (2,)
    """
    lat, lon = np.broadcast_arrays(lat, lon)
    maps = atmospheric_at_1_mhz_db(lat=lat, lon=lon, month=month)
    hemisphere = np.where(lat < 0.0, BLOCKS, 0)
    blocks = np.array(
        [_block_noise(maps[b], b + hemisphere, month, frequency_mhz) for b in range(BLOCKS)]
    )
    position = hours_past_first_block / BLOCK_HOURS
    earlier = np.floor(position).astype(np.intp)
    size = blocks[0, 0].size
    cell = np.arange(size).reshape(blocks.shape[2:])
    first, second = (((earlier + step) % BLOCKS) * 3 * size + cell for step in (0, 1))
    weight = position - earlier
    parts = (blocks.reshape(-1)[part * size :] for part in range(3))
    return Noise(
        *(part.take(first) * (1.0 - weight) + part.take(second) * weight for part in parts)
    )
