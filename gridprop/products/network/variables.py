"""The variables of `network`."""

from dataclasses import replace

from gridprop.declare.variables import Reach, Variable
from gridprop.products.common import DB_RESOLUTION, PERCENT_RESOLUTION
from gridprop.products.hf.variables import DIGITAL_INPUTS, FIELD, HOURLY, antenna_inputs
from gridprop.products.network.inputs import RATIO_INPUTS, NetworkInputs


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
_OF_SERVICE = "best_server best_reliability servers reception_reliability overall_reliability"
_OF_INTERFERENCE = "interference_margin icr overall_reliability worst_interferer"
REACHES = [
    Reach("threshold_percent", "servers"),
    Reach("circuit_reliability", _OF_SERVICE),
    Reach(f"required_snr_db bandwidth_hz noise {DIGITAL_INPUTS}", f"{_OF_SERVICE} bcr"),
    Reach(f"rx_gain_db {antenna_inputs('rx_')}", f"{_OF_SERVICE} bcr {_OF_INTERFERENCE}"),
    Reach(" ".join(["protection_db", *RATIO_INPUTS.values()]), _OF_INTERFERENCE),
    Reach("day_to_day", "icr overall_reliability"),
]
