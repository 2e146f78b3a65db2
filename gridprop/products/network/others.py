"""What a network keeps of all its transmitters but the wanted one, by hour and lane."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.folds import AnyOf, ArgMax, Fold, Marks, Max, PowerSum, State, Sum, Workspace
from gridprop.core.arrays import Array
from gridprop.p842.protection import OFFSETS_KHZ
from gridprop.products.network.batches import batches, predict
from gridprop.products.network.inputs import SIGNAL, NetworkInputs
from gridprop.products.network.transmitters import Transmitter

SERVICE: dict[str, Fold] = {
    "best_server": ArgMax(),
    "best_field_strength": Max(),
    "best_reliability": Max(),
    "servers": Sum(),
    "reception_reliability": AnyOf(),
}
INTERFERENCE: dict[str, Fold] = {
    "median": PowerSum(),
    "upper_decile": PowerSum(),
    "lower_decile": PowerSum(),
    "worst": ArgMax(),
}
TRANSMITTERS = (1,)  # the axis of the transmitters, in what `predict` returns


class Others(NamedTuple):
    """The state of each fold, after all the transmitters but the wanted one have been added."""

    service: dict[str, State]
    interference: list[dict[str, State]]  # for each frequency of the wanted one


def served_by(
    workspace: Workspace, inputs: NetworkInputs, found: Mapping[str, Any], labels: Any
) -> dict[str, tuple[Any, Marks]]:
    """Return what each fold of SERVICE takes from these transmitters."""
    reliability = found[inputs.circuit_reliability]
    return {
        # Many reach 100 %, and then the SNR decides.
        "best_server": (reliability, Marks(labels=labels, ties=found["snr"])),
        "best_field_strength": (found["field_strength"], Marks()),
        "best_reliability": (reliability, Marks()),
        "servers": (workspace.compared(reliability, "ge", inputs.threshold_percent), Marks()),
        "reception_reliability": (reliability, Marks()),
    }


def _levels(
    workspace: Workspace, inputs: NetworkInputs, found: Mapping[str, Any]
) -> dict[str, Any]:
    """Return what each fold of INTERFERENCE takes, before the protection ratios are added."""
    power, upper, lower = (found[name] for name in SIGNAL)
    spread = float(inputs.day_to_day)
    return {
        "median": power,
        "upper_decile": workspace.shifted(power, spread, upper),
        "lower_decile": workspace.shifted(power, -spread, lower),
        "worst": power,
    }


def _ratios_db(inputs: NetworkInputs, wanted: Transmitter) -> Array:
    """Return the protection ratios by [wanted frequency][transmitter], NaN for no interferer."""
    everyone = inputs.transmitters
    channels_khz = (1000.0 * wanted.inputs.frequency_mhz[:, 0]).round(6)
    ratios = np.full((len(channels_khz), len(everyone.all)), np.nan)
    for own, khz in zip(ratios, channels_khz.tolist(), strict=True):
        for number in np.flatnonzero(np.abs(everyone.frequencies_khz - khz) < OFFSETS_KHZ[-1] + 1):
            if everyone.all[number].name != wanted.name:
                own[number] = inputs.ratio_db(wanted, everyone.all[number], khz)
    return np.where(np.isfinite(ratios), ratios, np.nan)


def fold_others(
    backend: Backend,
    inputs: NetworkInputs,
    names: Collection[str],
    lanes: int,
    *,
    service: bool,
    interference: bool,
) -> Others:
    """Compute the variables `names` of `hf` for the other transmitters, and fold them."""
    workspace = backend.workspace
    wanted = inputs.protected
    everyone = inputs.transmitters.all
    hours_of_day = inputs.reception.hour[:, 0].astype(int)
    minutes = inputs.minutes[:, hours_of_day]
    shape = len(hours_of_day), lanes

    ratios_db = np.empty((0, len(everyone)))
    overlaps = np.zeros(minutes.shape, bool)
    if wanted and interference:
        ratios_db = _ratios_db(inputs, wanted)
        overlaps = (minutes & wanted.minutes_on(inputs.on_air_date)[hours_of_day]) > 0
    on_air = overlaps & np.isfinite(ratios_db).any(axis=0, keepdims=True).T
    if service:  # Every interferer is a server too, so none is lost here.
        is_repeat = np.array([each.is_repeat for each in everyone])
        is_wanted = np.array([wanted is not None and each.name == wanted.name for each in everyone])
        on_air = (minutes > 0) & ~(is_repeat | is_wanted)[:, None]

    of_service = {n: workspace.accumulator(fold, shape) for n, fold in SERVICE.items() if service}
    of_channels = [
        {name: workspace.accumulator(fold, shape) for name, fold in INTERFERENCE.items()}
        for _ in ratios_db
    ]
    for numbers, hours in batches(backend, inputs, on_air, lanes):
        batch = [everyone[number] for number in numbers]
        found = predict(backend, inputs.at_hours(hours), batch, names, lanes)
        labels = numbers[:, None]
        if service:
            for name, (cells, marks) in served_by(workspace, inputs, found, labels).items():
                of_service[name].add(cells, TRANSMITTERS, marks, into=hours)
        disturbed = np.flatnonzero(~np.isnan(ratios_db[:, numbers]).all(axis=1))
        levels = _levels(workspace, inputs, found) if len(disturbed) else {}
        for channel in disturbed:
            offsets = np.where(overlaps[numbers][:, hours].T, ratios_db[channel, numbers], np.nan)
            marks = Marks(labels=labels, offsets=offsets[..., None])
            for name, cells in levels.items():
                of_channels[channel][name].add(cells, TRANSMITTERS, marks, into=hours)
    return Others(
        {name: each.state() for name, each in of_service.items()},
        [{name: each.state() for name, each in channel.items()} for channel in of_channels],
    )
