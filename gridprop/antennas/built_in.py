"""Wire antennas with sinusoidal currents, and their images in flat ground."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from gridprop.antennas.antenna import Pattern
from gridprop.antennas.ground import GROUNDS, Ground, reflection_coefficients
from gridprop.core.arrays import Array, Values, add_up, cos_deg, sin_deg, to_db

HALF_WAVE_DIRECTIVITY = 1.641
LEAST_GAIN = 1e-3  # −30 dBi: real nulls are filled by scatter
LIGHT_M_PER_US = 299.792458
SCREEN_WAVELENGTHS = 0.25
# The currents of a Yagi's parasites over its driven element's, from the mutual impedances of
# half-wave wires in free space, with own reactances of +40 and −40 Ω. The driven one has 19.1 Ω.
YAGI_SPACING_WAVELENGTHS = 0.15
REFLECTOR_CURRENT = -0.3104 + 0.1750j
DIRECTOR_CURRENT = -0.5539 - 0.4223j
YAGI_GAIN_PER_POWER = 73.1 / 19.113


def half_wave_factor(cos_off_wire: Values) -> Array:
    """[cos(π/2 cos ψ) / sin²ψ]², which tends to (π/4)² along the wire."""
    along = np.abs(cos_off_wire)
    return (np.pi / 2.0 * np.sinc((1.0 - along) / 2.0) / (1.0 + along)) ** 2


def horizontal_dipole_power(
    ground: Ground,
    *,
    height_wavelengths: Values,
    frequency_mhz: Values,
    azimuth_deg: Values,
    elevation_deg: Values,
) -> Array:
    """Power in both polarisations, relative to the same dipole's broadside in free space."""
    sin_elevation, sin_azimuth = sin_deg(elevation_deg), sin_deg(azimuth_deg)
    horizontal, vertical = reflection_coefficients(
        ground, frequency_mhz=frequency_mhz, sin_elevation=sin_elevation
    )
    lag = np.exp(-4j * np.pi * height_wavelengths * sin_elevation)
    across = (1.0 - sin_azimuth**2) * np.abs(1.0 + horizontal * lag) ** 2
    in_plane = (sin_azimuth * sin_elevation) ** 2 * np.abs(1.0 - vertical * lag) ** 2
    return half_wave_factor(sin_azimuth * cos_deg(elevation_deg)) * (across + in_plane)


def array_factor(count: int, cos_off_axis: Values) -> Array:
    """Power from `count` sources in phase, half a wavelength apart."""
    return add_up(np.cos(np.pi * (k - (count - 1) / 2.0) * cos_off_axis) for k in range(count)) ** 2


