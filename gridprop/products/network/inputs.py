"""The inputs of the `network` product."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.declare.kinds import Choice, Custom, Flag, Number, RefusedError
from gridprop.declare.product import Input, Inputs
from gridprop.p842 import Protection
from gridprop.p842.interference import Signal
from gridprop.p842.protection import OFFSETS_KHZ, RATIOS
from gridprop.products.hf import inputs as hf_inputs
from gridprop.products.hf.antenna_inputs import FLOOR
from gridprop.products.network.transmitter_table import NAME, OF_HF
from gridprop.products.network.transmitters import Transmitter, parse_transmitters
from gridprop.products.solar import inputs as solar

RATIO = Number("dB", -100, 100)
CO_CHANNEL = {
    ("am", "am"): "protection_db",
    ("am", "drm"): "protection_db",
    ("drm", "am"): "protection_drm_am_db",
    ("drm", "drm"): "protection_drm_drm_db",
}
RELIABILITIES = ("bcr", "ocr", "supported_reliability")
SIGNAL = ("received_power", "daily_upper_decile", "daily_lower_decile")


def _relative(value: Any, folder: Path) -> tuple[float, ...]:
    parts = re.split(r"\s*[,;]\s*|\s+", value.strip(" []")) if isinstance(value, str) else value
    if not isinstance(parts, list) or len(parts) != len(OFFSETS_KHZ):
        raise RefusedError("must be five numbers, for 0, 5, 10, 15 and 20 kHz.")
    return tuple(RATIO.parse(part, folder) for part in parts)


def _day(value: Any, folder: Path) -> float:
    if np.isnan(day := solar.to_stamp(value).day):
        raise RefusedError('is not a day such as "2026-07-15".')
    return day


def _setting(name: str, description: str, kind: Any, default: Any) -> Input:
    return Input(name, description, kind, default, shared=True)


OF_RECEIVER = [
    replace(declared, counts_as_column=lambda *_: True) if declared.name == "date" else declared
    for declared in hf_inputs.INPUTS
    if declared not in OF_HF and declared.name != "percent_days"
]
INPUTS = [
    Input(
        "transmitters",
        "who is on the air",
        Custom("a table, or an HFCC season", parse_transmitters, takes_list=True),
        shared=True,
    ),
    _setting(
        "wanted",
        "the one to protect from the others",
        replace(NAME, description="a name, or a season's id"),
        None,
    ),
    *OF_RECEIVER,
    _setting(
        solar.ON_AIR, "a season's day, if date does not give it", Custom("`2026-07-15`", _day), None
    ),
    _setting("skip_bad_rows", "warn of a season's bad rows, and go on", Flag(), False),
    _setting("tx_floor_db", "for each transmitter that has none of its own", FLOOR, None),
    _setting(
        "circuit_reliability",
        "the variable of hf that is a circuit's reliability",
        Choice({name: name for name in RELIABILITIES}),
        "bcr",
    ),
    _setting("threshold_percent", "a circuit this reliable serves", Number("%", 1, 100), 50),
    _setting("protection_db", "co-channel protection ratio of AM", RATIO, 17),
    _setting("protection_drm_am_db", "that of DRM against AM (recalled)", RATIO, 7),
    _setting("protection_drm_drm_db", "that of DRM against DRM (recalled)", RATIO, 16),
    *(
        _setting(
            f"relative_{wanted}_{unwanted}_db",
            f"added for {wanted.upper()} against {unwanted.upper()} (recalled)",
            Custom("dB at 0, 5, 10, 15 and 20 kHz", _relative, takes_list=True),
            ", ".join(f"{db:g}" for db in ratio.relative_db),
        )
        for (wanted, unwanted), ratio in RATIOS.items()
    ),
    _setting("day_to_day", "count the signals' daily spread in icr (recalled)", Flag(), True),
]


def protection_db(inputs: Inputs, wanted: Transmitter, other: Transmitter) -> float:
    """−∞ for one that is no interferer, whenever it is on the air."""
    if (
        not other.counts
        or other.name == wanted.original
        or (wanted.row and not wanted.row.has_channel)
    ):
        return -np.inf
    pair = wanted.emission, other.emission
    protection = Protection(inputs[CO_CHANNEL[pair]], inputs["relative_{}_{}_db".format(*pair)])
    return protection.ratio_db(other.frequency_khz - wanted.frequency_khz)


def signal_of(inputs: Inputs, power_dbw: Any, upper_db: Any, lower_db: Any) -> Signal:
    return Signal(power_dbw, *((upper_db, lower_db) if inputs["day_to_day"] else (0.0, 0.0)))
