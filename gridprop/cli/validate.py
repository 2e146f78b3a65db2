"""gridprop validate"""

from argparse import Namespace

import numpy as np
import pandas as pd

from gridprop.errors import InputError, warn
from gridprop.tasks.validation.calibration import cross_validate
from gridprop.tasks.validation.d1 import score, score_d1
from gridprop.tasks.validation.ionosonde import score_ionosondes

FEWEST_AT_A_SITE = 30


def _print(title: str, scores: pd.DataFrame) -> None:
    print(f"{title}\n\n{'':36}{'count':>7}{'bias':>8}{'RMS':>8}")
    for group, count, bias, rms in scores.itertuples():
        print(f"{group:36}{count:7}{bias:+8.2f}{rms:8.2f}")


def _cross_validate(arguments: Namespace) -> None:
    (a, b), errors = cross_validate(arguments.file)
    long = errors[errors["site"] >= 0]
    scores = [
        score(f"{paths}, {method}", rows[column])
        for paths, rows in (("beyond 7000 km", long), ("all", errors))
        for method, column in (("p533-14-fitted", "before"), ("cross-validated", "after"))
    ]
    title = "p533-14-calibrated on data bank D1, each transmitter site left out in turn, in dB"
    _print(title, pd.DataFrame(scores).set_index("group"))
    sites = [site for _, site in long.groupby("site") if len(site) >= FEWEST_AT_A_SITE]
    better = sum(np.sum(site["after"] ** 2) < np.sum(site["before"] ** 2) for site in sites)
    print(f"\nFitted to all {long['site'].nunique()} sites: a = {a:.1f} dB, b = {b:.0f} dB.")
    print(f"Better at {better} of the {len(sites)} with {FEWEST_AT_A_SITE} measurements or more.")


def main(arguments: Namespace) -> None:
    if arguments.bank != "ionosonde" and arguments.sunspot_factor is not None:
        warn("--sunspot-factor is not used: it is for ionosonde.")
    if arguments.bank == "ionosonde":
        if arguments.cross_validate:
            raise InputError("--cross-validate is for d1.")
        scores = score_ionosondes(
            arguments.file, sunspot_factor=arguments.sunspot_factor, backend=arguments.backend
        )
        _print("The reference ionosphere on ionosondes: predicted less measured, in MHz", scores)
    elif arguments.cross_validate:
        _cross_validate(arguments)
    else:
        scores, without_mode = score_d1(
            arguments.file, method=arguments.method, backend=arguments.backend
        )
        _print(
            f"{arguments.method} on data bank D1: predicted less measured field strength, in dB",
            scores,
        )
        if without_mode:
            print(f"\nLeft out: {without_mode} measurements for which the method finds no mode.")
