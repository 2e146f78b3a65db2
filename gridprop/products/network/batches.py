"""Several transmitters in one evaluation of `hf`, side by side on its lanes."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from gridprop.antennas import Dipole
from gridprop.antennas.tuned import Tuned, channel_of, tables
from gridprop.backends import Backend
from gridprop.core.arrays import Array
from gridprop.products.hf.call import MOST_TUNED_CHANNELS
from gridprop.products.hf.inputs import HfInputs, TransmitterInputs
from gridprop.products.hf.product import PRODUCT as HF
from gridprop.products.hf.stack import MOST_BLOCKS, Stack
from gridprop.products.network.inputs import NetworkInputs
from gridprop.products.network.transmitters import ON_ITS_OWN, Transmitter

CELLS_PER_FILLING_LANE = 4  # so that a batch of many hours has fewer lanes


def inputs_of(transmitter: Transmitter, network: NetworkInputs) -> TransmitterInputs:
    own = transmitter.inputs
    if network.tx_floor_db and not own.antenna.floor_db:
        return replace(own, antenna=replace(own.antenna, floor_db=network.tx_floor_db))
    return own


def _kind_of_antenna(transmitter: Transmitter) -> Hashable:
    """Those that are equal can share a launch."""
    pattern = transmitter.inputs.antenna.built_pattern
    if isinstance(pattern, Tuned):
        return "tuned"
    return (type(pattern), pattern.ground) if isinstance(pattern, Dipole) else pattern


def batches(
    backend: Backend, network: NetworkInputs, on_air: Array, lanes: int
) -> Iterator[tuple[Array, Array]]:
    """The numbers of each batch, and its hours. `on_air` is by [transmitter][hour]."""
    everyone = network.transmitters.all
    # A launch has tables of a tuned receiving antenna for only so many channels.
    most = (
        MOST_TUNED_CHANNELS if isinstance(network.reception.antenna.pattern, Tuned) else MOST_BLOCKS
    )
    alike: dict[Hashable, list[int]] = {}
    for number in np.flatnonzero(on_air.any(axis=1)).tolist():
        key = on_air[number].tobytes(), _kind_of_antenna(everyone[number])
        alike.setdefault(key, []).append(number)
    for numbers in alike.values():
        hours = np.flatnonzero(on_air[numbers[0]])
        most_lanes = backend.lanes_that_fill * min(CELLS_PER_FILLING_LANE / len(hours), 1.0)
        size = min(max(round(most_lanes / lanes), 1), most)
        numbers.sort(key=lambda number: everyone[number].frequency_khz)
        for start in range(0, len(numbers), size):
            yield np.array(numbers[start : start + size]), hours


def _side_by_side(each: Sequence[TransmitterInputs], lanes: int) -> TransmitterInputs:
    def spread(values: Sequence[Any]) -> Array:
        return np.repeat(np.concatenate([np.ravel(value) for value in values]), lanes)

    antennas = [one.antenna.built for one in each]
    given = {
        "tx_lat": spread([one.tx_lat for one in each]),
        "tx_lon": spread([one.tx_lon for one in each]),
        "long_path": spread([one.long_path for one in each]),
        "frequency_mhz": spread([one.frequency_mhz for one in each]),
        "power_kw": spread([one.power_kw for one in each]),
        "tx_bearing": spread([antenna.bearing_deg for antenna in antennas]),
        "tx_gain_db": spread([one.antenna.gain_db for one in each]),
        "tx_height_m": spread([one.antenna.height_m for one in each]),
    }
    first = each[0].antenna
    if not isinstance(first.built_pattern, Tuned):
        return ON_ITS_OWN.complete(given | {"tx_antenna": first.pattern, "tx_ground": first.ground})
    gains = [
        tables(cast(Tuned, antenna.pattern), (channel_of(one.frequency_mhz).item(),)).gains_dbi
        for one, antenna in zip(each, antennas, strict=True)
    ]
    stack = Stack(np.concatenate(gains), np.repeat(np.arange(len(each)), lanes))
    return ON_ITS_OWN.complete(given | {"tx_antenna": stack})


def predict(
    backend: Backend,
    network: NetworkInputs,
    transmitters: Sequence[Transmitter],
    names: Collection[str],
    lanes: int,
) -> dict[str, Any]:
    """Variables of `hf`, for the backend's `workspace`, as (hours, transmitters, lanes).

    A single transmitter may have several frequencies, which then take the middle axis.
    """
    each = [inputs_of(transmitter, network) for transmitter in transmitters]
    reception = network.reception
    if len(each) > 1:
        reception = reception.take(np.tile(np.arange(lanes), len(each)))
    inputs = HfInputs(
        transmitter=_side_by_side(each, lanes) if len(each) > 1 else each[0],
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
