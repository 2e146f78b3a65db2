"""gridprop validate"""

from argparse import Namespace

import numpy as np
import pandas as pd

from gridprop.cli import validate_tec
from gridprop.cli.parser import SUNSPOT_FACTOR
from gridprop.errors import InputError, warn
from gridprop.products.ionosphere.ionosonde_files import as_soundings, read_rows
from gridprop.tasks.validation.calibration import cross_validate
from gridprop.tasks.validation.d1 import score, score_d1
from gridprop.tasks.validation.ionosonde import score_medians
from gridprop.tasks.validation.real_day import estimate_soundings, percent_within_deciles

FEWEST_AT_A_SITE = 30
HEADINGS = f"{'':36}{'count':>7}{'bias':>8}{'RMS':>8}"
ESTIMATES = {
    "date_alone": "from the date alone",
    "blended": "with the months blended",
    "corrected": "with ionosondes",
}
BANKS_BY_FLAG = {
    "cross_validate": ("d1",),
    "leave_out": ("ionosonde",),
    "lead": ("ionosonde",),
    "ionosondes": ("d1",),
    "arcs": ("tec",),
    "output": ("ionosonde", "tec"),
}


def _print(title: str, scores: pd.DataFrame) -> None:
    print(f"{title}\n\n{HEADINGS}")
    for group, count, bias, rms in scores.itertuples():
        print(f"{group:36}{count:7}{bias:+8.2f}{rms:8.2f}")


def _cross_validate(arguments: Namespace) -> None:
    if arguments.ionosondes:
        raise InputError("Give --cross-validate or --ionosondes, not both.")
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


def _score_by_station(rows: pd.DataFrame, column: str, prefix: str = "") -> list[dict[str, object]]:
    errors = (rows[column] - rows["measured"]).groupby(rows["station"].to_numpy())
    return [score(f"{prefix}{station}", part) for station, part in errors]


def _medians(given: pd.DataFrame, arguments: Namespace) -> tuple[pd.DataFrame, str]:
    """Print the scores on monthly medians, and return the rows and the title of their picture."""
    if arguments.leave_out or arguments.lead is not None:
        flag = "--leave-out" if arguments.leave_out else "--lead"
        raise InputError(f"{flag} needs soundings, but {arguments.file} has monthly medians.")
    scores, rows = score_medians(
        given, arguments.file, sunspot_factor=arguments.sunspot_factor, backend=arguments.backend
    )
    if arguments.output and rows.empty:
        raise InputError(f"The picture is of foF2, and {arguments.file} has none.")
    if rows["station"].nunique() > 1:
        by_station = _score_by_station(rows, "date_alone", "fof2, the date alone, ")
        scores = pd.concat([scores, pd.DataFrame(by_station).set_index("group")])
    _print("The reference ionosphere on ionosondes: predicted less measured, in MHz", scores)
    return rows, "Monthly medians of foF2"


def _soundings(given: pd.DataFrame, arguments: Namespace) -> tuple[pd.DataFrame, str]:
    """Print the scores on soundings, and return the rows and the title of their picture."""
    if arguments.sunspot_factor is not None:
        warn("--sunspot-factor is not used: it is for monthly medians.")
    if arguments.backend != "auto":
        warn("--backend is not used: soundings are scored with NumPy.")
    rows = estimate_soundings(
        as_soundings(given), leave_out=arguments.leave_out, lead_hours=arguments.lead
    )
    title = "foF2 without correction"
    if arguments.leave_out:
        title = "foF2 with each station left out in turn"
    elif arguments.lead is not None:
        title = f"foF2 at its own station, {arguments.lead} h ahead"
    columns = [column for column in ESTIMATES if column in rows]
    scores = [score(ESTIMATES[column], rows[column] - rows["measured"]) for column in columns]
    _print(f"{title}: predicted less measured, in MHz", pd.DataFrame(scores).set_index("group"))
    if "corrected" not in rows:
        print("\nTo score the correction by ionosondes, add --leave-out or --lead HOURS.\n")
        by_station = pd.DataFrame(_score_by_station(rows, "date_alone"))
        _print("By station, from the date alone", by_station.set_index("group"))
        return rows, title
    held = percent_within_deciles(rows)
    print(f"\nThe deciles hold {held:.0f} % of the soundings, where 80 % is right.")
    print(f"\nBy station, with ionosondes\n\n{HEADINGS}{'held, %':>9}{'RMS from the date':>19}")
    for station, own in rows.groupby("station"):
        _, count, bias, rms = score("", own["corrected"] - own["measured"]).values()
        before = score("", own["date_alone"] - own["measured"])["rms"]
        held = percent_within_deciles(own)
        print(f"{station:36}{count:7}{bias:+8.2f}{rms:8.2f}{held:9.0f}{before:19.2f}")
    return rows, title


def _ionosonde(arguments: Namespace) -> None:
    given = read_rows(arguments.file)
    scored = _soundings if "time" in given else _medians
    if arguments.output is None:
        scored(given, arguments)
        return
    # Matplotlib is an extra, so only a picture asks for it.
    from gridprop.tasks.plots.files import STILL_FORMATS, picture_path, save_still
    from gridprop.tasks.validation.picture import scores_figure

    picture_path(arguments.output, overwrite=arguments.overwrite, formats=STILL_FORMATS)
    figure = scores_figure(*scored(given, arguments))
    save_still(figure, arguments.output, overwrite=arguments.overwrite)


def _d1(arguments: Namespace) -> None:
    scores, without_mode = score_d1(
        arguments.file,
        method=arguments.method,
        backend=arguments.backend,
        ionosondes=arguments.ionosondes,
    )
    method = f"{arguments.method} with ionosondes," if arguments.ionosondes else arguments.method
    _print(
        f"{method} on data bank D1: predicted less measured field strength, in dB",
        scores,
    )
    if without_mode:
        print(f"\nLeft out: {without_mode} measurements for which the method finds no mode.")


def _check_flags(arguments: Namespace) -> None:
    """Refuse a flag that belongs to another kind of measurements."""
    for name, banks in BANKS_BY_FLAG.items():
        value = getattr(arguments, name)
        if value is not None and value is not False and arguments.bank not in banks:
            raise InputError(f"--{name.replace('_', '-')} is for {' and '.join(banks)}.")
    if arguments.bank != "ionosonde" and arguments.sunspot_factor is not None:
        warn("--sunspot-factor is not used: it is for ionosonde.")


def main(arguments: Namespace) -> None:
    if arguments.sunspot_factor == SUNSPOT_FACTOR:
        arguments.sunspot_factor = None  # Only another factor than the default can be unused.
    _check_flags(arguments)
    if arguments.bank == "ionosonde":
        _ionosonde(arguments)
    elif arguments.bank == "tec":
        validate_tec.main(arguments)
    elif arguments.cross_validate:
        _cross_validate(arguments)
    else:
        _d1(arguments)
