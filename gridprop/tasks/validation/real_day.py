"""Score the correction by ionosondes on soundings that it has not been shown."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridprop.core import stopping
from gridprop.core.arrays import Array
from gridprop.earth.sphere import EARTH_RADIUS_KM, Place
from gridprop.errors import InputError, counted, warn
from gridprop.p1239.assimilation import assimilate
from gridprop.p1239.background import Background
from gridprop.p1239.soundings import (
    THINNED_ABOVE,
    WINDOW_HOURS,
    Soundings,
    month_of,
    one_an_hour,
)
from gridprop.products.solar.activity import activity_in

LEAST_CONFIDENCE = 50
SAME_SITE_KM = 100.0
SAME_INSTANT_HOURS = 0.98  # The soundings in a snapshot of a network are under an hour apart.
FORECAST_SPACING_HOURS = 49  # It is two days and an hour, so forecasts start at every time of day.
LONGEST_LEAD_HOURS = 720
# A solution costs about the square of its count of soundings, and a fixed part of this much.
FIXED_WORK = 250**2
MOST_WORK = 5e8


class Trials(NamedTuple):
    """The soundings to be estimated, and the positions of those that each estimate may use."""

    targets: Array
    evidence: Callable[[int], Array]  # It is given the position of a target.


def _hourly(soundings: Soundings) -> Soundings:
    """Return each station's trusted sounding that is nearest to each hour, in order of time."""
    confidence = soundings.confidence
    hourly = one_an_hour(soundings.take((confidence < 0) | (confidence >= LEAST_CONFIDENCE)))
    if not len(hourly):
        raise InputError(f"Every sounding has a confidence under {LEAST_CONFIDENCE}.")
    return hourly.take(np.argsort(hourly.time, kind="stable"))


def _between(hourly: Soundings, after: float, until: float) -> Array:
    return np.arange(*np.searchsorted(hourly.time, [after, until], side="right"))


def _left_out(hourly: Soundings) -> Trials:
    """Estimate each sounding from the other sites, up to the same instant."""
    up = np.stack(Place(hourly.lat, hourly.lon).up, axis=1)

    def evidence(target: int) -> Array:
        time = hourly.time[target]
        timely = _between(hourly, time - WINDOW_HOURS, time + SAME_INSTANT_HOURS)
        chords_km = EARTH_RADIUS_KM * np.linalg.norm(up[timely] - up[target], axis=1)
        return np.asarray(timely[chords_km > SAME_SITE_KM])

    return Trials(np.arange(len(hourly)), evidence)


def _forecasts(hourly: Soundings, lead_hours: int) -> Trials:
    """Estimate soundings from those of their own station that are `lead_hours` or more older."""
    if not 1 <= lead_hours <= LONGEST_LEAD_HOURS:
        raise InputError(f"--lead must be 1 to {LONGEST_LEAD_HOURS} hours.")
    stations = hourly.station_numbers()
    hours = np.floor(hourly.time + 0.5).astype(int)
    first_midnights = pd.Series(hourly.time // 24 * 24).groupby(stations).transform("min")
    elapsed = hours - first_midnights.to_numpy() - WINDOW_HOURS
    position_at = {key: i for i, key in enumerate(zip(stations, hours, strict=True))}
    start_of = {
        position_at[key]: start
        for start in np.flatnonzero((elapsed >= 0) & (elapsed % FORECAST_SPACING_HOURS == 0))
        if (key := (stations[start], hours[start] + lead_hours)) in position_at
    }
    if not start_of:
        raise InputError(
            f"No forecast can be scored. They start {WINDOW_HOURS:g} hours after a station's first "
            f"midnight and then every {FORECAST_SPACING_HOURS} hours, and each needs a sounding "
            f"at its start and {lead_hours} h later."
        )

    def evidence(target: int) -> Array:
        start = hourly.time[start_of[target]]
        timely = _between(hourly, start - WINDOW_HOURS, start)
        return np.asarray(timely[stations[timely] == stations[target]])

    return Trials(np.array(sorted(start_of)), evidence)


def _scorable(trials: Trials) -> Array:
    """Return the targets that have evidence or, if they would take minutes, a seeded sample."""
    chosen: list[int] = []
    work = alone = 0
    for target in np.random.default_rng(0).permutation(trials.targets):
        if work > MOST_WORK:
            total = len(trials.targets)
            warn(f"To save time, a random {len(chosen):,} of the {total:,} soundings are scored.")
            break
        if count := len(trials.evidence(target)):
            chosen.append(target)
            work += FIXED_WORK + min(count, THINNED_ABOVE) ** 2
        else:
            alone += 1
    if not chosen:
        raise InputError(
            f"--leave-out needs stations that are over {SAME_SITE_KM:g} km apart, with soundings "
            f"within {WINDOW_HOURS:g} hours of each other. For one station, give --lead."
        )
    if alone:
        warn(f"Not scored: {counted(alone, 'sounding')} with none of another site at the time.")
    return np.sort(chosen)


def _uncorrected(targets: Soundings) -> pd.DataFrame:
    """Return the soundings with their month's R12, and their foF2 from the maps alone."""
    months = month_of(targets.time)
    r12 = activity_in(months.astype("datetime64[M]"), {}).indices["r12"]
    maps = {name: np.empty(len(targets)) for name in ("date_alone", "blended")}
    for month in np.unique(months):
        rows = months == month
        some = targets.take(rows)
        for name, fof2 in maps.items():
            background = Background(float(r12[rows][0]), blends_months=name == "blended")
            fof2[rows] = background.at("fof2", some.lat, some.lon, some.time)[0]
    return pd.DataFrame({"station": targets.station, "measured": targets.fof2, "r12": r12} | maps)


def estimate_soundings(
    soundings: Soundings, *, leave_out: bool = False, lead_hours: int | None = None
) -> pd.DataFrame:
    """Return a row for each scored sounding: its `station`, and its `measured` foF2 in MHz.

    `date_alone` is from its month's map, and `blended` from its day's. With either option there is
    also the `corrected` foF2, with its deciles `lower` and `upper`.
    """
    hourly = _hourly(soundings)
    if not leave_out and lead_hours is None:
        return _uncorrected(hourly)
    trials = _left_out(hourly) if lead_hours is None else _forecasts(hourly, lead_hours)
    targets = _scorable(trials)
    rows = _uncorrected(hourly.take(targets))
    estimates = []
    for target, r12 in zip(targets, rows["r12"], strict=True):
        stopping.check()
        time = hourly.time[target]
        correction = assimilate(hourly.take(trials.evidence(target)), time // 24, r12)
        found = correction.estimate(hourly.lat[target], hourly.lon[target], time)
        estimates.append((found.fof2, found.fof2_lower, found.fof2_upper))
    rows[["corrected", "lower", "upper"]] = np.array(estimates)
    return rows


def percent_within_deciles(rows: pd.DataFrame) -> float:
    return float(100 * rows["measured"].between(rows["lower"], rows["upper"]).mean())
