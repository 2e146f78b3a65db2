"""The transmitters of a network, from a table or from a season."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.antennas import Pattern
from gridprop.antennas.dipole_arrays import Rows
from gridprop.antennas.tuned import Averaged, Turned
from gridprop.core.arrays import Array
from gridprop.declare.form import Form, Given
from gridprop.declare.kinds import RefusedError, to_path
from gridprop.errors import GridpropWarning, InputError, did_you_mean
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
    given: Given  # its inputs of hf, as latitude and not site, and so on
    emission: str
    original: str  # its own name, unless it repeats another
    row: Row | None = None

    @cached_property
    def inputs(self) -> TransmitterInputs:
        return ON_ITS_OWN.complete(self.given)

    @cached_property
    def frequency_khz(self) -> float:
        return round(1000.0 * float(self.given["frequency_mhz"][0]), 6)

    @property
    def counts(self) -> bool:
        """Whether others are to reckon with it."""
        return self.name == self.original and (self.row is None or self.row.has_channel)

    def minutes_on(self, day: float | None) -> Array:
        """For each hour, a bit for each minute on the air."""
        return self.row.times.minutes_on(int(day or 0)) if self.row else ALL_DAY

    def moved_to(self, frequency_khz: float) -> "Transmitter":
        given = {**self.given, "frequency_mhz": np.array([frequency_khz / 1000.0])}
        row = self.row and replace(self.row, has_channel=True)
        return replace(self, given=given, row=row)

    @property
    def cautions(self) -> list[str]:
        frequency_mhz = self.inputs.frequency_mhz
        if self.row is None:
            return self.inputs.antenna.cautions(frequency_mhz)
        found = [self.row.remark, *cautions(self.inputs.antenna.built_pattern, frequency_mhz)]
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
        """As [transmitter][hour]. The last day's is kept, since every tile asks."""
        if (minutes := self._minutes_by_day.get(day)) is None:
            minutes = np.array([transmitter.minutes_on(day) for transmitter in self.all])
            self._minutes_by_day.clear()
            self._minutes_by_day[day] = minutes
        return minutes

    def check(self, day: float | None, *, skip_bad_rows: bool) -> None:
        if season := self.season:
            _check_rows(season, skip_bad_rows=skip_bad_rows)
            _check_day(season, day)
        on_air = (self.all[i] for i in np.flatnonzero(self.minutes_on(day).any(axis=1)))
        found = [(each, text) for each in on_air for text in each.cautions]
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
    warnings.warn(message, GridpropWarning, stacklevel=3)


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
            f"{np.datetime64(int(day), 'D')} is outside the season, which runs from {span}."
        )


def _notified_pattern(row: Row) -> Pattern:
    """A schedule gives the azimuth of the maximum, or 0 for an antenna that has none."""
    shape = row.antenna.shape
    if not isinstance(shape, Rows):
        return row.antenna
    is_one_dipole = shape.columns == shape.rows == 1 and row.antenna.title.startswith(
        ("CH1", "CT1")
    )
    if is_one_dipole and row.azimuth_deg == 0.0:
        return Averaged(row.antenna)
    return Turned(row.antenna) if row.slew_deg else row.antenna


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


def _of_row(row: Given) -> Transmitter:
    of_hf = {
        name: value
        for name, value in TRANSMITTER.with_implied(row).items()
        if name in ON_ITS_OWN.input_by_name and not ON_ITS_OWN.input_by_name[name].stands_for
    }
    return Transmitter(row["name"], of_hf, row.get("emission", "am"), row["name"])


def _records(value: Any) -> list[Mapping[str, Any]]:
    if isinstance(value, Mapping):  # of columns, or one transmitter
        lengths = {len(column) for column in value.values() if isinstance(column, list)}
        if len(lengths) > 1:
            raise RefusedError("has columns of different lengths.")
        return [
            {name: v[i] if isinstance(v, list) else v for name, v in value.items()}
            for i in range(max(lengths, default=1))
        ]
    if not all(isinstance(record, Mapping) for record in value):
        raise RefusedError("is not a table. Give a file, or a name and inputs for each.")
    return value


def parse_transmitters(value: Any, folder: Path) -> Transmitters:
    if isinstance(value, Mapping | list):
        rows = from_records(_records(value), folder)
    elif is_season(path := to_path(value, folder)):
        return _of_season(read_season(path))
    else:
        rows = read_transmitter_table(path)
    if not rows:
        raise RefusedError("has no rows.")
    return Transmitters(tuple(map(_of_row, rows)))
