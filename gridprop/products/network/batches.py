"""Several transmitters in one evaluation of `hf`, side by side on its lanes."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from cachetools import cached

from gridprop.antennas import Dipole
from gridprop.antennas.tuned import Tuned, channel_of, tables
from gridprop.backends import Backend
from gridprop.core.arrays import Array
from gridprop.declare.form import Form
from gridprop.declare.inputs import Input
from gridprop.products.hf.call import MOST_TUNED_CHANNELS
from gridprop.products.hf.inputs import HfInputs, TransmitterInputs
from gridprop.products.hf.product import PRODUCT as HF
from gridprop.products.hf.stack import MOST_BLOCKS, Stack
from gridprop.products.network.inputs import NetworkInputs
from gridprop.products.network.transmitters import Transmitter

CELLS_PER_FILLING_LANE = 4  # This gives a batch of many hours fewer lanes.
# These make the pattern, and do nothing else. `_kind_of_antenna` says which patterns go together.
PATTERN_INPUTS = ("tx_antenna", "tx_ground", "tx_design_mhz", "tx_slew", "tx_floor_db")


def inputs_of(transmitter: Transmitter, network: NetworkInputs) -> TransmitterInputs:
    """Return a transmitter's inputs, with the network's floor if it has none of its own."""
    own = transmitter.inputs
    if network.tx_floor_db and not own.antenna.floor_db:
        return replace(own, antenna=replace(own.antenna, floor_db=network.tx_floor_db))
    return own


def _kind_of_antenna(own: TransmitterInputs) -> Hashable:
    """Return what is equal for antennas that can share a launch."""
    pattern = own.antenna.built_pattern
    if isinstance(pattern, Tuned):
        return "tuned"  # Their tables are stacked, so they may all differ.
    return (type(pattern), pattern.ground) if isinstance(pattern, Dipole) else pattern


@cached({})
def _form_of(inputs_type: type[TransmitterInputs]) -> Form[TransmitterInputs]:
    return Form(name="a transmitter", inputs_type=inputs_type)


def _values_of(own: TransmitterInputs) -> Iterator[tuple[Input, Any]]:
    """Yield every input that a launch must be given, besides the pattern, with its value."""
    values = own.by_name | {"tx_bearing": own.antenna.built.bearing_deg}  # NaN, if not given
    for declared in _form_of(type(own)).inputs:
        if not declared.stands_for and declared.name not in PATTERN_INPUTS:
            yield declared, values[declared.name]


def what_must_agree(own: TransmitterInputs) -> Hashable:
    """Return what is equal for transmitters that can share a launch.

    An input that has a value for each lane may differ, as long as all have it or all lack it.
    Any other input must be the same.
    """
    others = (value if each.shared else value is None for each, value in _values_of(own))
    return _kind_of_antenna(own), *others


def batches(
    backend: Backend, network: NetworkInputs, on_air: Array, lanes: int
) -> Iterator[tuple[Array, Array]]:
    """Yield the transmitters' numbers and the hours of each batch, from [transmitter][hour]."""
    everyone = network.transmitters.all
    # A launch has tables of a tuned receiving antenna for only so many channels.
    most = (
        MOST_TUNED_CHANNELS if isinstance(network.reception.antenna.pattern, Tuned) else MOST_BLOCKS
    )
    alike: dict[Hashable, list[int]] = {}
    for number in np.flatnonzero(on_air.any(axis=1)).tolist():
        key = on_air[number].tobytes(), what_must_agree(everyone[number].inputs)
        alike.setdefault(key, []).append(number)
    for numbers in alike.values():
        hours = np.flatnonzero(on_air[numbers[0]])
        most_lanes = backend.lanes_that_fill * min(CELLS_PER_FILLING_LANE / len(hours), 1.0)
        size = min(max(round(most_lanes / lanes), 1), most)
        numbers.sort(key=lambda number: everyone[number].frequency_khz)
        for start in range(0, len(numbers), size):
            yield np.array(numbers[start : start + size]), hours


def side_by_side(each: Sequence[TransmitterInputs], lanes: int) -> TransmitterInputs:
    """Return the inputs of one launch, in which each transmitter takes `lanes` lanes in turn."""
    form = _form_of(type(each[0]))
    given = {}
    for of_all in zip(*map(_values_of, each), strict=True):
        declared, value = of_all[0]
        if declared.shared or value is None:
            given[declared.name] = value
        else:
            stacked = np.concatenate([np.atleast_1d(own) for _, own in of_all], axis=-1)
            given[declared.name] = np.repeat(stacked, lanes, axis=-1)
    given = {name: value for name, value in given.items() if value is not None}
    first = each[0].antenna
    if not isinstance(first.built_pattern, Tuned):
        return form.complete(given | {"tx_antenna": first.pattern, "tx_ground": first.ground})
    antennas = [one.antenna.built for one in each]
    gains = [
        tables(cast(Tuned, antenna.pattern), (channel_of(one.frequency_mhz).item(),)).gains_dbi
        for one, antenna in zip(each, antennas, strict=True)
    ]
    stack = Stack(np.concatenate(gains), np.repeat(np.arange(len(each)), lanes))
    return form.complete(given | {"tx_antenna": stack})


def predict(
    backend: Backend,
    network: NetworkInputs,
    transmitters: Sequence[Transmitter],
    names: Collection[str],
    lanes: int,
) -> dict[str, Any]:
    """Return variables of `hf` in the backend's workspace, as (hours, transmitters, lanes).

    A single transmitter may have several frequencies, which then take the middle axis.
    """
    each = [inputs_of(transmitter, network) for transmitter in transmitters]
    reception = network.reception
    if len(each) > 1:
        reception = reception.take(np.tile(np.arange(lanes), len(each)))
    inputs = HfInputs(
        transmitter=side_by_side(each, lanes) if len(each) > 1 else each[0],
        reception=reception,
        percent_days=np.array([90.0]),
    )
    variables = [HF.variable_by_name[name] for name in names]
    found = HF.compute(
        backend, inputs, variables, lanes * len(each), dtype=backend.table_dtype, may_stay=True
    )
    return {
        name: backend.workspace.hold(cells).reshape(len(reception.hour), -1, lanes)
        for name, cells in found.items()
    }
