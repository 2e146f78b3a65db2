"""Inputs that mean the same in several products."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from gridprop.backends.launch import Outputs
from gridprop.core import ranges, stopping
from gridprop.core.arrays import Array
from gridprop.declare.form import Typed
from gridprop.declare.inputs import Input, Inputs, PerLane, unless
from gridprop.declare.kinds import Angle, Choice, Custom, Hour, Kind, Month, Number, RefusedError
from gridprop.earth.sphere import Place
from gridprop.p372 import ENVIRONMENTS, Environment
from gridprop.readers.sites import to_site
from gridprop.readers.text import to_number

DB_RESOLUTION, PERCENT_RESOLUTION, MHZ_RESOLUTION, DEGREE_RESOLUTION = 0.1, 0.1, 0.01, 0.01
NUMPY_BLOCK_CELLS = 65536  # temporaries of this size stay in the cache

LATITUDE = Angle.within(ranges.LATITUDE, sides="NS")
LONGITUDE = Angle.within(ranges.LONGITUDE, sides="EW")
MEASURED_NOISE = Number("−dBW/Hz", 100, 200)
EVERY_MONTH = range(1, 13)
EVERY_HOUR = range(24)

MONTH = Input(
    "month of the year",
    Month.within(ranges.MONTH),
    axis="month",
    attributes={"long_name": "month of the year", "units": "1"},
)
HOUR = Input(
    "hour UT; 24 is 0",
    Hour.within(ranges.HOUR),
    axis="hour",
    attributes={"long_name": "hour UT", "units": "h"},
)
YEAR = Input(
    "epoch of the magnetic field (IGRF-14)",
    Number.within(ranges.YEAR),
    default=2025,
    attributes={"long_name": "epoch of the magnetic field", "units": "1"},
)
NOISE_SOURCE = "Atmospheric noise is from the CCIR maps of ITU-R P.372."
SHARE_OF_TIME = {"long_name": "share of the time", "units": "percent"}
POWER = Number.within(ranges.POWER)
GAIN = Number.within(ranges.GAIN)
POWER_W = Input(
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


SITE = Custom("`JO22hd`, `52N08 004E38` or `52.13N 4.63E`", _site, takes_list=True)


def site_input(whose: str, prefix: str) -> Input:
    return Input(
        f"site of the {whose}, in place of {prefix}lat and {prefix}lon",
        SITE,
        default=None,
        stands_for=(f"{prefix}lat", f"{prefix}lon"),
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class AtOnePlace(Inputs):
    lat: Annotated[PerLane, Input("latitude of the place", LATITUDE)]
    lon: Annotated[PerLane, Input("longitude of the place", LONGITUDE)]
    site: Annotated[PerLane | None, site_input("place", "")]

    @property
    def place(self) -> Place:
        return Place(self.lat, self.lon)


@dataclass(frozen=True, kw_only=True, eq=False)
class AtTransmitter(Inputs):
    tx_lat: Annotated[PerLane, Input("latitude of the transmitter", LATITUDE)]
    tx_lon: Annotated[PerLane, Input("longitude of the transmitter", LONGITUDE)]
    tx: Annotated[PerLane | None, site_input("transmitter", "tx_")]

    @property
    def tx_place(self) -> Place:
        return Place(self.tx_lat, self.tx_lon)


@dataclass(frozen=True, kw_only=True, eq=False)
class AtReceiver(Inputs):
    rx_lat: Annotated[PerLane, Input("latitude of the receiver", LATITUDE)]
    rx_lon: Annotated[PerLane, Input("longitude of the receiver", LONGITUDE)]
    rx: Annotated[PerLane | None, site_input("receiver", "rx_")]

    @property
    def rx_place(self) -> Place:
        return Place(self.rx_lat, self.rx_lon)


def frequency_input(kind: Kind, description: str = "frequency", **more: Any) -> Input:
    attributes = {"standard_name": "radiation_frequency", "long_name": "frequency"}
    return Input(
        description, kind, axis="frequency", attributes=attributes | {"units": kind.unit}, **more
    )


def _environment(value: Any, folder: Path) -> Environment:
    if isinstance(value, str) and to_number(value) is None:
        return Choice(ENVIRONMENTS).parse(value, folder)
    return Environment.from_level(MEASURED_NOISE.parse(value, folder))


NOISE = Input(
    "man-made noise at the receiver",
    Custom(
        f"{', '.join(ENVIRONMENTS)}, or {MEASURED_NOISE.allowed}",
        _environment,
        is_numeric=True,
        examples=tuple(ENVIRONMENTS),
    ),
    default="rural",
)


def frequency_hint(megahertz: float) -> str:
    for unit, scale in (("kHz", 1e3), ("Hz", 1e6)):
        if 0.3 <= megahertz / scale <= 30.0:
            return f"If that is in {unit}, give {megahertz / scale:g}."
    return ""


def on_axis(sweep: Array, axis: int, inner_axes: int) -> Array:
    """Return an input of (entries, 1 or lanes), shaped to broadcast with (*inner axes, lanes)."""
    return np.expand_dims(sweep, tuple(i for i in range(inner_axes) if i != axis))


def lane_blocks(inputs: Typed, outputs: Outputs) -> Iterator[tuple[slice, Typed]]:
    """The inputs for a few lanes at a time."""
    cells_per_lane = max(array[..., 0].size for array in outputs.arrays.values())
    size = min(max(NUMPY_BLOCK_CELLS // cells_per_lane, 256), NUMPY_BLOCK_CELLS // 4)
    for start in range(0, outputs.lanes, size):
        stopping.check()
        block = slice(start, start + size)
        yield block, inputs.take(block)
