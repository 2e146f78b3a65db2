"""Inputs that mean the same in several products."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.backends.launch import Outputs
from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.declare.kinds import Angle, Choice, Custom, Hour, Month, Number, RefusedError
from gridprop.declare.product import Input, Inputs, unless
from gridprop.earth.sphere import Place
from gridprop.p372 import ENVIRONMENTS, Environment
from gridprop.readers.sites import to_site
from gridprop.readers.text import to_number

DB_STEP, PERCENT_STEP, MHZ_STEP, DEGREE_STEP = 0.1, 0.1, 0.01, 0.01
NUMPY_BLOCK_CELLS = 65536  # temporaries of this size stay in the cache

LATITUDE = Angle.within(ranges.LATITUDE, sides="NS")
LONGITUDE = Angle.within(ranges.LONGITUDE, sides="EW")
MEASURED_NOISE = Number("−dBW/Hz", 100, 200)
EVERY_MONTH, EVERY_HOUR = range(1, 13), range(24)

MONTH = Input("month", "month of the year", Month.within(ranges.MONTH), axis="month", shared=True)
HOUR = Input("hour", "hour UT; 24 is 0", Hour.within(ranges.HOUR), axis="hour")
YEAR = Input(
    "year", "epoch of the magnetic field (IGRF-14)", Number.within(ranges.YEAR), default=2025
)
POWER = Number.within(ranges.POWER)
GAIN = Number.within(ranges.GAIN)
POWER_W = Input(
    "power_w",
    "the same in watts, in place of power_kw",
    Number("W", 1e3 * POWER.low, 1e3 * POWER.high),
    default=None,
    stands_for=("power_kw",),
    implies=lambda watts, given: [watts / 1e3],
    counts_as_column=unless("power_kw"),
)


def _site(value: Any, folder: Path) -> tuple[float, float]:
    site = to_site(value) if isinstance(value, str) else value
    if not isinstance(site, list | tuple) or len(site) != 2:
        raise RefusedError('is not a site. Give a locator such as "JO22hd", or "52N08 004E38".')
    return LATITUDE.parse(site[0], folder), LONGITUDE.parse(site[1], folder)


def place_inputs(prefix: str, whose: str, site_name: str) -> list[Input]:
    """A latitude, a longitude, and a site that stands for both."""
    return [
        Input(f"{prefix}lat", f"latitude of the {whose}", LATITUDE),
        Input(f"{prefix}lon", f"longitude of the {whose}", LONGITUDE),
        Input(
            site_name,
            f"site of the {whose}, in place of {prefix}lat and {prefix}lon",
            Custom("`JO22hd`, `52N08 004E38` or `52.13N 4.63E`", _site, takes_list=True),
            default=None,
            stands_for=(f"{prefix}lat", f"{prefix}lon"),
        ),
    ]


BOTH_ENDS = [*place_inputs("tx_", "transmitter", "tx"), *place_inputs("rx_", "receiver", "rx")]
ONE_PLACE = place_inputs("", "place", "site")


def place(inputs: Inputs, prefix: str = "") -> Place:
    return Place(inputs[f"{prefix}lat"], inputs[f"{prefix}lon"])


def _environment(value: Any, folder: Path) -> Environment:
    if isinstance(value, str) and to_number(value) is None:
        return Choice(ENVIRONMENTS).parse(value, folder)
    return Environment.from_level(MEASURED_NOISE.parse(value, folder))


NOISE = Input(
    "noise",
    "man-made noise at the receiver",
    Custom(
        f"{', '.join(ENVIRONMENTS)}, or {MEASURED_NOISE.allowed}", _environment, is_numeric=True
    ),
    default="rural",
)


def environment(inputs: Inputs) -> Environment:
    return Environment(*inputs["noise"])


def frequency_hint(megahertz: float) -> str:
    for unit, scale in (("kHz", 1e3), ("Hz", 1e6)):
        if 0.3 <= megahertz / scale <= 30.0:
            return f"If that is in {unit}, give {megahertz / scale:g}."
    return ""


def on_axis(sweep: Array, axis: int, sweeps: int) -> Array:
    """A sweep of (entries, 1 or lanes), shaped to broadcast against (*sweeps, lanes)."""
    return np.expand_dims(sweep, tuple(i for i in range(sweeps) if i != axis))


def of_lanes(inputs: Inputs, lanes: slice | Array) -> Inputs:
    return {
        name: value[..., lanes] if isinstance(value, np.ndarray) and value.shape[-1] > 1 else value
        for name, value in inputs.items()
    }


def lane_blocks(inputs: Inputs, outputs: Outputs) -> Iterator[tuple[slice, Inputs]]:
    """The inputs for a few lanes at a time."""

    cells_per_lane = max(array[..., 0].size for array in outputs.arrays.values())
    size = min(max(NUMPY_BLOCK_CELLS // cells_per_lane, 256), NUMPY_BLOCK_CELLS // 4)
    for start in range(0, outputs.lanes, size):
        block = slice(start, start + size)
        yield block, of_lanes(inputs, block)
