"""Sort the levels of a file of soundings into ascents, and keep those that can be used."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gridprop.errors import InputError, warn
from gridprop.p453.air import ZERO_CELSIUS_K
from gridprop.products.refractivity.possible_air import AIR_RULES
from gridprop.products.refractivity.sounding_formats import HUMIDITIES, Level, read_levels
from gridprop.readers.measurements import (
    Breach,
    Omissions,
    Rule,
    described,
    first_in_table,
    screened,
    within,
)

SAME_GROUND_M = 50.0
MOST_LINES_LISTED = 10
UNIT_ADVICE = "Check that column's unit: °C, or kelvin if its name ends in _k."


def _is_impossible_m(measured: Mapping[str, pd.Series]) -> pd.Series:
    """Mark each M that no air has. A profile that stays under 100 is relative to its ground."""
    m = measured["modified_n"]
    too_low = m <= (0.0 if (m.between(100.0, 900.0)).any() else -99.0)
    # The bound on N leaves room for an M that counts from the sea, under a station 4 km high.
    return too_low | (m - 0.157 * measured["height_m"] > 900.0)


RULES = (
    within("height_m", -900.0, 60_000.0, "m"),
    within("relative_humidity_percent", 0.0, 110.0, "%"),  # A sensor overshoots less than a model.
    *(rule._replace(advice=UNIT_ADVICE) if "°C?" in rule.advice else rule for rule in AIR_RULES),
    Rule("modified_n", _is_impossible_m, "is no modified refractivity"),
)


class Ascent(NamedTuple):
    levels: list[Level]  # They are complete, and each is above the one before.
    ground_m: float


class PoorAscentError(Exception):
    """An ascent cannot be used. The message follows the ascent's name."""


def _locate(breach: Breach) -> tuple[int, str]:
    """Name a temperature in °C too, as most files have it."""
    line, place = first_in_table(breach)
    if breach.rule.quantity.endswith("_k"):
        place += f" ({breach.impossible[line] - ZERO_CELSIUS_K:.5g} °C)"
    return line, place


def _screen(levels: list[Level], omissions: Omissions) -> dict[int, list[Breach]]:
    """Take the impossible values out of the levels, and return the breaches on each line."""
    by_line = {level.line: level for level in levels}
    quantities = {name for level in levels for name in level.values}
    quantities |= {"height_m", "pressure_hpa", "temperature_k"}
    table = pd.DataFrame(
        [level.values for level in levels], index=list(by_line), columns=sorted(quantities)
    ).astype(float)
    _, breaches = screened({name: table[name] for name in quantities}, RULES)
    omissions.count_impossible(breaches, _locate)
    broken: dict[int, list[Breach]] = {}
    for breach in breaches:
        for line in breach.impossible.dropna().index:
            del by_line[line].values[breach.rule.quantity]
            broken.setdefault(line, []).append(breach)
    return broken


def _heights(levels: Sequence[Level]) -> list[float]:
    return [level.values["height_m"] for level in levels if "height_m" in level.values]


def _by_launch_time(name: str, levels: list[Level]) -> dict[str, list[Level]]:
    """Split a station's levels by their times, if those are the times of launches.

    Launches pass through the same heights. A clock that runs during one ascent does not.
    """
    groups: dict[str, list[Level]] = {}
    time = ""
    for level in levels:
        time = level.time or time  # A table may give the time only in a launch's first row.
        groups.setdefault(f"{name} {time}".strip(), []).append(level)
    spans = [(min(each), max(each)) for each in map(_heights, groups.values()) if each]
    if len(spans) < 2:
        return {name: levels}
    *others, (bottom, top) = sorted(spans, key=lambda span: span[1] - span[0])
    overlapping = sum(low < top and high >= bottom for low, high in others)
    return groups if 2 * overlapping > len(others) else {name: levels}


def _by_fresh_start(name: str, levels: list[Level]) -> dict[str, list[Level]]:
    """Split levels wherever their heights jump back to the first one, and set out again."""
    placed = [i for i, level in enumerate(levels) if "height_m" in level.values]
    heights = _heights(levels)
    away_m = [abs(height - heights[0]) for height in heights]
    starts = [
        placed[i]
        for i in range(2, len(placed) - 1)
        if away_m[i] <= min(SAME_GROUND_M, away_m[i - 1] / 10.0)
        and away_m[i - 1] > SAME_GROUND_M
        and away_m[i] < away_m[i + 1] <= away_m[i - 1]
    ]
    if not starts:
        return {name: levels}
    edges = pairwise([0, *starts, len(levels)])
    return {f"{name} ({i})": levels[start:end] for i, (start, end) in enumerate(edges, 1)}


