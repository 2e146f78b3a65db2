"""The `hf` product: ITU-R P.533."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from gridprop.antennas.tuned import Tuned, channel_of
from gridprop.backends import Backend, KernelBackend
from gridprop.backends.launch import Outputs
from gridprop.core.arrays import Array, Values
from gridprop.declare.product import Derivation, Inputs, Product, Variable
from gridprop.errors import InputError
from gridprop.p533 import MODE_NAMES, DigitalSystem
from gridprop.p533.outputs import OUTPUTS
from gridprop.p533.sweep import predictions
from gridprop.products.common import DB_STEP, DEGREE_STEP, MHZ_STEP, PERCENT_STEP, of_lanes, on_axis
from gridprop.products.hf.antenna_inputs import slewed_and_free, warn_of_antenna
from gridprop.products.hf.call import MOST_TUNED_CHANNELS, hf_call
from gridprop.products.hf.inputs import INPUTS, circuit

HOURLY = ("r12", "month", "hour")
CELL = (*HOURLY, "frequency")
FIELD = "dB(uV/m)"
ENDS = ("tx", "rx")
LEAST_USEFUL_PERCENT = 10.0
RELIABILITIES = ("ocr", "support_probability")


def _best_frequency(inputs: Inputs, ocr: Array, support: Array, snr: Array) -> Array:
    reliability = np.minimum(ocr, support)
    most_reliable = reliability >= reliability.max(axis=1, keepdims=True)
    best = np.where(most_reliable & ~np.isnan(snr), snr, -np.inf).argmax(axis=1, keepdims=True)
    frequency = np.broadcast_to(on_axis(inputs["frequency_mhz"], 1, 3), snr.shape)
    useful = np.take_along_axis(reliability, best, axis=1) >= LEAST_USEFUL_PERCENT
    return np.where(useful, np.take_along_axis(frequency, best, axis=1), np.nan)


def _level(name: str, unit: str, description: str, axes: tuple[str, ...] = CELL) -> Variable:
    return Variable(name, unit, description, axes, DB_STEP)


def _percent(name: str, description: str, axes: tuple[str, ...] = CELL) -> Variable:
    return Variable(name, "percent", description, axes, PERCENT_STEP)


def _frequency(name: str, description: str, axes: tuple[str, ...] = HOURLY) -> Variable:
    return Variable(name, "MHz", description, axes, MHZ_STEP)


def _one_mode(prefix: str, source: Variable, mode: str) -> Variable:
    i = MODE_NAMES.index(mode)
    derivation = Derivation((source.name,), lambda inputs, by_mode: by_mode[:, :, i : i + 1])
    return Variable(
        f"{prefix}_{mode}",
        source.unit,
        f"{source.name} of {mode}",
        source.axes[:-1],
        source.step,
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
    replace(
        _percent("supported_reliability", "supported reliability (ours)"),
        derivation=Derivation(RELIABILITIES, lambda inputs, *both: np.minimum(*both)),
    ),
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
        derivation=Derivation((*RELIABILITIES, "snr"), _best_frequency),
        costly=True,
    ),
    Variable("dominant_mode", "1", "mode with the most received power", CELL, 1, labels=MODE_NAMES),
    Variable("elevation", "degree", "elevation of the dominant mode", CELL, DEGREE_STEP),
    Variable(
        "takeoff_angle",
        "degree",
        "elevation of the dominant or the composite mode",
        CELL,
        DEGREE_STEP,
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
        DEGREE_STEP,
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
    Variable("mid_zenith", "degree", "solar zenith angle at the midpoint", HOURLY[1:], DEGREE_STEP),
    _frequency("mid_fh300", "gyrofrequency at 300 km over the midpoint", ()),
    *(_one_mode("e", MODE_FIELD, mode) for mode in MODE_NAMES),
    *(_one_mode("muf", MODE_MUF, mode) for mode in MODE_NAMES),
    *(_one_mode("fs", MODE_SCREENING, mode) for mode in MODE_NAMES if "F2" in mode),
]


def check_receiver(inputs: Inputs, frequency_mhz: Values) -> None:
    missing = [name for name in DigitalSystem._fields if inputs[name] is None]
    if inputs["modulation"] and missing:
        raise InputError(f"Digital modulation needs {' and '.join(missing)}.")
    if inputs["atlas"]:
        inputs["atlas"].month(int(inputs["month"]))
    warn_of_antenna(inputs, "rx", frequency_mhz)


def check(inputs: Inputs, names: Collection[str]) -> None:
    check_receiver(inputs, inputs["frequency_mhz"])
    warn_of_antenna(inputs, "tx", inputs["frequency_mhz"])


def effort(inputs: Inputs, names: Collection[str]) -> float:
    tuned = any("frequency" in HF.variable_by_name[name].axes for name in names)
    waves = tuned * len(inputs["frequency_mhz"]) + 80 * ("luf" in names)
    return 2e-6 + len(inputs["hour"]) * (1.5e-7 + 4e-8 * waves)


def _channel_groups(inputs: Inputs) -> Array:
    """For each frequency, a number that it shares with as many as one launch has tables for."""
    channels = channel_of(inputs["frequency_mhz"])
    if not any(isinstance(inputs[f"{end}_antenna"], Tuned) for end in ENDS):
        return np.zeros(1, int)
    return np.searchsorted(np.unique(channels), channels) // MOST_TUNED_CHANNELS


def _evaluate_part(backend: Backend, inputs: Inputs, outputs: Outputs, chosen: Array) -> None:
    """`chosen` marks lanes, or if it is a column, frequencies."""
    shapes = {name: array.shape[:-1] for name, array in outputs.arrays.items()}
    where: dict[str, Any] = dict.fromkeys(shapes, ...)
    if len(chosen) > 1:
        some, lanes = np.flatnonzero(chosen), outputs.lanes
        inputs = {**inputs, "frequency_mhz": inputs["frequency_mhz"][some]}
        for name in (n for n in shapes if "frequency" in HF.variable_by_name[n].axes):
            shapes[name], where[name] = (
                (shapes[name][0], len(some), shapes[name][2]),
                np.s_[:, some],
            )
    else:
        some, lanes = np.flatnonzero(chosen), int(chosen.sum())
        inputs, where = of_lanes(inputs, some), dict.fromkeys(shapes, np.s_[..., some])
    part = Outputs(shapes, lanes, outputs.steps, outputs.exact.dtype, outputs.lane_effort_s)
    evaluate(backend, inputs, part)
    for name, array in outputs.arrays.items():
        array[where[name]] = part.arrays[name]


def evaluate(backend: Backend, inputs: Inputs, outputs: Outputs) -> None:
    # An evaluation has one pattern for each end, and a bounded number of tables of it.
    for groups in (_channel_groups(inputs), *(slewed_and_free(inputs, end) for end in ENDS)):
        if len(kinds := np.unique(groups)) > 1:
            for kind in kinds:
                _evaluate_part(backend, inputs, outputs, np.atleast_2d(groups == kind))
            return
    if isinstance(backend, KernelBackend):
        backend.launch(hf_call(backend, circuit(inputs), outputs.arrays), outputs)
        return
    for block, prediction in predictions(circuit(inputs), outputs.lanes):
        for name in outputs.arrays:
            values = OUTPUTS[name](prediction)
            outputs.put(name, values if values.ndim != 3 else values[:, :, None], block)


HF = Product(
    "hf",
    "HF sky wave, ITU-R P.533",
    INPUTS,
    VARIABLES,
    evaluate,
    sweeps=("hour", "frequency", "mode"),
    cube_defaults=("field_strength", "received_power", "snr", "bcr", "basic_muf", "distance_km"),
    table_defaults=(
        *("distance_km", "basic_muf", "muf90", "muf10", "operational_muf"),
        *(
            "field_strength",
            "received_power",
            "snr",
            "snr90",
            "snr_upper_decile",
            "snr_lower_decile",
            "bcr",
        ),
        *(
            "noise_atmospheric",
            "noise_man_made",
            "noise_galactic",
            "noise_total",
            "dominant_mode",
            "elevation",
        ),
    ),
    check=check,
    effort=effort,
    numpy_only=lambda inputs: "The method iturhfprop" if inputs["method"].program_slips else None,
    fixed_axes={"mode": MODE_NAMES},
    places=("rx_", "tx_"),
)
