"""Read the maps of vertical TEC in one IONEX file (Schaer, Gurtner and Feltens, 1998)."""

import datetime
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.errors import InputError, counted
from gridprop.p531.tec_correction import Nodes
from gridprop.readers.measurements import Breach, Omissions, described, screened, within
from gridprop.readers.text import read_lines

LIMIT_MB = 64
FINEST_SPACING_DEG = 0.1
MOST_NODES = 181 * 361
FIELD_WIDTH, FIELDS_IN_A_LINE = 5, 16
MISSING = 9999
DEFAULT_EXPONENT = -1
# These bounds are ours. Real maps dip a little below 0, and the greatest storms reach about 350.
LEAST_TECU, GREATEST_TECU = -50.0, 500.0
POSSIBLE = within("TEC", LEAST_TECU, GREATEST_TECU, "TECU", "Is the file's EXPONENT right?")
LATITUDES, LONGITUDES, HEIGHTS = "LAT1 / LAT2 / DLAT", "LON1 / LON2 / DLON", "HGT1 / HGT2 / DHGT"
EXPONENT, MAP_COUNT, END_OF_HEADER = "EXPONENT", "# OF MAPS IN FILE", "END OF HEADER"
START, END, EPOCH = "START OF TEC MAP", "END OF TEC MAP", "EPOCH OF CURRENT MAP"
ROW = "LAT/LON1/LON2/DLON/H"
HEADER_LABELS = (LATITUDES, LONGITUDES, HEIGHTS, EXPONENT, MAP_COUNT)
DECIMAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)", re.ASCII)  # Neighbours may touch: 87.5-180.0
WHOLE_NUMBERS = re.compile(r"[-\d \t]*", re.ASCII)


class TecMap(NamedTuple):
    time_s: int  # It counts from the start of 1970.
    nodes: Nodes
    tecu: Array  # It has a row for each latitude, and NaN where a value is missing.


class _Line(NamedTuple):
    number: int
    text: str

    def fault(self, complaint: str) -> "_DamageError":
        return _DamageError(f"line {self.number} {complaint}")

    def numbers(self, label: str, count: int) -> list[float]:
        """Return the numbers that stand before this label."""
        content = self.text.removesuffix(label)
        found = DECIMAL.findall(content)
        if content == self.text or len(found) != count or DECIMAL.sub("", content).strip():
            raise self.fault(f"should have {counted(count, 'number')} and then {label}")
        return [float(each) for each in found]


class _DamageError(Exception):
    """A part of a file cannot be read. The message is a clause that starts with the line."""


def _exponent(line: _Line) -> float:
    (exponent,) = line.numbers(EXPONENT, 1)
    if exponent not in range(-4, 3):
        raise line.fault(f"has an EXPONENT of {exponent:g}, and not a whole number from -4 to 2")
    return exponent


def _axis(line: _Line, label: str, greatest_deg: float) -> tuple[float, float, int]:
    """Return the first value of an axis, its spacing and the number of its values."""
    first, last, spacing = line.numbers(label, 3)
    if max(abs(first), abs(last)) > greatest_deg or abs(last - first) > 360.0:
        raise line.fault(f"runs from {first:g} to {last:g} degrees, which is off the globe")
    if abs(spacing) < FINEST_SPACING_DEG:
        raise line.fault(f"has a spacing of {spacing:g}°. The finest is {FINEST_SPACING_DEG:g}°")
    intervals = (last - first) / spacing
    if intervals < 0.5 or abs(intervals - round(intervals)) > 1e-6:
        raise line.fault(f"cannot get from {first:g} to {last:g} by {spacing:g} degrees at a time")
    return first, spacing, round(intervals) + 1


