"""The share of each transmission's target that is served, hour by hour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gridprop.core.arrays import Array
from gridprop.products.network.transmitters import Transmitter
from gridprop.tasks.schedules.day import Day, target_of, worst_of


def _identity(transmitter: Transmitter) -> dict[str, Any]:
    row = transmitter.row
    assert row
    return {
        "frequency_khz": row.frequency_khz,
        **{name: row.text[name] for name in ("start", "stop", "site", "broadcaster", "language")},
        "power_kw": row.power_kw,
        "azimuth_deg": row.azimuth_deg,
        "slew_deg": row.slew_deg,
        "antenna": row.antenna.title,
        "target": row.text["target"],
        "test_points": len(target_of(transmitter)),
    }


def interferer_columns(worst: Transmitter | None) -> dict[str, Any]:
    return {
        "worst_interferer": worst and worst.name,
        "worst_interferer_is": worst and worst.caption,
    }


def report(day: Day, chosen: Sequence[Transmitter]) -> pd.DataFrame:
    """Return the report on the `chosen` transmissions, which must be in order of frequency."""
    interferers = {wanted: day.interferers(wanted) for wanted in chosen}
    targets: dict[Transmitter, list[Array]] = {}
    for wanted, others in interferers.items():
        for each in (wanted, *others):
            targets.setdefault(each, []).append(target_of(wanted))
    day.points_needed = lambda each: np.flatnonzero(np.bincount(np.concatenate(targets[each])))

    rows = []
    for wanted, others in interferers.items():
        outcome = day.outcome(wanted, others)
        identity = _identity(wanted)
        is_known = wanted.row and wanted.row.has_channel
        note = " ".join(wanted.cautions) or None
        rows += [
            {"id": wanted.name, "hour": hour, **identity}
            | {
                "minutes": outcome.minutes[i],
                "basic_area_percent": round(outcome.basic_percent[i], 2),
                "overall_area_percent": round(outcome.overall_percent[i], 2)
                if is_known
                else np.nan,
                **interferer_columns(worst_of(others, outcome.interference[:, i])),
                "note": note,
            }
            for i, hour in enumerate(outcome.hours)
        ]
    return pd.DataFrame(rows)
