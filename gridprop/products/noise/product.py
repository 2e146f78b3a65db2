"""The `noise` product: ITU-R P.372."""

from dataclasses import replace

from gridprop.backends import Backend, KernelBackend
from gridprop.backends.launch import Outputs
from gridprop.core import ranges
from gridprop.declare.kinds import Frequency
from gridprop.declare.product import Input, Inputs, Product, Variable, unless
from gridprop.p372.noise import noise_levels
from gridprop.products import common
from gridprop.products.hf.call import noise_call
from gridprop.products.solar import inputs as solar

CELL = ("month", "hour", "frequency")
SOURCES = {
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
        common.DB_STEP,
    )
    for source, axes in SOURCES.items()
    for part, description in PARTS.items()
]


def _arguments(inputs: Inputs) -> Inputs:
    return {
        "month": int(inputs["month"]),
        "hour": common.on_axis(inputs["hour"], 0, 2),
        "frequency_mhz": common.on_axis(inputs["frequency_mhz"], 1, 2),
        "environment": common.environment(inputs),
    }


def evaluate(backend: Backend, inputs: Inputs, outputs: Outputs) -> None:
    if isinstance(backend, KernelBackend):
        backend.launch(noise_call(common.place(inputs), **_arguments(inputs)), outputs)
        return
    for block, some in common.lane_blocks(inputs, outputs):
        for name, values in noise_levels(
            outputs.arrays, lat=some["lat"], lon=some["lon"], **_arguments(some)
        ).items():
            outputs.put(name, values, block)


NOISE = Product(
    "noise",
    "Radio noise, ITU-R P.372",
    [
        *common.ONE_PLACE,
        common.MONTH,
        common.HOUR,
        replace(solar.DATE[0], description="in place of month", counts_as_column=unless("month")),
        replace(solar.DATE[1], description="not used", counts_as_column=unless("month")),
        Input(
            "frequency_mhz",
            "frequency",
            Frequency.within(ranges.NOISE_FREQUENCY, hint=common.frequency_hint),
            axis="frequency",
            caution=(
                lambda f: f < 0.3,
                "Man-made and galactic noise are extrapolated below 0.3 MHz.",
            ),
        ),
        common.NOISE,
    ],
    VARIABLES,
    evaluate,
    sweeps=("hour", "frequency"),
    cube_defaults=tuple(f"noise_{source}" for source in SOURCES),
    table_defaults=tuple(variable.name for variable in VARIABLES),
)
