"""The results of a day, as a blend of those of the two nearest months."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs
from gridprop.p1239.blending import month_weights
from gridprop.products import common
from gridprop.products.satellite.inputs import SatelliteInputs

GEOMETRY = ("elevation", "shell_secant")


def months_evaluated(inputs: SatelliteInputs) -> int:
    return 1 if inputs.when.day is None else len(month_weights(inputs.when.day, inputs.hour))


def evaluate_blended(
    of_month: Callable[[Backend, SatelliteInputs, Outputs], None],
    backend: Backend,
    inputs: SatelliteInputs,
    outputs: Outputs,
) -> None:
    """Fill the outputs for a month or a day.

    NeQuick takes its sun and its season from the month too, so blending its maps alone would leave
    a seam. Its results are blended instead.
    """
    if inputs.when.day is None:
        of_month(backend, inputs, outputs)
        return
    dtype = outputs.exact.dtype
    found = {name: np.zeros(array.shape, dtype) for name, array in outputs.arrays.items()}
    part = Outputs(outputs.shapes, outputs.lanes, {}, dtype, outputs.lane_effort_s)
    for month, weight in month_weights(inputs.when.day, inputs.hour).items():
        of_month(backend, replace(inputs, when=replace(inputs.when, month=month)), part)
        for name, values in part.arrays.items():
            if name in GEOMETRY:
                found[name][...] = values
            else:
                found[name] += common.on_axis(weight.astype(dtype), 0, 3) * values
    for name, values in found.items():
        outputs.put(name, values)
