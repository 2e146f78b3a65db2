"""The transmitters of a network, from a table or from a season."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.antennas import Bs705, Pattern
from gridprop.antennas.dipole_arrays import Rows
from gridprop.antennas.tuned import Averaged, Turned
from gridprop.core.arrays import Array
from gridprop.declare.form import Form, Given
from gridprop.declare.kinds import RefusedError, to_path
from gridprop.declare.rows import records_of
from gridprop.errors import InputError, did_you_mean, warn
from gridprop.products.hf.antenna_inputs import cautions
from gridprop.products.hf.inputs import TransmitterInputs
from gridprop.products.network.hfcc import COLUMNS, Row, Season, read_season
from gridprop.products.network.hfcc_files import is_season
from gridprop.products.network.transmitter_table import (
    TRANSMITTER,
    from_records,
    read_transmitter_table,
)

ALL_DAY = np.full(24, 2**60 - 1, np.uint64)
MOST_CAUTIONS = 5
ON_ITS_OWN = Form(name=TRANSMITTER.name, inputs_type=TransmitterInputs)
# Rows that agree in these are one transmission, listed twice.
TECHNICAL_FIELDS = [name for name, (_, last) in COLUMNS.items() if last <= 101]


@dataclass(frozen=True, eq=False)
class Transmitter:
    name: str
    given: Given  # its inputs of hf, with a site as its latitude and longitude, and watts as kW
    emission: str
    original: str  # the name of the earlier row that it repeats, or else its own
    row: Row | None = None

    @cached_property
    def inputs(self) -> TransmitterInputs:
        return ON_ITS_OWN.complete(self.given)

    @cached_property
    def frequency_khz(self) -> float:
        return round(1000.0 * float(self.given["frequency_mhz"].flat[0]), 6)

    @property
    def is_repeat(self) -> bool:
        """Return whether an earlier row of the season lists the same transmission."""
        return self.name != self.original

    @property
    def can_interfere(self) -> bool:
        """Return whether it is an interferer. A row that has only a band is clear of all others."""
        return not self.is_repeat and (self.row is None or self.row.has_channel)

    def minutes_on(self, day: float | None) -> Array:
        """Return a word for each hour of the day, with a bit for each minute on the air."""
        return self.row.times.minutes_on(int(day or 0)) if self.row else ALL_DAY

    def moved_to(self, frequency_khz: float) -> "Transmitter":
        given = {**self.given, "frequency_mhz": np.array([frequency_khz / 1000.0])}
        row = self.row and replace(self.row, has_channel=True)
        return replace(self, given=given, row=row)

    @property
    def caption(self) -> str:
        """Return its name or, for a season's row, its broadcaster, site and frequency."""
        if not (row := self.row):
            return self.name
        return f"{row.text['broadcaster']} from {row.text['site']} on {row.frequency_khz:g} kHz"

    @cached_property
    def cautions(self) -> list[str]:
        of_pattern = cautions(self.inputs.antenna.built_pattern, self.inputs.frequency_mhz)
        if self.row is None:
            return ON_ITS_OWN.idle_notices(self.inputs, (), self.given) + of_pattern
        found = [self.row.remark, *of_pattern]
        if not self.row.has_channel:
            found.append("It has only a band, so it is put in the middle, clear of all others.")
        return [text for text in found if text]


@dataclass(frozen=True, eq=False)
class Transmitters:
    all: tuple[Transmitter, ...]
    season: Season | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(transmitter.name for transmitter in self.all)

    @cached_property
    def frequencies_khz(self) -> Array:
        return np.array([each.frequency_khz for each in self.all])

    def named(self, name: str, what: str) -> Transmitter:
        alike = [each for each in self.all if each.name.casefold() == name.casefold()]
        if found := [each for each in alike if each.name == name or len(alike) == 1]:
            return found[0]
        if self.season and name in self.season.reservations:
            raise InputError(f"{what} = {name!r} is a reservation, not a transmission.")
        raise InputError(f"{what} = {name!r} is no transmitter. {did_you_mean(name, self.names)}")

    @cached_property
    def _minutes_by_day(self) -> dict[float | None, Array]:
        return {}

    def minutes_on(self, day: float | None) -> Array:
        """Return the minutes on the air by [transmitter][hour].

        The answer for the latest day is kept, since every tile asks for it.
        """
        if (minutes := self._minutes_by_day.get(day)) is None:
            minutes = np.array([transmitter.minutes_on(day) for transmitter in self.all])
            self._minutes_by_day.clear()
            self._minutes_by_day[day] = minutes
        return minutes

    def check(self, day: float | None, *, skip_bad_rows: bool) -> None:
        if season := self.season:
            _check_rows(season, skip_bad_rows=skip_bad_rows)
            _check_day(season, day)

    def warn_of(self, counted: Iterable[Transmitter]) -> None:
        """Give the cautions of the transmitters that a result rests on."""
        season = self.season
        found = [(each, text) for each in counted for text in each.cautions]
        for each, text in found[:MOST_CAUTIONS]:
            _warn(
                f"{season.name}, line {each.row.line}: {text}"
                if season and each.row
                else f"{each.name}: {text}"
            )
        if rest := found[MOST_CAUTIONS:]:
            listed = ", ".join(str(each.row.line) if each.row else each.name for each, _ in rest)
            _warn(f"The like holds for {'lines ' if season else ''}{listed}.")


