"""How `hf` is computed."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gridprop.antennas.tuned import Tuned, channel_of
from gridprop.backends import Backend, KernelBackend
from gridprop.backends.launch import (
    Outputs,
)
from gridprop.core import stopping
from gridprop.core.arrays import Array
from gridprop.declare.product import FixedAxis, Product
from gridprop.declare.variables import Decision
from gridprop.p533 import MODE_NAMES
from gridprop.p533.outputs import OUTPUTS
from gridprop.p533.prediction import Prediction
from gridprop.p533.sweep import predictions
from gridprop.products.hf.background import blend_effort
from gridprop.products.hf.call import MOST_TUNED_CHANNELS, hf_call
from gridprop.products.hf.inputs import HfInputs
from gridprop.products.hf.variables import (
    ANY_REACHES_THRESHOLD,
    REACHES,
    REACHES_THRESHOLD,
    VARIABLES,
)
from gridprop.products.ionosphere import account

BY_FREQUENCY = {variable.name for variable in VARIABLES if "frequency" in variable.axes}


def check(inputs: HfInputs, names: Collection[str]) -> None:
    frequency_mhz = inputs.transmitter.frequency_mhz
    inputs.reception.check(frequency_mhz)
    inputs.transmitter.antenna.warn(frequency_mhz)


def effort(inputs: HfInputs, names: Collection[str]) -> float:
    waves = 0 if BY_FREQUENCY.isdisjoint(names) else len(inputs.transmitter.frequency_mhz)
    waves += 80 * ("luf" in names)
    if {REACHES_THRESHOLD, ANY_REACHES_THRESHOLD} & {*names}:
        waves = len(inputs.transmitter.frequency_mhz) // (2 if REACHES_THRESHOLD in names else 8)
    return 2e-6 + len(inputs.reception.hour) * (1e-7 + 2.5e-8 * waves)


def _channel_groups(inputs: HfInputs) -> Array:
    """For each frequency, a number that it shares with as many as one launch has tables for."""
    if not any(isinstance(antenna.pattern, Tuned) for antenna in inputs.antennas):
        return np.zeros((1, 1), int)
    channels = channel_of(inputs.transmitter.frequency_mhz)
    return np.searchsorted(np.unique(channels), channels) // MOST_TUNED_CHANNELS


def _alike(groups: Array) -> list[Array]:
    """The indices of each group."""
    return [np.flatnonzero(groups == group) for group in np.unique(groups)]


def _for_frequencies(backend: Backend, inputs: HfInputs, outputs: Outputs, some: Array) -> None:
    transmitter = replace(inputs.transmitter, frequency_mhz=inputs.transmitter.frequency_mhz[some])
    shapes = {
        name: (hours, len(some) if name in BY_FREQUENCY else 1, modes)
        for name, (hours, _, modes) in outputs.shapes.items()
    }
    part = outputs.alike(shapes, outputs.lanes)
    evaluate(backend, replace(inputs, transmitter=transmitter), part)
    for name, array in outputs.arrays.items():
        array[:, some if name in BY_FREQUENCY else slice(None)] = part.arrays[name]


def _in_numpy(name: str, prediction: Prediction, threshold: float | None) -> Array:
    """Return a variable. A threshold is decided plainly, from the value of every cell."""
    if threshold is None:
        return OUTPUTS[name](prediction)
    percent = OUTPUTS["supported_reliability"](prediction)
    reaches = percent >= threshold if threshold else percent > 0.0
    return reaches if name == REACHES_THRESHOLD else np.asarray(reaches.any(axis=1, keepdims=True))


def _can_decide(inputs: HfInputs) -> bool:
    """Return whether kernels/p533/reach.h serves these inputs, and in a single launch."""
    reception = inputs.reception
    is_served = not (reception.is_digital or reception.method.edition_9 or reception.numpy_only)
    is_served &= not reception.measured.lanes_by_r12(reception.when)
    return is_served and not _channel_groups(inputs).any()


DECISION = Decision(
    variable="supported_reliability",
    span=(0.0, 100.0),
    axis="frequency",
    of_each=REACHES_THRESHOLD,
    of_any=ANY_REACHES_THRESHOLD,
    can_decide=_can_decide,
)


def _at_once(backend: Backend, inputs: HfInputs, outputs: Outputs) -> None:
    circuit = replace(inputs.circuit, atlas=inputs.reception.atlas_on(backend))
    if isinstance(backend, KernelBackend):
        call = hf_call(backend, circuit, outputs.arrays, outputs.threshold)
        backend.launch(call, outputs)
        return
    for block, prediction in predictions(circuit, outputs.lanes):
        stopping.check()
        for name in outputs.arrays:
            values = _in_numpy(name, prediction, outputs.threshold)
            outputs.put(name, values if values.ndim != 3 else values[:, :, None], block)


def evaluate(backend: Backend, inputs: HfInputs, outputs: Outputs) -> None:
    """A launch has one atlas, one pattern for each end, and a bounded number of its tables."""
    channel_groups = _channel_groups(inputs)
    tx_turns, rx_turns = (antenna.must_turn for antenna in inputs.antennas)
    by_r12 = inputs.reception.measured.lanes_by_r12(inputs.reception.when)
    if len(frequencies := _alike(channel_groups[:, 0])) > 1:
        for some in frequencies:
            _for_frequencies(backend, inputs, outputs, some)
    elif len(lanes := by_r12 or _alike(4 * channel_groups[0] + 2 * tx_turns + rx_turns)) > 1:
        for some in lanes:
            with outputs.part(outputs.arrays, some) as part:
                evaluate(backend, inputs.take(some), part)
    else:
        _at_once(backend, inputs, outputs)


PRODUCT = Product(
    name="hf",
    title="HF sky wave, ITU-R P.533",
    method=lambda inputs: inputs.reception.method.name,
    inputs_type=HfInputs,
    variables=VARIABLES,
    evaluate=evaluate,
    inner_axes=("hour", "frequency", "mode"),
    cube_defaults=("field_strength", "received_power", "snr", "bcr", "basic_muf", "distance_km"),
    table_defaults=(
        *("distance_km", "basic_muf", "muf90", "muf10", "operational_muf"),
        *(
            "field_strength",
            "received_power",
            "snr",
            "snr90",
            "snr_upper_decile",
            "snr_lower_decile",
            "bcr",
        ),
        *(
            "noise_atmospheric",
            "noise_man_made",
            "noise_galactic",
            "noise_total",
            "dominant_mode",
            "elevation",
        ),
    ),
    check=check,
    reaches=REACHES,
    decision=DECISION,
    effort=effort,
    day_effort=lambda inputs: blend_effort(inputs.reception.when),
    fixed_effort=lambda inputs, names: 1e-3,
    setup=lambda inputs: inputs.reception.setup,
    measurement_notices=lambda all_: account.notices(i.reception.corrected_day for i in all_),
    measurement_attributes=lambda all_: account.attributes(i.reception.corrected_day for i in all_),
    numpy_only=lambda inputs: inputs.reception.numpy_only,
    credits=lambda inputs: inputs.reception.credits,
    fixed_axes={"mode": FixedAxis("propagation mode", MODE_NAMES)},
    places=("rx_", "tx_"),
    chart_frequencies=tuple(range(2, 31)),
)
