"""A deck as a job file."""

import os
import warnings
from pathlib import Path
from typing import Any

from gridprop.core.arrays import from_db
from gridprop.earth.sphere import wrap_longitude_deg
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.making import make_job
from gridprop.errors import NoEffectWarning, warn
from gridprop.tasks.decks.columns import columns_for
from gridprop.tasks.decks.deck import Deck


def _grid(deck: Deck) -> Grid | None:
    steps = [
        step
        for step, nodes in zip(deck.steps_deg, (deck.latitudes, deck.longitudes), strict=True)
        if len(nodes) > 1
    ]
    if not steps:
        return None
    if len(set(steps)) > 1:
        warn(f"A job has one step for both directions. It takes the finer, {min(steps):g}°.")
    west, east = deck.longitudes[[0, -1]].tolist()
    return Grid(
        min(steps),
        deck.latitudes[[0, -1]].tolist(),
        (west, east if east <= 360.0 else east - 360.0),
    )


def _from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return path.resolve().as_posix()


def job_text(deck: Deck, folder: Path) -> str:
    """Return the text of a job file that will lie in `folder`, checked as any job is."""
    grid = _grid(deck)
    inputs: dict[str, Any] = {"tx_lat": deck.tx.place.lat_deg, "tx_lon": deck.tx.place.lon_deg}
    if grid is None:
        inputs |= {
            "rx_lat": deck.latitudes[0],
            "rx_lon": round(float(wrap_longitude_deg(deck.longitudes[0])), 10),
        }
    inputs |= {"month": deck.months, "hour": deck.hours, "frequency_mhz": deck.frequencies_mhz}
    inputs |= {"power_kw": float(f"{from_db(deck.power_db_kw):.8g}"), "method": deck.method.name}
    inputs |= {
        name: getattr(deck, name)
        for name in ("r12", "bandwidth_hz", "required_snr_db", "percent_days", "noise", "long_path")
    }
    for prefix, end in (("tx", deck.tx), ("rx", deck.rx)):
        inputs[f"{prefix}_gain_db"] = end.antenna.gain_offset_db
        if end.file:
            inputs[f"{prefix}_antenna"] = _from(folder, end.file)
            inputs[f"{prefix}_bearing"] = end.antenna.bearing_deg
    if deck.atlas:
        inputs["atlas"] = _from(folder, deck.atlas.path)
    if deck.digital:
        inputs |= {"modulation": "digital", **deck.digital._asdict()}
    names = [c.value if isinstance(c.value, str) else c.variable for c in columns_for(deck.options)]
    variables = [name for name in names if name] or None
    with warnings.catch_warnings(
        action="ignore", category=NoEffectWarning
    ):  # A deck sets every input.
        return make_job("hf", grid, inputs, variables=variables, folder=folder).text
