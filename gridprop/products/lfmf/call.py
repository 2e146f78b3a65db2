"""A sky wave as a call of the `lfmf` kernel."""

from functools import lru_cache

import numpy as np

from gridprop.backends.interface import Kernel
from gridprop.backends.launch import Call, as_entries, as_table, by_entry, place_inputs
from gridprop.core.arrays import Array, Values
from gridprop.earth.field import field_igrf, model_igrf
from gridprop.p1147 import SkyWave, Terminal
from gridprop.p1147.mast import power_scale
from gridprop.p1147.sea_gain import CURVE_KM, CURVE_LF_DB, CURVE_MF_DB
from gridprop.products.lfmf.inputs import Points

KERNEL = Kernel("lfmf", "p1147/sky_wave.h")
NO_GAIN = (0.0,), (0.0,)
FAR_KM = 1e9  # in place of infinity, which times zero would be NaN


@lru_cache(maxsize=16)
def _field_table(year: float) -> Array:
    return as_table(model_igrf(year))


@lru_cache(maxsize=64)
def _curve_table(curve: Points) -> Array:
    """See `on_curve` in kernels/lanes/elementary.h."""
    return as_table(len(curve[0]), *curve)


def _once_round(pattern: Points) -> Points:
    azimuths, gains = pattern
    return (azimuths[-1] - 360.0, *azimuths, azimuths[0] + 360.0), (gains[-1], *gains, gains[0])


def _compass(end: Terminal, year: Array) -> Array:
    """NaN is left to the kernel, which has one year's field, and would repeat a fixed end's."""
    dip: Values = np.nan
    declination: Values = np.nan
    if np.size(end.place.lat_deg) == np.size(end.place.lon_deg) == 1 or np.ptp(year) > 0.0:
        field = field_igrf(end.place, year)
        dip = np.degrees(field.dip_rad)
        declination = field.declination_deg
    return as_entries(
        dip if end.dip_deg is None else end.dip_deg,
        declination if end.declination_deg is None else end.declination_deg,
    )


def lfmf_call(wave: SkyWave) -> Call:
    frequency_khz = by_entry(wave.frequency_khz)
    mast = by_entry(np.atleast_1d(wave.mast_wavelengths))
    inputs: dict[str, Values] = {
        name: getattr(wave, name)
        for name in (
            "day",
            "r12",
            "solar_factor",
            "power_db",
            "bearing_deg",
            "reflection_km",
            "land_fraction",
        )
    }
    inputs |= place_inputs(wave.tx.place, "tx_") | place_inputs(wave.rx.place, "rx_")
    inputs |= {
        "frequency_khz": frequency_khz,
        "hour": None if wave.hour is None else by_entry(wave.hour),
        "mast_wavelengths": np.broadcast_to(mast, (len(frequency_khz), mast.shape[1])),
        "mast_scale": np.broadcast_to(power_scale(mast), (len(frequency_khz), mast.shape[1])),
        "tx_compass": _compass(wave.tx, wave.year),
        "rx_compass": _compass(wave.rx, wave.year),
    }
    for name, coast_km in zip(("tx_coast_km", "rx_coast_km"), wave.coasts_km, strict=False):
        inputs[name] = np.minimum(as_entries(*coast_km), FAR_KM)
    curves = {
        "pattern": wave.pattern and _once_round(wave.pattern),
        "vertical_gain": wave.vertical_gain_curve if wave.cymomotive_v is None else NO_GAIN,
        "sea_gain_mf": wave.sea_gain_curve or (CURVE_KM, CURVE_MF_DB),
        "sea_gain_lf": wave.sea_gain_curve or (CURVE_KM, CURVE_LF_DB),
    }
    tables = {name: _curve_table(curve) for name, curve in curves.items() if curve}
    options = {"has_pattern": "pattern" in tables, "has_gain_curve": "vertical_gain" in tables}
    return Call(KERNEL, inputs, tables | {"field": _field_table(float(wave.year[0]))}, options)