def _launches(levels: list[Level]) -> Iterator[tuple[str, list[Level]]]:
    by_name: dict[str, list[Level]] = {}
    for level in levels:
        by_name.setdefault(level.sounding, []).append(level)
    for name, named in by_name.items():
        for timed in _by_launch_time(name, named).items():
            yield from _by_fresh_start(*timed).items()


def _check_readable(levels: list[Level], broken: dict[int, list[Breach]]) -> None:
    """Refuse an ascent that has text in place of a number, or a column in another unit."""
    if fault := next((level.fault for level in levels if level.fault), None):
        raise PoorAscentError(f"cannot be read at {fault}")
    lines = [level.line for level in levels]
    for whole in {id(each): each for line in lines for each in broken.get(line, ())}.values():
        breach = Breach(whole.rule, whole.impossible.loc[lines], whole.given.loc[lines])
        if breach.suggests_another_unit(breach.impossible.count()):
            raise PoorAscentError(f"has many impossible values, as at {described(breach, _locate)}")


def _rising(complete: list[Level]) -> list[Level]:
    """Return the levels that are above the one before, without any lone spike of height."""
    heights = _heights(complete)
    kept = complete[:1]
    for i, level in enumerate(complete[1:], 1):
        below_m = kept[-1].values["height_m"]
        following = heights[i + 1 : i + 3]
        is_spike = (
            len(following) == 2
            and below_m < following[0] < following[1] < heights[i]
            and heights[i] - following[1] > following[1] - below_m
        )
        if heights[i] > below_m and not is_spike:
            kept.append(level)
    return kept


def _is_in_the_air(level: Level) -> bool:
    """Tell a measured level from a standard pressure level that is listed below the ground."""
    has_weather = bool(level.values.keys() & {"temperature_k", *HUMIDITIES})
    return has_weather or level.values.keys() == {"height_m"}


def _ascent_of(levels: list[Level]) -> tuple[Ascent, Level | None]:
    """Return the ascent from the ground up, and its ground level if that is incomplete."""
    heights = _heights([level for level in levels if level.is_complete])
    if heights == sorted(heights, reverse=True):  # A dropsonde or a model starts at the top.
        levels = levels[::-1]
    complete = [level for level in levels if level.is_complete]
    kept = _rising(complete)
    if len(kept) < 2:
        raise PoorAscentError("has fewer than two complete levels")
    if 2 * len(kept) <= len(complete):
        raise PoorAscentError(
            "has heights that mostly do not rise. "
            "Sort them, or name each ascent in a column called sounding"
        )
    lowest_m = kept[0].values["height_m"]
    for level in levels[: levels.index(kept[0])]:
        if _is_in_the_air(level) and level.values.get("height_m", -math.inf) < lowest_m:
            return Ascent(kept, level.values.get("height_m", lowest_m)), level
    return Ascent(kept, lowest_m), None


def _ground_note(name: str, ascent: Ascent, ground: Level) -> str:
    lowest = ascent.levels[0]
    if "height_m" in ground.values:
        gap = f"the lowest {lowest.values['height_m'] - ascent.ground_m:g} m are not seen"
    else:
        gap = f"heights count from line {lowest.line}, which is above the ground"
    return f"the ground level of {name!r}, in line {ground.line}, lacks a value, so {gap}"


def _warn_of_unused_levels(path: Path, lines: list[int]) -> None:
    if lines:
        more = len(lines) - MOST_LINES_LISTED
        listed = ", ".join(map(str, lines[:MOST_LINES_LISTED]))
        listed += f" and {more} more" if more > 0 else ""
        message = f"{path}: levels that lack a value or do not rise are left out: line {listed}."
        warn(message)


def read_soundings(path: Path) -> dict[str, Ascent]:
    """Return the file's usable ascents by name, and warn of all that is left out."""
    if not (levels := read_levels(path)):
        raise InputError(f"{path} has no levels.")
    omissions = Omissions(path)
    broken = _screen(levels, omissions)
    ascents = {}
    unused: set[int] = set()
    for name, given in _launches(levels):
        try:
            _check_readable(given, broken)
            ascents[name], poor_ground = _ascent_of(given)
        except PoorAscentError as fault:
            omissions.leave_out(f"the sounding {name!r}, from line {given[0].line}, {fault}")
            continue
        if poor_ground:
            omissions.leave_out(_ground_note(name, ascents[name], poor_ground))
        unused |= {each.line for each in given} - {each.line for each in ascents[name].levels}
    if not ascents:
        raise omissions.refusal("has no usable ascent")
    omissions.warn()
    _warn_of_unused_levels(path, sorted(unused - broken.keys()))
    return ascents
