"""What the antennas of ITU-R BS.705 share: from the shape of a field to a gain with a floor.

The formulas are those behind VOACAP's antennas of types 1 to 10.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from gridprop.antennas.ground import GROUNDS, Ground, reflection_coefficients
from gridprop.antennas.tuned import AZIMUTH_DEG, ELEVATION_DEG, Tuned
from gridprop.core.arrays import Array, Values, cos_deg, sin_deg

LIGHT_M_PER_US = 299.8
LEAST_GAIN_DBI = -30.0
USABLE_RATIOS = (0.5, 2.0)  # of the frequency to the design frequency

SIN_ELEVATION, COS_ELEVATION = sin_deg(ELEVATION_DEG), cos_deg(ELEVATION_DEG)
SIN_AZIMUTH, COS_AZIMUTH = sin_deg(AZIMUTH_DEG), cos_deg(AZIMUTH_DEG)
SIDEWAYS, FORWARD = COS_ELEVATION * SIN_AZIMUTH, COS_ELEVATION * COS_AZIMUTH
_SIMPSON = np.array([1, *[4, 2] * 44, 4, 1]) / 3.0
SOLID_ANGLES_SR = _SIMPSON * COS_ELEVATION * np.radians(1.0) ** 2


class Wave(NamedTuple):
    """The reflections are [real ground, perfect ground][1][elevation]."""

    frequency_mhz: float
    ratio: float  # F, of the frequency to the design frequency
    horizontal_reflection: Array
    vertical_reflection: Array

    @classmethod
    def over(cls, ground: Ground, frequency_mhz: float, ratio: float) -> "Wave":
        horizontal, vertical = reflection_coefficients(
            ground, frequency_mhz=frequency_mhz, sin_elevation=SIN_ELEVATION
        )
        one = np.ones_like(vertical)
        both = np.array([[horizontal, -one], [vertical, one]])
        return cls(frequency_mhz, ratio, *both[:, :, None])

    @property
    def radians_per_m(self) -> float:
        return 2.0 * np.pi * self.frequency_mhz / LIGHT_M_PER_US


def squared(field: Array) -> Array:
    return field.real**2 + field.imag**2


def quick_cos(radians: Values) -> Array:
    """In float32, which NumPy does many times sooner. A season has thousands of tables."""
    return np.cos(np.asarray(radians, np.float32))


def dipole_factor(arm_radians: float, cos_off_wire: Values) -> Array:
    """D(α, x) = (cos αx − cos α) / (1 − x²), as a product that stays exact along the wire."""
    x = np.asarray(cos_off_wire, np.float32)
    ahead, behind = 1.0 + x + 1e-9, 1.0 - x + 1e-9
    half = np.float32(arm_radians / 2.0)
    return 2.0 * np.sin(half * ahead) / ahead * np.sin(half * behind) / behind


class Shape(ABC):
    has_design_frequency: ClassVar[bool] = False
    faces_up: ClassVar[bool] = False

    @abstractmethod
    def power(self, wave: Wave) -> Array:
        """E², in any unit, as [real ground, perfect ground][azimuth][elevation]."""

    def working_frequency_mhz(self, frequency_mhz: float) -> float:
        """The nearest at which it radiates."""
        return frequency_mhz


class Floor(NamedTuple):
    """The least gain. It sets the interference outside the beam."""

    below_beam_db: float = 30.0
    at_most_dbi: float = np.inf

    def level_dbi(self, beam_dbi: float) -> float:
        return max(min(beam_dbi - self.below_beam_db, self.at_most_dbi), LEAST_GAIN_DBI)


PLANNING_FLOOR = Floor(25.0, 0.0)  # recalled from BS.705


@dataclass(frozen=True)
class Bs705(Tuned):
    """The pattern of an antenna of ITU-R BS.705. `designated` makes one from its name.

    Args:
        shape: The kind and the dimensions of the antenna.
        title: What messages and pictures call the antenna.
        ground: The `Ground` under the antenna, such as one of `GROUNDS`.
        design_mhz: Design frequency, in MHz. Without it, an array of dipoles is cut for each
            frequency.
        floor: The rule for the least gain in any direction, which fills the nulls.

    Example:
        The table has a gain for each degree of azimuth and of elevation.

        >>> from gridprop.antennas import Bs705, designated
        >>> curtain = Bs705(designated("HRS 4/4/0.5").shape, design_mhz=10.0)
        >>> curtain.table_dbi(10.0).shape
        (360, 91)
    """

    shape: Shape
    title: str = ""
    ground: Ground = GROUNDS["standard"]
    design_mhz: float | None = None
    floor: Floor = Floor()  # noqa: RUF009 (it is a tuple)

    @property
    def is_slewed(self) -> bool:
        return bool(getattr(self.shape, "slew_deg", 0.0))

    @property
    def own_frequencies_mhz(self) -> list[float]:
        return [self.design_mhz] if self.design_mhz else super().own_frequencies_mhz

    def ratio(self, frequency_mhz: float) -> float:
        if self.design_mhz and self.shape.has_design_frequency:
            return round(frequency_mhz / self.design_mhz, 9)
        return 1.0

    def _usable_ratio(self, frequency_mhz: float) -> float:
        ratio = self.ratio(frequency_mhz)
        return ratio if USABLE_RATIOS[0] <= ratio <= USABLE_RATIOS[1] else 1.0

    def unfloored_dbi(self, frequency_mhz: float, ratio: float) -> tuple[Array, float]:
        """The table, and G0: the highest gain along the beam."""
        working_mhz = self.shape.working_frequency_mhz(frequency_mhz)
        power = self.shape.power(Wave.over(self.ground, working_mhz, ratio))
        real, perfect = np.broadcast_to(power, (2, 360, 91))
        # The power radiated is that over perfect ground, so real ground's loss counts.
        mean = np.sum(perfect * SOLID_ANGLES_SR) / (4.0 * np.pi)
        gains = np.log((np.abs(real) / mean + 1e-12).astype(np.float32)) * np.float32(
            10.0 / np.log(10.0)
        )
        return gains, float(np.max(gains if self.is_slewed or self.shape.faces_up else gains[0]))

    def table_dbi(self, frequency_mhz: float) -> Array:
        gains, beam_dbi = self.unfloored_dbi(frequency_mhz, self._usable_ratio(frequency_mhz))
        return np.maximum(gains, self.floor.level_dbi(beam_dbi))

    def caution(self, frequency_mhz: float) -> str | None:
        if self._usable_ratio(frequency_mhz) != self.ratio(frequency_mhz):
            return (
                f"{self.title} is designed for {self.design_mhz:g} MHz, which is too far from "
                f"{frequency_mhz:g} MHz. It is taken as cut for that."
            )
        if (working_mhz := self.shape.working_frequency_mhz(frequency_mhz)) != frequency_mhz:
            return (
                f"No element of {self.title} radiates at {frequency_mhz:g} MHz. "
                f"Its pattern at {working_mhz:.2f} MHz is taken."
            )
        return None
