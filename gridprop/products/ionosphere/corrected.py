"""The variables of `ionosphere` that ionosondes correct."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs
from gridprop.core.arrays import Array
from gridprop.p1239.atlas import QUANTITIES
from gridprop.p1239.background import value_and_slope
from gridprop.p1239.layers import muf4000_mhz
from gridprop.p1239.solar import R12_SATURATION
from gridprop.products.ionosphere.blend import DECILES
from gridprop.products.ionosphere.corrections import CorrectedDay, weights_of, whole_correction

if TYPE_CHECKING:
    from gridprop.products.ionosphere.product import IonosphereInputs

Evaluate = Callable[[Backend, "IonosphereInputs", Outputs], None]
CORRECTED = (*QUANTITIES, *DECILES, "muf4000", "effective_r12")
WITH_IONOSONDES = ("fof2_background", "effective_r12")


def _background(
    uncorrected: Evaluate,
    backend: Backend,
    inputs: "IonosphereInputs",
    names: Collection[str],
    like: Outputs,
) -> dict[str, Array]:
    shapes = dict.fromkeys(names, (len(inputs.hour),))
    outputs = Outputs(shapes, like.lanes, {}, like.exact.dtype, like.lane_effort_s)
    uncorrected(backend, inputs, outputs)
    return outputs.arrays


def _corrected(
    uncorrected: Evaluate, backend: Backend, inputs: "IonosphereInputs", outputs: Outputs
) -> dict[str, Array]:
    """Return those of the corrected variables that the outputs need, for lanes of one R12."""
    day = CorrectedDay.of(inputs.measured, inputs.when, inputs.coefficients)
    names = outputs.arrays.keys()
    lat, lon = (np.broadcast_to(each, outputs.lanes) for each in (inputs.lat, inputs.lon))
    time = 24.0 * day.day + inputs.hour
    at_0, at_100 = (
        _background(
            uncorrected,
            backend,
            replace(inputs, when=replace(inputs.when, r12=np.array([r12]))),
            QUANTITIES,
            outputs,
        )
        for r12 in (0.0, 100.0)
    )
    expected, slope = value_and_slope("fof2", at_0["fof2"], at_100["fof2"], day.r12)
    weights = weights_of(day, "fof2")
    ratio = np.exp(weights.departure(lat, lon, time, slope))
    found = {"fof2": expected * ratio, "fof2_background": expected}
    if "effective_r12" in names:
        found["effective_r12"] = min(day.r12, R12_SATURATION) + weights.r12_change(time)
    if names & DECILES and inputs.measured.are_medians:
        of_the_month = _background(uncorrected, backend, inputs, DECILES, outputs)
        found |= {name: ratio * of_the_month[name] for name in DECILES}
    elif names & DECILES:
        factor = whole_correction(day).decile_factor(lat, lon, time, slope)
        found |= {"fof2_lower": found["fof2"] / factor, "fof2_upper": found["fof2"] * factor}
    if names & {"m3000", "muf4000"}:
        expected, slope = value_and_slope("m3000", at_0["m3000"], at_100["m3000"], day.r12)
        departure = weights_of(day, "m3000").departure(lat, lon, time, slope)
        found["m3000"] = expected * np.exp(departure)
        found["muf4000"] = muf4000_mhz(fof2_mhz=found["fof2"], m3000=found["m3000"])
    return found


def evaluate_corrected(
    uncorrected: Evaluate, backend: Backend, inputs: "IonosphereInputs", outputs: Outputs
) -> None:
    """Fill the outputs, with the correction by any ionosondes that are in reach."""
    measured = inputs.measured
    names = outputs.arrays.keys()
    if groups := measured.lanes_by_r12(inputs.when):
        for lanes in groups:
            with outputs.part(names, lanes) as part:
                evaluate_corrected(uncorrected, backend, inputs.take(lanes), part)
        return
    found = {}
    if measured.corrects(inputs.when) and measured.are_medians:
        inputs = replace(inputs, when=replace(inputs.when, day=None))
    if measured.corrects(inputs.when) and names & CORRECTED:
        found = _corrected(uncorrected, backend, inputs, outputs)
    elif names & WITH_IONOSONDES:
        found["fof2_background"] = _background(uncorrected, backend, inputs, ["fof2"], outputs)[
            "fof2"
        ]
        found["effective_r12"] = np.minimum(inputs.when.r12, R12_SATURATION)
    for name in names & found.keys():
        outputs.put(name, found[name])
    if others := [name for name in names if name not in found]:
        with outputs.part(others) as part:
            uncorrected(backend, inputs, part)


def correction_effort(inputs: "IonosphereInputs", names: Collection[str]) -> float:
    """Return the seconds that ionosondes add to a lane."""
    selection = inputs.measured.selection(inputs.when)
    if selection is None or {*names}.isdisjoint(CORRECTED):
        return 0.0
    count = len(selection.used)
    stations = len(np.unique(selection.used.station))
    cell_s = 1e-7 + 3e-9 * stations
    if not ({*names}.isdisjoint(DECILES) or inputs.measured.are_medians):
        cell_s += 5e-8 * stations + 2e-8 * count + 5e-11 * count**2
    return 3e-8 * stations + len(inputs.hour) * cell_s
