"""The three sources together."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, add_up, to_db
from gridprop.errors import InputError
from gridprop.p372.sources import (
    BLOCK_HOURS,
    Environment,
    Noise,
    atmospheric_noise,
    galactic_noise,
    man_made_noise,
)

DECILE_IN_SIGMAS = 1.282
WIDE_DECILE = 10.0**1.2  # 12 dB


def _log_normal_sum(medians: list[Array], deciles: list[Array]) -> tuple[Array, Array]:
    """Median and decile ratio of a sum of log-normal powers, by matching its moments."""
    spreads = [np.exp((np.log(decile) / DECILE_IN_SIGMAS) ** 2) for decile in deciles]
    means = [median * np.sqrt(spread) for median, spread in zip(medians, spreads, strict=True)]
    mean = add_up(means)
    variance = add_up(a * a * (spread - 1.0) for a, spread in zip(means, spreads, strict=True))
    wide = (deciles[0] > WIDE_DECILE) | (deciles[1] > WIDE_DECILE) | (deciles[2] > WIDE_DECILE)
    log_variance = np.where(
        wide, 2.0 * np.log(mean / add_up(medians)), np.log1p(variance / mean**2)
    )
    return mean * np.exp(-log_variance / 2.0), np.exp(DECILE_IN_SIGMAS * np.sqrt(log_variance))


def total_noise(atmospheric: Noise, man_made: Noise, galactic: Noise) -> Noise:
    """Return the statistical total of three kinds of noise, as P.372 forms it.

    The upper and the lower deciles each give a median, and the lower of the two is reported.

    Args:
        atmospheric: The `Noise` from lightning.
        man_made: The `Noise` from machines.
        galactic: The `Noise` from the galaxy.

    Example:
        Noise of 60 dB hides two others of 0 dB.

        >>> from gridprop.p372 import Noise, total_noise
        >>> loud, quiet = Noise(1e6, 2.0, 2.0), Noise(1.0, 2.0, 2.0)
        >>> print(f"{total_noise(loud, quiet, quiet).median_db:.1f}")
        60.0
    """
    sources = (atmospheric, man_made, galactic)
    medians = [source.median for source in sources]
    from_upper, upper = _log_normal_sum(medians, [source.upper for source in sources])
    from_lower, lower = _log_normal_sum(medians, [source.lower for source in sources])
    return Noise(np.minimum(from_upper, from_lower), upper, lower)


@dataclass(frozen=True)
class NoiseAtReceiver:
    """The three kinds of noise at a receiver. `at` makes them for a place and a time.

    Args:
        atmospheric: The `Noise` from lightning.
        man_made: The `Noise` from machines.
        galactic: The `Noise` from the galaxy.

    Example:
        Galactic noise is 52 − 23 log f.

        >>> from gridprop.p372 import ENVIRONMENTS, NoiseAtReceiver
        >>> noise = NoiseAtReceiver.at(
        ...     lat=50, lon=0, month=1, hour=12, frequency_mhz=10, environment=ENVIRONMENTS["rural"]
        ... )
        >>> print(f"{noise.galactic.median_db:.1f}")
        29.0
    """

    atmospheric: Noise
    man_made: Noise
    galactic: Noise

    @classmethod
    def at(
        cls,
        *,
        lat: Values,
        lon: Values,
        month: int,
        hour: Values,
        frequency_mhz: Values,
        environment: Environment,
        hours_past_first_block: Values = None,
    ) -> "NoiseAtReceiver":
        """Unless another clock is given, each block's values hold at its centre, in local time."""
        if hours_past_first_block is None:
            hours_past_first_block = hour + np.divide(lon, 15.0) - BLOCK_HOURS / 2.0
        atmospheric = atmospheric_noise(
            lat=lat,
            lon=lon,
            month=month,
            hours_past_first_block=hours_past_first_block,
            frequency_mhz=frequency_mhz,
        )
        return cls(
            atmospheric, man_made_noise(frequency_mhz, environment), galactic_noise(frequency_mhz)
        )

    @cached_property
    def total(self) -> Noise:
        return total_noise(self.atmospheric, self.man_made, self.galactic)

    @cached_property
    def power_sum(self) -> Noise:
        """The plain sum that P.842 uses: all at their medians, then all at one decile."""
        sources = (self.man_made, self.galactic, self.atmospheric)
        median = add_up(source.median for source in sources)
        high = add_up(source.median * source.upper for source in sources)
        low = add_up(source.median / source.lower for source in sources)
        return Noise(median, high / median, median / low)

    def level_db(self, name: str) -> Array:
        """A variable such as `noise_total` or `noise_man_made_upper`."""
        source = name.removeprefix("noise_").removesuffix("_upper").removesuffix("_lower")
        part = name.removeprefix(f"noise_{source}").removeprefix("_") or "median"
        return to_db(getattr(getattr(self, source), part))


def noise_levels(
    names: Iterable[str],
    *,
    lat: Values,
    lon: Values,
    month: int,
    hour: Values,
    frequency_mhz: Values,
    environment: Environment,
) -> dict[str, Array]:
    """Return variables of the `noise` product by name, in dB. Arguments broadcast.

    Args:
        names: Names of the variables, which `gridprop.info("noise")` lists.
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        frequency_mhz: Frequency, in MHz.
        environment: The `Environment` of man-made noise, such as one of `ENVIRONMENTS`.

    Example:
        In a city the median is 76.8 − 27.7 log f.

        >>> from gridprop.p372 import ENVIRONMENTS, noise_levels
        >>> levels = noise_levels(
        ...     ["noise_man_made"], lat=50, lon=0, month=1, hour=12, frequency_mhz=10,
        ...     environment=ENVIRONMENTS["city"]
        ... )
        >>> print(f"{levels['noise_man_made']:.1f}")
        49.1
    """
    noise = NoiseAtReceiver.at(
        lat=lat,
        lon=lon,
        month=month,
        hour=hour,
        frequency_mhz=frequency_mhz,
        environment=environment,
    )
    try:
        return {
            name: noise.level_db(name) for name in ([names] if isinstance(names, str) else names)
        }
    except AttributeError as error:
        raise InputError(
            f"There is no noise level {error.name!r}. See gridprop info noise."
        ) from None
