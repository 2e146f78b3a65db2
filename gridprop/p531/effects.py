"""What electrons do to a wave well above their plasma frequency: P.531 §4, and absorption."""

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, lerp
from gridprop.errors import InputError
from gridprop.p531.nequick import RADIUS_KM
from gridprop.p531.tec import ABSORBING_SHELL_KM

GREATEST_XPD_DB = 100.0  # eq. (3) is infinite with no rotation

# Table 2: auroral absorption at 127 MHz, in dB.
AURORAL_PERCENT = (0.1, 1.0, 2.0, 5.0, 50.0)
AURORAL_AT_20_DEG = (1.5, 0.9, 0.7, 0.6, 0.2)
AURORAL_AT_5_DEG = (2.9, 1.7, 1.4, 1.1, 0.4)
# Table 3: rough maxima at 1 GHz and an elevation of 30°, which all scale as 1/f².
REFRACTION_MRAD, ARRIVAL_ANGLE_ARCMIN, POLAR_CAP_DB = 0.17, 0.2, 0.04


def faraday_rotation_deg(
    *, tec_tecu: Values, field_microtesla: Values, frequency_mhz: Values
) -> Array:
    """Return the rotation of the plane of polarization in degrees, eq. (2).

    Args:
        tec_tecu: Total electron content (TEC) along the path, in TECU (1e16 electrons per m²).
        field_microtesla: Mean magnetic field along the path, in microtesla.
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import faraday_rotation_deg
        >>> angle = faraday_rotation_deg(tec_tecu=100, field_microtesla=50, frequency_mhz=1000)
        >>> print(f"{angle:.1f}")
        67.6
    """
    return np.degrees(236.0 * field_microtesla * tec_tecu / frequency_mhz**2)


def xpd_db(rotation_deg: Values) -> Array:
    """Return the cross-polar discrimination of aligned linear antennas in dB, eq. (3).

    It is held within ±100 dB.

    Args:
        rotation_deg: Faraday rotation, in degrees.

    Example:
        >>> from gridprop.p531 import xpd_db
        >>> print(f"{xpd_db(30.0):.2f}")
        4.77
    """
    least = 10.0 ** (-GREATEST_XPD_DB / 20.0)
    return -20.0 * np.log10(np.clip(np.abs(np.tan(np.radians(rotation_deg))), least, 1.0 / least))


