"""`schedule`: what was asked of a season, checked, and its answer."""

import os
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gridprop.backends import choose_backend
from gridprop.declare.kinds import parse_named
from gridprop.engine.drivers.labels import first_forecast
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.making import make_job
from gridprop.errors import InputError, did_you_mean
from gridprop.products.network.hfcc_files import is_season
from gridprop.products.network.inputs import NetworkInputs
from gridprop.products.network.planned import PlannedInputs
from gridprop.products.network.product import PRODUCT as NETWORK
from gridprop.products.network.transmitter_table import NAME
from gridprop.products.network.transmitters import Transmitter, Transmitters
from gridprop.readers.files import as_path
from gridprop.tasks.schedules.channels import channels_khz, ranked_channels
from gridprop.tasks.schedules.day import Day
from gridprop.tasks.schedules.report import report

SET_BY_THE_SCHEDULE = ["transmitters", "wanted", "circuit_reliability", "hour", "month", "date"]
SET_BY_THE_SCHEDULE += ["rx", "rx_lat", "rx_lon"]
PLANNING = [each.name for each in PlannedInputs.declared()]
Names = str | int | Iterable[str | int] | None


def _listed(what: str, names: Names) -> list[str]:
    each = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    return [parse_named(what, NAME, part) for name in each for part in str(name).split(",")]


def _chosen(season: Transmitters, day: Day, filters: dict[str, Names]) -> list[Transmitter]:
    def field(transmitter: Transmitter, what: str) -> str:
        return transmitter.row.text[what].upper() if transmitter.row else ""

    chosen = day.on_air
    said = []
    for what, names in filters.items():
        if names is None:
            continue
        listed = _listed(what, names)
        if what == "id":
            kept = {season.named(name, what) for name in listed}
        else:
            known = {field(each, what) for each in season.all}
            codes = {*map(str.upper, listed)}
            if unknown := sorted(codes - known):
                hint = did_you_mean(unknown[0], sorted(known))
                raise InputError(f"The season has no {what} {unknown[0]!r}. {hint}")
            kept = {each for each in season.all if field(each, what) in codes}
        chosen = [each for each in chosen if each in kept]
        said.append(f" with {what} {', '.join(listed)}")
    if not chosen:
        raise InputError(f"No transmission{' and'.join(said)} is on the air that day.")
    return chosen


def _settled(given: dict[str, Any]) -> tuple[Job, NetworkInputs]:
    with warnings.catch_warnings(action="ignore"):  # Its warnings concern a map.
        job = make_job("network", None, given)
    if lists := [axis.dimension for axis in job.outer if len(axis) > 1]:
        raise InputError(f"A schedule takes one {lists[0]}, not a list.")
    parsed = job.settled_at([0] * len(job.outer))
    inputs = NETWORK.complete(parsed)
    inputs.transmitters.check(inputs.on_air_date, skip_bad_rows=inputs.skip_bad_rows)
    NETWORK.warn_of_values(parsed)
    NETWORK.warn_of_idle(inputs, (), given.keys() & inputs.reception.by_name.keys())
    return job, inputs


def schedule(
    season: str | os.PathLike[str],
    date: Any,
    *,
    broadcaster: Names = None,
    site: Names = None,
    id: Names = None,
    band: str | None = None,
    backend: str = "auto",
    **inputs: Any,
) -> pd.DataFrame:
    """Return the share of test points served, for each transmission and hour of a day.

    `broadcaster`, `site` and `id` narrow the report, but not the interferers. `attrs["settings"]`
    of the table has the main inputs.

    Args:
        season: An HFCC season: its zip, its folder or its schedule.
        date: The day, such as "2026-07-15".
        broadcaster: Codes of the broadcasters to report on.
        site: Codes of the sites to report on.
        id: Ids of the transmissions to report on.
        band: A broadcast band, such as "31m". The one transmission that is left gets that band's
            channels, ranked.
        backend: Where to compute: "auto", "cuda", "cpu" or "numpy".
        **inputs: Inputs of the product `network`. `system` is "am" unless it is given.

    Example:
        This season has one transmission, to CIRAF zone 28, for two hours a day.

        >>> import gridprop
        >>> from pathlib import Path
        >>> season = Path("season")
        >>> season.mkdir()
        >>> _ = (season / "site.txt").write_text(f"NOR {'North':30} XXX 52N00 005E00")
        >>> _ = (season / "antenna.txt").write_text("218 AHR(S)4/4/0.5")
        >>> row = f" 9600 1700 1900 {'28':30} NOR  250 130       0 218 1234567 290326 241026 D"
        >>> row += "  9000 Eng        XXX AAA XXX     1"
        >>> _ = (season / "A26all00.txt").write_text(row)
        >>> len(gridprop.schedule(season, "2026-07-15", r12=100))
        2
    """
    given = {NETWORK.input_named(name).name: v for name, v in inputs.items() if v is not None}
    if fixed := [name for name in SET_BY_THE_SCHEDULE if name in given]:
        raise InputError(f"{fixed[0]} is not an input of a schedule.")
    if planning := [name for name in PLANNING if name in given]:
        raise InputError(f"{planning[0]} plans a transmission, which takes a job of network.")
    channels = None if band is None else channels_khz(band)
    if not is_season(as_path(season)):
        raise InputError(f"{season} is not an HFCC season: neither its zip, nor its schedule.")
    given = {"system": "am", "transmitters": season, "date": date, "hour": 0} | given
    job, settled = _settled(given | {"rx_lat": 0, "rx_lon": 0})
    # Its launches are many and small, so `auto` keeps them on the CPU.
    day = Day(settled, choose_backend(backend, job.numpy_only, effort_s=0.0))
    filters = {"id": id, "broadcaster": broadcaster, "site": site}
    chosen = _chosen(settled.transmitters, day, filters)
    if channels and len(chosen) > 1:
        raise InputError(f"band needs one transmission, not {len(chosen):,}. Choose it by its id.")
    counted = dict.fromkeys(each for one in chosen for each in (one, *day.interferers(one)))
    settled.transmitters.warn_of(counted)
    settled.reception.antenna.warn(np.array([each.frequency_khz for each in chosen]) / 1000.0)
    table = ranked_channels(day, chosen[0], channels) if channels else report(day, chosen)
    main = ("r12", "required_snr_db", "protection_db", "threshold_percent")
    table.attrs["settings"] = {name: float(np.ravel(settled.by_name[name])[0]) for name in main}
    table.attrs["forecast"] = first_forecast(job) is not None
    assert settled.transmitters.season
    table.attrs["reservations"] = len(settled.transmitters.season.reservations)
    return table
