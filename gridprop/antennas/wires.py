"""BS.705's rhombic and monopole."""

from dataclasses import dataclass

import numpy as np

from gridprop.antennas.bs705 import (
    COS_AZIMUTH,
    COS_ELEVATION,
    SIN_AZIMUTH,
    SIN_ELEVATION,
    Shape,
    Wave,
    squared,
)
from gridprop.antennas.tuned import AZIMUTH_DEG
from gridprop.core.arrays import Array, sin_deg


@dataclass(frozen=True)
class Rhombic(Shape):
    """RH. The terminating resistor's loss, some 3 dB, is left out."""

    side_m: float
    half_obtuse_deg: float
    height_m: float

    def power(self, wave: Wave) -> Array:
        wavelengths = wave.radians_per_m * self.side_m / (2.0 * np.pi)
        left, right = (
            np.sinc(wavelengths * (1.0 - COS_ELEVATION * sin_deg(self.half_obtuse_deg + turn)))
            for turn in (-AZIMUTH_DEG, AZIMUTH_DEG)
        )
        lag = np.exp(-2j * wave.radians_per_m * self.height_m * SIN_ELEVATION)
        vertical = squared(SIN_ELEVATION * (1.0 - wave.vertical_reflection * lag))
        horizontal = squared(1.0 + wave.horizontal_reflection * lag)
        across = COS_AZIMUTH - COS_ELEVATION * sin_deg(self.half_obtuse_deg)
        return (left * right) ** 2 * (SIN_AZIMUTH**2 * vertical + across**2 * horizontal)


@dataclass(frozen=True)
class Monopole(Shape):
    """VM. VOACAP's factor for radials is left out: it is small where it holds, and else wild."""

    height_m: float

    def power(self, wave: Wave) -> Array:
        length = wave.radians_per_m * self.height_m
        direct = np.exp(1j * length * SIN_ELEVATION) - np.cos(length)
        direct -= 1j * SIN_ELEVATION * np.sin(length)
        field = direct + wave.vertical_reflection * direct.conj()
        return squared(field) / np.maximum(COS_ELEVATION**2, 1e-6)
