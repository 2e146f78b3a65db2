"""What a job says, and what its cube records, of the measurements that it used."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from gridprop.errors import counted, first_few
from gridprop.p1239.solar import R12_SATURATION
from gridprop.p1239.soundings import REACH_HOURS, Selection, Soundings
from gridprop.products.ionosphere.corrections import CorrectedDay, solving_seconds, weights_of
from gridprop.products.ionosphere.ionosondes import selection_of

MOST_WAITING_S = 3.0  # Contradictions show only in a solution, and a job should start soon.


def _label(day: CorrectedDay) -> str:
    date = np.datetime64(int(day.day), "D")
    return str(date.astype("M8[M]") if day.ionosondes.soundings.are_medians else date)


def _names(days: Collection[CorrectedDay]) -> dict[CorrectedDay, str]:
    """Return each day's label, with its files if the days differ in those, as cases may."""
    if len({day.ionosondes for day in days}) == 1:
        return {day: _label(day) for day in days}
    return {day: f"{_label(day)} ({first_few(day.ionosondes.files)})" for day in days}


def _minute(time: float) -> str:
    return f"{np.datetime64(round(60.0 * time), 'm')}Z"


def _selections(days: Iterable[CorrectedDay | None]) -> dict[CorrectedDay, Selection]:
    """Return the selection of each day once, though a sweep may correct that day many times."""
    distinct: dict[object, CorrectedDay] = {}
    for day in filter(None, days):
        distinct.setdefault((day.ionosondes, day.day), day)
    return {day: selection_of(day.ionosondes, day.day) for day in distinct.values()}


def _none_in_reach(missed: dict[CorrectedDay, Selection], names: dict[CorrectedDay, str]) -> str:
    first, selection = next(iter(missed.items()))
    labels = first_few(names[day] for day in missed)
    if first.ionosondes.soundings.are_medians:
        rule = "Medians count only in their own year and month."
    else:
        rule = f"Soundings count from their own day until {REACH_HOURS / 24:g} days later."
    return (
        f"No measurement in ionosondes is in reach of {labels}, so the result there is the "
        f"background. {rule} For {names[first]}, {selection.stale:,} stale, "
        f"{selection.doubtful:,} doubtful and {selection.later:,} after the day were left out."
    )


def _contradicted(corrected: dict[CorrectedDay, Selection]) -> str:
    waits_s = np.cumsum([solving_seconds(len(each.used)) for each in corrected.values()])
    solved = list(corrected)[: max(int((waits_s <= MOST_WAITING_S).sum()), 1)]
    doubted = (corrected[day].used.take(weights_of(day, "fof2").is_contradicted) for day in solved)
    found = sorted({row for each in doubted for row in zip(each.time, each.station, strict=True)})
    where = ""
    if len(solved) < len(corrected):
        is_by_day = len(set(map(_label, corrected))) == len(corrected)
        where = f" in the first {counted(len(solved), 'day' if is_by_day else 'correction')}"
    opening = f"Given less weight{where}: {len(found):,} contradicted"
    if not found:
        return f"{opening}."
    named = first_few(f"{station} at {_minute(time)}" for time, station in found)
    return (
        f"{opening} by the background and any other soundings ({named}). A real storm can look "
        "so, and the result then misses most of it."
    )


def _distinct(used: Iterable[Soundings]) -> int:
    """Return how many measurements there are, counting once those that several days use."""
    rows = (zip(each.station, each.lat, each.lon, each.time, strict=True) for each in used)
    return len(set().union(*rows))


def _counts(corrected: dict[CorrectedDay, Selection], names: dict[CorrectedDay, str]) -> str:
    first = next(iter(corrected))
    used = [each.used for each in corrected.values()]
    stations = counted(len({code for each in used for code in each.station}), "station")
    # What one day leaves out another may use, so a sum over the days would mislead.
    _, doubtful, stale, later, thinned = corrected[first]
    left_out = f"Left out for {names[first]}" if len(used) > 1 else "Left out"
    are_medians = first.ionosondes.soundings.are_medians
    periods = len(set(map(_label, corrected)))
    period = counted(periods, "month" if are_medians else "day")
    opening = f"Over {period}" if periods > 1 else f"For {_label(first)}"
    if are_medians:
        return (
            f"{opening}, ionosondes gave {counted(_distinct(used), 'median')} of {stations}, "
            f"each for a whole month. {left_out}: {stale:,} stale (of other months), "
            f"{doubtful:,} doubtful and {thinned:,} repeated."
        )
    last = used[0].time.max()
    r12 = min(first.r12, R12_SATURATION) + weights_of(first, "fof2").r12_change(np.array(last))
    return (
        f"{opening}, {counted(_distinct(used), 'sounding')} of {stations} used, until "
        f"{_minute(max(each.time.max() for each in used))}. {left_out}: {stale:,} stale, "
        f"{doubtful:,} doubtful, {later:,} after the day and {thinned:,} thinned. "
        f"{_contradicted(corrected)} The effective R12 at {_minute(last)} is {r12:.0f}, "
        f"against {first.r12:.0f}."
    )


def notices(days: Iterable[CorrectedDay | None]) -> list[str]:
    """Return what the user is told of the measurements for all of these days."""
    selections = _selections(days)
    corrected = {day: each for day, each in selections.items() if len(each.used)}
    missed = {day: each for day, each in selections.items() if day not in corrected}
    names = _names(selections)
    kinds = ((_counts, corrected), (_none_in_reach, missed))
    return [say(some, names) for say, some in kinds if some]


def attributes(days: Iterable[CorrectedDay | None]) -> dict[str, Any]:
    """Return the files, the count of distinct measurements used, the last time and the stations."""
    if not (selections := _selections(days)):
        return {}
    files = dict.fromkeys(name for day in selections for name in day.ionosondes.files)
    used = [each.used for each in selections.values()]
    rows = np.concatenate([np.stack([each.lat, each.lon, each.time], axis=1) for each in used])
    found: dict[str, Any] = {
        "ionosonde_files": ", ".join(files),
        "ionosonde_count": _distinct(used),
    }
    if len(rows):
        lat, lon = np.unique(rows[:, :2], axis=0).T
        found |= {"ionosonde_last_time": _minute(rows[:, 2].max())}
        found |= {"ionosondes_lat": lat.copy(), "ionosondes_lon": lon.copy()}
    return found