def _nodes(header: dict[str, _Line], end: _Line) -> Nodes:
    for label in (LATITUDES, LONGITUDES):
        if label not in header:
            raise end.fault(f"ends a header that has no {label}")
    if HEIGHTS in header:
        lowest_km, highest_km, _ = header[HEIGHTS].numbers(HEIGHTS, 3)
        if lowest_km != highest_km:
            raise header[HEIGHTS].fault("gives several heights. Only maps of one shell are read")
    nodes = Nodes(
        *_axis(header[LATITUDES], LATITUDES, 90.0), *_axis(header[LONGITUDES], LONGITUDES, 360.0)
    )
    if (count := nodes.rows * nodes.columns) > MOST_NODES:
        raise header[LONGITUDES].fault(f"makes {count:,} nodes. The limit is {MOST_NODES:,}")
    return nodes


def _time_s(line: _Line) -> int:
    """Return a map's epoch. Files have an hour of 24 and a second of 60, so those carry over."""
    *whole, second = line.numbers(EPOCH, 6)
    year, month, day, hour, minute = map(int, whole)
    try:
        start = datetime.date(year, month, day) - datetime.date(1970, 1, 1)
    except (ValueError, OverflowError):
        raise line.fault("has no date of the calendar") from None
    is_time = 0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= second <= 60
    if not is_time or not 1950 <= year <= 2200 or any(each % 1 for each in whole):
        raise line.fault("has no time from 1950 to 2200")
    return round(start.total_seconds() + 3600 * hour + 60 * minute + second)


def _row_values(heading: _Line, lines: Sequence[_Line], count: int) -> list[int]:
    """Return the integers of one latitude. They are 5 wide, and so may touch."""
    values: list[int] = []
    for line in lines:
        fields = line.text.split()
        expected = min(FIELDS_IN_A_LINE, count - len(values))
        if len(fields) != expected and len(line.text) == FIELD_WIDTH * expected:
            starts = range(0, len(line.text), FIELD_WIDTH)
            fields = [line.text[start : start + FIELD_WIDTH] for start in starts]
        try:
            if len(fields) != expected or not WHOLE_NUMBERS.fullmatch(line.text):
                raise ValueError
            values += map(int, fields)
        except ValueError:
            raise line.fault(f"should have {counted(expected, 'whole number')}") from None
    if len(values) != count:
        raise heading.fault(f"is followed by {len(values)} values, and not {count}")
    return values


def _blocks(lines: Sequence[_Line], omissions: Omissions) -> Iterator[Sequence[_Line]]:
    """Yield the lines of each map of TEC, and so pass over the maps of RMS and of height."""
    start = None
    for position, line in enumerate(lines):
        if line.text.endswith(START):
            if start is not None:
                omissions.leave_out(f"the map at line {lines[start].number} has no end")
            start = position
        elif line.text.endswith(END):
            if start is None:
                omissions.leave_out(f"the map that ends at line {line.number} has no start")
            else:
                yield lines[start : position + 1]
            start = None
    if start is not None:
        omissions.leave_out(f"the map at line {lines[start].number} is cut short")


def _map(block: Sequence[_Line], nodes: Nodes, exponent: float) -> tuple[TecMap, Array]:
    """Return a map, and the number of the line on which each of its values stands."""
    time_s = _time_s(block[1])
    rows: list[tuple[_Line, float, list[_Line]]] = []
    for line in block[2:-1]:
        if line.text.endswith(ROW):
            rows.append((line, exponent, []))
        elif line.text.endswith(EXPONENT):
            exponent = _exponent(line)
        elif rows:
            rows[-1][2].append(line)
        else:
            raise line.fault(f"should end in {ROW}")
    tecu, line_numbers = [], []
    for (heading, power, lines), lat in zip(rows, nodes.latitudes, strict=False):
        expected = (lat, nodes.first_lon, nodes.longitudes[-1], nodes.lon_spacing)
        if np.abs(np.subtract(heading.numbers(ROW, 5)[:4], expected)).max() > 0.051:
            raise heading.fault(f"should start the latitude {lat:g}, with the header's longitudes")
        values = np.array(_row_values(heading, lines, nodes.columns), float)
        tecu.append(np.where(values == MISSING, np.nan, values * 10.0**power))
        numbers = np.repeat([line.number for line in lines], FIELDS_IN_A_LINE)
        line_numbers.append(numbers[: nodes.columns])
    if len(rows) != nodes.rows:
        raise block[-1].fault(f"ends a map of {len(rows)} latitudes, and not {nodes.rows}")
    return TecMap(time_s, nodes, np.array(tecu)), np.array(line_numbers)


