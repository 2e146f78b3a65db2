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
    """Eq. (2), with the mean field along the path."""
    return np.degrees(236.0 * field_microtesla * tec_tecu / frequency_mhz**2)


def xpd_db(rotation_deg: Values) -> Array:
    """Eq. (3) for aligned linear antennas, held within ±100 dB."""
    least = 10.0 ** (-GREATEST_XPD_DB / 20.0)
    return -20.0 * np.log10(np.clip(np.abs(np.tan(np.radians(rotation_deg))), least, 1.0 / least))


def group_delay_ns(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """Eq. (4)."""
    return 1.345e6 * tec_tecu / np.square(frequency_mhz)


def range_error_m(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """The excess group path."""
    return 0.299792458 * group_delay_ns(tec_tecu=tec_tecu, frequency_mhz=frequency_mhz)


def phase_advance_rad(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """How far the carrier's phase is ahead of that in a vacuum."""
    return (
        2e-3
        * np.pi
        * frequency_mhz
        * group_delay_ns(tec_tecu=tec_tecu, frequency_mhz=frequency_mhz)
    )


def dispersion_ns_per_mhz(*, tec_tecu: Values, frequency_mhz: Values) -> Array:
    """`|dt/df|`."""
    return 2.0 * group_delay_ns(tec_tecu=tec_tecu, frequency_mhz=frequency_mhz) / frequency_mhz


def range_rate_m_per_s(*, tec_rate_tecu_per_s: Values, frequency_mhz: Values) -> Array:
    """The apparent speed that a changing TEC gives."""
    return range_error_m(tec_tecu=tec_rate_tecu_per_s, frequency_mhz=frequency_mhz)


def shell_secant(*, elevation_deg: Values, height_km: Values) -> Array:
    """sec i where a path from the ground meets a thin shell."""
    return 1.0 / np.sqrt(1.0 - (RADIUS_KM * cos_deg(elevation_deg) / (RADIUS_KM + height_km)) ** 2)


def absorption_db(*, vertical_30_mhz_db: Values, secant: Values, frequency_mhz: Values) -> Array:
    """Scale a vertical absorption at 30 MHz by sec i / f²."""
    return vertical_30_mhz_db * secant * np.square(30.0 / frequency_mhz)


def auroral_absorption_db(
    *, percent: Values, elevation_deg: Values, frequency_mhz: Values
) -> Array:
    """Exceeded for 0.1 to 50 % of the time. The interpolation of table 2 is our own."""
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
