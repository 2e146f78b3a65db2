"""Apply the rule for measured data to the fields of a reanalysis."""

from typing import Any

import numpy as np
import xarray as xr

from gridprop.errors import InputError
from gridprop.readers.measurements import Breach, Omissions, described

# Taking one chunk at a time keeps the memory small, however long the record is.
ONE_CHUNK_AT_A_TIME: dict[str, Any] = {"scheduler": "synchronous"}


def _first_cell(breach: Breach) -> tuple[list[int], str]:
    """Find the first impossible value by narrowing one dimension after another."""
    values = breach.impossible
    positions = []
    words = []
    for dimension in breach.impossible.dims:
        holds_one = values.notnull().any([each for each in values.dims if each != dimension])
        positions.append(int(np.argmax(holds_one.compute(**ONE_CHUNK_AT_A_TIME).values)))
        label = values.get_index(dimension)[positions[-1]]
        words.append(
            f"{dimension} {label:g}"
            if isinstance(label, float | np.floating)
            else f"{dimension} {label}"
        )
        values = values.isel({dimension: positions[-1]})
    return positions, f"{', '.join(words)}: {breach.rule.quantity} = {float(values):g}"


def report_impossible(path: str, breaches: list[Breach]) -> None:
    """Read the fields through, to warn of impossible values or to refuse a mislabelled unit."""
    tallies = xr.Dataset()
    for i, breach in enumerate(breaches):
        tallies[f"impossible {i}"] = breach.impossible.count().variable
        tallies[f"given {i}"] = breach.given.count().variable
    tallies = tallies.compute(**ONE_CHUNK_AT_A_TIME)
    counts = [int(tallies[f"impossible {i}"]) for i in range(len(breaches))]
    for i, (breach, count) in enumerate(zip(breaches, counts, strict=True)):
        leaves_nothing = 0 < count == int(tallies[f"given {i}"])
        if leaves_nothing or breach.suggests_another_unit(count):
            raise InputError(
                f"{path} has many impossible values, as at {described(breach, _first_cell)}"
            )
    omissions = Omissions(path)
    omissions.count_impossible(breaches, _first_cell, counts)
    omissions.warn()
