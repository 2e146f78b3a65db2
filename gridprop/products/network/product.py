"""The `network` product: many transmitters by P.533, and their interference by P.842."""

import warnings
from collections.abc import Collection
from dataclasses import replace
from functools import reduce

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs
from gridprop.core.arrays import Array
from gridprop.declare.product import GIVEN, Inputs, Product, Variable
from gridprop.errors import GridpropWarning, InputError
from gridprop.products.common import DB_STEP, PERCENT_STEP, of_lanes
from gridprop.products.hf import product as hf
from gridprop.products.network.inputs import INPUTS, SIGNAL, protection_db, signal_of
from gridprop.products.network.sums import Cells, Interference, Service
from gridprop.products.network.transmitters import Transmitter
from gridprop.products.solar.inputs import ON_AIR


def _percent(name: str, description: str) -> Variable:
    return Variable(name, "percent", description, hf.HOURLY, PERCENT_STEP)


def _transmitter(name: str, description: str) -> Variable:
    return Variable(name, "1", description, hf.HOURLY, 1, labels_in="transmitters")


OF_ALL = [
    _transmitter("best_server", "most reliable transmitter"),
    Variable("best_field_strength", hf.FIELD, "strongest median field", hf.HOURLY, DB_STEP),
    _percent("best_reliability", "reliability of the best server"),
    Variable("servers", "1", "number of transmitters that serve", hf.HOURLY, 1),
    _percent("reception_reliability", "reliability of hearing at least one"),
]
OF_WANTED = [
    replace(variable, default_with=("wanted",), needs=("wanted",))
    for variable in (
        Variable("field_strength", hf.FIELD, "median wanted field strength", hf.HOURLY, DB_STEP),
        _percent("bcr", "basic circuit reliability of the wanted one"),
        Variable(
            "interference_margin",
            "dB",
            "margin over the protected interference",
            hf.HOURLY,
            DB_STEP,
        ),
        _percent("icr", "reliability against interference alone"),
        _percent("overall_reliability", "reliability with noise and interference"),
        _transmitter("worst_interferer", "strongest interferer, with its protection ratio"),
    )
]


def _asked(variables: list[Variable], names: Collection[str]) -> list[str]:
    return [variable.name for variable in variables if variable.name in names]


def check(inputs: Inputs, names: Collection[str]) -> None:
    transmitters = inputs["transmitters"]
    hf.check_receiver(inputs, [each.frequency_khz / 1000.0 for each in transmitters.all])
    transmitters.check(inputs[ON_AIR], skip_bad_rows=inputs["skip_bad_rows"])
    doubts = []
    if inputs["wanted"] is not None:
        if not transmitters.named(inputs["wanted"], "wanted").minutes_on(inputs[ON_AIR]).any():
            doubts.append(f"wanted = {inputs['wanted']!r} is off the air all that day.")
    elif needy := _asked(OF_WANTED, names):
        raise InputError(f"{needy[0]} needs wanted, the name of a transmitter.")
    if transmitters.season and not {"system", "required_snr_db"} & {*inputs[GIVEN]}:
        doubts.append('required_snr_db is left at 10. Broadcasting needs system = "am".')
    for message in doubts:
        warnings.warn(message, GridpropWarning, stacklevel=2)


def _minutes(inputs: Inputs) -> Array:
    """As [transmitter][hour of the day]."""
    return inputs["transmitters"].minutes_on(inputs[ON_AIR])


def effort(inputs: Inputs, names: Collection[str]) -> float:
    on_air = _minutes(inputs)[:, np.unique(inputs["hour"]).astype(int)] > 0
    hours = on_air.mean(axis=1) * len(inputs["hour"])
    return float(np.sum((hours > 0) * 2e-6 + hours * 2.2e-7))


def _predict(
    backend: Backend,
    inputs: Inputs,
    transmitter: Transmitter,
    on_air: Array,
    names: Collection[str],
    lanes: int,
) -> tuple[Cells, dict[str, Array]]:
    """`on_air` has the shape of the hours: a column in a cube, and a row in a table."""
    cells: Cells = slice(None), slice(None)
    if not on_air.all():
        some = np.flatnonzero(on_air)
        if len(on_air) > 1:
            cells, inputs = (some, slice(None)), {**inputs, "hour": inputs["hour"][some]}
        else:
            cells, inputs, lanes = (slice(None), some), of_lanes(inputs, some), len(some)
    return cells, transmitter.predict(backend, inputs, names, lanes)


def _reliability(inputs: Inputs, found: dict[str, Array]) -> Array:
    return reduce(np.minimum, (found[name] for name in _sources(inputs)))


def _sources(inputs: Inputs) -> tuple[str, ...]:
    name = inputs["circuit_reliability"]
    return hf.RELIABILITIES if name == "supported_reliability" else (name,)


def evaluate(backend: Backend, inputs: Inputs, outputs: Outputs) -> None:
    transmitters, hours = inputs["transmitters"], inputs["hour"].astype(int)
    minutes, shape = _minutes(inputs), (len(hours), outputs.lanes)
    service = wanted = own = None
    if _asked(OF_ALL, outputs.arrays):
        service = Service(shape, backend.table_dtype, inputs["threshold_percent"])
    if of_wanted := _asked(OF_WANTED, outputs.arrays):
        wanted = transmitters.named(inputs["wanted"], "wanted")
        wanted_minutes, interference = wanted.minutes_on(inputs[ON_AIR])[hours], Interference(shape)

    for number in np.flatnonzero(minutes[:, np.unique(hours)].any(axis=1)).tolist():
        each, on_air = transmitters.all[number], minutes[number][hours]
        serves = service is not None and each.name == each.original
        ratio_db = protection_db(inputs, wanted, each) if wanted else -np.inf
        interferes = ratio_db > -np.inf and (on_air & wanted_minutes).any()
        names = ["field_strength", "snr", *_sources(inputs)] if serves or each is wanted else []
        names += SIGNAL if interferes or each is wanted else ()
        names += ["bcr"] if each is wanted else []
        if not names:
            continue
        cells, found = _predict(backend, inputs, each, on_air > 0, names, outputs.lanes)
        if service and serves:
            service.add(
                cells, number, found["field_strength"], _reliability(inputs, found), found["snr"]
            )
        if each is wanted:
            own = cells, found
        elif interferes:
            power, *deciles = (found[name] for name in SIGNAL)
            if not (overlaps := (on_air & wanted_minutes)[cells] > 0).all():
                power = np.where(overlaps, power, np.nan)
            interference.add(cells, number, signal_of(inputs, power, *deciles), ratio_db)

    results = service.results() if service else {}
    results |= {name: np.full(shape, np.nan) for name in of_wanted}
    if own:
        cells, found = own
        signal = signal_of(inputs, *(found[name] for name in SIGNAL))
        found |= interference.results(cells, signal, _reliability(inputs, found))
        for name in of_wanted:
            results[name][cells] = found[name]
    for name in outputs.arrays:
        outputs.put(name, results[name])


NETWORK = Product(
    "network",
    "HF networks and interference, ITU-R P.533 and P.842",
    INPUTS,
    OF_ALL + OF_WANTED,
    evaluate,
    sweeps=("hour",),
    cube_defaults=tuple(variable.name for variable in OF_ALL),
    table_defaults=tuple(variable.name for variable in OF_ALL),
    check=check,
    effort=effort,
    numpy_only=hf.HF.numpy_only,
    places=("rx_",),
    least_tile_points=2048,
)