@dataclass(frozen=True)
class Dipole(Pattern):
    """The pattern of a horizontal half-wave dipole, which is cut for each frequency.

    Its beam is broadside. It keeps its free-space resistance, which overstates the loss below about
    0.2 wavelengths.

    Args:
        height_m: Height above the ground, in metres.
        ground: The `Ground` under the antenna, such as one of `GROUNDS`.

    Example:
        Half a wave above perfect ground, the reflection adds 6 dB to 2.15 dBi at 30°.

        >>> from gridprop.antennas import GROUNDS, Dipole
        >>> dipole = Dipole(15.0, GROUNDS["perfect"])
        >>> gain = dipole.gain_dbi(frequency_mhz=10, azimuth_deg=0, elevation_deg=30)
        >>> print(f"{gain:.1f}")
        8.2
    """

    height_m: Values  # one for all paths, or one for each
    ground: Ground = GROUNDS["average"]

    def _array_gain(self, azimuth_deg: Values, elevation_deg: Values) -> Values:
        """What other elements beside it multiply its power by."""
        return 1.0

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        power = self._array_gain(azimuth_deg, elevation_deg) * horizontal_dipole_power(
            self.ground,
            height_wavelengths=self.height_m * frequency_mhz / LIGHT_M_PER_US,
            frequency_mhz=frequency_mhz,
            azimuth_deg=azimuth_deg,
            elevation_deg=elevation_deg,
        )
        return to_db(np.maximum(HALF_WAVE_DIRECTIVITY * power, LEAST_GAIN))

    @cached_property
    def peak_gain_dbi(self) -> Values:
        if np.size(self.height_m) == 1:
            return _peak_of(replace(self, height_m=float(np.ravel(self.height_m)[0])))
        heights, which = np.unique(self.height_m, return_inverse=True)
        parts = np.array_split(heights[:, None, None], len(heights) // 32 + 1)
        peaks = [replace(self, height_m=part).along_beam_dbi().max(axis=(1, 2)) for part in parts]
        return np.concatenate(peaks)[which]


@lru_cache(maxsize=64)
def _peak_of(dipole: Dipole) -> float:
    return float(dipole.along_beam_dbi().max())


@dataclass(frozen=True)
class Yagi(Dipole):
    """The pattern of a horizontal dipole between a reflector and a director.

    The ground is taken to change none of the currents.

    Args:
        height_m: Height above the ground, in metres.
        ground: The `Ground` under the antenna, such as one of `GROUNDS`.

    Example:
        >>> from gridprop.antennas import Dipole, Yagi
        >>> bool(Yagi(15.0).peak_gain_dbi > Dipole(15.0).peak_gain_dbi)
        True
    """

    def _array_gain(self, azimuth_deg: Values, elevation_deg: Values) -> Values:
        forward = cos_deg(azimuth_deg) * cos_deg(elevation_deg)
        lead = np.exp(2j * np.pi * YAGI_SPACING_WAVELENGTHS * forward)
        field = REFLECTOR_CURRENT * np.conj(lead) + 1.0 + DIRECTOR_CURRENT * lead
        return YAGI_GAIN_PER_POWER * np.abs(field) ** 2


@dataclass(frozen=True)
class Vertical(Pattern):
    """The pattern of a quarter-wave monopole on the ground, with lossless radials.

    It is cut for each frequency.

    Args:
        ground: The `Ground` under the antenna, such as one of `GROUNDS`.

    Example:
        Over perfect ground it has 5.15 dBi at the horizon, and 0.2 dB less at 10°.

        >>> from gridprop.antennas import GROUNDS, Vertical
        >>> vertical = Vertical(GROUNDS["perfect"])
        >>> gain = vertical.gain_dbi(frequency_mhz=10, azimuth_deg=0, elevation_deg=10)
        >>> print(f"{gain:.1f}")
        5.0
    """

    ground: Ground = GROUNDS["average"]

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        sin = sin_deg(elevation_deg)
        _, vertical = reflection_coefficients(
            self.ground, frequency_mhz=frequency_mhz, sin_elevation=sin
        )
        direct = np.cos(np.pi / 2.0 * sin) + 1j * (np.sin(np.pi / 2.0 * sin) - sin)
        power = np.abs(direct + vertical * direct.conj()) ** 2 / np.maximum(1.0 - sin**2, 1e-6)
        return to_db(np.maximum(HALF_WAVE_DIRECTIVITY / 2.0 * power, LEAST_GAIN))


@dataclass(frozen=True)
class Curtain(Pattern):
    """The pattern of a curtain HR m/n/h: rows of half-wave dipoles before a screen.

    It is cut for each frequency and fed evenly. The screen is perfect, a quarter wave behind.

    Args:
        columns: Number of dipoles in each row, m.
        rows: Number of rows, n.
        height_wavelengths: Height of the lowest row, h, in wavelengths.
        ground: The `Ground` under the antenna, such as one of `GROUNDS`.

    Example:
        >>> from gridprop.antennas import Curtain
        >>> bool(Curtain(4, 4, 0.5).peak_gain_dbi > Curtain(2, 2, 0.5).peak_gain_dbi)
        True
    """

    columns: int
    rows: int
    height_wavelengths: float
    ground: Ground = GROUNDS["average"]

    def _power(
        self, ground: Ground, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        cos_elevation = cos_deg(elevation_deg)
        forward = np.maximum(cos_deg(azimuth_deg) * cos_elevation, 0.0)
        centre = horizontal_dipole_power(
            ground,
            height_wavelengths=self.height_wavelengths + (self.rows - 1) / 4.0,
            frequency_mhz=frequency_mhz,
            azimuth_deg=azimuth_deg,
            elevation_deg=elevation_deg,
        )
        return (
            centre
            * array_factor(self.columns, sin_deg(azimuth_deg) * cos_elevation)
            * array_factor(self.rows, sin_deg(elevation_deg))
            * np.sin(2.0 * np.pi * SCREEN_WAVELENGTHS * forward) ** 2
        )

    @cached_property
    def gain_per_power(self) -> float:
        """4π over the power radiated above perfect ground, which takes in all the coupling."""
        azimuth = np.arange(-89.5, 90.0)[:, None]
        elevation = np.arange(0.5, 90.0)
        power = self._power(GROUNDS["perfect"], 10.0, azimuth, elevation)
        return float(4.0 * np.pi / (np.sum(power * cos_deg(elevation)) * np.radians(1.0) ** 2))

    def gain_dbi(
        self, *, frequency_mhz: Values, azimuth_deg: Values, elevation_deg: Values
    ) -> Array:
        power = self._power(self.ground, frequency_mhz, azimuth_deg, elevation_deg)
        return to_db(np.maximum(self.gain_per_power * power, LEAST_GAIN))
