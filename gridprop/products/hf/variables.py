"""The variables of `hf`."""

from dataclasses import replace

import numpy as np

from gridprop.backends.folds import ArgMax, Marks
from gridprop.core.arrays import Array
from gridprop.declare.variables import Derivation, Reach, Variable
from gridprop.p533 import MODE_NAMES
from gridprop.products import common
from gridprop.products.common import (
    DB_RESOLUTION,
    DEGREE_RESOLUTION,
    MHZ_RESOLUTION,
    PERCENT_RESOLUTION,
)
from gridprop.products.hf.antenna_inputs import AntennaInputs
from gridprop.products.hf.inputs import HfInputs

HOURLY = ("r12", "month", "hour")
CELL = (*HOURLY, "frequency")
FIELD = "dB(uV/m)"
LEAST_USEFUL_PERCENT = 10.0
REACHES_THRESHOLD = "reaches_threshold"
ANY_REACHES_THRESHOLD = "any_reaches_threshold"


def _best_frequency(inputs: HfInputs, reliability: Array, snr: Array) -> Array:
    frequency_mhz = common.on_axis(inputs.transmitter.frequency_mhz, 1, 3)
    found = ArgMax().of(reliability, (1,), Marks(labels=frequency_mhz, ties=snr))
    best_reliability, _, best_mhz = found
    return np.where(best_reliability >= LEAST_USEFUL_PERCENT, best_mhz, np.nan)[:, None]


def _level(name: str, unit: str, description: str, axes: tuple[str, ...] = CELL) -> Variable:
    return Variable(name, unit, description, axes, DB_RESOLUTION)


def _percent(name: str, description: str, axes: tuple[str, ...] = CELL) -> Variable:
    return Variable(name, "percent", description, axes, PERCENT_RESOLUTION)


def _frequency(name: str, description: str, axes: tuple[str, ...] = HOURLY) -> Variable:
    return Variable(name, "MHz", description, axes, MHZ_RESOLUTION)


def _one_mode(prefix: str, source: Variable, mode: str) -> Variable:
    i = MODE_NAMES.index(mode)
    derivation = Derivation((source.name,), lambda inputs, by_mode: by_mode[:, :, i : i + 1])
    return Variable(
        f"{prefix}_{mode}",
        source.unit,
        f"{source.name} of {mode}",
        source.axes[:-1],
        source.resolution,
        derivation=derivation,
    )


MODE_FIELD = _level(
    "mode_field_strength", FIELD, "field strength of each mode that counts", (*CELL, "mode")
)
MODE_MUF = _frequency("mode_muf", "basic MUF of each mode", (*HOURLY, "mode"))
MODE_SCREENING = _frequency(
    "mode_screening", "E-layer screening frequency of each F2 mode", (*CELL, "mode")
)

