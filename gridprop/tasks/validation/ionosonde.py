"""Score the reference ionosphere against monthly medians from ionosondes."""

from pathlib import Path

import pandas as pd

from gridprop.declare.columns import PASSING_MARK
from gridprop.declare.tables import HOW_TO_MARK
from gridprop.engine.drivers.table import points
from gridprop.errors import InputError, UnusedColumnsWarning, warn
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.measurements import (
    Omissions,
    described,
    first_in_table,
    measured_number,
    screened,
    within,
)
from gridprop.readers.text import to_key
from gridprop.tasks.validation.d1 import score

LIMIT_MB = 256
PRESCRIBED_FACTOR = "0.6"  # by P.1239
NEEDED = ("lat", "lon", "year", "month", "hour", "measured_fof2")
QUANTITIES = ("fof2", "foe", "fof1")
KNOWN = (*NEEDED, "sunspots_v2", "measured_foe", "measured_fof1")
PLACE_AND_TIME = ["lat", "lon", "year", "month", "hour"]
# The bounds on frequencies are ours. They lie well beyond what ionosondes record.
RULES = (
    within("lat", -90.0, 90.0),
    within("lon", -180.0, 360.0),
    within("year", 1900.0, 2200.0),
    within("month", 1.0, 12.0),
    within("hour", 0.0, 24.0),
    within("sunspots_v2", 0.0, 600.0),
    within("measured_fof2", 0.1, 30.0, "MHz", "Is it in kHz, or in tenths of a MHz?"),
    within("measured_fof1", 0.1, 9.0, "MHz", "Is it in kHz, or in hundredths of a MHz?"),
    within("measured_foe", 0.1, 9.0, "MHz", "Is it in kHz, or in hundredths of a MHz?"),
)


def _read(path: Path) -> pd.DataFrame:
    """Return the table's numbers, indexed by line, with NaN for each missing one."""
    file = DelimitedFile.open(path, KNOWN, numeric=KNOWN, limit_mb=LIMIT_MB)
    columns = {to_key(name): i for i, name in enumerate(file.header) if to_key(name) in KNOWN}
    if missing := [name for name in NEEDED if name not in columns]:
        raise InputError(f"{path} needs the column {missing[0]}.")
    others = [name for name in file.header if name and to_key(name) not in KNOWN]
    if unused := [repr(name) for name in others if not name.startswith(PASSING_MARK)]:
        message = f"Columns of {path} that are not used: {', '.join(unused)}. {HOW_TO_MARK}"
        warn(message, UnusedColumnsWarning)

    def number(line: int, name: str, cell: str) -> float:
        found = measured_number(cell, ["MHz"] if name.startswith("measured") else [])
        return file.number(line, columns[name], cell) if found is None else found

    rows = {
        line: [number(line, name, cells[i]) for name, i in columns.items()]
        for line, cells in file.rows()
    }
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(columns), dtype=float)


def _usable_rows(path: Path) -> pd.DataFrame:
    """Return the rows that have a place and a time, without their impossible values."""
    given = _read(path)
    kept, breaches = screened({name: given[name] for name in given.columns}, RULES)
    for breach in breaches:
        if breach.suggests_another_unit(breach.impossible.count()):
            fault = described(breach, first_in_table)
            raise InputError(f"{path} has many impossible values, as at {fault}")
    omissions = Omissions(path)
    omissions.count_impossible(breaches, first_in_table)
    for line in given.index[given[PLACE_AND_TIME].isna().any(axis=1)]:
        omissions.leave_out(f"line {line} lacks its place or time")
    rows = pd.DataFrame(kept).dropna(subset=PLACE_AND_TIME)
    if not rows.filter(like="measured").count().sum():
        raise omissions.refusal("has no measurements")
    omissions.warn()
    return rows


def score_ionosondes(
    path: Path, *, sunspot_factor: str | None = None, backend: str = "auto"
) -> pd.DataFrame:
    """Score predicted less measured, in MHz, from the date alone and from the file's sunspots."""
    rows = _usable_rows(path)
    dates = [f"{year:g}-{month:g}" for year, month in zip(rows["year"], rows["month"], strict=True)]
    tables = {"the date alone": rows[["lat", "lon", "hour"]].assign(date=dates)}
    if "sunspots_v2" in rows and rows["sunspots_v2"].count():
        given = rows[["lat", "lon", "hour", "month", "sunspots_v2"]].dropna()
        factor = PRESCRIBED_FACTOR if sunspot_factor is None else sunspot_factor
        tables[f"{factor} × sunspots_v2"] = given.assign(sunspot_factor=factor)
    elif sunspot_factor is not None:
        warn(f"--sunspot-factor is not used, since {path} has no values of sunspots_v2.")
    scores = []
    for activity, table in tables.items():
        try:
            predicted = points("ionosphere", table, variables=QUANTITIES, backend=backend)
        except InputError as error:
            raise InputError(str(error).replace("Row ", f"{path}, line ", 1)) from None
        scores += [
            score(f"{name}, {activity}", predicted[name].astype(float) - rows[f"measured_{name}"])
            for name in QUANTITIES
            if f"measured_{name}" in rows
        ]
    return pd.DataFrame(scores).set_index("group")
