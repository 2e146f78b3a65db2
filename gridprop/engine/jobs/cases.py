"""`cases`: a table whose rows each set several inputs, as the dimension `case`."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.declare.columns import KnownNames, numeric_columns, respelt
from gridprop.declare.form import Given
from gridprop.declare.kinds import Number, RefusedError, plain_value, to_path
from gridprop.declare.product import Product
from gridprop.declare.rows import Rows, is_blank, records_of, rows_of_records
from gridprop.engine.jobs.axes import MOST_VALUES, Axis, Coordinate, attributes_of, label_of
from gridprop.errors import GridpropWarning, InputError, did_you_mean
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import to_key

LIMIT_MB = 16
Cases = dict[str, Given]  # by name


def _columns(product: Product[Any], header: list[str], *, strictly: bool) -> dict[str, int]:
    known = {"name", *product.input_by_name}
    columns: dict[str, int] = {}
    for i, typed in enumerate(header):
        name = to_key(typed) if to_key(typed) in known else respelt(typed)
        if name in columns:
            raise InputError(f"cases has {name} twice.")
        if name in known:
            columns[name] = i
            continue
        message = f"{typed!r} in cases is no input of {product.name}"
        if strictly:
            raise InputError(f"{message}. {did_you_mean(typed, known)}")
        message += f", and is not used. {did_you_mean(typed, known)}"
        warnings.warn(message, GridpropWarning, stacklevel=2)
    if not columns.keys() - {"name"}:
        raise InputError(f"cases sets no input of {product.name}.")
    return columns


def _parsed(product: Product[Any], columns: Mapping[str, int], rows: Rows, folder: Path) -> Cases:
    cases: Cases = {}
    parsed: dict[tuple[str, str], Any] = {}  # a cell may name a file, which is read once
    for number, (where, cells) in enumerate(rows, 1):
        if number > MOST_VALUES:
            raise InputError(f"cases has more than the limit of {MOST_VALUES} rows.")
        typed = {name: cells[i] for name, i in columns.items() if not is_blank(cells[i])}
        name = label_of(typed.pop("name", number))
        if name in cases:
            raise InputError(f"{where}: the name {name!r} is taken by an earlier row.")
        try:
            for key, cell in typed.items():
                if (key, repr(cell)) not in parsed:
                    parsed[key, repr(cell)] = product.parse(key, cell, folder)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        cases[name] = {key: parsed[key, repr(cell)] for key, cell in typed.items()}
    if not cases:
        raise InputError("cases has no rows.")
    return cases


def read_cases(product: Product[Any], value: Any, folder: Path) -> Cases:
    """A table may have columns of its own, but a key that is typed into a job must be an input."""
    is_frame = hasattr(value, "columns")
    value = plain_value(value)
    try:
        if isinstance(value, Mapping | list):
            header, rows = rows_of_records(records_of(value), "case")
            return _parsed(product, _columns(product, header, strictly=not is_frame), rows, folder)
        path = to_path(value, folder)
    except RefusedError as refusal:
        raise InputError(f"cases {refusal}") from None
    known = KnownNames(["name", *product.input_by_name])
    file = DelimitedFile.open(path, known, numeric=(), limit_mb=LIMIT_MB)
    file.warn_of_guessed_encoding()
    columns = _columns(product, list(file.header), strictly=False)
    inputs = {name: i for name, i in columns.items() if name != "name"}
    file.numeric = numeric_columns(product, file.header, inputs)
    return _parsed(product, columns, ((file.where(n), row) for n, row in file.rows()), path.parent)


def case_axis(product: Product[Any], cases: Cases, fallbacks: Given) -> Axis:
    """`fallbacks` are the job's own values, which a row's take the place of."""
    sets = tuple(product.overridden(fallbacks, row) for row in cases.values())
    implied = [product.with_implied(each) for each in sets]
    coordinates = {}
    for declared in product.inputs:
        # A cube has its own coordinates of these names.
        is_taken = declared.axis == "r12" or declared.name in product.variable_by_name
        values = [each[declared.name] for each in implied if declared.name in each]
        if isinstance(declared.kind, Number) and not is_taken and len(values) == len(cases):
            attributes = attributes_of(declared, is_numeric=True)
            del attributes["input"]  # the case's name says it
            coordinates[declared.name] = Coordinate(np.ravel(values).astype(float), attributes)
    return Axis(
        dimension="case",
        labels=np.array(list(cases)),
        attributes={"long_name": "name of the case", "input": "cases"},
        sets=sets,
        coordinates=coordinates,
    )
