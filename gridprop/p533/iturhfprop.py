"""What ITURHFProp 14.2 does in place of the Recommendation. The docs list every departure.

The smallest ones stand where they act, behind `Method.program_slips`.
"""

from dataclasses import replace

import numpy as np

from gridprop.antennas import Antenna, TabulatedPattern
from gridprop.core.arrays import Array, Values, cos_deg, sin_deg
from gridprop.earth.sphere import Place
from gridprop.earth.sun import MID_MONTH_DAY, SUNSET_ZENITH_DEG, Sun, half_day_hours, wrap_hours

POLAR_NIGHT_LAT_DEG = 72.5622


def late_hour(hour: Values) -> Array:
    """The hour that the program gives to the sun and to every local time."""
    return (hour - 1) % 24


def zone_time_hours(place: Place, hour: Values) -> Array:
    """Its local time, in whole zones and not yet wrapped."""
    return late_hour(hour) + np.trunc(place.lon_deg / 15.0)


def ephemeris(month: int, hour: Values) -> Sun:
    day = MID_MONTH_DAY[month - 1] + (month == 6) + hour / 24.0
    anomaly = 0.98565327 * (day - 2.0)
    from_equinox = (0.98565327 * (day - 80.0) + 90.0) % 180.0 - 90.0
    longitude = anomaly + np.degrees(0.016713 * sin_deg(anomaly)) - 78.746118
    ascension = np.degrees(np.arctan(cos_deg(23.45) * np.tan(np.radians(from_equinox))))
    return Sun(
        np.degrees(np.arcsin(sin_deg(23.45) * sin_deg(longitude))),
        3.98891967 * (from_equinox - ascension - 1.915169 * sin_deg(anomaly)),
    )


def sunrise_and_sunset(place: Place, sun: Sun) -> tuple[Array, Array]:
    """In UT, from 0 to 24; NaN in polar day and night, so that every comparison fails."""
    cos_half_day = sun.cos_half_day(place, SUNSET_ZENITH_DEG)
    half_day = np.where(np.abs(cos_half_day) <= 1.0, half_day_hours(cos_half_day), np.nan)
    noon = sun.noon_hour(place)
    return wrap_hours(noon - half_day), wrap_hours(noon + half_day)


def is_night(place: Place, sun: Sun, hour: Values) -> Array:
    sunrise, sunset = sunrise_and_sunset(place, sun)
    return ~((sunrise < late_hour(hour)) & (late_hour(hour) < sunset))


def hours_since_sunset(place: Place, sun: Sun, month: int, hour: Values) -> Array:
    sunrise, sunset = sunrise_and_sunset(place, sun)
    elapsed = wrap_hours(hour - sunset)
    hours = np.where(elapsed < wrap_hours(sunrise - sunset), elapsed, 0.0)
    north_dark = (month in (11, 12, 1)) & (place.lat_deg > POLAR_NIGHT_LAT_DEG)
    south_dark = (month in (5, 6, 7)) & (place.lat_deg < POLAR_NIGHT_LAT_DEG)  # its sign is lost
    return np.where(north_dark | south_dark, np.inf, hours)


def antenna_as_read(antenna: Antenna, azimuth_deg: Values) -> Antenna:
    """A pattern from a file is turned by whole degrees, and loses its gain offset."""
    if not isinstance(antenna.pattern, TabulatedPattern):
        return antenna
    bearing = np.where(np.isnan(antenna.bearing_deg), azimuth_deg, antenna.bearing_deg)
    return replace(antenna, bearing_deg=np.trunc(bearing), gain_offset_db=0.0)
