"""BS.705's log-periodic arrays, whose beam leaves from the short end."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridprop.antennas.bs705 import (
    COS_AZIMUTH,
    COS_ELEVATION,
    FORWARD,
    LIGHT_M_PER_US,
    SIDEWAYS,
    SIN_AZIMUTH,
    SIN_ELEVATION,
    Shape,
    Wave,
    dipole_factor,
    squared,
)
from gridprop.core.arrays import Array, add_up, polynomial

RESONANT_ARM = (1.098790, -1.055146, 3.208545, -5.766461, 4.054234)  # quarter waves, by kΩ


def _current(arm: float, low: float, resonant: float, high: float) -> complex:
    """B exp(jχ), for an arm that lies in the active region."""
    peak = low + 0.7166 * (resonant - low)
    if arm < peak:
        t = (arm - low) / (peak - low)
        fit = (0.316, 1.76, -1.28) if t < 0.5 else (0.448, 1.16, -0.608)
        size = polynomial(t, fit) if t < 0.75 else 1.0 - 0.384 * (1.0 - t) ** 2
        return complex(size * np.exp(1j * np.radians(150.0 * (t - 1.0))))
    if arm < resonant:
        size = polynomial((arm - peak) / (resonant - peak), (1.0, -0.019, -0.274))
    else:
        size = polynomial((arm - resonant) / (high - resonant), (0.707, -0.433, 0.042))
    return complex(size * np.exp(1j * np.radians(142.0 * (arm - peak) / (high - peak))))


@dataclass(frozen=True)
class LogPeriodic(Shape):
    """LPH. An arm is half of an element."""

    elements: int
    boom_m: float
    first_height_m: float
    last_height_m: float
    first_arm_m: float
    last_arm_m: float
    feeder_ohms: float

    @property
    def _arms_m(self) -> Array:
        return np.geomspace(self.first_arm_m, self.last_arm_m, self.elements)

    @property
    def _active_arms_m_mhz(self) -> Array:
        """The shortest, resonant and longest arms that radiate, each times the frequency."""
        tau = (self.first_arm_m / self.last_arm_m) ** (1.0 / (self.elements - 1))
        sigma = (1.0 - tau) * self.boom_m / (4.0 * (self.last_arm_m - self.first_arm_m))
        resonant = LIGHT_M_PER_US / 4.0 * polynomial(self.feeder_ohms / 1000.0, RESONANT_ARM)
        return resonant * np.array([1.0 / (1.1 + 30.7 * sigma * (1.0 - tau)), 1.0, 1.1])

    def working_frequency_mhz(self, frequency_mhz: float) -> float:
        low, _, high = self._active_arms_m_mhz[:, None] / self._arms_m
        nearest = np.clip(frequency_mhz, low * (1.0 + 1e-9), high * (1.0 - 1e-9))
        return float(nearest[np.abs(nearest - frequency_mhz).argmin()])

    def _active_elements(self, wave: Wave) -> Iterator[tuple[float, float, Array]]:
        """The arm and the height of each, in radians, and its current as each direction sees it."""
        k, arms_m = wave.radians_per_m, self._arms_m
        low, resonant, high = self._active_arms_m_mhz / wave.frequency_mhz
        sin_slope = (self.last_height_m - self.first_height_m) / self.boom_m
        toward_boom = SIN_ELEVATION * sin_slope - FORWARD * np.sqrt(1.0 - sin_slope**2)
        m_per_arm = self.boom_m / (self.last_arm_m - self.first_arm_m)
        for arm in arms_m[(arms_m >= low) & (arms_m <= high)]:
            height_m = self.first_height_m + (arm - self.first_arm_m) * m_per_arm * sin_slope
            current = _current(arm, low, resonant, high) / np.sin(k * arm)
            yield k * arm, k * height_m, current * np.exp(1j * k * arm * m_per_arm * toward_boom)

    def power(self, wave: Wave) -> Array:
        vertical, horizontal = np.zeros((2, 2, 360, 91), complex)
        for arm, height, current in self._active_elements(wave):
            field = current * dipole_factor(arm, SIDEWAYS)
            lag = np.exp(-2j * height * SIN_ELEVATION)
            # The conjugate is VOACAP's. It matters on a sloping boom alone.
            vertical += field * (1.0 - wave.vertical_reflection * lag).conj()
            horizontal += field * (1.0 + wave.horizontal_reflection * lag)
        in_plane = (SIN_ELEVATION * SIN_AZIMUTH) ** 2 * squared(vertical)
        return in_plane + COS_AZIMUTH**2 * squared(horizontal)


class VerticalLogPeriodic(LogPeriodic):
    """LPV. As in VOACAP, the boom's rise enters the phase twice."""

    def power(self, wave: Wave) -> Array:
        def field(arm: float, height: float, current: Array) -> Array:
            lead = np.exp(1j * height * SIN_ELEVATION)
            both = lead + wave.vertical_reflection * lead.conj()
            return current * (dipole_factor(arm, SIN_ELEVATION) * both)

        return squared(COS_ELEVATION * add_up(field(*e) for e in self._active_elements(wave)))
