"""BS.705's arrays of half-wave dipoles. Heights and spacings are in design wavelengths."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from gridprop.antennas.bs705 import (
    COS_AZIMUTH,
    COS_ELEVATION,
    FORWARD,
    SIDEWAYS,
    SIN_AZIMUTH,
    SIN_ELEVATION,
    Shape,
    Wave,
    dipole_factor,
    quick_cos,
    squared,
)
from gridprop.core.arrays import Array, Values, add_up, sin_deg


def row_factor(count: int, phase_step: Array) -> Values:
    """A(n, x), but for its sign: sin(nx/2) / sin(x/2), by a recurrence that never divides."""
    if count <= 1:
        return 1.0
    twice_cos = 2.0 * quick_cos(phase_step / 2.0)
    before: Values = 1.0
    factor = twice_cos
    for _ in range(count - 2):
        before, factor = factor, twice_cos * factor - before
    return factor


def stack_field(wave: Wave, rows: int, height: float) -> Array:
    """U, of rows half a wavelength apart."""
    phase = 2.0 * np.pi * wave.ratio * SIN_ELEVATION
    return add_up(np.exp(1j * phase * (height + row / 2.0)) for row in range(rows))


def with_images(wave: Wave, stack: Array) -> tuple[Array, Array]:
    """|s V|² and |H|²: the power of each polarisation."""
    vertical = SIN_ELEVATION * (stack - wave.vertical_reflection * stack.conj())
    return squared(vertical), squared(stack + wave.horizontal_reflection * stack.conj())


@dataclass(frozen=True)
class Rows(Shape):
    """m dipoles end to end, in each of n rows."""

    columns: int
    rows: int
    height: float
    slew_deg: float = 0.0
    has_design_frequency = True

    @abstractmethod
    def depth_power(self, wave: Wave) -> Values:
        """S², from what stands behind the first row."""

    def row_field(self, wave: Wave, phase_step: Array) -> Array:
        """Y."""
        dipole = dipole_factor(np.pi * wave.ratio / 2.0, SIDEWAYS)
        return dipole * row_factor(self.columns, phase_step)

    def power(self, wave: Wave) -> Array:
        phase_step = np.pi * wave.ratio * COS_ELEVATION * (SIN_AZIMUTH - sin_deg(self.slew_deg))
        stack = stack_field(wave, 1 if self.faces_up else self.rows, self.height)
        vertical, horizontal = with_images(wave, stack)
        shares = np.hstack([SIN_AZIMUTH, COS_AZIMUTH]) ** 2
        polarised = shares @ np.concatenate([vertical, horizontal], axis=1)
        return self.row_field(wave, phase_step) ** 2 * self.depth_power(wave) * polarised


@dataclass(frozen=True)
class ScreenedCurtain(Rows):
    """AHR: before an aperiodic screen of wires."""

    screen_distance: float = 0.25
    wire_spacing_m: float = 0.83
    wire_diameter_mm: float = 4.0

    def depth_power(self, wave: Wave) -> Array:
        sparseness = np.log(1000.0 * self.wire_spacing_m / (np.pi * self.wire_diameter_mm))
        reactance = 0.048 * self.wire_spacing_m * sparseness * wave.ratio * COS_ELEVATION
        q = 1.0 - reactance / np.sqrt(1.0 + reactance**2)
        # Behind the screen there is no lag, which leaves the (1 − q)² that leaks through it.
        lag = 4.0 * np.pi * wave.ratio * self.screen_distance * np.maximum(FORWARD, 0.0)
        return 1.0 + q**2 - 2.0 * q * quick_cos(lag)


@dataclass(frozen=True)
class TunedCurtain(Rows):
    """CHR: centre fed, before a tuned reflector. With no current in that, CH."""

    reflector_current: float = 0.7

    def depth_power(self, wave: Wave) -> Array:
        q = self.reflector_current
        return 1.0 + q**2 + 2.0 * q * quick_cos(np.pi * wave.ratio * (1.0 - FORWARD) / 2.0)


class EndFedCurtain(TunedCurtain):
    """EHR: each pair of dipoles is one of a whole wave."""

    def row_field(self, wave: Wave, phase_step: Array) -> Array:
        pair = dipole_factor(np.pi * wave.ratio, SIDEWAYS)
        return pair * row_factor(self.columns // 2, 2.0 * phase_step)


class Tropical(Rows):
    """CT: the rows lie side by side."""

    faces_up = True

    def depth_power(self, wave: Wave) -> Values:
        return row_factor(self.rows, np.pi * wave.ratio * FORWARD) ** 2


@dataclass(frozen=True)
class Quadrant(Shape):
    """HQ, or if `crossed` HX: dipoles at ±45°, fed in opposite senses. The stack is ours."""

    rows: int
    height: float
    crossed: bool = False
    has_design_frequency = True

    def power(self, wave: Wave) -> Array:
        a, b = ((COS_AZIMUTH + side * SIN_AZIMUTH) / np.sqrt(2.0) for side in (-1.0, 1.0))
        arm = np.pi * wave.ratio / 2.0
        lead = 1.0 if self.crossed else np.exp(1j * arm * (b - a) * COS_ELEVATION)
        first = dipole_factor(arm, a * COS_ELEVATION)
        second = dipole_factor(arm, b * COS_ELEVATION) * lead
        stack = stack_field(wave, self.rows, self.height)
        vertical, horizontal = with_images(wave, stack)
        # VOACAP's form. Physics has |s V|² alone here.
        upright = squared(COS_ELEVATION * (stack + wave.vertical_reflection * stack.conj()))
        in_plane = SIN_ELEVATION**2 * (vertical + upright)
        return (
            squared(a * first - b * second) * in_plane
            + squared(b * first + a * second) * horizontal
        )
