"""The variables of `lfmf`, and how they are computed."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from gridprop.backends import Backend, KernelBackend
from gridprop.backends.launch import (
    Outputs,
)
from gridprop.core import ranges
from gridprop.core.arrays import Array, from_db, to_db
from gridprop.declare.product import Product
from gridprop.declare.variables import Derivation, Gap, Reach, Variable
from gridprop.errors import InputError
from gridprop.p1147 import SkyWave
from gridprop.p1147.ground_wave import FARTHEST_KM, smooth_earth_model
from gridprop.p1147.losses import MF_FROM_KHZ
from gridprop.p1147.sky_wave import LONGEST_KM, NOON_DECILE_DB, SHORTEST_KM
from gridprop.products import common
from gridprop.products.lfmf.call import lfmf_call
from gridprop.products.lfmf.ground import ground_wave_db
from gridprop.products.lfmf.inputs import WITH_GROUND, LfmfInputs
from gridprop.products.lfmf.sea_mask import sea_mask_file

CELL = ("r12", "month", "hour", "frequency")
BY_NIGHT, BY_DAY = "night-time sky wave", "sky wave by day"
NO_SKY_WAVE = Gap(
    f"within {SHORTEST_KM:g} km of the transmitter and beyond {LONGEST_KM:,g} km",
    lambda inputs: ~inputs.sky_wave.in_range,
)
NO_NIGHT_FIELD = NO_SKY_WAVE._replace(
    advice="Near a mast, use total_field_strength, which has the ground wave too."
)
NO_NOON_FIELD = Gap(
    f"at LF, {NO_SKY_WAVE.where}",
    lambda inputs: NO_SKY_WAVE.is_met(inputs) | (inputs.frequency_khz < MF_FROM_KHZ),
    axes=("frequency",),
    advice="Near a mast, use ground_wave.",
)


def _beyond(distance_km: float) -> Gap:
    return Gap(
        f"beyond {distance_km:,g} km", lambda inputs: inputs.sky_wave.distance_km > distance_km
    )


def _level(name: str, description: str, axes: tuple[str, ...], unit: str = "dB") -> Variable:
    remark, gap = (BY_DAY, NO_NOON_FIELD) if "noon" in name else (BY_NIGHT, NO_NIGHT_FIELD)
    gap = NO_SKY_WAVE if unit == "dB" else gap  # a term of the sum, and no field
    return Variable(name, unit, description, axes, common.DB_RESOLUTION, remark=remark, gap=gap)


def _flag(name: str, description: str, axes: tuple[str, ...]) -> Variable:
    return Variable(name, "1", f"1 {description}, else 0", axes, 1, gap=NO_SKY_WAVE)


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


def _power_sum_db(inputs: LfmfInputs, ground_db: Array, sky_db: Array) -> Array:
    """Ours. Where either is NaN, the other alone."""
    greater_db = np.fmax(ground_db, sky_db)
    return greater_db + np.nan_to_num(to_db(1.0 + from_db(-np.abs(ground_db - sky_db))))


# "all" leaves these out until a ground is given, since they need an extra.
_WITH_GROUND: dict[str, Any] = {"default_with": ("ground",), "needs": ("ground",)}
GROUND_VARIABLES = [
    Variable(
        "ground_wave",
        "dB(uV/m)",
        "field strength of the ground wave",
        ("frequency",),
        common.DB_RESOLUTION,
        gap=_beyond(FARTHEST_KM),
        **_WITH_GROUND,
    ),
    Variable(
        "total_field_strength",
        "dB(uV/m)",
        "power sum of the ground wave and the median sky wave",
        CELL,
        common.DB_RESOLUTION,
        derivation=Derivation(("ground_wave", "field_strength"), _power_sum_db),
        gap=_beyond(LONGEST_KM),
        **_WITH_GROUND,
    ),
]


_SKY_FIELDS = " ".join(v.name for v in TERMS if v.name.startswith("field_strength"))
_NIGHT_FIELDS = "field_strength field_strength_10 field_strength_1"
_ALL_FIELDS = f"{_SKY_FIELDS} ground_wave cymomotive_force"
REACHES = [
    Reach("ground mixed_path", "ground_wave", "The sky wave's gain near a coast is sea_gain."),
    Reach(
        "sea_gain sea_gain_curve land_fraction tx_sea_km tx_land_km rx_sea_km rx_land_km",
        f"{_SKY_FIELDS} sea_gain_db",
        "For a ground wave that crosses the sea, give mixed_path.",
    ),
    Reach("r12 sunspot_file sunspot_factor solar_factor", f"{_SKY_FIELDS} solar_activity_loss"),
    Reach("month day_of_year hour", f"{_NIGHT_FIELDS} hourly_loss polar"),
    Reach("year tx_dip tx_declination rx_dip rx_declination", f"{_SKY_FIELDS} polarization_loss"),
    Reach("power_kw tx_gain_db tx_pattern tx_bearing", _ALL_FIELDS),
    Reach(
        "cymomotive_v mast_height_m mast_height_wavelengths vertical_gain_curve",
        f"{_ALL_FIELDS} vertical_gain",
    ),
    Reach(
        "reflection_km",
        f"{_SKY_FIELDS} cymomotive_force vertical_gain spreading_loss absorption_loss "
        "solar_activity_loss",
    ),
]


def check(inputs: LfmfInputs, names: Collection[str]) -> None:
    given = {name for name, value in inputs.by_name.items() if value is not None}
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
    if (tallest := np.max(inputs.mast_wavelengths)) > ranges.MAST.high:
        raise InputError(
            f"mast_height_m is {tallest:.3f} wavelengths. The limit is {ranges.MAST.high}."
        )
    if not {*WITH_GROUND}.isdisjoint(names):
        smooth_earth_model()
    if inputs.sea_gain or inputs.mixed_path:
        sea_mask_file()


def _credits(inputs: LfmfInputs) -> list[str]:
    coast = ["The coastline is GLOBE's, from the package global-land-mask."]
    return [
        "The magnetic field is IGRF-14.",
        *(coast if inputs.sea_gain or inputs.mixed_path else []),
    ]


def _sky_wave(backend: Backend, inputs: LfmfInputs, outputs: Outputs) -> None:
    if isinstance(backend, KernelBackend):
        backend.launch(lfmf_call(inputs.sky_wave), outputs)
        return
    for block, some in common.lane_blocks(inputs, outputs):
        wave = some.sky_wave
        for variable, term in TERMS.items():
            if variable.name in outputs.arrays:
                if variable.name == "distance_km":
                    values = term(wave)
                else:
                    values = wave.within_range(term(wave) if wave.in_range.any() else 0.0)
                outputs.put(variable.name, values, block)


def evaluate(backend: Backend, inputs: LfmfInputs, outputs: Outputs) -> None:
    if names := [name for name in outputs.arrays if name != "ground_wave"]:
        with outputs.part(names) as part:
            _sky_wave(backend, inputs, part)
    if "ground_wave" in outputs.arrays:
        outputs.put("ground_wave", ground_wave_db(inputs, outputs.lanes))


def effort(inputs: LfmfInputs, names: Collection[str]) -> float:
    hours = 0 if inputs.hour is None else len(inputs.hour)
    on_the_host = 1e-5 * inputs.sea_gain + ("ground_wave" in names) * (
        2e-7 + 5e-6 * inputs.mixed_path
    )
    return 8e-8 + 2e-8 * hours + on_the_host


PRODUCT = Product(
    name="lfmf",
    title="LF and MF sky wave, ITU-R P.1147",
    method=lambda inputs: "p1147-4",
    inputs_type=LfmfInputs,
    variables=[*TERMS, *GROUND_VARIABLES],
    evaluate=evaluate,
    credits=_credits,
    inner_axes=("hour", "frequency"),
    cube_defaults=(
        "field_strength",
        "field_strength_10",
        "field_strength_1",
        "outside_verified_range",
    ),
    table_defaults=TABLE_DEFAULTS,
    check=check,
    reaches=REACHES,
    effort=effort,
    fixed_effort=lambda inputs, names: 1e-3 + 1e-2 * inputs.mixed_path,
    places=("rx_", "tx_"),
)