def _warn(message: str) -> None:
    warn(message)


def _check_rows(season: Season, *, skip_bad_rows: bool) -> None:
    if season.faults and not (skip_bad_rows and season.rows):
        others = f" {len(season.faults) - 1} more rows are bad too." if season.faults[1:] else ""
        advice = " skip_bad_rows (--skip-bad-rows) names each, and goes on." if season.rows else ""
        raise InputError(f"{season.faults[0]}{others}{advice}")
    for fault in season.faults:
        _warn(f"{fault} The row is left out.")


def _check_day(season: Season, day: float | None) -> None:
    if not season.rows:
        raise InputError(f"{season.name} has no transmissions.")
    first = min(row.times.first_day for row in season.rows)
    last = max(row.times.last_day for row in season.rows)
    span = f"{np.datetime64(first, 'D')} to {np.datetime64(last, 'D')}"
    if day is None:
        raise InputError(f"A season needs a date with its day. This one runs from {span}.")
    if not first <= day <= last:
        raise InputError(
            f"{np.datetime64(int(day), 'D')} is outside the season, which runs from {span}. "
            "To take its schedule to another time, give one of its days as on_air_date."
        )


def is_one_dipole(pattern: Any) -> bool:
    """Return whether this is a single dipole, for which an azimuth of 0 means no direction."""
    return (
        isinstance(pattern, Bs705)
        and isinstance(shape := pattern.shape, Rows)
        and shape.columns == shape.rows == 1
        and pattern.title.startswith(("CH1", "CT1"))
    )


def _notified_pattern(row: Row) -> Pattern:
    """Return a row's pattern, turned so that the row's azimuth is that of its maximum.

    A single dipole with the azimuth 0 has no stated direction, so its pattern is averaged.
    """
    if is_one_dipole(row.antenna) and row.azimuth_deg == 0.0:
        return Averaged(row.antenna)
    is_slewed = row.slew_deg and isinstance(row.antenna.shape, Rows)
    return Turned(row.antenna) if is_slewed else row.antenna


def _of_season(season: Season) -> Transmitters:
    originals: dict[tuple[str, ...], str] = {}
    transmitters = []
    for row in season.rows:
        numbers = {"tx_lat": row.lat, "tx_lon": row.lon, "tx_bearing": row.azimuth_deg}
        numbers |= {"frequency_mhz": row.frequency_khz / 1000.0, "power_kw": row.power_kw}
        given: dict[str, Any] = {name: np.array([value]) for name, value in numbers.items()}
        given |= {"tx_antenna": _notified_pattern(row), "tx_slew": row.slew_deg}
        given |= {"tx_design_mhz": row.design_mhz}
        original = originals.setdefault(tuple(row.text[f] for f in TECHNICAL_FIELDS), row.name)
        transmitters.append(Transmitter(row.name, given, row.emission, original, row))
    return Transmitters(tuple(transmitters), season)


def plain_inputs(given: Given) -> dict[str, Any]:
    """Return the inputs that `hf` has, less those that only stand for others, as a site does."""
    known = ON_ITS_OWN.input_by_name
    return {n: value for n, value in given.items() if n in known and not known[n].stands_for}


def _of_row(row: Given) -> Transmitter:
    of_hf = plain_inputs(TRANSMITTER.with_implied(row))
    return Transmitter(row["name"], of_hf, row.get("emission", "am"), row["name"])


def _listed(records: list[Given]) -> Transmitters:
    if not records:
        raise RefusedError("has no rows.")
    return Transmitters(tuple(map(_of_row, records)))


def _of_file(path: Path) -> Transmitters:
    return (
        _of_season(read_season(path)) if is_season(path) else _listed(read_transmitter_table(path))
    )


def _joined(parts: list[Transmitters]) -> Transmitters:
    seasons = [part.season for part in parts if part.season]
    if len(seasons) > 1:
        raise RefusedError("has two seasons. Give one, and any number of tables.")
    names: set[str] = set()
    for part in parts:
        if twice := names.intersection(part.names):
            raise RefusedError(f"has the name {min(twice)!r} in two of its parts.")
        names.update(part.names)
    every = tuple(each for part in parts for each in part.all)
    return Transmitters(every, seasons[0] if seasons else None)


def parse_transmitters(value: Any, folder: Path) -> Transmitters:
    """Read a file, a table, or a list of files, tables and rows that are on the air together."""
    if isinstance(value, Mapping):
        return _listed(from_records(records_of(value), folder))
    if not isinstance(value, list):
        return _of_file(to_path(value, folder))
    files = [each for each in value if isinstance(each, str | os.PathLike)]
    others = [each for each in value if not isinstance(each, str | os.PathLike)]
    if files:  # Beside files, an inner list is the rows of a DataFrame.
        others = [row for each in others for row in (each if isinstance(each, list) else [each])]
    parts = [_of_file(to_path(file, folder)) for file in files]
    if others or not files:
        parts.append(_listed(from_records(records_of(others), folder)))
    return _joined(parts)
