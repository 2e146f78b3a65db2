"""The values of a report's columns: by the kernels where they can, and else by NumPy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridprop.backends import KernelBackend, choose_backend
from gridprop.core.arrays import Array
from gridprop.p533 import Circuit
from gridprop.p533.sweep import predictions
from gridprop.p1239.atlas import SparseAtlas
from gridprop.products.hf.inputs import HfInputs
from gridprop.products.hf.product import PRODUCT as HF
from gridprop.tasks.decks.columns import ReportColumn
from gridprop.tasks.decks.quantities import Quantities

LEAST_KERNEL_CELLS = 2000  # NumPy is done with fewer before the kernels have their atlas
MOST_SPARSE_PATH_HOURS = 500
# With no mode, these carry the program's placeholder through eq. (39), which the kernels do not.
CARRIED = ("snr", "snr_exceeded")


def _by_kernels(inputs: HfInputs, names: Sequence[str]) -> dict[str, Array]:
    """Compute variables with the kernels, each in the shape (hours, frequencies, receivers)."""
    backend = choose_backend(effort_s=0.0)  # Writing the rows takes most of the time.
    if not isinstance(backend, KernelBackend):
        return {}
    variables = [HF.variable_by_name[name] for name in names]
    found = HF.compute(backend, inputs, variables, len(inputs.reception.rx_lat))
    return {name: values[:, :, 0] for name, values in found.items()}


def _variable_of(column: ReportColumn) -> str | None:
    if isinstance(column.value, str):
        return column.value
    return column.variable if column.variable in CARRIED else None


def _fill_by_numpy(
    table: Array,
    columns: dict[int, ReportColumn],
    circuit: Circuit,
    paths: Array,
    spreads: tuple[float, float],
) -> None:
    if circuit.atlas is None and len(paths) * circuit.hour.size <= MOST_SPARSE_PATH_HOURS:
        circuit = replace(circuit, atlas=SparseAtlas.of(circuit.month))
    if columns and len(paths):
        for block, prediction in predictions(circuit.select(paths), len(paths)):
            quantities = Quantities(prediction, spreads)
            for i, column in columns.items():
                table[i][..., paths[block]] = column.values(quantities)


def fill_columns(
    table: Array, columns: Sequence[ReportColumn], inputs: HfInputs, spreads: tuple[float, float]
) -> None:
    """Fill `table`, whose axes are column, hour, frequency and receiver."""
    circuit = inputs.circuit
    names = [name for column in columns if (name := _variable_of(column))]
    by_kernels = names and not circuit.method.program_slips and table[0].size >= LEAST_KERNEL_CELLS
    ready = _by_kernels(inputs, names) if by_kernels else {}
    # The program lists both 180 W and 180 E, which the physics takes as one.
    places = {"rxlat": circuit.rx.lat_deg, "rxlng": circuit.rx.lon_deg}
    left, carried = {}, {}
    silent = np.zeros(table.shape[-1], bool)
    for i, column in enumerate(columns):
        if column.name in places:
            table[i] = places[column.name]
        elif (name := _variable_of(column)) in ready:
            table[i] = np.where(np.isnan(ready[name]), column.placeholder, ready[name])
            if name in CARRIED:
                carried[i] = column
                silent |= np.isnan(ready[name]).any(axis=(0, 1))
        else:
            left[i] = column
    _fill_by_numpy(table, left, circuit, np.arange(len(silent)), spreads)
    _fill_by_numpy(table, carried, circuit, np.flatnonzero(silent), spreads)
