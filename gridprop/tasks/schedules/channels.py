"""The channels of a band, ranked for one transmission to move to."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from gridprop.core.bands import BROADCAST, band_named
from gridprop.errors import InputError
from gridprop.products.network.transmitters import Transmitter
from gridprop.tasks.schedules.day import Day, target_of, worst_of
from gridprop.tasks.schedules.report import interferer_columns

STEP_KHZ = 5
MOST_CHANNELS = 400


def channels_khz(band: Any) -> range:
    """A named band loses its two edges, where a sideband would lie outside."""
    text = str(band).strip()
    if named := band_named(f"{text} broadcast") or band_named(f"{text} m broadcast"):
        low, high = (round(1000 * edge) for edge in (named.low_mhz, named.high_mhz))
        return range(low + STEP_KHZ, high, STEP_KHZ)
    if match := re.fullmatch(r"(\d{4,5})\s*(?:-|to|\.\.)\s*(\d{4,5})\s*(?:kHz)?", text, re.I):
        low, high = int(match[1]), int(match[2])
        channels = range(-(-low // STEP_KHZ) * STEP_KHZ, high + 1, STEP_KHZ)
        if low >= 2000 and high <= 30_000 and 1 <= len(channels) <= MOST_CHANNELS:
            return channels
    names = ", ".join(f"{each.metres}m" for each in BROADCAST)
    raise InputError(
        f"band = {text[:40]!r} is none of {names}, nor a span of kHz such as 9400-9900, "
        f"within 2000 to 30000 and of at most {MOST_CHANNELS} channels."
    )


def ranked_channels(day: Day, moving: Transmitter, channels: range) -> pd.DataFrame:
    """Shares are means over the minutes on the air."""

    def served(wanted: Transmitter, others: list[Transmitter]) -> float:
        """In test points times hours."""
        outcome = day.outcome(wanted, others)
        return float(outcome.overall_percent @ outcome.minutes) * len(target_of(wanted)) / 6000.0

    @cache
    def without_it(victim: Transmitter) -> tuple[list[Transmitter], float]:
        others = [each for each in day.interferers(victim) if each.original != moving.original]
        return others, served(victim, others)

    def harm(victim: Transmitter, moved: Transmitter) -> float:
        others, before = without_it(victim)
        return before - served(victim, [*others, moved])

    rows = []
    for khz in channels:
        moved = replace(moving.moved_to(khz), original=moving.name)
        others = [each for each in day.interferers(moved) if each.original != moving.original]
        outcome = day.outcome(moved, others)
        weights = outcome.minutes / outcome.minutes.sum()
        rows.append(
            {
                "id": moving.name,
                "frequency_khz": khz,
                "basic_area_percent": round(outcome.basic_percent @ weights, 2),
                "overall_area_percent": round(outcome.overall_percent @ weights, 2),
                "harm_point_hours": round(sum(harm(each, moved) for each in others), 2),
                "mean_reliability_percent": round(outcome.overall_reliability @ weights, 2),
                **interferer_columns(worst_of(others, outcome.interference @ weights)),
                "note": " ".join(moved.cautions) or None,
            }
        )
    order = ["overall_area_percent", "harm_point_hours", "mean_reliability_percent"]
    table = pd.DataFrame(rows).sort_values(order, ascending=[False, True, False], kind="stable")
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table.reset_index(drop=True)
