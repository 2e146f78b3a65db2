"""Run P.533 over many paths, in blocks of like length that stay in the processor's cache."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from gridprop.core.arrays import Array
from gridprop.earth.sphere import GreatCircle, Place, wrap_longitude_deg
from gridprop.errors import InputError, did_you_mean
from gridprop.p533.circuit import Circuit
from gridprop.p533.modes import MODE_NAMES
from gridprop.p533.outputs import OUTPUTS
from gridprop.p533.path import COMPOSITE_FROM_KM, MODES_TO_KM
from gridprop.p533.prediction import Prediction
from gridprop.p533.propagation import Propagation

BLOCK_CELLS = 200_000
BLOCK_PATH_HOURS = 20_000


def _count_paths(circuit: Circuit) -> int:
    per_path = [
        *(circuit.tx.lat_deg, circuit.tx.lon_deg, circuit.rx.lat_deg, circuit.rx.lon_deg),
        *(circuit.hour, circuit.frequency_mhz, circuit.r12, circuit.long_path, circuit.power_kw),
        *(circuit.bandwidth_hz, circuit.required_snr_db, circuit.percent_days),
        *(circuit.tx_antenna.bearing_deg, circuit.tx_antenna.gain_offset_db),
        *(circuit.rx_antenna.bearing_deg, circuit.rx_antenna.gain_offset_db),
        *circuit.environment,
        *(circuit.digital or ()),
    ]
    return np.broadcast_shapes((1,), *map(np.shape, per_path))[-1]


def _sweep_shape(circuit: Circuit) -> tuple[int, ...]:
    return np.broadcast_shapes((1, 1, 1), np.shape(circuit.hour), np.shape(circuit.frequency_mhz))[
        :2
    ]


def predictions(circuit: Circuit, paths: int | None = None) -> Iterator[tuple[Array, Prediction]]:
    """Each block's indices among the paths, and its prediction."""
    circuit = circuit.select(np.arange(paths or _count_paths(circuit)))
    circuit = replace(circuit, rx=Place(circuit.rx.lat_deg, wrap_longitude_deg(circuit.rx.lon_deg)))
    distance = GreatCircle.between(circuit.tx, circuit.rx, circuit.long_path).length_km
    order = np.argsort(distance, kind="stable")
    bounds = [(distance < COMPOSITE_FROM_KM).sum(), (distance <= MODES_TO_KM).sum()]
    hours, frequencies = _sweep_shape(circuit)
    size = max(min(BLOCK_CELLS // (hours * frequencies), BLOCK_PATH_HOURS // hours), 1)
    for same_range in np.split(order, bounds):
        for start in range(0, len(same_range), size):
            block = np.sort(same_range[start : start + size])
            selected = circuit.select(block)
            yield block, Prediction(Propagation.of(selected), selected.frequency_mhz)


def predict(circuit: Circuit, variables: Iterable[str]) -> dict[str, Array]:
    """Return variables of the `hf` product by name, as arrays of (hours, frequencies, paths).

    The `mode_` variables have an axis of modes before that of paths.

    Args:
        circuit: The `Circuit` to predict.
        variables: Names of the variables, which `gridprop.info("hf")` lists with their units.

    Example:
        Ten degrees of the equator are 1,112 km.

        >>> from gridprop.p533 import Circuit, Place, predict
        >>> circuit = Circuit(
        ...     tx=Place(0, 0), rx=Place(0, 10), month=1, hour=12, r12=100, frequency_mhz=14
        ... )
        >>> distance = predict(circuit, ["distance_km"])["distance_km"].item()
        >>> print(f"{distance:.0f}")
        1112
    """
    circuit = circuit.checked()
    variables = [variables] if isinstance(variables, str) else list(variables)
    if unknown := [name for name in variables if name not in OUTPUTS]:
        raise InputError(
            f"There is no variable {unknown[0]!r}. {did_you_mean(unknown[0], OUTPUTS)}"
        )
    try:
        sweep, paths = _sweep_shape(circuit), _count_paths(circuit)
    except ValueError:
        raise InputError(
            "The circuit's arrays do not broadcast to (hours, frequencies, paths)."
        ) from None
    results = {
        name: np.empty(
            (*sweep, len(MODE_NAMES), paths) if name.startswith("mode_") else (*sweep, paths)
        )
        for name in variables
    }
    for block, prediction in predictions(circuit):
        for name, result in results.items():
            result[..., block] = OUTPUTS[name](prediction)
    return results
