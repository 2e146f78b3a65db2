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
from gridprop.declare.inputs import Input, PerLane, Swept, idle_if
from gridprop.declare.kinds import (
    Choice,
    Custom,
    Number,
    to_path,
)
from gridprop.declare.product import Product
from gridprop.declare.variables import Variable
from gridprop.errors import InputError
from gridprop.p453 import gradient_median, gradient_quantile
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
    "refractivity at the ground, for gradient_100m",
    Number("N-units", 150, 500),
    None,
    counts_as_column=lambda given, variables: "gradient_100m" in (variables or ()),
)
MAPS = Custom(
    "a folder",
    lambda value, folder: RefractivityMaps.in_folder(to_path(value, folder)),
    is_file=True,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class RefractivityInputs(common.AtOnePlace):
    percent: Annotated[Swept, PERCENT]
    edition: Annotated[int, EDITION]
    surface_n: Annotated[PerLane | None, SURFACE_N]
    maps: Annotated[RefractivityMaps | None, Input("your own maps, in place of itur's", MAPS, None)]

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        by_percent = {*MAPPED_BY_PERCENT, "gradient_100m"}.intersection(variables)
        return idle_if(not by_percent, "percent", "to these variables") | idle_if(
            "gradient_100m" not in variables, "surface_n", "without the variable gradient_100m"
        )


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
        needs=("surface_n",),
    ),
    Variable("surface_duct_occurrence", "percent", "time with a surface duct", ()),
    Variable("surface_duct_strength", "1e-6", "mean strength of surface ducts, in M-units", ()),
    Variable("surface_duct_thickness", "m", "mean thickness of surface ducts", ()),
    Variable("elevated_duct_occurrence", "percent", "time with an elevated duct", ()),
    Variable("elevated_duct_strength", "1e-6", "mean strength of elevated ducts, in M-units", ()),
    Variable("elevated_duct_thickness", "m", "mean thickness of elevated ducts", ()),
    Variable("elevated_duct_base", "m", "mean height of their base", ()),
    Variable("elevated_duct_coupling_height", "m", "mean height of their greatest M", ()),
]
MAPPED_BY_PERCENT = ("nwet", "gradient_65m", "gradient_1km")


def _values(name: str, inputs: RefractivityInputs) -> Array:
    maps = inputs.maps or RefractivityMaps()
    place: dict[str, Any] = {"lat": inputs.lat, "lon": inputs.lon, "edition": inputs.edition}
    if name not in ("steep_gradient_occurrence", "gradient_100m"):
        return maps.look_up(name, percent=inputs.percent, **place)
    steep = maps.steep_gradient_percent(**place)
    if name == "steep_gradient_occurrence":
        return steep
    if inputs.surface_n is None:
        raise InputError("gradient_100m needs surface_n, of which P.453 has no digital map.")
    median = gradient_median(gradient=STEEP_GRADIENT, probability=steep / 100.0)
    return gradient_quantile(
        probability=inputs.percent / 100.0, median=median, surface_n=inputs.surface_n
    )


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
    sources=lambda inputs: [
        "The maps are the job's own."
        if inputs.maps
        else "The maps are the ITU's, from the package itur."
    ],
    sweeps=("percent",),
    cube_defaults=MAPPED_BY_PERCENT,
    table_defaults=MAPPED_BY_PERCENT,
    check=check,
    numpy_only=lambda inputs: "The product refractivity",
)
