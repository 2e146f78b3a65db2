"""The inputs and variables of `refractivity`, and how they are looked up."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import (
    Outputs,
)
from gridprop.core.arrays import Array
from gridprop.declare.inputs import Input, PerEntry, PerLane, for_variables, idle_if
from gridprop.declare.kinds import (
    Choice,
    Custom,
    Number,
    to_path,
)
from gridprop.declare.product import Product
from gridprop.declare.variables import Gap, Reach, Variable
from gridprop.p453 import gradient_median, gradient_quantile, months
from gridprop.p453.gradient import THIN_AIR_N
from gridprop.products import common
from gridprop.products.refractivity.maps import STEEP_GRADIENT, RefractivityMaps

EDITION = Input("edition of P.453", Choice({"10": 10, "14": 14}), 14)
PERCENT = Input(
    "share of an average year",
    Number("%", 0.1, 99.9),
    50,
    axis="percent",
    attributes=common.SHARE_OF_TIME,
)
SURFACE_N = Input(
    "N at the ground, for gradient_100m; the annual surface_refractivity if not given",
    Number("N-units", 150, 500),
    None,
    counts_as_column=for_variables("gradient_100m"),
)
BY_MONTH = ("n0", "delta_n", "surface_refractivity")
AT_A_HEIGHT = ("surface_refractivity", "gradient_100m")
MONTH = replace(
    common.MONTH,
    description="month of the year; the mean of all twelve if not given",
    default=None,
    counts_as_column=for_variables(*BY_MONTH),
)
HEIGHT = Input(
    "height of the ground above the sea; that of a 1° map if not given",
    Number("km", -0.5, 9),
    None,
    counts_as_column=for_variables(*AT_A_HEIGHT),
)
MAPS = Custom(
    "a folder",
    lambda value, folder: RefractivityMaps.in_folder(to_path(value, folder)),
    is_file=True,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class RefractivityInputs(common.AtOnePlace):
    percent: Annotated[PerEntry, PERCENT]
    month: Annotated[int | None, MONTH]
    height_km: Annotated[PerLane | None, HEIGHT]
    edition: Annotated[int, EDITION]
    surface_n: Annotated[PerLane | None, SURFACE_N]
    maps: Annotated[RefractivityMaps | None, Input("your own maps, in place of itur's", MAPS, None)]

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        height_is_replaced = self.surface_n is not None and "surface_refractivity" not in variables
        return idle_if((self.percent == 50.0).all(), "surface_n", "to the median") | idle_if(
            height_is_replaced, "height_km", "beside surface_n"
        )


def _monthly(name: str, description: str) -> Variable:
    return Variable(
        name,
        "1e-6",
        f"{description}, in N-units",
        ("month",),
        0.02,
        default_with=("month",),
        remark="from GPT2w, not the ITU's map",
    )


def _of_ducts(name: str, unit: str, description: str) -> Variable:
    return Variable(name, unit, description, (), needs=("maps",))


def _surface_n(inputs: RefractivityInputs) -> Array:
    if inputs.surface_n is not None:
        return inputs.surface_n
    mapped = months.surface_refractivity(lat=inputs.lat, lon=inputs.lon, height_km=inputs.height_km)
    return np.where(mapped >= THIN_AIR_N, mapped, np.nan)  # §4 fails on high ground


HIGH_GROUND = Gap("on high ground, where §4 fails", lambda inputs: np.isnan(_surface_n(inputs)))
# N has no dimension: an N-unit, like an M-unit, is a millionth.
VARIABLES = [
    Variable(
        "nwet",
        "1e-6",
        "surface wet term exceeded for percent of the year, in N-units",
        ("percent",),
        0.01,
    ),
    Variable(
        "gradient_65m",
        "1e-6 km-1",
        "gradient in the lowest 65 m not exceeded for percent, in N/km",
        ("percent",),
        0.1,
    ),
    Variable(
        "gradient_1km",
        "1e-6 km-1",
        "gradient over the lowest 1 km not exceeded for percent, in N/km",
        ("percent",),
        0.01,
    ),
    Variable(
        "steep_gradient_occurrence",
        "percent",
        "time with a gradient of −100 N/km or less in the lowest 65 m",
        (),
        0.01,
    ),
    Variable(
        "gradient_100m",
        "1e-6 km-1",
        "gradient in the lowest 100 m not exceeded for percent, by §4, in N/km",
        ("percent",),
        0.1,
        gap=HIGH_GROUND,
    ),
    _monthly("n0", "mean refractivity at sea level"),
    _monthly("delta_n", "mean fall of refractivity over the lowest 1 km"),
    _monthly("surface_refractivity", "mean refractivity at the ground"),
    _of_ducts("surface_duct_occurrence", "percent", "time with a surface duct"),
    _of_ducts("surface_duct_strength", "1e-6", "mean strength of surface ducts, in M-units"),
    _of_ducts("surface_duct_thickness", "m", "mean thickness of surface ducts"),
    _of_ducts("elevated_duct_occurrence", "percent", "time with an elevated duct"),
    _of_ducts("elevated_duct_strength", "1e-6", "mean strength of elevated ducts, in M-units"),
    _of_ducts("elevated_duct_thickness", "m", "mean thickness of elevated ducts"),
    _of_ducts("elevated_duct_base", "m", "mean height of their base"),
    _of_ducts("elevated_duct_coupling_height", "m", "mean height of their greatest M"),
]
MAPPED_BY_PERCENT = ("nwet", "gradient_65m", "gradient_1km")


def _values(name: str, inputs: RefractivityInputs) -> Array:
    site: dict[str, Any] = {"lat": inputs.lat, "lon": inputs.lon}
    match name:
        case "n0":
            return months.n0(**site, month=inputs.month)
        case "delta_n":
            return months.mean_delta_n(**site, month=inputs.month)
        case "surface_refractivity":
            return months.surface_refractivity(
                **site, month=inputs.month, height_km=inputs.height_km
            )
    maps = inputs.maps or RefractivityMaps()
    place = site | {"edition": inputs.edition}
    if name not in ("steep_gradient_occurrence", "gradient_100m"):
        return maps.look_up(name, percent=inputs.percent, **place)
    steep = maps.steep_gradient_percent(**place)
    if name == "steep_gradient_occurrence":
        return steep
    surface_n = _surface_n(inputs)
    median = gradient_median(gradient=STEEP_GRADIENT, probability=steep / 100.0)
    return gradient_quantile(probability=inputs.percent / 100.0, median=median, surface_n=surface_n)


def check(inputs: RefractivityInputs, names: Collection[str]) -> None:
    """Looking up one place finds any file that is missing or damaged."""
    for name in names:
        _values(name, replace(inputs, lat=np.zeros(1), lon=np.zeros(1)))


def evaluate(backend: Backend, inputs: RefractivityInputs, outputs: Outputs) -> None:
    for name in outputs.arrays:
        outputs.put(name, _values(name, inputs))


PRODUCT = Product(
    name="refractivity",
    title="Radio refractivity, ITU-R P.453",
    method=lambda inputs: f"p453-{inputs.edition}",
    inputs_type=RefractivityInputs,
    variables=VARIABLES,
    evaluate=evaluate,
    credits=lambda inputs: [
        "The maps are the job's own."
        if inputs.maps
        else "The maps are the ITU's, from the package itur.",
        "N0, ΔN and surface refractivity are ours, from GPT2w by TU Wien (CC BY 4.0).",
    ],
    inner_axes=("percent",),
    cube_defaults=MAPPED_BY_PERCENT,
    table_defaults=MAPPED_BY_PERCENT,
    check=check,
    reaches=[
        Reach("edition maps", " ".join(v.name for v in VARIABLES if v.name not in BY_MONTH)),
        Reach("height_km", " ".join(AT_A_HEIGHT)),
        Reach("surface_n", "gradient_100m"),
    ],
    numpy_only=lambda inputs: "The product refractivity",
)
