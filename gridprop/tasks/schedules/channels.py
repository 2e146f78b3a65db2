"""The channels of a band, ranked for one transmission to move to."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from gridprop.core.bands import BROADCAST, Band, band_named
from gridprop.errors import InputError
from gridprop.products.network.transmitters import Transmitter
from gridprop.tasks.schedules.day import Day, target_of, worst_of
from gridprop.tasks.schedules.report import interferer_columns

STEP_KHZ = 5
MOST_CHANNELS = 1000
WIDEST_WHOLE_SPAN = 400  # A span of more channels keeps only its broadcast bands.


def _channels_of(band: Band) -> range:
    """Return a span's channels, without its two edges, where a sideband would lie outside."""
    return range(round(1000 * band.low_mhz) + STEP_KHZ, round(1000 * band.high_mhz), STEP_KHZ)


def _channels_named(text: str) -> Sequence[int]:
    if named := band_named(f"{text} broadcast") or band_named(f"{text} m broadcast"):
        return _channels_of(named)
    match = re.fullmatch(r"(\d{4,5})\s*(?:-|to|\.\.)\s*(\d{4,5})\s*(?:kHz)?", text, re.I)
    if not match or int(match[1]) < 2000 or int(match[2]) > 30_000:
        return ()
    span = range(-(-int(match[1]) // STEP_KHZ) * STEP_KHZ, int(match[2]) + 1, STEP_KHZ)
    if len(span) <= WIDEST_WHOLE_SPAN:
        return span
    return [khz for band in BROADCAST for khz in _channels_of(band) if khz in span]


def channels_khz(bands: Any) -> list[int]:
    """Return the channels of bands and spans of kHz, given in a list or parted by commas."""
    channels: set[int] = set()
    for text in map(str, bands if isinstance(bands, list | tuple) else str(bands).split(",")):
        if not (found := _channels_named(text.strip())):
            names = ", ".join(f"{each.metres}m" for each in BROADCAST)
            raise InputError(
                f"band = {text[:40]!r} is none of {names}, nor a span of kHz such as 9400-9900, "
                "within 2000 to 30000."
            )
        channels.update(found)
    if len(channels) > MOST_CHANNELS:
        raise InputError(f"band has {len(channels):,} channels. The limit is {MOST_CHANNELS:,}.")
    return sorted(channels)


def ranked_channels(day: Day, moving: Transmitter, channels: Sequence[int]) -> pd.DataFrame:
    """Rank the channels. Their shares are means over the minutes on the air."""

    def served(wanted: Transmitter, others: list[Transmitter]) -> float:
        """Return how much is served, in test points times hours."""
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
