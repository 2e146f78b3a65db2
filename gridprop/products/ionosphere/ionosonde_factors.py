"""Take M(3000)F2 from the rows of soundings, and name the values that cannot serve."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from gridprop.errors import counted, warn
from gridprop.p1239.soundings import PLAUSIBLE_M3000

# One station sends M(3000)F2 as its MUF, so the ratio to foF2 counts only if it is likely.
LIKELY_MUF_RATIO = (2.0, 4.5)


def has_factor(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Return which rows give M(3000)F2 or the MUF."""
    return rows.filter(["m3000", "mufd"]).notna().any(axis=1)


def with_factor_from_muf(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows without the MUF, which fills in M(3000)F2 where that is not given."""
    if "mufd" not in rows:
        return rows
    ratio = rows["mufd"] / rows["fof2"]
    factor = rows["m3000"].fillna(ratio.where(ratio.between(*LIKELY_MUF_RATIO)))
    return rows.drop(columns="mufd").assign(m3000=factor)


def _unused(rows: pd.DataFrame) -> dict[str, "pd.Series[bool]"]:
    """Return each reason for which a row's factor cannot serve, with the rows that it holds for."""
    factor = with_factor_from_muf(rows)["m3000"]
    is_given = has_factor(rows)
    has_fof2 = rows["fof2"].notna()
    return {
        "with no foF2, which each sounding needs": is_given & ~has_fof2,
        "with a factor outside {:g} to {:g}".format(*PLAUSIBLE_M3000): (
            has_fof2 & factor.notna() & ~factor.between(*PLAUSIBLE_M3000)
        ),
        "with a MUF that is not {:g} to {:g} times foF2".format(*LIKELY_MUF_RATIO): (
            is_given & has_fof2 & factor.isna()
        ),
    }


def warn_of_unused_factors(tables: Mapping[Path, pd.DataFrame]) -> None:
    """Give one warning for all the files, with a count and the first row for each reason."""
    places: dict[str, list[str]] = {}
    for name, rows in tables.items():
        for reason, holds in _unused(rows).items() if "mufd" in rows else ():
            for line in rows.index[holds]:
                places.setdefault(reason, []).append(f"{name}, {rows.index.name or 'line'} {line}")
    clauses = [
        f"{counted(len(found), 'row')} {reason} (first at {found[0]})"
        for reason, found in places.items()
    ]
    if clauses:
        warn(f"M(3000)F2 is not used from {'; '.join(clauses)}.")
