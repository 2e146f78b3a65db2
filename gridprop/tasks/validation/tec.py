"""Score TEC, with and without `tec_maps`, against later maps or a receiver's slant arcs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridprop.engine.drivers.table import points
from gridprop.errors import InputError, warn
from gridprop.p531.tec_correction import DAY_S, HOUR_S, age_days
from gridprop.products.satellite.tec_maps import TecMaps, read_map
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

ALL = "all"
PREDICTIONS = {"background": "tec_background", "corrected": "tec"}
LIMIT_MB = 256
ARC_NUMBERS = ("lat", "lon", "azimuth", "elevation", "stec")
ARC_COLUMNS = ("arc", "time", *ARC_NUMBERS)
ARC_RULES = (
    within("lat", -90.0, 90.0),
    within("lon", -180.0, 360.0),
    within("azimuth", -360.0, 360.0),
    within("elevation", 0.0, 90.0),
    within("stec", -1000.0, 2000.0, "TECU", "Is it in electrons per square metre?"),  # Ours.
)


def _errors(rows: pd.DataFrame, measured: Any, **options: Any) -> pd.DataFrame:
    """Return predicted less measured TEC, with a column for each of the `PREDICTIONS`."""
    found = points("satellite", rows, variables=list(PREDICTIONS.values()), **options)
    return pd.DataFrame(
        {name: found[v].astype(float) - measured for name, v in PREDICTIONS.items()}
    )


def _sums(errors: pd.DataFrame, weights: Any = 1.0) -> dict[str, float]:
    """Return the sums from which scores are made, so that groups can be added together."""
    weights = errors.notna().all(axis=1) * weights
    sums = {"count": np.count_nonzero(weights), "weight": weights.sum()}
    for name in PREDICTIONS:
        sums[f"{name}_bias"] = (weights * errors[name]).sum()
        sums[f"{name}_rms"] = (weights * errors[name] ** 2).sum()
    return sums


def _scores(sums_by_group: dict[str, dict[str, float]]) -> pd.DataFrame:
    """Return the count, and the bias and RMS of each prediction, by group and then for all."""
    sums = pd.DataFrame(sums_by_group).T
    sums = pd.concat([sums, sums.sum().to_frame(ALL).T])
    scores = sums.drop(columns="weight").div(sums["weight"], axis=0)
    roots = {f"{name}_rms": np.sqrt(scores[f"{name}_rms"]) for name in PREDICTIONS}
    return scores.assign(count=sums["count"].astype(int), **roots)


def _nodes_to_score(maps: TecMaps, day: int) -> Iterator[pd.DataFrame]:
    """Yield every second row and column of a day's maps, if the day before has their hour too."""
    earlier = maps.before(day * DAY_S).epochs
    for hour in range(24) if len(earlier) else ():
        time_s = day * DAY_S + hour * HOUR_S
        if time_s not in maps.times_s or age_days(earlier, np.array([time_s])).item() != 1:
            continue
        if hour % 2 and time_s - HOUR_S in maps.times_s:
            continue  # The odd hours stand in only where a file has no even ones.
        _, nodes, tecu = read_map(maps.file_of_map[maps.times_s.index(time_s)], time_s)
        lat, lon = np.meshgrid(nodes.latitudes[1::2], nodes.longitudes[::2], indexing="ij")
        columns = {"lat": lat, "lon": (lon + 180.0) % 360.0 - 180.0, "tecu": tecu[1::2, ::2]}
        yield pd.DataFrame({name: each.ravel() for name, each in columns.items()}).assign(hour=hour)


def score_next_days(maps: TecMaps, backend: str = "auto") -> pd.DataFrame:
    """Score each day's maps as predicted from the days before, with weights of cos latitude."""
    sums = {}
    for day in np.unique(maps.epochs // DAY_S).tolist():
        # A lone map of midnight only closes the day before.
        if len(parts := list(_nodes_to_score(maps, day))) > 1:
            rows = pd.concat(parts, ignore_index=True)
            name = str(np.datetime64(day, "D"))
            earlier = maps.before(day * DAY_S)
            errors = _errors(rows, rows.pop("tecu"), day=name, tec_maps=earlier, backend=backend)
            sums[name] = _sums(errors, np.cos(np.radians(rows["lat"])))
    if not sums:
        raise InputError(
            f"The maps run {maps.span}, and no day of them follows another. Give two days in a "
            "row, or slant measurements as --arcs."
        )
    return _scores(sums)


def _read_arcs(path: Path) -> pd.DataFrame:
    """Return the whole rows of a table of slant TEC, indexed by line."""
    file = DelimitedFile.open(path, ARC_COLUMNS, numeric=ARC_NUMBERS, limit_mb=LIMIT_MB)
    columns = {to_key(name): i for i, name in enumerate(file.header) if name}
    if missing := [name for name in ARC_COLUMNS if name not in columns]:
        raise InputError(f"{path} needs the column {missing[0]}.")
    used = {name: columns.pop(name) for name in (*ARC_COLUMNS, "station") if name in columns}
    if unused := [repr(file.header[i]) for i in columns.values() if file.header[i][0] != "_"]:
        warn(f"Columns of {path} that are not used: {', '.join(unused)}.")

    def value(line: int, name: str, cell: str) -> float | str | None:
        if name not in ARC_NUMBERS:
            return cell.strip() or None
        found = measured_number(cell, ["TECU"] if name == "stec" else [])
        return file.number(line, used[name], cell) if found is None else found

    rows = {n: [value(n, name, cells[i]) for name, i in used.items()] for n, cells in file.rows()}
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=list(used))
    omissions = Omissions(path)
    kept, breaches = screened({name: table[name].astype(float) for name in ARC_NUMBERS}, ARC_RULES)
    for breach in breaches:
        if breach.suggests_another_unit(int(breach.impossible.count())):
            raise InputError(f"{path}, {described(breach, first_in_table)}")
    omissions.count_impossible(breaches, first_in_table)
    for line in table.index[table.isna().any(axis=1)]:
        omissions.leave_out(f"line {line} lacks a value")
    if (table := table.assign(**kept).dropna()).empty:
        raise omissions.refusal("has no usable row")
    omissions.warn()
    return table if "station" in table else table.assign(station=path.name)


def score_arcs(maps: TecMaps, path: Path, backend: str = "auto") -> pd.DataFrame:
    """Score slant TEC by station, from each error less that at its arc's highest elevation.

    That difference removes the biases of the receiver and of the satellite.
    """
    table = _read_arcs(path)
    rows = table[["lat", "lon", "azimuth", "elevation", "time"]].rename(columns={"time": "day"})
    errors = _errors(rows, table["stec"], tec_maps=maps, backend=backend)
    if np.allclose(errors["corrected"], errors["background"], atol=1e-3, equal_nan=True):
        raise InputError(f"The maps run {maps.span}, and correct none of the paths in {path}.")
    highest = table.groupby(["station", "arc"])["elevation"].transform("idxmax")
    errors = (errors - errors.loc[highest].to_numpy())[highest != table.index]
    if errors.empty:
        raise InputError(f"{path} has no arc with two points or more.")
    return _scores({str(name): _sums(each) for name, each in errors.groupby(table["station"])})
