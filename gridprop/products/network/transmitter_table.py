"""A table of transmitters, each as the inputs that it gives to `hf`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from gridprop.declare.columns import warn_of_unused_columns
from gridprop.declare.form import Form, Given
from gridprop.declare.inputs import Group, Input, Inputs
from gridprop.declare.kinds import Choice, Custom, RefusedError
from gridprop.declare.tables import HOW_TO_MARK, Headings, Rules, SmallTable
from gridprop.errors import InputError, warn
from gridprop.products.hf.inputs import TransmitterInputs

MOST_TRANSMITTERS = 10_000
LONGEST_NAME = 100
RULES = Rules(empty_cell_takes_default=True)
WHERE_SETTINGS_GO = "A job's own settings go above the first [[inputs.transmitters]]."
POWERS = {"power_kw", "power_w"}


def _name(value: Any, folder: Path) -> str:
    name = f"{value:.15g}" if isinstance(value, float) else str(value).strip()
    if not 1 <= len(name) <= LONGEST_NAME:
        raise RefusedError(f"must have 1 to {LONGEST_NAME} characters.")
    return name


NAME = Custom("text", _name)
EMISSION = Choice({"am": "am", "ssb": "am", "drm": "drm"})


@dataclass(frozen=True, kw_only=True, eq=False)
class ListedTransmitter(Inputs):
    name: Annotated[str, Input("which no other has", NAME)]
    inputs: Annotated[TransmitterInputs, Group()]
    emission: Annotated[str, Input("which decides its protection ratios", EMISSION, "am")]


TRANSMITTER = Form(name="a transmitter", inputs_type=ListedTransmitter, places=("tx_",))


def _checked(table: SmallTable, remedy: str) -> list[Given]:
    """Return each row's inputs. `remedy` ends the warning of unused columns."""
    layout = Headings.of(TRANSMITTER, table.header, table.first_cells, table.folder, RULES)
    columns = layout.columns
    warn_of_unused_columns(TRANSMITTER, layout.unused, columns, remedy)
    transmitters: dict[str, Given] = {}
    for where, _, given in table.read(layout, MOST_TRANSMITTERS):
        try:
            TRANSMITTER.require(given)
            TRANSMITTER.warn_of_values(given)
            if transmitters.setdefault(given["name"], given) is not given:
                raise InputError(f"the name {given['name']!r} is taken by an earlier row.")
            if len(transmitters) > MOST_TRANSMITTERS:
                raise InputError(f"the limit is {MOST_TRANSMITTERS:,} transmitters.")
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if columns.keys() & POWERS and not given.keys() & POWERS:
            message = f"{where}: the power is empty, so it is 1 kW."
            warn(message)
    return list(transmitters.values())


def read_transmitter_table(path: Path) -> list[Given]:
    return _checked(SmallTable.of_file(TRANSMITTER, path), HOW_TO_MARK)


def from_records(records: Sequence[Mapping[str, Any]], folder: Path) -> list[Given]:
    table = SmallTable.of_records(records, "transmitter", folder)
    return _checked(table, f"{WHERE_SETTINGS_GO} {HOW_TO_MARK}")
