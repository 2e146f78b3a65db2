"""The characteristics of a day, as a blend of those of the two nearest months."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs
from gridprop.core.arrays import Array
from gridprop.p1239.blending import month_weights
from gridprop.p1239.layers import muf4000_mhz

if TYPE_CHECKING:
    from gridprop.products.ionosphere.product import IonosphereInputs

MAPPED = (
    *("fof2", "m3000", "foes", "foes_upper", "foes_lower"),
    *("virtual_height_f", "virtual_height_f2"),
)
DECILES = ("fof2_lower", "fof2_upper")
OF_THE_F2_LAYER = (*DECILES, "muf4000")


def months_of(inputs: "IonosphereInputs") -> list["IonosphereInputs"]:
    """Return the inputs of each month whose maps are read, beginning with the day's own."""
    if inputs.when.day is None:
        return [inputs]
    months = month_weights(inputs.when.day, inputs.hour)
    return [replace(inputs, when=replace(inputs.when, month=month)) for month in months]


def evaluate_blended(
    of_month: Callable[[Backend, "IonosphereInputs", Outputs], None],
    backend: Backend,
    inputs: "IonosphereInputs",
    outputs: Outputs,
) -> None:
    """Fill the outputs for a month or a day. The sun and the decile factors stay the month's."""
    shapes = outputs.shapes
    if shapes.keys() & OF_THE_F2_LAYER:
        shapes |= dict.fromkeys(("fof2", "m3000"), (len(inputs.hour),))
    mapped = {name: shape for name, shape in shapes.items() if name in MAPPED}
    if inputs.when.day is None or not mapped:
        of_month(backend, inputs, outputs)
        return
    dtype = outputs.exact.dtype
    months: list[dict[str, Array]] = []
    for each in months_of(inputs):
        part = Outputs(
            mapped if months else shapes, outputs.lanes, {}, dtype, outputs.lane_effort_s
        )
        of_month(backend, each, part)
        months.append(part.arrays)
    weights = [each.astype(dtype) for each in month_weights(inputs.when.day, inputs.hour).values()]
    own = months[0]
    found = own | {
        name: sum(weight * month[name] for weight, month in zip(weights, months, strict=True))
        for name in mapped
    }
    for name in shapes.keys() & DECILES:
        found[name] = own[name] * (found["fof2"] / own["fof2"])
    if "muf4000" in shapes:
        found["muf4000"] = muf4000_mhz(fof2_mhz=found["fof2"], m3000=found["m3000"])
    for name in outputs.arrays:
        outputs.put(name, found[name])
