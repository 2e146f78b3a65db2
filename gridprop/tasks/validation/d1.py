"""Score an HF method against measured field strengths."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridprop.engine.drivers.table import points
from gridprop.tasks.validation.d1_file import read_d1

# For each way of grouping: its column, and the upper edge of each group.
GROUPINGS = {
    "distance, km": (
        "distance_km",
        (0, 1000, 2000, 3000, 4000, 5000, 7000, 9000, 12000, 16000, 41000),
    ),
    "frequency, MHz": ("frequency_mhz", (0, 5, 10, 15, 20, 30)),
    "hour UT": ("hour", tuple(range(0, 25, 4))),
}


def score(group: str, errors: pd.Series) -> dict[str, object]:
    return {
        "group": group,
        "count": errors.count(),
        "bias": errors.mean(),
        "rms": np.sqrt((errors**2).mean()),
    }


def score_d1(
    path: Path, *, method: str, backend: str = "auto", ionosondes: Path | None = None
) -> tuple[pd.DataFrame, int]:
    """Return predicted less measured in dB by group, and the count of cases with no mode."""
    measurements = read_d1(path, dated=ionosondes is not None)
    corrections: dict[str, Any] = {"ionosondes": ionosondes} if ionosondes else {}
    cases = points(
        "hf",
        measurements,
        keep=set().union(*measurements),
        variables=["field_strength", "distance_km"],
        method=method,
        backend=backend,
        **corrections,
    )
    errors = cases["field_strength"].astype(float) - cases["measured"]
    scores = [score("all", errors), score("to 7000 km", errors[cases["distance_km"] <= 7000])]
    for name, (column, edges) in GROUPINGS.items():
        for interval, part in errors.groupby(pd.cut(cases[column], edges), observed=True):
            scores.append(score(f"{name}: over {interval.left:g} to {interval.right:g}", part))
    return pd.DataFrame(scores).set_index("group"), int(errors.isna().sum())
