"""The fit behind `p533-14-calibrated`, and its test on sites that the fit has not seen."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridprop.core.arrays import Array
from gridprop.earth.sphere import Place
from gridprop.errors import InputError
from gridprop.p533 import Circuit
from gridprop.p533.composite import calibrated_loss_db
from gridprop.p533.prediction import blended_db
from gridprop.p533.sweep import predictions
from gridprop.tasks.validation.d1_file import read_d1

SAME_SITE_DEG = 3.0  # It is measured on a plain map of latitude and longitude.
FIRST_GUESS_DB = (0.0, 50.0)


class CrossValidation(NamedTuple):
    fit_db: Array  # These are a and b, fitted to all the sites.
    errors: pd.DataFrame  # Each measurement has site (−1 for a short path), before and after.


def _predicted(cases: pd.DataFrame) -> pd.DataFrame:
    """Return the predictions, with the parts of the default method's field strength."""
    names = ["field", "modes", "composite", "loss", "distance"]
    parts = np.full((len(names), len(cases)), np.nan)
    for month, rows in cases.groupby("month").indices.items():
        given = {name: cases[name].to_numpy()[rows] for name in cases}
        circuit = Circuit(
            tx=Place(given["tx_lat"], given["tx_lon"]),
            rx=Place(given["rx_lat"], given["rx_lon"]),
            month=int(month),
            hour=given["hour"] % 24,
            **{name: given[name] for name in ("r12", "frequency_mhz", "long_path")},
        )
        for block, p in predictions(circuit):
            loss = (
                p.propagation.long.loss_db(p.frequency_mhz) if p.propagation.composite else np.nan
            )
            found = p.field_db, p.modes_field_db, p.composite_field_db, loss, p.path.distance_km
            parts[:, rows[block]] = np.reshape(np.broadcast_arrays(*found), (len(names), -1))
    return cases.assign(**dict(zip(names, parts, strict=True)))


def _errors(long: pd.DataFrame, fit_db: Array) -> Array:
    composite = long["composite"] + long["loss"] - calibrated_loss_db(long["loss"], *fit_db)
    return np.asarray(blended_db(long["modes"], composite, long["distance"]) - long["measured"])


def _fit(long: pd.DataFrame) -> Array:
    """Fit the two constants by least squares, with the Gauss-Newton method."""
    fit_db = np.array(FIRST_GUESS_DB)
    for _ in range(20):
        errors = _errors(long, fit_db)
        slopes = (
            np.array([_errors(long, fit_db + 1e-3 * unit) - errors for unit in np.eye(2)]) / 1e-3
        )
        fit_db -= np.linalg.lstsq(slopes.T, errors, rcond=None)[0]
    return fit_db


def _sites(long: pd.DataFrame) -> Array:
    """Return a site number for each transmitter. Those near each other share a number."""
    places, which = np.unique(long[["tx_lat", "tx_lon"]].to_numpy(), axis=0, return_inverse=True)
    near = np.linalg.norm(places[:, None] - places, axis=2) <= SAME_SITE_DEG
    return near.argmax(axis=1)[which.ravel()]


def cross_validate(path: Path) -> CrossValidation:
    cases = _predicted(pd.DataFrame(read_d1(path)))
    before = cases["field"] - cases["measured"]
    errors = pd.DataFrame({"site": -1, "before": before, "after": before})
    long = cases.dropna(subset="loss")
    if long.empty or len(set(sites := _sites(long))) < 2:
        raise InputError(f"{path} needs paths beyond 7000 km from two sites or more.")
    errors.loc[long.index, "site"] = sites
    for site in np.unique(sites):
        left_out = long[sites == site]
        errors.loc[left_out.index, "after"] = _errors(left_out, _fit(long[sites != site]))
    return CrossValidation(_fit(long), errors)
