"""How `network` is computed."""

import warnings
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import (
    Outputs,
)
from gridprop.core.arrays import Array
from gridprop.declare.product import Product
from gridprop.declare.variables import Variable
from gridprop.errors import GridpropWarning, InputError
from gridprop.products.network.inputs import SIGNAL, NetworkInputs
from gridprop.products.network.sums import Interference, Service
from gridprop.products.network.transmitters import Transmitter
from gridprop.products.network.variables import OF_ALL, OF_WANTED


def _asked(variables: list[Variable], names: Collection[str]) -> list[str]:
    return [variable.name for variable in variables if variable.name in names]


def check(inputs: NetworkInputs, names: Collection[str]) -> None:
    transmitters = inputs.transmitters
    inputs.reception.check([each.frequency_khz / 1000.0 for each in transmitters.all])
    transmitters.check(inputs.on_air_date, skip_bad_rows=inputs.skip_bad_rows)
    doubts = []
    if inputs.wanted is not None:
        if not transmitters.named(inputs.wanted, "wanted").minutes_on(inputs.on_air_date).any():
            doubts.append(f"wanted = {inputs.wanted!r} is off the air all that day.")
    elif needy := _asked(OF_WANTED, names):
        raise InputError(f"{needy[0]} needs wanted, the name of a transmitter.")
    if transmitters.season and not {"system", "required_snr_db"} & {*inputs.given}:
        doubts.append('required_snr_db is left at 10. Broadcasting needs system = "am".')
    for message in doubts:
        warnings.warn(message, GridpropWarning, stacklevel=2)


def effort(inputs: NetworkInputs, names: Collection[str]) -> float:
    hour = inputs.reception.hour
    on_air = inputs.minutes[:, np.unique(hour).astype(int)] > 0
    hours = on_air.mean(axis=1) * len(hour)
    return float(np.sum((hours > 0) * 2e-6 + hours * 2.2e-7))


def _at_hours(inputs: NetworkInputs, hours: Array) -> NetworkInputs:
    return replace(inputs, reception=replace(inputs.reception, hour=inputs.reception.hour[hours]))


def _service(backend: Backend, inputs: NetworkInputs, lanes: int) -> dict[str, Array]:
    minutes = inputs.minutes[:, inputs.reception.hour[:, 0].astype(int)]
    service = Service((minutes.shape[1], lanes), inputs.threshold_percent)
    names = ("field_strength", inputs.circuit_reliability, "snr")
    for number in np.flatnonzero(minutes.any(axis=1)).tolist():
        each = inputs.transmitters.all[number]
        if each.name == each.original:
            hours = np.flatnonzero(minutes[number])
            found = _at_hours(inputs, hours).predict(backend, each, names, lanes)
            service.add(hours, number, *(found[name] for name in names))
    return service.results()


def _of_wanted(
    backend: Backend, inputs: NetworkInputs, wanted: Transmitter, lanes: int
) -> dict[str, Array]:
    of_day = inputs.reception.hour[:, 0].astype(int)
    own_minutes = wanted.minutes_on(inputs.on_air_date)[of_day]
    results = {variable.name: np.full((len(of_day), lanes), np.nan) for variable in OF_WANTED}
    if not own_minutes.any():
        return results
    interference = Interference((len(of_day), lanes))
    shared_minutes = inputs.minutes[:, of_day] & own_minutes
    for number in np.flatnonzero(shared_minutes.any(axis=1)).tolist():
        other = inputs.transmitters.all[number]
        if other is not wanted and (ratio_db := inputs.ratio_db(wanted, other)) > -np.inf:
            hours = np.flatnonzero(shared_minutes[number])
            found = _at_hours(inputs, hours).predict(backend, other, SIGNAL, lanes)
            interference.add(hours, number, inputs.signal_of(*found.values()), ratio_db)
    hours = np.flatnonzero(own_minutes)
    names = {*SIGNAL, "field_strength", "bcr", inputs.circuit_reliability}
    found = _at_hours(inputs, hours).predict(backend, wanted, names, lanes)
    signal = inputs.signal_of(*(found[name] for name in SIGNAL))
    found |= interference.results(hours, signal, found[inputs.circuit_reliability])
    for name, values in results.items():
        values[hours] = found[name]
    return results


def evaluate(backend: Backend, inputs: NetworkInputs, outputs: Outputs) -> None:
    inputs = replace(inputs, reception=inputs.reception.with_atlas_loaded())
    first_hour = inputs.reception.hour[0]  # the rows of a table each have their own
    for hour in np.unique(first_hour):
        lanes = np.flatnonzero(np.broadcast_to(first_hour == hour, outputs.lanes))
        some = inputs.take(lanes)
        results = _service(backend, some, len(lanes)) if _asked(OF_ALL, outputs.arrays) else {}
        if inputs.wanted is not None and _asked(OF_WANTED, outputs.arrays):
            wanted = inputs.transmitters.named(inputs.wanted, "wanted")
            results |= _of_wanted(backend, some, wanted, len(lanes))
        for name in outputs.arrays:
            outputs.put(name, results[name], lanes)


def _sites(inputs: NetworkInputs) -> dict[str, Array]:
    """For a map to mark. A season has too many."""
    if inputs.transmitters.season:
        return {}
    return {
        f"transmitters_{name}": np.concatenate(
            [t.given[f"tx_{name}"] for t in inputs.transmitters.all]
        )
        for name in ("lat", "lon")
    }


PRODUCT = Product(
    name="network",
    title="HF networks and interference, ITU-R P.533 and P.842",
    method=lambda inputs: inputs.reception.method.name,
    inputs_type=NetworkInputs,
    variables=OF_ALL + OF_WANTED,
    evaluate=evaluate,
    sweeps=("hour",),
    cube_defaults=tuple(variable.name for variable in OF_ALL),
    table_defaults=tuple(variable.name for variable in OF_ALL),
    check=check,
    effort=effort,
    numpy_only=lambda inputs: inputs.reception.numpy_only,
    attributes=_sites,
    places=("rx_",),
    least_tile_points=2048,
    gains_from_a_gpu=False,  # its launches are many and small
)
