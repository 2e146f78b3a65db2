"""Sunrise and sunset (P.1147 Appendix 1), and the hourly loss. Day 1 is 1 January."""

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, polynomial, sin_deg
from gridprop.earth.sphere import Place

DAY_LOSS_DB = 30.0
AFTER_SUNSET_DB = [12.40, -9.248, 2.892, -0.3343]  # for −1 < t < 4 hours
AFTER_SUNRISE_DB = [9.6, 12.2, 5.62, 0.86]  # for −3 < t < 1 hours


def _sun(days: Values) -> tuple[Array, Array, Array]:
    """Sine and cosine of the declination, and the local mean time of the sun's transit."""
    anomaly = 0.9856 * days - 3.289
    longitude = anomaly + 1.916 * sin_deg(anomaly) + 0.020 * sin_deg(2.0 * anomaly) + 282.634
    ascension = np.degrees(np.arctan2(0.91746 * sin_deg(longitude), cos_deg(longitude)))
    sin = 0.39782 * sin_deg(longitude)
    return sin, np.sqrt(1.0 - sin * sin), ascension / 15.0 - 0.06571 * days - 6.622


def _event(place: Place, day: Values, *, rising: bool) -> tuple[Array, Array]:
    """Local mean time, and the cosine of the hour angle: over 1 in polar night, under −1 in polar
    day.
    """
    sin, cos, transit = _sun(day + ((6.0 if rising else 18.0) - place.lon_deg / 15.0) / 24.0)
    x = (cos_deg(90.8333) - sin * place.sin_lat) / (cos * place.cos_lat)
    half_day = np.degrees(np.arccos(np.clip(x, -1.0, 1.0))) / 15.0
    return (transit + (-half_day if rising else half_day)) % 24.0, x


def sunrise_hour(*, lat: Values, lon: Values, day: Values) -> Array:
    """Return the hour of sunrise in local mean time, or NaN in polar day and night.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        day: Day of the year, from 1 to 366.

    Example:
        >>> from gridprop.p1147 import sunrise_hour
        >>> hour = sunrise_hour(lat=0, lon=0, day=80)
        >>> print(f"{hour:.0f}")
        6
    """
    hour, x = _event(Place(lat, lon), day, rising=True)
    return np.where(np.abs(x) <= 1.0, hour, np.nan)


def sunset_hour(*, lat: Values, lon: Values, day: Values) -> Array:
    """Return the hour of sunset in local mean time, or NaN in polar day and night.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        day: Day of the year, from 1 to 366.

    Example:
        >>> from gridprop.p1147 import sunset_hour
        >>> hour = sunset_hour(lat=0, lon=0, day=80)
        >>> print(f"{hour:.0f}")
        18
    """
    hour, x = _event(Place(lat, lon), day, rising=False)
    return np.where(np.abs(x) <= 1.0, hour, np.nan)


def sun_elevation_deg(*, lat: Values, lon: Values, day: Values, hour: Values) -> Array:
    """Return the elevation of the sun in degrees, without refraction.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        day: Day of the year, from 1 to 366.
        hour: Time of day, in hours UT.

    Example:
        At noon of the June solstice it is 90° − 50° + 23.4°.

        >>> from gridprop.p1147 import sun_elevation_deg
        >>> elevation = sun_elevation_deg(lat=50, lon=0, day=172, hour=12)
        >>> print(f"{elevation:.1f}")
        63.4
    """
    sin, cos, transit = _sun(day + hour / 24.0)
    height = sin * sin_deg(lat) + cos * cos_deg(lat) * cos_deg(15.0 * (hour - transit) + lon)
    return np.degrees(np.arcsin(np.clip(height, -1.0, 1.0)))


def hourly_loss_db(*, lat: Values, lon: Values, day: Values, hour: Values) -> tuple[Array, Array]:
    """Return Lt in dB at a control point, and whether that has no sunrise or no sunset.

    For such a point the text defines no loss. We take none in polar night, and the loss of daytime
    in polar day.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        day: Day of the year, from 1 to 366.
        hour: Time of day, in hours UT.

    Example:
        >>> from gridprop.p1147 import hourly_loss_db
        >>> loss, is_polar = hourly_loss_db(lat=0, lon=0, day=80, hour=0)
        >>> float(loss), bool(is_polar)
        (0.0, False)
    """
    place = Place(lat, lon)
    days_ahead, local_time = np.divmod(hour + lon / 15.0, 24.0)
    (rise, x_rise), (fall, x_fall) = (
        _event(place, day + days_ahead, rising=r) for r in (True, False)
    )
    since_rise, daylight = (local_time - rise) % 24.0, (fall - rise) % 24.0
    since_fall = since_rise - daylight
    dusk = polynomial(since_fall, AFTER_SUNSET_DB)
    by_day = np.minimum(
        np.where(since_rise < 1.0, polynomial(since_rise, AFTER_SUNRISE_DB), DAY_LOSS_DB),
        np.where(since_fall > -1.0, dusk, DAY_LOSS_DB),
    )
    by_night = np.maximum(
        np.where(since_rise > 21.0, polynomial(since_rise - 24.0, AFTER_SUNRISE_DB), 0.0),
        np.where(since_fall < 4.0, dusk, 0.0),
    )
    x = np.where(np.abs(x_rise) > 1.0, x_rise, x_fall)
    polar = np.abs(x) > 1.0
    return np.where(
        polar, DAY_LOSS_DB * (x < 0.0), np.where(since_fall < 0.0, by_day, by_night)
    ), polar
