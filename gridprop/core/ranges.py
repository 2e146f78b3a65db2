"""The range of each quantity: the one source for the products and for the array functions."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from gridprop.errors import InputError


class Range(NamedTuple):
    unit: str
    low: float
    high: float
    whole: bool = False
    may_be_missing: bool = False  # as a result is, which can be the next function's argument

    def checked(self, name: str, value: Any) -> Any:
        """The value, as an array if it was a list, and as integers if it must be whole."""
        try:
            values = np.asanyarray(value)
            values = (
                values if values.dtype.kind in "biuf" else values.astype(float, casting="unsafe")
            )
        except (TypeError, ValueError):
            raise InputError(
                f"{name} = {value!r:.60} is not a number or an array of them."
            ) from None
        slack = 1e-7 * min(max(abs(self.low), abs(self.high)), 1e3)  # for rounding
        good = (values >= self.low - min(slack, 1e-7 * abs(self.low))) & (
            values <= self.high + slack
        )
        if self.may_be_missing:
            good |= np.isnan(values)
        if not np.all(good):
            span = f"{self.low:,.10g} to {self.high:,.10g} {self.unit}".strip()
            raise InputError(f"{name} = {values[~good].flat[0]:g} is outside {span}.")
        if self.whole:
            if np.any(values % 1):
                raise InputError(
                    f"{name} = {values[values % 1 != 0].flat[0]:g} is not a whole number."
                )
            return values.astype(int) if values.ndim else int(values)
        return values if values.ndim else value if isinstance(value, float | int) else values[()]


def result(unit: str = "", low: float = -inf, high: float = inf) -> Range:
    return Range(unit, low, high, may_be_missing=True)


LATITUDE = Range("degrees north", -90, 90)
LONGITUDE = Range("degrees east", -180, 360)
MONTH = Range("", 1, 12, whole=True)
HOUR = Range("h", 0, 24)
DAY = Range("", 1, 366)
YEAR = Range("", 1900, 2030)
R12 = Range("", 0, 300)
SUNSPOTS_V2 = Range("", 0, 500)
F107 = Range("sfu", 63, 400)
HF_FREQUENCY = Range("MHz", 1.6, 30)
NEAR_HF = Range("MHz", 0.01, 100)  # for formulas of the ratio to a MUF alone
NOISE_FREQUENCY = Range("MHz", 0.01, 30)
SATELLITE_FREQUENCY = Range("MHz", 30, 100_000)
LFMF_FREQUENCY = Range("kHz", 150, 1700)
POWER = Range("kW", 1e-9, 1e4)
GAIN = Range("dB", -100, 60)
SLEW = Range("degrees", -45, 45)
DESIGN_FREQUENCY = Range("MHz", 1.5, 40)
PERMITTIVITY = Range("", 1, 100)
CONDUCTIVITY = Range("S/m", 1e-5, 1e9)
BANDWIDTH = Range("Hz", 0.005, 3e6)
REQUIRED_SNR = Range("dB", -60, 200)
PERCENT_DAYS = Range("%", 1, 99)
AMPLITUDE_RATIO = Range("dB", 0, 50)
TIME_WINDOW = Range("ms", 0, 50)
FREQUENCY_WINDOW = Range("Hz", 0, 1000)
HEIGHT = Range("km", -0.5, 500_000)
TOP = Range("km", 0, 40_000)
CYMOMOTIVE_FORCE = Range("V", 1e-3, 1e6)
MAST = Range("", 0, 0.625)
REFLECTION = Range("km", 80, 300)
SOLAR_FACTOR = Range("", 0, 15)
S4 = Range("", 0, 1.5)
POSITIVE = result(low=1e-30)

_SHARING = {
    LATITUDE: "lat lat_deg sat_lat",
    LONGITUDE: "lon lon_deg sat_lon",
    MONTH: "month",
    HOUR: "hour local_time_hours",
    DAY: "day",
    YEAR: "year",
    R12: "r12",
    SUNSPOTS_V2: "sunspots_v2",
    F107: "f107",
    SATELLITE_FREQUENCY: "from_mhz to_mhz",
    LFMF_FREQUENCY: "frequency_khz",
    POWER: "power_kw",
    GAIN: "horizontal_gain_db",
    BANDWIDTH: "bandwidth_hz",
    REQUIRED_SNR: "required_snr_db",
    PERCENT_DAYS: "percent_days",
    AMPLITUDE_RATIO: "amplitude_ratio_db",
    TIME_WINDOW: "time_window_ms",
    FREQUENCY_WINDOW: "frequency_window_hz",
    HEIGHT: "height_km sat_height_km start_km end_km top_km",
    CYMOMOTIVE_FORCE: "cymomotive_v",
    MAST: "height_wavelengths mast_wavelengths",
    REFLECTION: "reflection_km",
    SOLAR_FACTOR: "solar_factor factor",
    Range("", 0, 2, whole=True): "season",
    POSITIVE: "muf_mhz fof2_mhz m3000 upper_decile_db lower_decile_db width_deg scale_height_km",
    result("", 1): "upper_decile",
    result("", 0, 1): "lower_decile fraction land_fraction",
    result("degrees", -90, 90): "dip_deg dipole_lat_deg elevation_deg zenith_deg",
    result("degrees", -360, 360): "azimuth_deg declination_deg terminator_angle_deg",
    result("km", 0): "distance_km slant_km sea_km land_km",
    result("", 0): "s4 vertical_s4 intensity secant fluctuation_db at_4_ghz_db vertical_30_mhz_db "
    "exponent sea_level_n surface_n refractivity_n percent",
    result(): "margin_db tec_tecu tec_rate_tecu_per_s field_microtesla rotation_deg depth_db "
    "gain_db ideal_db hours_past_first_block",
}
# An argument's name says which quantity it is. Each package has its own frequency_mhz.
BY_ARGUMENT = {name: limits for limits, names in _SHARING.items() for name in names.split()}
