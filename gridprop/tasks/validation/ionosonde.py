"""Score the reference ionosphere against monthly medians from ionosondes."""

from pathlib import Path

import pandas as pd

from gridprop.engine.drivers.table import points
from gridprop.errors import InputError, warn
from gridprop.tasks.validation.d1 import score

PRESCRIBED_FACTOR = "0.6"  # by P.1239
QUANTITIES = ("fof2", "foe", "fof1")


def score_medians(
    rows: pd.DataFrame, path: Path, *, sunspot_factor: str | None = None, backend: str = "auto"
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Score predicted less measured, in MHz, from the date alone and from the file's sunspots.

    The second table has each median of foF2: its `station`, and `measured` and `date_alone`.
    """
    place = "line"
    if not rows.index.is_unique:  # The rows are from several files, so a line names no row.
        place = "usable row"
        rows = rows.set_axis(range(1, len(rows) + 1))
    dates = [f"{year:g}-{month:g}" for year, month in zip(rows["year"], rows["month"], strict=True)]
    tables = {"the date alone": rows[["lat", "lon", "hour"]].assign(date=dates)}
    if "sunspots_v2" in rows and rows["sunspots_v2"].count():
        given = rows[["lat", "lon", "hour", "month", "sunspots_v2"]].dropna()
        factor = PRESCRIBED_FACTOR if sunspot_factor is None else sunspot_factor
        tables[f"{factor} × sunspots_v2"] = given.assign(sunspot_factor=factor)
    elif sunspot_factor is not None:
        warn(f"--sunspot-factor is not used, since {path} has no values of sunspots_v2.")
    scores = []
    fof2 = {}
    for activity, table in tables.items():
        try:
            predicted = points("ionosphere", table, variables=QUANTITIES, backend=backend)
        except InputError as error:
            raise InputError(str(error).replace("Row ", f"{path}, {place} ", 1)) from None
        fof2[activity] = predicted["fof2"].astype(float)
        scores += [
            score(f"{name}, {activity}", predicted[name].astype(float) - rows[f"measured_{name}"])
            for name in QUANTITIES
            if f"measured_{name}" in rows
        ]
    medians = rows[["station"]].assign(
        measured=rows["measured_fof2"], date_alone=fof2["the date alone"]
    )
    return pd.DataFrame(scores).set_index("group"), medians.dropna()