VARIABLES = [
    _level("field_strength", FIELD, "median field strength"),
    _level("field_strength_exceeded", FIELD, "field strength exceeded on percent_days"),
    _level("received_power", "dBW", "median available power"),
    _level("received_power_exceeded", "dBW", "available power exceeded on percent_days"),
    _level("snr", "dB", "median signal-to-noise ratio"),
    _level("snr90", "dB", "SNR exceeded on 90 % of days"),
    _level("snr_exceeded", "dB", "SNR exceeded on percent_days"),
    _level("snr_upper_decile", "dB", "upper decile deviation of the SNR"),
    _level("snr_lower_decile", "dB", "lower decile deviation of the SNR"),
    _level("daily_upper_decile", "dB", "upper decile deviation of the signal from day to day"),
    _level("daily_lower_decile", "dB", "lower decile deviation of the signal from day to day"),
    _percent("bcr", "basic circuit reliability"),
    _percent("ocr", "overall circuit reliability"),
    _percent("supported_reliability", "supported reliability (ours)"),
    Variable(
        REACHES_THRESHOLD, "1", "supported_reliability reaches a threshold", CELL, internal=True
    ),
    Variable(ANY_REACHES_THRESHOLD, "1", "it does so at any frequency", HOURLY, internal=True),
    _percent("multimode_reliability", "days free of multimode interference"),
    _level("sir", "dB", "signal over the late modes, less amplitude_ratio_db"),
    _percent("scatter_probability", "days with equatorial scatter", HOURLY),
    _percent("support_probability", "days on which the ionosphere supports the frequency"),
    _frequency("basic_muf", "median basic MUF"),
    _frequency("muf90", "basic MUF exceeded on 90 % of days"),
    _frequency("muf10", "basic MUF exceeded on 10 % of days"),
    _frequency("operational_muf", "median operational MUF"),
    _frequency("operational_muf90", "optimum working frequency"),
    _frequency("operational_muf10", "highest probable frequency"),
    replace(_frequency("luf", "lowest usable frequency"), costly=True),
    Variable(
        "best_frequency",
        "MHz",
        "the job's frequency with the best supported_reliability",
        HOURLY,
        0.001,
        derivation=Derivation(("supported_reliability", "snr"), _best_frequency),
        costly=True,
    ),
    Variable("dominant_mode", "1", "mode with the most received power", CELL, 1, labels=MODE_NAMES),
    Variable("elevation", "degree", "elevation of the dominant mode", CELL, DEGREE_RESOLUTION),
    Variable(
        "takeoff_angle",
        "degree",
        "elevation of the dominant or the composite mode",
        CELL,
        DEGREE_RESOLUTION,
    ),
    _level("transmission_loss", "dB", "basic loss Lb of the dominant mode, eq. 18"),
    _level("spreading_loss", "dB", "free-space loss of the dominant mode"),
    _level("absorption_loss", "dB", "absorption Li of the dominant mode"),
    _level("above_muf_loss", "dB", "loss Lm above the MUF of the dominant mode"),
    _level("ground_loss", "dB", "ground-reflection loss Lg of the dominant mode"),
    _level("auroral_loss", "dB", "auroral loss Lh of the dominant mode"),
    _level("other_loss", "dB", "other loss Lz of the dominant mode"),
    Variable("distance_km", "km", "length of the path", ()),
    Variable("azimuth", "degree", "bearing of the path at the transmitter", ()),
    _level("noise_atmospheric", "dB", "atmospheric noise above kT0b", CELL[1:]),
    _level("noise_man_made", "dB", "man-made noise above kT0b", ("frequency",)),
    _level("noise_galactic", "dB", "galactic noise above kT0b", ("frequency",)),
    _level("noise_total", "dB", "total noise above kT0b", CELL[1:]),
    MODE_FIELD,
    MODE_MUF,
    Variable(
        "mode_elevation",
        "degree",
        "elevation of each mode that counts",
        MODE_FIELD.axes,
        DEGREE_RESOLUTION,
    ),
    Variable("mode_delay", "ms", "delay of each mode that counts", MODE_FIELD.axes, 0.002),
    _percent("mode_support_probability", "days on which each mode is supported", MODE_FIELD.axes),
    MODE_SCREENING,
    _level("mode_transmission_loss", "dB", "basic loss of each mode that counts", MODE_FIELD.axes),
    _level(
        "mode_received_power", "dBW", "available power of each mode that counts", MODE_FIELD.axes
    ),
    Variable(
        "mode_mirror_height", "km", "mirror height of each mode that counts", MODE_FIELD.axes, 0.1
    ),
    _level("e_short", FIELD, "field strength of the modes, to 9000 km"),
    _level("e_long", FIELD, "field strength of the composite mode, from 7000 km"),
    _frequency("f_m", "upper reference frequency of the composite mode"),
    _frequency("f_l", "lower reference frequency of the composite mode"),
    Variable("dmax", "km", "longest F2 hop", HOURLY, 0.2),
    Variable("mid_lat", "degree", "latitude of the midpoint", ()),
    Variable("mid_lon", "degree", "longitude of the midpoint", ()),
    _frequency("mid_fof2", "foF2 at the midpoint"),
    Variable("mid_m3000", "1", "M(3000)F2 at the midpoint", HOURLY, 0.001),
    _frequency("mid_foe", "foE at the midpoint"),
    Variable(
        "mid_zenith", "degree", "solar zenith angle at the midpoint", HOURLY[1:], DEGREE_RESOLUTION
    ),
    _frequency("mid_fh300", "gyrofrequency at 300 km over the midpoint", ()),
    *(_one_mode("e", MODE_FIELD, mode) for mode in MODE_NAMES),
    *(_one_mode("muf", MODE_MUF, mode) for mode in MODE_NAMES),
    *(_one_mode("fs", MODE_SCREENING, mode) for mode in MODE_NAMES if "F2" in mode),
]

# The method goes from the field to the service, so an input that reaches one reaches what follows.
_OF_SERVICE = "bcr ocr supported_reliability luf"
_OF_SNR = f"{_OF_SERVICE} snr snr90 snr_exceeded"
_OF_RECEIVED_POWER = f"{_OF_SNR} received_power received_power_exceeded mode_received_power"
# An antenna's pattern also decides which mode is the dominant one, and how the others compare.
_OF_MODES = (
    "dominant_mode elevation takeoff_angle transmission_loss spreading_loss absorption_loss "
    "above_muf_loss ground_loss auroral_loss other_loss multimode_reliability sir"
)
# The operational MUF depends on the radiated power, by P.1240.
_OF_FIELD = (
    f"{_OF_RECEIVED_POWER} field_strength field_strength_exceeded mode_field_strength e_short "
    "e_long operational_muf operational_muf90 operational_muf10"
)


def antenna_inputs(prefix: str) -> str:
    """Return the names of the inputs that shape one end's pattern, as a `Reach` takes them."""
    names = (each.name for each in AntennaInputs.declared())
    return " ".join(prefix + name for name in names if name != "gain_db")


DIGITAL_INPUTS = "modulation amplitude_ratio_db time_window_ms frequency_window_hz"
_NOT_OF_THE_MAPS = {"distance_km", "azimuth", "mid_lat", "mid_lon", "mid_zenith", "mid_fh300"}
_NOT_OF_THE_MAPS |= {"mid_foe", *(v.name for v in VARIABLES if v.name.startswith("noise_"))}
REACHES = [
    Reach("required_snr_db", _OF_SERVICE),
    Reach("bandwidth_hz", _OF_SNR),
    Reach("noise", f"{_OF_SNR} snr_upper_decile snr_lower_decile noise_man_made noise_total"),
    Reach(DIGITAL_INPUTS, f"{_OF_SNR} multimode_reliability sir"),
    Reach("rx_gain_db", _OF_RECEIVED_POWER),
    Reach(antenna_inputs("rx_"), f"{_OF_RECEIVED_POWER} {_OF_MODES}"),
    Reach("power_kw tx_gain_db", _OF_FIELD),
    Reach(antenna_inputs("tx_"), f"{_OF_FIELD} {_OF_MODES}"),
    Reach("percent_days", "field_strength_exceeded received_power_exceeded snr_exceeded"),
    Reach(
        "atlas ionosondes medians_date",
        " ".join(v.name for v in VARIABLES if v.name not in _NOT_OF_THE_MAPS),
    ),
    Reach("long_path", " ".join(v.name for v in VARIABLES if not v.name.startswith("noise_"))),
    Reach("method", " ".join(v.name for v in VARIABLES if v.axes)),
]
