"""The `lfmf` product: ITU-R P.1147."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs
from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.declare.kinds import Custom, Flag, Number, RefusedError, to_path
from gridprop.declare.product import Input, Inputs, Product, Variable, only_with, unless
from gridprop.earth.sun import MID_MONTH_DAY
from gridprop.errors import InputError
from gridprop.p1147 import SkyWave, Terminal
from gridprop.p1147.sky_wave import NOON_DECILE_DB
from gridprop.products import common
from gridprop.products.lfmf.curve import read_curve
from gridprop.products.lfmf.sea_mask import read_sea_mask, sea_mask_file
from gridprop.products.solar import inputs as solar

CELL = ("r12", "month", "hour", "frequency")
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


def _pattern(value: Any, folder: Path) -> tuple[tuple[float, ...], ...]:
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


def _curve(value: Any, folder: Path) -> tuple[tuple[float, ...], ...]:
    points = _points(value, folder, "distance_km", POINTS_OF_A_CURVE)
    if (np.diff(points[:, 0]) <= 0).any() or np.abs(points[:, 1]).max() > 60:
        raise RefusedError("must have rising distances, and gains within ±60 dB.")
    return tuple(map(tuple, points.T.tolist()))


def _terminal_inputs(end: str) -> list[Input]:
    far = Number("km", 0, 100_000)
    return [
        Input(
            f"{end}_dip",
            "magnetic dip there, in place of the IGRF's",
            Number("degrees", -90, 90),
            None,
        ),
        Input(
            f"{end}_declination",
            "declination there, east positive",
            Number("degrees", -180, 180),
            None,
        ),
        Input(
            f"{end}_sea_km",
            "distance along the path to the sea, in place of the coastline's",
            far,
            None,
        ),
        Input(
            f"{end}_land_km", "distance to the next land after that; none if not given", far, None
        ),
    ]


INPUTS = [
    *common.BOTH_ENDS,
    Input(
        "frequency_khz",
        "frequency",
        Number.within(
            ranges.LFMF_FREQUENCY,
            hint=lambda f: f"If that is in MHz, give {1000 * f:g}." if 0.15 <= f <= 1.7 else "",
        ),
        axis="frequency",
    ),
    replace(solar.R12, default=0),
    *solar.SUNSPOTS,
    *solar.date_inputs(
        lambda given, _: "hour" in given and not {"month", "day_of_year"} & {*given}
    ),
    Input("power_kw", "radiated power; 1 if no cymomotive_v is given", common.POWER, None),
    replace(common.POWER_W, counts_as_column=unless("power_kw", "cymomotive_v")),
    Input(
        "cymomotive_v",
        "cymomotive force at the take-off angle, in place of power and mast",
        Number.within(ranges.CYMOMOTIVE_FORCE),
        None,
    ),
    Input(
        "mast_height_m",
        "height of the mast; a short monopole if not given",
        Number("m", 0, 1250),
        None,
    ),
    Input(
        "mast_height_wavelengths",
        "the same, in wavelengths",
        Number.within(ranges.MAST),
        None,
    ),
    Input("tx_gain_db", "horizontal gain toward the receiver", common.GAIN, 0),
    Input(
        "tx_pattern",
        "more gain, by azimuth clockwise from tx_bearing",
        Custom(POINTS_OF_A_PATTERN, _pattern, takes_list=True),
        None,
        shared=True,
        passes_if_unreadable=True,
    ),
    Input(
        "tx_bearing",
        "where the pattern's 0° points, from true north",
        Number("degrees", -360, 360),
        0,
        counts_as_column=only_with("tx_pattern"),
    ),
    replace(common.MONTH, default=None, description="month, whose 15th is taken; only with hour"),
    Input("day_of_year", "in place of month", Number.within(ranges.DAY, whole=True), None),
    replace(common.HOUR, default=None, description="hour UT; the reference time if not given"),
    common.YEAR,
    Input("sea_gain", "find sea gain from the coastline", Flag(), False, shared=True),
    Input("land_fraction", "share of land beyond the first landfall", Number("", 0, 1), 0.5),
    Input(
        "sea_gain_curve",
        "replaces our G0",
        Custom(POINTS_OF_A_CURVE, _curve, takes_list=True),
        None,
        shared=True,
    ),
    Input(
        "vertical_gain_curve",
        "replaces our GV",
        Custom(POINTS_OF_A_CURVE, _curve, takes_list=True),
        None,
        shared=True,
    ),
    Input(
        "solar_factor", "b of eq. 13, in place of ours", Number.within(ranges.SOLAR_FACTOR), None
    ),
    Input(
        "reflection_km",
        "height of reflection; Annex 1 allows 220 on short upper-MF paths",
        Number.within(ranges.REFLECTION),
        100,
    ),
    *_terminal_inputs("tx"),
    *_terminal_inputs("rx"),
]


def _level(name: str, description: str, axes: tuple[str, ...], unit: str = "dB") -> Variable:
    return Variable(name, unit, description, axes, common.DB_STEP)


def _flag(name: str, description: str, axes: tuple[str, ...]) -> Variable:
    return Variable(name, "1", f"1 {description}, else 0", axes, 1)


TERMS: dict[Variable, Callable[[SkyWave], Array]] = {
    _level("field_strength", "annual median field strength", CELL, "dB(uV/m)"): lambda w: (
        w.field_db
    ),
    _level("field_strength_10", "field exceeded 10 % of the time", CELL, "dB(uV/m)"): lambda w: (
        w.field_db + w.decile_excess_db
    ),
    _level("field_strength_1", "field exceeded 1 % of the time", CELL, "dB(uV/m)"): lambda w: (
        w.field_db + w.decile_excess_db + 5.0
    ),
    _level("cymomotive_force", "V, above 300 V", ("frequency",)): lambda w: w.cymomotive_force_db,
    _level("vertical_gain", "GV, a part of V", ("frequency",)): lambda w: w.vertical_gain_db,
    _level("field_constant", "A", ("frequency",)): lambda w: w.constant_db,
    _level("sea_gain_db", "GS, of both ends", ("frequency",)): lambda w: w.sea_gain_db,
    _level("spreading_loss", "20 log p", ()): lambda w: w.spreading_loss_db,
    _level("absorption_loss", "La", ()): lambda w: w.absorption_loss_db,
    _level("solar_activity_loss", "Lr", ("r12", "frequency")): lambda w: w.solar_activity_loss_db,
    _level("polarization_loss", "Lp, of both ends", ("year", "frequency")): lambda w: (
        w.polarization_loss_db
    ),
    _level("hourly_loss", "Lt", ("month", "hour")): lambda w: w.hourly_loss_and_polar[0],
    _flag(
        "outside_verified_range", "past 60° geomagnetic, or past 7500 km at LF", ("frequency",)
    ): lambda w: w.outside_verified_range,
    _flag(
        "polar", "where the control point has no sunrise or sunset", ("month", "hour")
    ): lambda w: w.hourly_loss_and_polar[1],
    Variable("distance_km", "km", "length of the path", ()): lambda w: w.distance_km,
}


TABLE_DEFAULTS = tuple(variable.name for variable in TERMS)
TERMS |= {
    _level(
        "field_strength_noon", "median field at noon, at MF", ("r12", "frequency"), "dB(uV/m)"
    ): lambda w: w.noon_field_db,
    _level(
        "field_strength_noon_10",
        "noon field exceeded on 10 % of days",
        ("r12", "frequency"),
        "dB(uV/m)",
    ): lambda w: w.noon_field_db + NOON_DECILE_DB,
}


def _mast_wavelengths(inputs: Inputs) -> Array:
    if inputs["mast_height_m"] is not None:
        return inputs["mast_height_m"] * common.on_axis(inputs["frequency_khz"], 1, 2) / LIGHT_M_KHZ
    return (
        np.zeros(())
        if inputs["mast_height_wavelengths"] is None
        else inputs["mast_height_wavelengths"]
    )


def check(inputs: Inputs, names: Collection[str]) -> None:
    given = {name for name, value in inputs.items() if value is not None}
    masts = ("mast_height_m", "mast_height_wavelengths", "vertical_gain_curve", "cymomotive_v")
    for rivals in (("power_kw", "cymomotive_v"), ("month", "day_of_year"), masts):
        if len(clash := [name for name in rivals if name in given]) > 1:
            raise InputError(f"Give {clash[0]} or {clash[1]}, not both.")
    if "hour" in given and not given & {"month", "day_of_year"}:
        raise InputError(
            "hour needs a month or a day_of_year. Leave it out for the reference time."
        )
    for end in ("tx", "rx"):
        if f"{end}_land_km" in given and f"{end}_sea_km" not in given:
            raise InputError(f"{end}_land_km needs {end}_sea_km.")
    if (tallest := np.max(_mast_wavelengths(inputs))) > ranges.MAST.high:
        raise InputError(
            f"mast_height_m is {tallest:.3f} wavelengths. The limit is {ranges.MAST.high}."
        )
    if inputs["sea_gain"]:
        sea_mask_file()


def _sky_wave(inputs: Inputs) -> SkyWave:
    tx, rx = (
        Terminal(
            common.place(inputs, end),
            *(inputs[end + key] for key in ("dip", "declination", "sea_km", "land_km")),
        )
        for end in ("tx_", "rx_")
    )
    plain = (
        "r12",
        "cymomotive_v",
        "reflection_km",
        "year",
        "solar_factor",
        "land_fraction",
        "sea_gain_curve",
        "vertical_gain_curve",
    )
    return SkyWave(
        tx=tx,
        rx=rx,
        frequency_khz=common.on_axis(inputs["frequency_khz"], 1, 2),
        power_kw=1.0 if inputs["power_kw"] is None else inputs["power_kw"],
        horizontal_gain_db=inputs["tx_gain_db"],
        pattern=inputs["tx_pattern"],
        bearing_deg=inputs["tx_bearing"],
        mast_wavelengths=_mast_wavelengths(inputs),
        day=MID_MONTH_DAY[int(inputs["month"]) - 1] if inputs["month"] else inputs["day_of_year"],
        hour=None if inputs["hour"] is None else common.on_axis(inputs["hour"], 0, 2),
        sea_mask=read_sea_mask() if inputs["sea_gain"] else None,
        **{name: inputs[name] for name in plain},
    )


def evaluate(backend: Backend, inputs: Inputs, outputs: Outputs) -> None:
    for block, some in common.lane_blocks(inputs, outputs):
        wave = _sky_wave(some)
        for variable, term in TERMS.items():
            if variable.name in outputs.arrays:
                if variable.name == "distance_km":
                    values = term(wave)
                else:
                    values = wave.within_range(term(wave) if wave.in_range.any() else 0.0)
                outputs.put(variable.name, values, block)


LFMF = Product(
    "lfmf",
    "LF and MF sky wave, ITU-R P.1147",
    INPUTS,
    list(TERMS),
    evaluate,
    sweeps=("hour", "frequency"),
    cube_defaults=(
        "field_strength",
        "field_strength_10",
        "field_strength_1",
        "outside_verified_range",
    ),
    table_defaults=TABLE_DEFAULTS,
    check=check,
    effort=lambda inputs, names: 5e-7 * inputs["sea_gain"],
    numpy_only=lambda inputs: "The product lfmf",
    places=("rx_", "tx_"),
)
