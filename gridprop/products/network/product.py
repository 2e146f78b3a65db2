"""How `network` is computed."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.folds import Workspace
from gridprop.backends.launch import Outputs
from gridprop.core.arrays import Array
from gridprop.declare.product import MEMO_LANES, Product
from gridprop.declare.variables import Variable
from gridprop.errors import InputError, NoEffectWarning, warn
from gridprop.p842.interference import Signal, margin_and_reliability, protected_powers
from gridprop.p842.protection import OFFSETS_KHZ
from gridprop.products.hf.background import blend_effort
from gridprop.products.ionosphere import account
from gridprop.products.network.batches import predict
from gridprop.products.network.inputs import SIGNAL, NetworkInputs
from gridprop.products.network.others import INTERFERENCE, SERVICE, Others, fold_others, served_by
from gridprop.products.network.planned import PLANNED, PlannedInputs
from gridprop.products.network.transmitters import Transmitter
from gridprop.products.network.variables import OF_ALL, OF_WANTED, REACHES

LAUNCH_S, TRANSMITTER_S = 3e-3, 2e-4
ACCUMULATOR_BYTES = 24  # three float64
SIGNAL_BYTES = 200  # one transmitter's variables of `hf`, and the float64 that are made of them


def _asked(variables: list[Variable], names: Collection[str]) -> list[str]:
    return [variable.name for variable in variables if variable.name in names]


def _counted(inputs: NetworkInputs, names: Collection[str]) -> Array:
    """Return, for each transmitter, whether these variables rest on it."""
    on_air: Any = inputs.minutes[:, np.unique(inputs.reception.hour).astype(int)].any(axis=1)
    if _asked(OF_ALL, names) or not inputs.protected:
        return on_air
    channels_khz = 1000.0 * inputs.protected.inputs.frequency_mhz[:, :1]
    apart_khz = np.abs(inputs.transmitters.frequencies_khz - channels_khz)
    return on_air & (apart_khz.min(axis=0) <= OFFSETS_KHZ[-1])


def check(inputs: NetworkInputs, names: Collection[str]) -> None:
    transmitters = inputs.transmitters
    inputs.reception.check(transmitters.frequencies_khz / 1000.0)
    transmitters.check(inputs.on_air_date, skip_bad_rows=inputs.skip_bad_rows)
    transmitters.warn_of(transmitters.all[i] for i in np.flatnonzero(_counted(inputs, names)))
    doubts = []
    if wanted := inputs.protected:
        if inputs.wanted is None and PLANNED in transmitters.names:
            raise InputError(f"A transmitter is named {PLANNED!r} already. Give it as wanted.")
        if not wanted.minutes_on(inputs.on_air_date).any():
            doubts.append(f"wanted = {inputs.wanted!r} is off the air all that day.")
        if inputs.planned.is_given:
            wanted.inputs.antenna.warn(wanted.inputs.frequency_mhz)
        elif not _asked(OF_WANTED, names):
            warn("wanted does nothing to these variables, which cover everyone.", NoEffectWarning)
    elif needy := _asked(OF_WANTED, names):
        raise InputError(f"{needy[0]} needs wanted, the name of a transmitter, or a planned one.")
    needs_snr = "required_snr_db" not in PRODUCT.out_of_reach(names)
    if transmitters.season and needs_snr and not {"system", "required_snr_db"} & {*inputs.given}:
        doubts.append('required_snr_db is left at 10. Broadcasting needs system = "am".')
    for message in doubts:
        warn(message)


def effort(inputs: NetworkInputs, names: Collection[str]) -> float:
    hour = inputs.reception.hour
    minutes = inputs.minutes[_counted(inputs, names)]
    hours = (minutes[:, np.unique(hour).astype(int)] > 0).mean(axis=1) * len(hour)
    return float(np.sum((hours > 0) * 2e-6 + hours * 2.2e-7)) + own_effort(inputs, names)


def own_effort(inputs: NetworkInputs, names: Collection[str]) -> float:
    """Return the seconds for a lane of the wanted transmitter, which a change to it costs."""
    if not inputs.protected:
        return 0.0
    return 2e-6 + 2.2e-7 * len(inputs.reception.hour) * len(inputs.protected.inputs.frequency_mhz)


def fixed_effort(inputs: NetworkInputs, names: Collection[str]) -> float:
    """Return what the launches of `hf` cost. Transmitters with the same hours can share one."""
    minutes = inputs.minutes[_counted(inputs, names)]
    on_air = minutes[:, np.unique(inputs.reception.hour).astype(int)] > 0
    timetables = len(np.unique(on_air, axis=0))
    return LAUNCH_S * (timetables + bool(inputs.protected)) + TRANSMITTER_S * len(on_air)


def working_bytes(inputs: NetworkInputs, names: Collection[str]) -> int:
    """Return what a lane holds of accumulators, and of the signals that are added to them."""
    channels = len(inputs.protected.inputs.frequency_mhz) if inputs.protected else 1
    folds = len(SERVICE) * bool(_asked(OF_ALL, names))
    folds += len(INTERFERENCE) * bool(_asked(OF_WANTED, names)) * channels
    hours = len(inputs.reception.hour)
    return hours * (ACCUMULATOR_BYTES * folds + SIGNAL_BYTES * channels)


def _own_signal(
    backend: Backend, inputs: NetworkInputs, wanted: Transmitter, names: list[str], lanes: int
) -> dict[str, Array]:
    """Return the wanted signal as (hours, frequencies, lanes), NaN while it is off the air."""
    hours_of_day = inputs.reception.hour[:, 0].astype(int)
    shape = len(hours_of_day), len(wanted.inputs.frequency_mhz), lanes
    signal = {name: np.full(shape, np.nan, backend.table_dtype) for name in names}
    if len(hours := np.flatnonzero(wanted.minutes_on(inputs.on_air_date)[hours_of_day])):
        for name, cells in predict(backend, inputs.at_hours(hours), [wanted], names, lanes).items():
            signal[name][hours] = backend.workspace.fetch(cells)
    return signal


def _service(
    inputs: NetworkInputs, others: Others, own: Mapping[str, Array], repeats: int
) -> dict[str, Array]:
    states = {
        name: tuple(np.tile(part[:, None], repeats) for part in state)
        for name, state in others.service.items()
    }
    if (wanted := inputs.protected) and not wanted.is_repeat:
        number = inputs.names.index(wanted.name)
        for name, (cells, marks) in served_by(Workspace(), inputs, own, number).items():
            states[name] = SERVICE[name].merge(states[name], SERVICE[name].of(cells, (), marks))
    results = {name: SERVICE[name].finish(state) for name, state in states.items()}
    results["servers"] = np.fmax(results["servers"], 0.0)
    results["best_reliability"] = np.fmax(results["best_reliability"], 0.0)
    results["best_server"] = np.where(
        results["best_reliability"] > 0, results["best_server"], np.nan
    )
    return results


def _of_wanted(
    inputs: NetworkInputs, others: Others, own: Mapping[str, Array], repeats: int
) -> dict[str, Array]:
    sums = {
        name: np.stack([fold.finish(channel[name]) for channel in others.interference], axis=1)
        for name, fold in INTERFERENCE.items()
    }
    sums = {name: np.tile(each, repeats) for name, each in sums.items()}
    median_db = sums["median"]
    unwanted = Signal(median_db, sums["upper_decile"] - median_db, median_db - sums["lower_decile"])
    signal = inputs.signal_of(*(own[name] for name in SIGNAL))
    margin_db, icr = margin_and_reliability(signal, protected_powers(unwanted, 0.0))
    reliability = own[inputs.circuit_reliability]
    return {
        "field_strength": own["field_strength"],
        "bcr": own["bcr"],
        "interference_margin": margin_db,
        "icr": np.where(np.isnan(reliability), np.nan, icr),
        "overall_reliability": np.minimum(icr, reliability),
        "worst_interferer": sums["worst"],
    }


def _evaluate_together(backend: Backend, inputs: NetworkInputs, outputs: Outputs) -> None:
    """Evaluate lanes that all have the same hours."""
    service = bool(_asked(OF_ALL, outputs.arrays))
    interference = bool(_asked(OF_WANTED, outputs.arrays))
    of_service = ["field_strength", "snr", inputs.circuit_reliability]
    of_wanted = [*dict.fromkeys([*of_service, *(("bcr", *SIGNAL) if interference else ())])]
    of_others = of_wanted if service or backend.compiles_for_outputs else list(SIGNAL)
    lanes = outputs.memo.get(MEMO_LANES, outputs.lanes)
    if "others" not in outputs.memo:
        of_one_plan = inputs if lanes == outputs.lanes else inputs.take(slice(lanes))
        outputs.memo["others"] = fold_others(
            backend, of_one_plan, of_others, lanes, service=service, interference=interference
        )
    others = outputs.memo["others"]
    plans = outputs.lanes // lanes
    wanted = inputs.protected
    own = _own_signal(backend, inputs, wanted, of_wanted, outputs.lanes) if wanted else {}
    results = _service(inputs, others, own, plans) if service else {}
    results |= _of_wanted(inputs, others, own, plans) if interference else {}
    for name in outputs.arrays:
        outputs.put(name, results[name])


def _evaluate(backend: Backend, inputs: NetworkInputs, outputs: Outputs) -> None:
    first_hour = inputs.reception.hour[0]
    if len(first_hour) == 1:
        _evaluate_together(backend, inputs, outputs)
        return
    for hour in np.unique(first_hour):  # Each row of a table has its own hour.
        lanes = np.flatnonzero(first_hour == hour)
        with outputs.part(outputs.arrays, lanes) as part:
            _evaluate_together(backend, inputs.take(lanes), part)


def evaluate(backend: Backend, inputs: NetworkInputs, outputs: Outputs) -> None:
    loaded = replace(inputs, reception=inputs.reception.with_atlas_loaded())
    backend.resident(lambda resident: _evaluate(resident, loaded, outputs))


def _planning(given: Collection[str]) -> list[str]:
    """Return `wanted` if a transmitter is planned, since a planned one is the wanted one."""
    return ["wanted"] if any(each.name in given for each in PlannedInputs.declared()) else []


def _sites(inputs: NetworkInputs) -> dict[str, Any]:
    """Return the sites that a map marks. Of a season's many, only the wanted one is marked."""
    listed = () if inputs.transmitters.season else inputs.transmitters.all
    by_name = {each.name: each for each in (*listed, inputs.protected) if each}
    if not by_name:
        return {}
    return {
        f"transmitters_{name}": np.concatenate([t.given[f"tx_{name}"] for t in by_name.values()])
        for name in ("lat", "lon")
    }


