"""The inputs of `lfmf`, and the wave that they describe."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from gridprop.antennas.ground import Ground
from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.declare.inputs import (
    Group,
    Input,
    Inputs,
    PerEntry,
    PerLane,
    for_variables,
    idle_if,
    only_with,
    unless,
)
from gridprop.declare.kinds import (
    Custom,
    Flag,
    Number,
    RefusedError,
    to_path,
)
from gridprop.earth.sphere import Place
from gridprop.earth.sun import MID_MONTH_DAY
from gridprop.errors import InputError
from gridprop.p1147 import SkyWave, Terminal
from gridprop.p1147.losses import MF_FROM_KHZ
from gridprop.products import common
from gridprop.products.grounds import GROUND_KIND
from gridprop.products.lfmf.curve import read_curve
from gridprop.products.lfmf.sea_mask import read_sea_mask
from gridprop.products.solar import inputs as solar
from gridprop.products.solar.activity import Series

Points = tuple[tuple[float, ...], ...]  # where along, and then the gains there
LIGHT_M_KHZ = 299792.458
POINTS_OF_A_PATTERN = "a list of [degrees, dB] pairs, or a CSV file of azimuth_deg and gain_db"
POINTS_OF_A_CURVE = "a list of [km, dB] pairs, or a CSV file of distance_km and gain_db"


def _points(value: Any, folder: Path, along: str, expected: str) -> Array:
    try:
        points = np.array(
            read_curve(to_path(value, folder), along) if isinstance(value, str | Path) else value,
            dtype=float,
        )
    except InputError:
        raise
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (2,) or not len(points) or not np.isfinite(points).all():
        raise RefusedError(f"is not {expected}.")
    return points


def _pattern(value: Any, folder: Path) -> Points:
    azimuths, gains = _points(value, folder, "azimuth_deg", POINTS_OF_A_PATTERN).T
    gain_at = dict(zip(azimuths % 360.0, gains.tolist(), strict=True))
    if len(set(zip(azimuths % 360.0, gains, strict=True))) > len(gain_at):
        raise RefusedError("has two gains for one azimuth.")
    if (
        np.abs(azimuths).max() > 360
        or not ranges.GAIN.low <= gains.min() <= gains.max() <= ranges.GAIN.high
    ):
        raise RefusedError(f"must have azimuths within ±360°, and gains of {common.GAIN.allowed}.")
    return tuple(zip(*sorted(gain_at.items()), strict=True))


def _curve(value: Any, folder: Path) -> Points:
    points = _points(value, folder, "distance_km", POINTS_OF_A_CURVE)
    if (np.diff(points[:, 0]) <= 0).any() or np.abs(points[:, 1]).max() > 60:
        raise RefusedError("must have rising distances, and gains within ±60 dB.")
    return tuple(map(tuple, points.T.tolist()))


def _is_dated(given: Collection[str], variables: Collection[str] | None) -> bool:
    """Return whether a table lacks an hour or a day, which a column of dates could give."""
    return "hour" not in given or not {"month", "day_of_year"} & {*given}


FAR = Number("km", 0, 100_000)
CURVE = Custom(POINTS_OF_A_CURVE, _curve, takes_list=True)
FREQUENCY = common.frequency_input(
    Number.within(
        ranges.LFMF_FREQUENCY,
        hint=lambda f: f"If that is in MHz, give {1000 * f:g}." if 0.15 <= f <= 1.7 else "",
    )
)
POWER = Input("radiated power; 1 if no cymomotive_v is given", common.POWER, None)
POWER_W = replace(common.POWER_W, counts_as_column=unless("power_kw", "cymomotive_v"))
CYMOMOTIVE_FORCE = Input(
    "cymomotive force at the take-off angle, in place of power and mast",
    Number.within(ranges.CYMOMOTIVE_FORCE),
    None,
)
MAST = Input("height of the mast; a short monopole if not given", Number("m", 0, 1250), None)
MAST_IN_WAVES = Input("the same, in wavelengths", Number.within(ranges.MAST), None)
PATTERN = Input(
    "more gain, by azimuth clockwise from tx_bearing",
    Custom(POINTS_OF_A_PATTERN, _pattern, takes_list=True),
    None,
    passes_if_unreadable=True,
)
BEARING = Input(
    "where the pattern's 0° points, from true north",
    Number("degrees", -360, 360),
    0,
    counts_as_column=only_with("tx_pattern"),
)
MONTH = replace(
    common.MONTH, default=None, description="month, whose 15th is taken; only with hour"
)
DAY = Input("in place of month", Number.within(ranges.DAY, whole=True), None)
HOUR = replace(common.HOUR, default=None, description="hour UT; the reference time if not given")
LAND = Input("share of land beyond the first landfall", Number("", 0, 1), 0.5)
SOLAR_FACTOR = Input("b of eq. 13, in place of ours", Number.within(ranges.SOLAR_FACTOR), None)
WITH_GROUND = ("ground_wave", "total_field_strength")
GROUND = Input(
    "all land, for the ground wave",
    GROUND_KIND,
    "average",
    counts_as_column=for_variables(*WITH_GROUND),
)
MIXED_PATH = Input(
    "let the ground wave cross the sea too",
    Flag(),
    False,
    counts_as_column=for_variables(*WITH_GROUND),
)
REFLECTION = Input(
    "height of reflection; Annex 1 allows 220 on short upper-MF paths",
    Number.within(ranges.REFLECTION),
    100,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class TerminalInputs(Inputs):
    dip: Annotated[
        PerLane | None,
        Input("magnetic dip there, in place of the IGRF's", Number("degrees", -90, 90), None),
    ]
    declination: Annotated[
        PerLane | None,
        Input("declination there, east positive", Number("degrees", -180, 180), None),
    ]
    sea_km: Annotated[
        PerLane | None,
        Input("distance along the path to the sea, in place of the coastline's", FAR, None),
    ]
    land_km: Annotated[
        PerLane | None, Input("distance to the next land after that; none if not given", FAR, None)
    ]

    def at(self, place: Place) -> Terminal:
        return Terminal(place, self.dip, self.declination, self.sea_km, self.land_km)


@dataclass(frozen=True, kw_only=True, eq=False)
class LfmfDate(solar.SunspotInputs):
    """The method gives an annual median, so it needs neither a month nor the solar activity."""

    month: Annotated[int | None, MONTH]  # type: ignore[assignment]
    date: Annotated[PerLane | None, solar.date_input(_is_dated)]
    sunspot_file: Annotated[Series | None, solar.series_input(_is_dated)]
    r12: Annotated[PerLane, replace(solar.R12, default=0)]


@dataclass(frozen=True, kw_only=True, eq=False)
class LfmfInputs(common.AtReceiver, common.AtTransmitter):
    frequency_khz: Annotated[PerEntry, FREQUENCY]
    when: Annotated[LfmfDate, Group()]
    power_kw: Annotated[PerLane | None, POWER]
    power_w: Annotated[PerLane | None, POWER_W]
    cymomotive_v: Annotated[PerLane | None, CYMOMOTIVE_FORCE]
    mast_height_m: Annotated[PerLane | None, MAST]
    mast_height_wavelengths: Annotated[PerLane | None, MAST_IN_WAVES]
    tx_gain_db: Annotated[PerLane, Input("horizontal gain toward the receiver", common.GAIN, 0)]
    tx_pattern: Annotated[Points | None, PATTERN]
    tx_bearing: Annotated[PerLane, BEARING]
    day_of_year: Annotated[PerLane | None, DAY]
    hour: Annotated[PerEntry | None, HOUR]
    year: Annotated[PerLane, common.YEAR]
    sea_gain: Annotated[bool, Input("find sea gain from the coastline", Flag(), False)]
    land_fraction: Annotated[PerLane, LAND]
    sea_gain_curve: Annotated[Points | None, Input("replaces our G0", CURVE, None)]
    vertical_gain_curve: Annotated[Points | None, Input("replaces our GV", CURVE, None)]
    solar_factor: Annotated[PerLane | None, SOLAR_FACTOR]
    reflection_km: Annotated[PerLane, REFLECTION]
    ground: Annotated[Ground, GROUND]
    mixed_path: Annotated[bool, MIXED_PATH]
    tx_terminal: Annotated[TerminalInputs, Group("tx_")]
    rx_terminal: Annotated[TerminalInputs, Group("rx_")]

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        ends = self.tx_terminal, self.rx_terminal
        has_sea = self.sea_gain or any(end.sea_km is not None for end in ends)
        has_land = self.sea_gain or any(end.land_km is not None for end in ends)
        has_field = all(end.dip is not None and end.declination is not None for end in ends)
        only_at_mf = "r12 sunspots_v2 sunspot_file solar_factor year"
        only_at_mf += " tx_dip tx_declination rx_dip rx_declination"
        return (
            idle_if(self.tx_pattern is None, "tx_bearing", "without tx_pattern")
            | idle_if(self.hour is None, "month day_of_year", "without hour")
            | idle_if(not has_sea, "sea_gain_curve", "without sea_gain, tx_sea_km or rx_sea_km")
            | idle_if(not has_land, "land_fraction", "without sea_gain, tx_land_km or rx_land_km")
            | idle_if(has_field, "year", "beside the dip and declination of both ends")
            | idle_if(not self.when.r12.any(), "solar_factor", "while r12 is 0")
            | idle_if((self.frequency_khz < MF_FROM_KHZ).all(), only_at_mf, "at LF")
        )

    @property
    def mast_wavelengths(self) -> Array:
        if self.mast_height_m is not None:
            return self.mast_height_m * common.on_axis(self.frequency_khz, 1, 2) / LIGHT_M_KHZ
        if self.mast_height_wavelengths is not None:
            return self.mast_height_wavelengths
        return np.zeros(())

    @property
    def sky_wave(self) -> SkyWave:
        return SkyWave(
            tx=self.tx_terminal.at(self.tx_place),
            rx=self.rx_terminal.at(self.rx_place),
            frequency_khz=common.on_axis(self.frequency_khz, 1, 2),
            r12=self.when.r12,
            power_kw=1.0 if self.power_kw is None else self.power_kw,
            cymomotive_v=self.cymomotive_v,
            horizontal_gain_db=self.tx_gain_db,
            pattern=self.tx_pattern,
            bearing_deg=self.tx_bearing,
            mast_wavelengths=self.mast_wavelengths,
            day=MID_MONTH_DAY[self.when.month - 1] if self.when.month else self.day_of_year,
            hour=None if self.hour is None else common.on_axis(self.hour, 0, 2),
            year=self.year,
            sea_mask=read_sea_mask() if self.sea_gain else None,
            land_fraction=self.land_fraction,
            sea_gain_curve=self.sea_gain_curve,
            vertical_gain_curve=self.vertical_gain_curve,
            solar_factor=self.solar_factor,
            reflection_km=self.reflection_km,
        )
