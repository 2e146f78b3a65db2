"""The inputs of the `hf` product, and the circuit that they describe."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gridprop import antennas, ranges
from gridprop.errors import did_you_mean
from gridprop.p533 import METHODS, Circuit, DigitalSystem
from gridprop.p533.methods import DEFAULT_METHOD
from gridprop.products import common, solar
from gridprop.products.declaration import Input, Inputs
from gridprop.products.kinds import (
    Choice,
    Custom,
    Flag,
    Frequency,
    Hour,
    Number,
    RefusedError,
    to_path,
)
from gridprop.readers.voacap import read_antenna_file
from gridprop.readers.atlas_file import read_atlas
from gridprop.readers.text import to_key

# Bandwidth in Hz and required SNR in dB. docs/hf.md gives the basis of each.
SYSTEMS = {"am": (9000.0, 34.0), "ssb": (3000.0, 12.0), "cw": (500.0, 4.0), "ft8": (2500.0, -20.0)}
BUILT_IN_ANTENNAS = ("isotropic", "dipole", "vertical")
CURTAIN = re.compile(
    r"HR\s*(\d{1,3})\s*/\s*(\d{1,3})\s*/\s*(\d*[.,]?\d+)", re.IGNORECASE | re.ASCII
)
BEARING = Number("degrees", -360, 360)


def _antenna(value: Any, folder: Path) -> antennas.Pattern | str:
    """A pattern, or the name of one that still needs its height or ground."""
    if isinstance(value, antennas.Pattern):
        return value
    if to_key(str(value)) in BUILT_IN_ANTENNAS:
        return to_key(str(value))
    if match := CURTAIN.fullmatch(str(value).strip()):
        columns, rows, height = int(match[1]), int(match[2]), float(match[3].replace(",", "."))
        if not (1 <= columns <= 8 and 1 <= rows <= 8 and 0.1 <= height <= 3.0):
            raise RefusedError(
                "needs 1 to 8 columns and rows, and a height of 0.1 to 3 wavelengths."
            )
        return antennas.Curtain(columns, rows, height)
    path = to_path(value, folder)
    if not path.suffix and not path.exists():
        raise RefusedError(
            "is neither a file nor built in. "
            f"{did_you_mean(str(value), (*BUILT_IN_ANTENNAS, 'HR 4/4/0.5'))}"
        )
    return read_antenna_file(path)


def _bearing(value: Any, folder: Path) -> float:
    return np.nan if to_key(str(value)) == "auto" else BEARING.parse(value, folder)


def _antenna_inputs(end: str, whose: str) -> list[Input]:
    antenna = Custom("isotropic, dipole, vertical, `HR m/n/h`, or a VOACAP file", _antenna)
    bearing = Custom(f"{BEARING.allowed}, or auto", _bearing, is_numeric=True)
    return [
        Input(f"{end}_antenna", f"{whose} antenna", antenna, "isotropic", shared=True),
        Input(
            f"{end}_bearing",
            "its beam, from true north; if not given, toward the other end",
            bearing,
            None,
        ),
        Input(f"{end}_gain_db", "added to its pattern", common.GAIN, 0),
        Input(f"{end}_height_m", "height of a dipole", Number("m", 1, 300), 10),
        Input(
            f"{end}_ground",
            "ground under a built-in antenna",
            Choice(antennas.GROUNDS),
            "average",
            shared=True,
        ),
    ]


INPUTS = [
    *common.BOTH_ENDS,
    Input("long_path", "go the long way round", Flag(), False),
    common.MONTH,
    replace(
        common.HOUR, kind=Hour.within(ranges.HOUR, whole=True), description="whole hour UT; 24 is 0"
    ),
    solar.R12,
    *solar.SUNSPOTS,
    solar.F107,
    *solar.DATE,
    Input(
        "frequency_mhz",
        "frequency",
        Frequency.within(ranges.HF_FREQUENCY, hint=common.frequency_hint),
        axis="frequency",
        caution=(
            lambda f: f < 2.0,
            "P.533 is meant for 2 to 30 MHz. Results below 2 MHz are extrapolated.",
        ),
    ),
    Input("power_kw", "transmitter power", common.POWER, 1),
    common.POWER_W,
    Input("bandwidth_hz", "receiver bandwidth", Number.within(ranges.BANDWIDTH), 3000),
    Input(
        "required_snr_db",
        "SNR that the service needs in that bandwidth",
        Number.within(ranges.REQUIRED_SNR),
        10,
    ),
    Input(
        "system",
        "preset for bandwidth_hz and required_snr_db",
        Choice(SYSTEMS),
        None,
        stands_for=("bandwidth_hz", "required_snr_db"),
        only_a_default=True,
    ),
    common.NOISE,
    Input(
        "percent_days",
        "share of days for the `_exceeded` variables",
        Number.within(ranges.PERCENT_DAYS),
        90,
    ),
    Input("method", "edition of P.533", Choice(METHODS), DEFAULT_METHOD.name, shared=True),
    *_antenna_inputs("tx", "transmitting"),
    *_antenna_inputs("rx", "receiving"),
    Input(
        "modulation",
        "digital uses the next three",
        Choice({"analog": False, "analogue": False, "digital": True}),
        "analog",
        shared=True,
    ),
    Input(
        "amplitude_ratio_db",
        "A: weaker modes than this do no harm",
        Number.within(ranges.AMPLITUDE_RATIO),
        None,
    ),
    Input(
        "time_window_ms",
        "Tw: delay spread that the modem can use",
        Number.within(ranges.TIME_WINDOW),
        None,
    ),
    Input(
        "frequency_window_hz",
        "Fw: whole frequency spread that it can use",
        Number.within(ranges.FREQUENCY_WINDOW),
        None,
    ),
    Input(
        "atlas",
        "your own foF2 and M(3000)F2",
        Custom(
            "a NetCDF cube, or a folder of ionosMM.bin",
            lambda value, folder: read_atlas(to_path(value, folder)),
        ),
        None,
        shared=True,
    ),
]


def _built_antenna(inputs: Inputs, end: str) -> antennas.Antenna:
    pattern, ground, bearing = (inputs[f"{end}_{key}"] for key in ("antenna", "ground", "bearing"))
    match pattern:
        case "isotropic":
            pattern = antennas.Isotropic()
        case "dipole":
            pattern = antennas.Dipole(inputs[f"{end}_height_m"], ground)
        case "vertical":
            pattern = antennas.Vertical(ground)
        case antennas.Curtain() if ground != antennas.GROUNDS["average"]:
            pattern = replace(pattern, ground=ground)
    return antennas.Antenna(
        pattern, np.nan if bearing is None else bearing, inputs[f"{end}_gain_db"]
    )


def circuit(inputs: Inputs) -> Circuit:
    month = int(inputs["month"])
    plain = (
        "r12",
        "long_path",
        "power_kw",
        "bandwidth_hz",
        "required_snr_db",
        "percent_days",
        "method",
    )
    return Circuit(
        tx=common.place(inputs, "tx_"),
        rx=common.place(inputs, "rx_"),
        month=month,
        hour=common.on_axis(inputs["hour"], 0, 2),
        frequency_mhz=common.on_axis(inputs["frequency_mhz"], 1, 2),
        environment=common.environment(inputs),
        tx_antenna=_built_antenna(inputs, "tx"),
        rx_antenna=_built_antenna(inputs, "rx"),
        digital=DigitalSystem(*(inputs[name] for name in DigitalSystem._fields))
        if inputs["modulation"]
        else None,
        atlas=inputs["atlas"] and inputs["atlas"].month(month),
        **{name: inputs[name] for name in plain},
    )
