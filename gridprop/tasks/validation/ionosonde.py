"""Score the reference ionosphere against monthly medians from ionosondes."""

from pathlib import Path

import numpy as np
import pandas as pd

from gridprop.engine.drivers.table import points
from gridprop.errors import InputError
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import to_key
from gridprop.tasks.validation.d1 import score

LIMIT_MB = 256
NEEDED = ("lat", "lon", "year", "month", "hour", "measured_fof2")
QUANTITIES = ("fof2", "foe", "fof1")
KNOWN = (*NEEDED, "sunspots_v2", "measured_foe", "measured_fof1")


def _read(path: Path) -> pd.DataFrame:
    """Indexed by line."""
    file = DelimitedFile.open(path, KNOWN, numeric=KNOWN, limit_mb=LIMIT_MB)
    columns = {to_key(name): i for i, name in enumerate(file.header) if to_key(name) in KNOWN}
    if missing := [name for name in NEEDED if name not in columns]:
        raise InputError(f"{path} needs the column {missing[0]}.")
    rows = {
        line: [
            np.nan
            if name.startswith("measured") and not cells[i].strip()
            else file.number(line, i, cells[i])
            for name, i in columns.items()
        ]
        for line, cells in file.rows()
    }
    if not rows:
        raise InputError(f"{path} has no measurements.")
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(columns))


def score_ionosondes(path: Path, *, sunspot_factor: str, backend: str = "auto") -> pd.DataFrame:
    """Predicted less measured in MHz, from the date alone and from the file's sunspots."""
    rows = _read(path)
    dates = [f"{year:g}-{month:g}" for year, month in zip(rows["year"], rows["month"], strict=True)]
    sources = {"the date alone": rows[["lat", "lon", "hour"]].assign(date=dates)}
    if "sunspots_v2" in rows:
        given = rows[["lat", "lon", "hour", "month", "sunspots_v2"]].assign(
            sunspot_factor=sunspot_factor
        )
        sources[f"{sunspot_factor} × sunspots_v2"] = given
    scores = []
    for source, table in sources.items():
        try:
            predicted = points("ionosphere", table, variables=QUANTITIES, backend=backend)
        except InputError as error:
            raise InputError(str(error).replace("Row ", f"{path}, line ", 1)) from None
        scores += [
            score(f"{name}, {source}", predicted[name].astype(float) - rows[f"measured_{name}"])
            for name in QUANTITIES
            if f"measured_{name}" in rows
        ]
    return pd.DataFrame(scores).set_index("group")
