"""The inputs of the `hf` product, and the circuit that they describe."""

from dataclasses import replace

from gridprop.core import ranges
from gridprop.declare.kinds import (
    Choice,
    Custom,
    Flag,
    Frequency,
    Hour,
    Number,
    to_path,
)
from gridprop.declare.product import Input, Inputs
from gridprop.p533 import METHODS, Circuit, DigitalSystem
from gridprop.p533.methods import DEFAULT_METHOD
from gridprop.products import common
from gridprop.products.hf.antenna_inputs import antenna_inputs, built_antenna
from gridprop.products.hf.atlas_file import read_atlas
from gridprop.products.solar import inputs as solar

# Bandwidth in Hz and required SNR in dB. docs/hf.md gives the basis of each.
SYSTEMS = {"am": (9000.0, 34.0), "ssb": (3000.0, 12.0), "cw": (500.0, 4.0), "ft8": (2500.0, -20.0)}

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
    *antenna_inputs("tx", "transmitting"),
    *antenna_inputs("rx", "receiving"),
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
        tx_antenna=built_antenna(inputs, "tx"),
        rx_antenna=built_antenna(inputs, "rx"),
        digital=DigitalSystem(*(inputs[name] for name in DigitalSystem._fields))
        if inputs["modulation"]
        else None,
        atlas=inputs["atlas"] and inputs["atlas"].month(month),
        **{name: inputs[name] for name in plain},
    )
