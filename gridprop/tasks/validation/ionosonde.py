"""Score the reference ionosphere against monthly medians from ionosondes."""

from pathlib import Path

import pandas as pd

from gridprop.engine.drivers.table import points
from gridprop.errors import InputError, warn
from gridprop.products.ionosphere.ionosonde_files import read_rows
from gridprop.tasks.validation.d1 import score

PRESCRIBED_FACTOR = "0.6"  # by P.1239
QUANTITIES = ("fof2", "foe", "fof1")


def score_ionosondes(
    path: Path, *, sunspot_factor: str | None = None, backend: str = "auto"
) -> pd.DataFrame:
    """Score predicted less measured, in MHz, from the date alone and from the file's sunspots."""
    rows = read_rows(path)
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