def _captions(inputs: NetworkInputs) -> dict[str, Any]:
    """Return captions for a picture, since a season names its rows only by numbers."""
    listed = inputs.transmitters.all
    on_air = (listed[i] for i in np.flatnonzero(_counted(inputs, ["servers"])))
    captions = {each.name: each.caption for each in on_air if each.row}
    found = {"class_captions": json.dumps(captions)} if captions else {}
    if wanted := inputs.protected:
        found["wanted_caption"] = wanted.name if inputs.planned.is_given else wanted.caption
    return found


PRODUCT = Product(
    name="network",
    title="HF networks and interference, ITU-R P.533 and P.842",
    method=lambda inputs: inputs.reception.method.name,
    inputs_type=NetworkInputs,
    variables=OF_ALL + OF_WANTED,
    evaluate=evaluate,
    inner_axes=("hour", "frequency"),
    common_axes=("frequency",),
    # A change of the planned frequency is not cheap, since it decides who the interferers are.
    cheap_inputs=frozenset(each.name for each in PlannedInputs.declared()) - {"frequency_mhz"},
    cheap_effort=own_effort,
    credits=lambda inputs: inputs.reception.credits,
    cube_defaults=tuple(variable.name for variable in OF_ALL),
    table_defaults=tuple(variable.name for variable in OF_ALL),
    check=check,
    reaches=REACHES,
    marked_sites=("transmitters",),
    effort=effort,
    setup=lambda inputs: inputs.reception.setup,
    measurement_notices=lambda all_: account.notices(i.reception.corrected_day for i in all_),
    measurement_attributes=lambda all_: account.attributes(i.reception.corrected_day for i in all_),
    numpy_only=lambda inputs: inputs.reception.numpy_only,
    attributes=lambda inputs: _sites(inputs) | _captions(inputs),
    places=("rx_",),
    day_effort=lambda inputs: blend_effort(inputs.reception.when),
    fixed_effort=fixed_effort,
    working_bytes=working_bytes,
    folds_on_the_card=True,
    implied_by=_planning,
)