def group_delay_ns(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """Return the delay that the ionosphere adds, in nanoseconds, eq. (4).

    Args:
        tec_tecu: Total electron content (TEC) along the path, in TECU (1e16 electrons per m²).
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import group_delay_ns
        >>> delay = group_delay_ns(tec_tecu=100, frequency_mhz=1000)
        >>> print(f"{delay:.1f}")
        134.5
    """
    return 1.345e6 * tec_tecu / np.square(frequency_mhz)


def range_error_m(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """Return the length that the ionosphere adds to the group path, in metres.

    Args:
        tec_tecu: Total electron content (TEC) along the path, in TECU (1e16 electrons per m²).
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import range_error_m
        >>> error = range_error_m(tec_tecu=100, frequency_mhz=1000)
        >>> print(f"{error:.1f}")
        40.3
    """
    return 0.299792458 * group_delay_ns(tec_tecu=tec_tecu, frequency_mhz=frequency_mhz)


def phase_advance_rad(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """Return how far the carrier's phase is ahead of that in a vacuum, in radians.

    Args:
        tec_tecu: Total electron content (TEC) along the path, in TECU (1e16 electrons per m²).
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import phase_advance_rad
        >>> phase = phase_advance_rad(tec_tecu=100, frequency_mhz=1000)
        >>> print(f"{phase:.0f}")
        845
    """
    return (
        2e-3
        * np.pi
        * frequency_mhz
        * group_delay_ns(tec_tecu=tec_tecu, frequency_mhz=frequency_mhz)
    )


def dispersion_ns_per_mhz(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """Return how fast the group delay falls with frequency, in ns per MHz.

    Args:
        tec_tecu: Total electron content (TEC) along the path, in TECU (1e16 electrons per m²).
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import dispersion_ns_per_mhz
        >>> slope = dispersion_ns_per_mhz(tec_tecu=100, frequency_mhz=1000)
        >>> print(f"{slope:.3f}")
        0.269
    """
    return 2.0 * group_delay_ns(tec_tecu=tec_tecu, frequency_mhz=frequency_mhz) / frequency_mhz


def range_rate_m_per_s(*, tec_rate_tecu_per_s: Values, frequency_mhz: Values) -> Array:
    """Return the apparent speed that a changing electron content gives, in m/s.

    Args:
        tec_rate_tecu_per_s: Rate of change of the total electron content, in TECU per second.
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import range_rate_m_per_s
        >>> speed = range_rate_m_per_s(tec_rate_tecu_per_s=0.1, frequency_mhz=1000)
        >>> print(f"{speed:.3f}")
        0.040
    """
    return range_error_m(tec_tecu=tec_rate_tecu_per_s, frequency_mhz=frequency_mhz)


def shell_secant(*, elevation_deg: Values, height_km: Values) -> Array:
    """Return the secant of the zenith angle where a path from the ground meets a shell.

    Args:
        elevation_deg: Elevation of the path at the ground, in degrees.
        height_km: Height of the thin shell, in km.

    Example:
        >>> from gridprop.p531 import shell_secant
        >>> secant = shell_secant(elevation_deg=0, height_km=350)
        >>> print(f"{secant:.2f}")
        3.14
    """
    return 1.0 / np.sqrt(1.0 - (RADIUS_KM * cos_deg(elevation_deg) / (RADIUS_KM + height_km)) ** 2)


def absorption_db(*, vertical_30_mhz_db: Values, secant: Values, frequency_mhz: Values) -> Array:
    """Return the absorption in dB, scaled from a vertical one at 30 MHz by sec i / f².

    Args:
        vertical_30_mhz_db: Absorption of a vertical path at 30 MHz, in dB.
        secant: Secant of the path's zenith angle i in the absorbing layer.
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import absorption_db
        >>> loss = absorption_db(vertical_30_mhz_db=0.5, secant=2.0, frequency_mhz=60.0)
        >>> print(f"{loss:.2f}")
        0.25
    """
    return vertical_30_mhz_db * secant * np.square(30.0 / frequency_mhz)


def auroral_absorption_db(
    *, percent: Values, elevation_deg: Values, frequency_mhz: Values
) -> Array:
    """Return the auroral absorption in dB that is exceeded for a share of the time.

    The interpolation of table 2 is our own.

    Args:
        percent: Share of the time, from 0.1 to 50 percent.
        elevation_deg: Elevation of the path at the ground, in degrees.
        frequency_mhz: Frequency, in MHz.

    Example:
        This is an entry of table 2.

        >>> from gridprop.p531 import auroral_absorption_db
        >>> loss = auroral_absorption_db(percent=0.1, elevation_deg=20, frequency_mhz=127)
        >>> print(f"{loss:.1f}")
        1.5
    """
    secant = shell_secant(elevation_deg=elevation_deg, height_km=ABSORBING_SHELL_KM)
    return auroral_absorption_by_secant_db(
        percent=percent, secant=secant, frequency_mhz=frequency_mhz
    )


def auroral_absorption_by_secant_db(
    *, percent: Values, secant: Values, frequency_mhz: Values
) -> Array:
    if np.any((percent < AURORAL_PERCENT[0]) | (percent > AURORAL_PERCENT[-1])):
        raise InputError(f"percent = {percent} is outside the table, 0.1 to 50.")
    steep, shallow = (
        np.interp(np.log(percent), np.log(AURORAL_PERCENT), row)
        for row in (AURORAL_AT_20_DEG, AURORAL_AT_5_DEG)
    )
    at_20, at_5 = (
        shell_secant(elevation_deg=angle, height_km=ABSORBING_SHELL_KM) for angle in (20.0, 5.0)
    )
    inside = np.clip(secant, at_20, at_5)
    at_127_mhz = lerp(steep, shallow, (inside - at_20) / (at_5 - at_20)) * secant / inside
    return at_127_mhz * (127.0 / frequency_mhz) ** 2