def _screen(maps: Sequence[TecMap], line_numbers: Sequence[Array], omissions: Omissions) -> None:
    """Put NaN in place of the maps' impossible values, and count those."""
    if not any(np.any(POSSIBLE.is_broken({"TEC": each.tecu})) for each in maps):
        return  # This spares a job the import of pandas.
    import pandas as pd

    def locate(breach: Breach) -> tuple[int, str]:
        position = breach.impossible.first_valid_index()
        line = np.ravel(line_numbers)[position]
        return line, f"line {line}: TEC = {breach.impossible[position]:g}"

    kept, breaches = screened({"TEC": pd.Series(np.ravel([m.tecu for m in maps]))}, [POSSIBLE])
    omissions.count_impossible(breaches, locate)
    if breaches[0].suggests_another_unit(omissions.impossible_count):
        raise InputError(f"{omissions.file}, {described(breaches[0], locate)}")
    for each, values in zip(maps, kept["TEC"].to_numpy().reshape(len(maps), -1), strict=True):
        each.tecu.flat[:] = values


def _maps(lines: Sequence[_Line], omissions: Omissions) -> list[TecMap]:
    end = next((i for i, line in enumerate(lines) if line.text.endswith(END_OF_HEADER)), None)
    if end is None:
        raise InputError(f"{omissions.file} is not an IONEX file: no line has {END_OF_HEADER}.")
    header = {
        label: line for line in lines[:end] for label in HEADER_LABELS if line.text.endswith(label)
    }
    nodes = _nodes(header, lines[end])
    exponent = _exponent(header[EXPONENT]) if EXPONENT in header else DEFAULT_EXPONENT
    maps: dict[int, TecMap] = {}
    line_numbers = []
    for block in _blocks(lines[end:], omissions):
        try:
            found, numbers = _map(block, nodes, exponent)
            if found.time_s in maps:
                raise block[1].fault("repeats an earlier epoch")
            maps[found.time_s] = found
            line_numbers.append(numbers)
        except _DamageError as damage:
            omissions.leave_out(f"a map whose {damage}")
        for line in block:  # An exponent within a map holds until the next one.
            exponent = _exponent(line) if line.text.endswith(EXPONENT) else exponent
    if MAP_COUNT in header and not omissions.pieces:
        (stated,) = header[MAP_COUNT].numbers(MAP_COUNT, 1)
        if stated > len(maps):
            omissions.leave_out(
                f"line {header[MAP_COUNT].number} states {stated:g} maps, but there are {len(maps)}"
            )
    _screen(list(maps.values()), line_numbers, omissions)
    return [maps[time_s] for time_s in sorted(maps)]


def read_ionex(path: Path) -> tuple[list[TecMap], Omissions]:
    """Return a file's maps in the order of time, and the record of what was left out of them."""
    stripped = enumerate(map(str.rstrip, read_lines(path, LIMIT_MB)), 1)
    lines = [_Line(*each) for each in stripped if each[1] and not each[1].endswith("COMMENT")]
    omissions = Omissions(path)
    try:
        maps = _maps(lines, omissions)
    except _DamageError as damage:
        raise InputError(f"{path}: {damage}.") from None
    if not (maps := [each for each in maps if not np.isnan(each.tecu).all()]):
        raise omissions.refusal("has no usable map of TEC")
    return maps, omissions
