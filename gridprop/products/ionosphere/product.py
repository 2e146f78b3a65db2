"""The inputs and variables of `ionosphere`, and how it is computed."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from gridprop.backends import Backend, KernelBackend
from gridprop.backends.interface import Kernel
from gridprop.backends.launch import (
    Call,
    Outputs,
    place_inputs,
)
from gridprop.core.arrays import Array
from gridprop.declare.inputs import Group, Input, PerEntry
from gridprop.declare.kinds import (
    Custom,
    to_path,
)
from gridprop.declare.product import Product
from gridprop.declare.variables import Derivation, Reach, Variable
from gridprop.errors import InputError
from gridprop.p531.nequick import DENSITY_PER_MHZ2, f2_peak_km
from gridprop.p1239 import NumericalMap
from gridprop.p1239.ionosphere import characteristics
from gridprop.p1239.numerical_map import built_in_map
from gridprop.products import common
from gridprop.products.common import DEGREE_RESOLUTION, MHZ_RESOLUTION
from gridprop.products.ionosphere import account, corrections
from gridprop.products.ionosphere.blend import evaluate_blended, months_of
from gridprop.products.ionosphere.coefficients import WHERE_TO_GET, CoefficientFolder
from gridprop.products.ionosphere.corrected import (
    CORRECTED,
    WITH_IONOSONDES,
    correction_effort,
    evaluate_corrected,
)
from gridprop.products.ionosphere.corrections import CorrectedDay
from gridprop.products.ionosphere.ionosondes import IonosondeInputs
from gridprop.products.ionosphere.tables import decile_table, map_table
from gridprop.products.solar import inputs as solar
from gridprop.readers.text import to_key

KERNEL = Kernel("ionosphere", "p1239/ionosphere.h")
HOURLY = ("r12", "month", "hour")
BUILT_IN = ("fof2", "m3000", "foes", "foes_upper", "foes_lower")
HEIGHTS = ("virtual_height_f", "virtual_height_f2")
OWN_FILES = ("coefficients",)


def _coefficients(value: Any, folder: Path) -> str | CoefficientFolder:
    name = to_key(str(value))
    return name if name in ("ccir", "ursi") else CoefficientFolder.read(to_path(value, folder))


COEFFICIENTS = Custom(
    "ccir, ursi, or a folder of COEFFmmW.txt", _coefficients, examples=("ccir", "ursi")
)


@dataclass(frozen=True, kw_only=True, eq=False)
class IonosphereInputs(common.AtOnePlace):
    when: Annotated[solar.SolarInputs, Group()]
    hour: Annotated[PerEntry, common.HOUR]
    coefficients: Annotated[
        str | CoefficientFolder, Input("source of the maps", COEFFICIENTS, "ccir")
    ]
    measured: Annotated[IonosondeInputs, Group()]

    @property
    def corrected_day(self) -> CorrectedDay | None:
        if not self.measured.ionosondes:
            return None
        return CorrectedDay.of(self.measured, self.when, self.coefficients)


def _maps(inputs: IonosphereInputs) -> dict[str, NumericalMap]:
    if isinstance(inputs.coefficients, CoefficientFolder):
        return inputs.coefficients.maps(inputs.when.month)
    maps = {name: built_in_map(name, inputs.when.month) for name in BUILT_IN}
    if inputs.coefficients == "ursi":
        maps["fof2"] = built_in_map("fof2_ursi", inputs.when.month)
    return maps


def check(inputs: IonosphereInputs, names: Collection[str]) -> None:
    inputs.measured.check(inputs.when)
    maps = set.intersection(*(set(_maps(each)) for each in months_of(inputs)))
    if missing := [name for name in HEIGHTS if name in names and name not in maps]:
        raise InputError(
            f"{missing[0]} needs the ITU's COEFFmmW.txt files: "
            f"give their folder as coefficients. {WHERE_TO_GET}"
        )


def _credits(inputs: IonosphereInputs) -> list[str]:
    if isinstance(inputs.coefficients, CoefficientFolder):
        return ["The maps are from the job's own coefficient files."]
    if inputs.coefficients == "ursi":
        return ["foF2 is from the URSI-88 maps, and M(3000)F2 and foEs from the CCIR maps."]
    return ["foF2, M(3000)F2 and foEs are from the CCIR maps of ITU-R P.1239."]


def _call(inputs: IonosphereInputs) -> Call:
    given = {"month": inputs.when.month, "hour": inputs.hour, "r12": inputs.when.r12}
    tables = {name: map_table(numerical_map) for name, numerical_map in _maps(inputs).items()}
    tables["fof2_deciles"] = decile_table()
    return Call(KERNEL, place_inputs(inputs.place) | given, tables)


def _evaluate_month(backend: Backend, inputs: IonosphereInputs, outputs: Outputs) -> None:
    if isinstance(backend, KernelBackend):
        backend.launch(_call(inputs), outputs)
        return
    maps = _maps(inputs)
    for block, some in common.lane_blocks(inputs, outputs):
        found = characteristics(
            outputs.arrays,
            lat=some.lat,
            lon=some.lon,
            month=some.when.month,
            hour=some.hour,
            r12=some.when.r12,
            maps=maps,
        )
        for name, values in found.items():
            outputs.put(name, values, block)


def evaluate(backend: Backend, inputs: IonosphereInputs, outputs: Outputs) -> None:
    evaluate_corrected(partial(evaluate_blended, _evaluate_month), backend, inputs, outputs)


def _peak_km(inputs: IonosphereInputs, fof2: Array, foe: Array, m3000: Array) -> Array:
    return f2_peak_km(fof2_mhz=fof2.astype(float), foe_mhz=foe, m3000=m3000)


VARIABLES = [
    # These two are packed finely, because a cube of them can serve as an atlas.
    Variable("fof2", "MHz", "median critical frequency of the F2 layer", HOURLY, 0.001),
    Variable("m3000", "1", "M(3000)F2", HOURLY, 0.0002),
    Variable("fof2_lower", "MHz", "foF2 exceeded on 90 % of days", HOURLY, MHZ_RESOLUTION),
    Variable("fof2_upper", "MHz", "foF2 exceeded on 10 % of days", HOURLY, MHZ_RESOLUTION),
    Variable("muf4000", "MHz", "MUF(4000)F2", HOURLY, MHZ_RESOLUTION),
    Variable("foe", "MHz", "critical frequency of the E layer", HOURLY, MHZ_RESOLUTION),
    Variable(
        "fof1",
        "MHz",
        "critical frequency of the F1 layer, where there is one",
        HOURLY,
        MHZ_RESOLUTION,
    ),
    Variable("foes", "MHz", "median critical frequency of sporadic E", HOURLY, MHZ_RESOLUTION),
    Variable("foes_upper", "MHz", "foEs exceeded on 10 % of days", HOURLY, MHZ_RESOLUTION),
    Variable("foes_lower", "MHz", "foEs exceeded on 90 % of days", HOURLY, MHZ_RESOLUTION),
    Variable("dip", "degree", "magnetic dip of 1960 at 300 km", (), DEGREE_RESOLUTION),
    Variable("modip", "degree", "modified dip", (), DEGREE_RESOLUTION),
    Variable("gyrofrequency", "MHz", "electron gyrofrequency at 300 km", (), 0.001),
    Variable("zenith", "degree", "solar zenith angle", HOURLY[1:], DEGREE_RESOLUTION),
    Variable("virtual_height_f", "km", "least virtual height h'F", HOURLY, 0.1, needs=OWN_FILES),
    Variable(
        "virtual_height_f2", "km", "least virtual height h'F,F2", HOURLY, 0.1, needs=OWN_FILES
    ),
    Variable(
        "fof2_background",
        "MHz",
        "foF2 without the ionosondes",
        HOURLY,
        0.001,
        default_with=("ionosondes",),
        needs=("ionosondes",),
    ),
    Variable(
        "effective_r12", "1", "the R12 that fits the ionosondes", HOURLY, 0.1, needs=("ionosondes",)
    ),
    Variable(
        "nmf2",
        "m-3",
        "peak electron density of the F2 layer",
        HOURLY,
        derivation=Derivation(("fof2",), lambda inputs, fof2: 1e11 * DENSITY_PER_MHZ2 * fof2**2),
    ),
    Variable(
        "hmf2",
        "km",
        "height of the F2 peak, by NeQuick's formula",
        HOURLY,
        0.1,
        derivation=Derivation(("fof2", "foe", "m3000"), _peak_km),
    ),
]

PRODUCT = Product(
    name="ionosphere",
    title="Reference ionosphere, ITU-R P.1239",
    method=lambda inputs: "p1239-4",
    inputs_type=IonosphereInputs,
    variables=VARIABLES,
    evaluate=evaluate,
    credits=lambda inputs: [*_credits(inputs), *inputs.measured.credits(inputs.when)],
    inner_axes=("hour",),
    cube_defaults=("fof2", "m3000", "muf4000", "foe", "fof1", "foes"),
    table_defaults=tuple(
        variable.name
        for variable in VARIABLES
        if variable.name not in (*HEIGHTS, *WITH_IONOSONDES) and not variable.derivation
    ),
    check=check,
    reaches=[
        Reach(
            "coefficients",
            " ".join(
                [*BUILT_IN, *HEIGHTS, "fof2_lower", "fof2_upper", "muf4000", *WITH_IONOSONDES]
            ),
        ),
        Reach("ionosondes medians_date", " ".join(CORRECTED)),
    ],
    effort=lambda inputs, names: (
        (8e-8 + 1.5e-8 * len(inputs.hour)) * len(months_of(inputs))
        + correction_effort(inputs, names)
    ),
    working_bytes=lambda inputs, names: 64 * len(inputs.hour) * bool(inputs.measured.ionosondes),
    setup=lambda inputs: corrections.setup(inputs.measured, inputs.when),
    measurement_notices=lambda all_: account.notices(each.corrected_day for each in all_),
    measurement_attributes=lambda all_: account.attributes(each.corrected_day for each in all_),
    marked_sites=("ionosondes",),
)
