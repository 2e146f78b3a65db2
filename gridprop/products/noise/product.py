"""The inputs and variables of `noise`, and how it is computed."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Annotated

from gridprop.backends import Backend, KernelBackend
from gridprop.backends.interface import Kernel
from gridprop.backends.launch import Call, Outputs, place_inputs
from gridprop.core import ranges
from gridprop.declare.inputs import Group, PerEntry, PerLane, unless
from gridprop.declare.kinds import Frequency
from gridprop.declare.product import Product
from gridprop.declare.variables import Reach, Variable
from gridprop.p372 import Environment
from gridprop.p372.noise import noise_levels
from gridprop.products import common
from gridprop.products.noise.tables import noise_table
from gridprop.products.solar import inputs as solar
from gridprop.products.solar.activity import Series

KERNEL = Kernel("noise", "p372/noise.h")
FREQUENCY = common.frequency_input(
    Frequency.within(ranges.NOISE_FREQUENCY, hint=common.frequency_hint),
    caution=(lambda f: f < 0.3, "Man-made and galactic noise are extrapolated below 0.3 MHz."),
)


def _lacks_month_or_hour(given: Collection[str], variables: Collection[str] | None) -> bool:
    return not {"month", "hour"} <= {*given}


DATE = replace(solar.date_input(_lacks_month_or_hour), description="in place of month")
SERIES = replace(solar.series_input(), description="not used", counts_as_column=unless("month"))


@dataclass(frozen=True, kw_only=True, eq=False)
class NoiseDate(solar.DateInputs):
    date: Annotated[PerLane | None, DATE]
    sunspot_file: Annotated[Series | None, SERIES]

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        return {"sunspot_file": "to noise"}


@dataclass(frozen=True, kw_only=True, eq=False)
class NoiseInputs(common.AtOnePlace):
    when: Annotated[NoiseDate, Group()]
    hour: Annotated[PerEntry, common.HOUR]
    frequency_mhz: Annotated[PerEntry, FREQUENCY]
    noise: Annotated[PerLane, common.NOISE]


CELL = ("month", "hour", "frequency")
AXES_OF_NOISE = {
    "atmospheric": CELL,
    "man_made": ("frequency",),
    "galactic": ("frequency",),
    "total": CELL,
}
PARTS = {
    "": "median {} noise above kT0b",
    "_upper": "upper decile deviation of {} noise",
    "_lower": "lower decile deviation of {} noise",
}

VARIABLES = [
    Variable(
        f"noise_{source}{part}",
        "dB",
        description.format(source.replace("_", "-")),
        axes,
        common.DB_RESOLUTION,
    )
    for source, axes in AXES_OF_NOISE.items()
    for part, description in PARTS.items()
]


def _call(inputs: NoiseInputs) -> Call:
    given = {
        "hour": inputs.hour,
        "frequency_mhz": inputs.frequency_mhz,
        "environment": inputs.noise,
    }
    tables = {"atmospheric_noise": noise_table(inputs.when.month)}
    return Call(KERNEL, place_inputs(inputs.place) | given, tables)


def evaluate(backend: Backend, inputs: NoiseInputs, outputs: Outputs) -> None:
    if isinstance(backend, KernelBackend):
        backend.launch(_call(inputs), outputs)
        return
    for block, some in common.lane_blocks(inputs, outputs):
        levels = noise_levels(
            outputs.arrays,
            lat=some.lat,
            lon=some.lon,
            month=some.when.month,
            hour=common.on_axis(some.hour, 0, 2),
            frequency_mhz=common.on_axis(some.frequency_mhz, 1, 2),
            environment=Environment(*some.noise),
        )
        for name, values in levels.items():
            outputs.put(name, values, block)


PRODUCT = Product(
    name="noise",
    title="Radio noise, ITU-R P.372",
    method=lambda inputs: "p372",
    inputs_type=NoiseInputs,
    variables=VARIABLES,
    evaluate=evaluate,
    effort=lambda inputs, names: 3e-8 * len(inputs.hour) * len(inputs.frequency_mhz),
    credits=lambda inputs: [common.NOISE_SOURCE],
    reaches=[
        Reach(
            "noise", " ".join(f"noise_{of}{part}" for of in ("man_made", "total") for part in PARTS)
        )
    ],
    inner_axes=("hour", "frequency"),
    cube_defaults=tuple(f"noise_{source}" for source in AXES_OF_NOISE),
    table_defaults=tuple(variable.name for variable in VARIABLES),
)
