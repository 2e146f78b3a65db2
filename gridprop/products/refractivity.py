"""The `refractivity` product: the digital maps of ITU-R P.453."""

from collections.abc import Collection

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs
from gridprop.products import common
from gridprop.products.declaration import Input, Inputs, Product, Variable
from gridprop.products.kinds import Choice, Custom, Number, to_path
from gridprop.readers.refractivity_maps import RefractivityMaps

EDITION = Input("edition", "edition of P.453", Choice({"10": 10, "14": 14}), 14, shared=True)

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


def check(inputs: Inputs, names: Collection[str]) -> None:
    """Looking up one place finds any file that is missing or damaged."""
    for name in names:
        (inputs["maps"] or RefractivityMaps()).look_up(
            name, lat=0.0, lon=0.0, percent=inputs["percent"], edition=inputs["edition"]
        )


def evaluate(backend: Backend, inputs: Inputs, outputs: Outputs) -> None:
    maps = inputs["maps"] or RefractivityMaps()
    for name in outputs.arrays:
        outputs.put(
            name,
            maps.look_up(
                name, **{key: inputs[key] for key in ("lat", "lon", "percent", "edition")}
            ),
        )


REFRACTIVITY = Product(
    "refractivity",
    "Radio refractivity, ITU-R P.453",
    [
        *common.ONE_PLACE,
        Input("percent", "share of an average year", Number("%", 0.1, 99.9), 50, axis="percent"),
        EDITION,
        Input(
            "maps",
            "your own maps, in place of itur's",
            Custom(
                "a folder", lambda value, folder: RefractivityMaps.in_folder(to_path(value, folder))
            ),
            None,
            shared=True,
        ),
    ],
    VARIABLES,
    evaluate,
    sweeps=("percent",),
    cube_defaults=MAPPED_BY_PERCENT,
    table_defaults=MAPPED_BY_PERCENT,
    check=check,
    numpy_only=lambda inputs: "The product refractivity",
)
