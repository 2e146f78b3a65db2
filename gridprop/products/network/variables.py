"""The variables of `network`."""

from dataclasses import replace

from gridprop.declare.variables import Variable
from gridprop.products.common import DB_RESOLUTION, PERCENT_RESOLUTION
from gridprop.products.hf.variables import FIELD, HOURLY
from gridprop.products.network.inputs import NetworkInputs


def _names(inputs: NetworkInputs) -> tuple[str, ...]:
    return inputs.names


def _percent(name: str, description: str) -> Variable:
    return Variable(name, "percent", description, HOURLY, PERCENT_RESOLUTION)


def _transmitter(name: str, description: str) -> Variable:
    return Variable(name, "1", description, HOURLY, 1, labels_from=_names)


OF_ALL = [
    _transmitter("best_server", "most reliable transmitter"),
    Variable("best_field_strength", FIELD, "strongest median field", HOURLY, DB_RESOLUTION),
    _percent("best_reliability", "reliability of the best server"),
    Variable("servers", "1", "number of transmitters that serve", HOURLY, 1),
    _percent("reception_reliability", "reliability of hearing at least one"),
]
OF_WANTED = [
    replace(variable, default_with=("wanted",), needs=("wanted",))
    for variable in (
        Variable("field_strength", FIELD, "median wanted field strength", HOURLY, DB_RESOLUTION),
        _percent("bcr", "basic circuit reliability of the wanted one"),
        Variable(
            "interference_margin",
            "dB",
            "margin over the protected interference",
            HOURLY,
            DB_RESOLUTION,
        ),
        _percent("icr", "reliability against interference alone"),
        _percent("overall_reliability", "reliability with noise and interference"),
        _transmitter("worst_interferer", "strongest interferer, with its protection ratio"),
    )
]
