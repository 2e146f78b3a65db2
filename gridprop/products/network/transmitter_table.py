"""A table of transmitters, each as the inputs that it gives to `hf`."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from gridprop.declare.columns import (
    KnownNames,
    as_headed,
    input_columns,
    numeric_columns,
    warn_of_unused_columns,
)
from gridprop.declare.form import Form, Given
from gridprop.declare.inputs import Group, Input, Inputs
from gridprop.declare.kinds import Choice, Custom, RefusedError, parse_named
from gridprop.declare.rows import Rows, is_blank, rows_of_records
from gridprop.errors import GridpropWarning, InputError
from gridprop.products.hf.inputs import TransmitterInputs
from gridprop.readers.delimited import DelimitedFile

MOST_TRANSMITTERS = 10_000
LIMIT_MB = 16
LONGEST_NAME = 100
HOW_TO_MARK = "Begin a name with _ to mark it as a note."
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


def _checked(header: Sequence[str], rows: Rows, folder: Path, remedy: str) -> list[Given]:
    columns = input_columns(TRANSMITTER, header, (), None)
    unused = [name for i, name in enumerate(header) if i not in columns.values()]
    warn_of_unused_columns(TRANSMITTER, unused, columns, remedy)
    declared = {n: as_headed(TRANSMITTER.input_by_name[n], header[i]) for n, i in columns.items()}
    parsed: dict[tuple[str, str], Any] = {}  # a cell may name a file, which is read once
    transmitters: dict[str, Given] = {}
    for where, cells in rows:
        try:
            given = {}
            for name, cell in ((n, cells[i]) for n, i in columns.items() if not is_blank(cells[i])):
                key = name, cell if isinstance(cell, str) else f"{id(cell)} {cell!r:.99}"
                if key not in parsed:
                    value = parse_named(name, declared[name].kind, cell, folder)
                    parsed[key] = declared[name].for_all_lanes(value)
                given[name] = parsed[key]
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
            warnings.warn(message, GridpropWarning, stacklevel=2)
    return list(transmitters.values())


def read_transmitter_table(path: Path) -> list[Given]:
    known = KnownNames(TRANSMITTER.input_by_name)
    file = DelimitedFile.open(path, known, numeric=(), limit_mb=LIMIT_MB)
    file.warn_of_guessed_encoding("save it as UTF-8")
    columns = input_columns(TRANSMITTER, file.header, (), None)
    file.numeric = numeric_columns(TRANSMITTER, file.header, columns)
    rows = ((file.where(n), row) for n, row in file.rows())
    return _checked(file.header, rows, path.parent, HOW_TO_MARK)


def from_records(records: Sequence[Mapping[str, Any]], folder: Path) -> list[Given]:
    return _checked(
        *rows_of_records(records, "transmitter"), folder, f"{WHERE_SETTINGS_GO} {HOW_TO_MARK}"
    )
