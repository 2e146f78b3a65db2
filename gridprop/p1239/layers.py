"""The layers that P.1239 gives by formula: E (§4) and F1 (§5)."""

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, lerp
from gridprop.earth.field import geomagnetic_latitude_deg
from gridprop.earth.sphere import Place
from gridprop.earth.sun import Sun, half_day_hours, wrap_hours
from gridprop.p1239.solar import flux_from_r12

F1_POLE = Place(78.3, -69.0)


def hours_since_sunset(place: Place, sun: Sun, hour: Values) -> Array:
    """h of eq. (17d). It is infinite where the sun does not rise, which leaves eq. (17e) alone."""
    cos_half_day = sun.cos_half_day(place)
    sunset = sun.noon_hour(place) + half_day_hours(cos_half_day)
    return wrap_hours(hour - sunset) + np.where(cos_half_day >= 1.0, np.inf, 0.0)


def foe_from_sun_mhz(
    place: Place, *, declination_deg: Values, zenith_deg: Values, night_hours: Values, r12: Values
) -> Array:
    """Eq. (12) to (18)."""
    flux = flux_from_r12(r12)
    tropical = np.abs(place.lat_deg) < 32.0
    activity = 1.0 + 0.0094 * (flux - 66.0)  # (13)
    exponent = np.where(tropical, -1.93 + 1.92 * place.cos_lat, 0.11 - 0.49 * place.cos_lat)  # (15)
    season = cos_deg(np.minimum(np.abs(place.lat_deg - declination_deg), 80.0)) ** exponent  # (14)
    latitude = np.where(tropical, 23.0 + 116.0 * place.cos_lat, 92.0 + 35.0 * place.cos_lat)  # (16)

    p = np.where(np.abs(place.lat_deg) <= 12.0, 1.31, 1.20)
    by_day = np.minimum(zenith_deg, 90.0)
    twilight = np.square(np.square(np.square(by_day - 50.0))) * (by_day > 73.0) * 6.27e-13  # (17c)
    log_day = p * np.log(cos_deg(by_day - twilight))  # (17a, b)
    decay = np.maximum(-1.4 * night_hours, 25.2 - 0.28 * zenith_deg)  # (17d, e)
    log_night = p * np.log(0.072) + decay
    time_of_day = np.exp(np.where(zenith_deg < 90.0, log_day, log_night))

    least = 0.004 * (1.0 + 0.021 * flux) ** 2  # (18)
    return np.sqrt(np.sqrt(np.maximum(activity * season * latitude * time_of_day, least)))  # (12)


def foe_mhz(*, lat: Values, lon: Values, month: Values, hour: Values, r12: Values) -> Array:
    """Return the median critical frequency of the E layer in MHz. Arguments broadcast.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.

    Example:
        >>> from gridprop.p1239 import foe_mhz
        >>> night, noon = foe_mhz(lat=50, lon=0, month=6, hour=[0, 12], r12=100)
        >>> bool(night < noon)
        True
    """
    place = Place(np.asarray(lat), np.asarray(lon))
    sun = Sun.mid_month(month)
    return foe_from_sun_mhz(
        place,
        declination_deg=sun.declination_deg,
        zenith_deg=sun.zenith_deg(place, hour),
        night_hours=hours_since_sunset(place, sun, hour),
        r12=r12,
    )


def fof1_mhz(*, lat: Values, lon: Values, month: Values, hour: Values, r12: Values) -> Array:
    """Return the median critical frequency of the F1 layer in MHz, eq. (19).

    It is NaN where eq. (20) finds no layer, as at night.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.

    Example:
        >>> from gridprop.p1239 import fof1_mhz
        >>> print(fof1_mhz(lat=50, lon=0, month=6, hour=0, r12=100))
        nan
    """
    place = Place(np.asarray(lat), np.asarray(lon))
    cos_zenith = Sun.mid_month(month).cos_zenith(place, hour)
    dipole = np.abs(geomagnetic_latitude_deg(place, F1_POLE))
    overhead = lerp(
        4.35 + (0.0058 - 0.000120 * dipole) * dipole,
        5.35 + (0.0110 - 0.000230 * dipole) * dipole,
        r12 / 100.0,
    )
    exponent = 0.093 + (0.00461 - 0.0000540 * dipole) * dipole + 0.00031 * r12
    greatest_zenith = lerp(50.0 + 0.348 * dipole, 38.7 + 0.509 * dipole, r12 / 100.0)
    present = cos_zenith >= np.maximum(cos_deg(greatest_zenith), 1e-6)
    return overhead * np.where(present, cos_zenith, np.nan) ** exponent


def muf4000_mhz(*, fof2_mhz: Values, m3000: Values) -> Array:
    """Return the MUF of an F2 hop of 4,000 km in MHz, P.533 §5.3.

    Args:
        fof2_mhz: Critical frequency of the F2 layer, in MHz.
        m3000: M(3000)F2, the ratio of the MUF of a hop of 3,000 km to foF2.

    Example:
        >>> from gridprop.p1239 import muf4000_mhz
        >>> muf = muf4000_mhz(fof2_mhz=10.0, m3000=3.0)
        >>> print(f"{muf:.1f}")
        33.0
    """
    return 1.1 * fof2_mhz * m3000
