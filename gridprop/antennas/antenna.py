"""A pattern, and an antenna: a pattern with a bearing and a gain offset."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, cell_and_weight, lerp
from gridprop.errors import InputError

ELEVATIONS = 91


class Pattern(ABC):
    """An antenna's gain by frequency and direction. A subclass defines `gain_dbi`.

    Example:
        >>> from gridprop.antennas import Pattern
        >>> class Overhead(Pattern):
        ...     def gain_dbi(self, *, frequency_mhz, azimuth_deg, elevation_deg):
        ...         return elevation_deg / 10
        >>> Overhead().peak_gain_dbi
        9.0
    """

    @abstractmethod
    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        """Gain at an azimuth clockwise from the beam and an elevation of 0 to 90°."""

    def along_beam_dbi(self) -> Array:
        """At each of 2 to 30 MHz, and each degree of elevation."""
        return self.gain_dbi(
            frequency_mhz=np.arange(2.0, 31.0)[:, None],
            azimuth_deg=0.0,
            elevation_deg=np.arange(91.0),
        )

    @cached_property
    def peak_gain_dbi(self) -> Values:
        """The highest gain along the beam."""
        return float(np.max(self.along_beam_dbi()))


@dataclass(frozen=True)
class Isotropic(Pattern):
    """A pattern with a gain of 0 dBi in every direction.

    Example:
        >>> from gridprop.antennas import Isotropic
        >>> gain = Isotropic().gain_dbi(frequency_mhz=10, azimuth_deg=0, elevation_deg=20)
        >>> print(f"{gain:.1f}")
        0.0
    """

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        return np.zeros(())


@dataclass(frozen=True, eq=False)
class TabulatedPattern(Pattern):
    """A pattern that is interpolated in a table of gains.

    Args:
        gains_dbi: Gains in dBi, by frequency (1 to 30 MHz), azimuth (0 to 359°) and elevation (0 to
            90°). The first two axes have a length of 1 where the gain does not depend on them.
        title: What messages and pictures call the antenna.

    Example:
        >>> from gridprop.antennas import TabulatedPattern
        >>> table = TabulatedPattern([[[elevation / 10 for elevation in range(91)]]])
        >>> gain = table.gain_dbi(frequency_mhz=10, azimuth_deg=0, elevation_deg=25)
        >>> print(f"{gain:.1f}")
        2.5
    """

    gains_dbi: Array
    title: str = ""

    def __post_init__(self) -> None:
        gains = np.ascontiguousarray(self.gains_dbi, dtype=np.float32)
        if (
            gains.ndim != 3
            or gains.shape[0] not in (1, 30)
            or gains.shape[1:] not in ((1, 91), (360, 91))
        ):
            raise InputError(
                f"A table of gains must have the shape (1 or 30, 1 or 360, 91), not {gains.shape}."
            )
        object.__setattr__(self, "gains_dbi", gains)

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        frequencies, azimuths, _ = self.gains_dbi.shape
        block = np.clip(np.floor(frequency_mhz - 0.5), 0, frequencies - 1).astype(np.intp)
        left, turn = cell_and_weight(azimuth_deg % 360.0, 361)
        low, rise = cell_and_weight(elevation_deg, ELEVATIONS)
        cuts = [
            lerp(self.gains_dbi[block, side, low], self.gains_dbi[block, side, low + 1], rise)
            for side in (left % azimuths, (left + 1) % azimuths)
        ]
        return lerp(cuts[0], cuts[1], turn)

    @cached_property
    def peak_gain_dbi(self) -> float:
        return float(self.gains_dbi.max())


@dataclass(frozen=True)
class Antenna:
    """A pattern that is aimed at a bearing.

    Args:
        pattern: The `Pattern` of the antenna.
        bearing_deg: Direction of the beam, in degrees clockwise from true north. NaN turns the beam
            toward the other end of each path.
        gain_offset_db: Gain that is added in every direction, in dB.

    Example:
        >>> from gridprop.antennas import Antenna, Isotropic
        >>> antenna = Antenna(Isotropic(), gain_offset_db=3.0)
        >>> gain = antenna.gain_dbi(frequency_mhz=10, azimuth_deg=0, elevation_deg=20)
        >>> print(f"{gain:.1f}")
        3.0
    """

    pattern: Pattern = Isotropic()
    bearing_deg: Values = np.nan
    gain_offset_db: Values = 0.0

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        """Gain toward a true azimuth. A ray below the horizon has the horizon's gain."""
        return self.gain_offset_db + self.pattern.gain_dbi(
            frequency_mhz=frequency_mhz,
            azimuth_deg=np.where(np.isnan(self.bearing_deg), 0.0, azimuth_deg - self.bearing_deg),
            elevation_deg=np.clip(elevation_deg, 0.0, 90.0),
        )

    @property
    def peak_gain_dbi(self) -> Array:
        return self.gain_offset_db + self.pattern.peak_gain_dbi
