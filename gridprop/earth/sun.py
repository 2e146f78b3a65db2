"""The sun on the 15th of a month, which stands for the whole month."""

from dataclasses import dataclass

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, sin_deg
from gridprop.earth.sphere import Place

MID_MONTH_DAY = np.array([15, 46, 74, 105, 135, 166, 196, 227, 258, 288, 319, 349])
SUNSET_ZENITH_DEG = 90.833  # the upper limb on the horizon, with refraction


@dataclass(frozen=True)
class Sun:
    declination_deg: Values
    equation_of_time_min: Values

    @classmethod
    def mid_month(cls, month: Values) -> "Sun":
        """Spencer's Fourier series."""
        year = 2.0 * np.pi * (MID_MONTH_DAY[np.asarray(month) - 1] - 1) / 365.0
        cos, sin = ([wave(k * year) for k in range(4)] for wave in (np.cos, np.sin))
        declination = (
            0.006918
            - (0.399912 * cos[1] + 0.006758 * cos[2] + 0.002697 * cos[3])
            + (0.070257 * sin[1] + 0.000907 * sin[2] + 0.00148 * sin[3])
        )
        equation_of_time = (
            0.000075
            + (0.001868 * cos[1] - 0.014615 * cos[2])
            - (0.032077 * sin[1] + 0.040849 * sin[2])
        )
        return cls(np.degrees(declination), 229.18 * equation_of_time)

    def subsolar_place(self, hour: Values) -> Place:
        return Place(self.declination_deg, 180.0 - 15.0 * hour - self.equation_of_time_min / 4.0)

    def cos_zenith(self, place: Place, hour: Values) -> Array:
        return place.cos_angle_to(self.subsolar_place(hour))

    def zenith_deg(self, place: Place, hour: Values) -> Array:
        return np.degrees(np.arccos(self.cos_zenith(place, hour)))

    def noon_hour(self, place: Place) -> Array:
        """Local noon in UT, not wrapped."""
        return 12.0 - place.lon_deg / 15.0 - self.equation_of_time_min / 60.0

    def cos_half_day(self, place: Place, zenith_deg: float = 90.0) -> Array:
        """Cosine of the hour angle at sunset: 1 or more in polar night, −1 or less in polar day."""
        overhead = place.sin_lat * sin_deg(self.declination_deg)
        return (cos_deg(zenith_deg) - overhead) / (place.cos_lat * cos_deg(self.declination_deg))


def half_day_hours(cos_half_day: Values) -> Array:
    return np.degrees(np.arccos(np.clip(cos_half_day, -1.0, 1.0))) / 15.0


def wrap_hours(hours: Values) -> Array:
    """The same time of day, from 0 to 24. Several times faster than the `%` operator."""
    return hours - 24.0 * np.floor(hours / 24.0)


def local_time_hours(place: Place, hour: Values) -> Array:
    return wrap_hours(hour + place.lon_deg / 15.0)


def northern_month(month: int, southern: Values) -> Array:
    """The month, counted from 0, in which the north has this place's season."""
    return np.where(southern, (month + 5) % 12, month - 1)
