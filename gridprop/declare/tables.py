"""The one way in for a table of inputs: the rows of `points`, `cases` and `transmitters`.

`open_table` opens a file, and a `Headings` says which input each column gives. `points` then parses
whole columns, for speed. The others are small, and `SmallTable` parses them row by row.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from gridprop.declare import stamps
from gridprop.declare.columns import (
    KnownNames,
    as_headed,
    input_columns,
    is_converted,
    is_set,
    numeric_columns,
    respelt,
)
from gridprop.declare.form import Form, Given
from gridprop.declare.inputs import REQUIRED, Input
from gridprop.declare.kinds import ANY_NUMBER, parse_named
from gridprop.declare.rows import is_blank
from gridprop.declare.stamps import DATE, DATED, DAY, TIME, TimeCellError, TimeColumn
from gridprop.declare.unit_rows import pass_row_of_units
from gridprop.declare.units import Converted
from gridprop.errors import InputError, warn
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.plain_rows import PlainColumn
from gridprop.readers.text import to_key

SAMPLE_ROWS = 100
SMALL_LIMIT_MB = 16
HOW_TO_MARK = "Begin a name with _ to mark it as a note."
# It is given the position of a column, and returns that column's cells in the first rows.
FirstCells = Callable[[int], Sequence[Any]]


def open_table(
    form: Form[Any],
    path: Path,
    limit_mb: int,
    *,
    encoding: str | None = None,
    labels: Collection[str] = (),
) -> DelimitedFile:
    """Open a CSV file or a workbook at its header. `labels` are known headings of no input."""
    known = KnownNames([*labels, *form.input_by_name])
    file = DelimitedFile.open(path, known, numeric=(), limit_mb=limit_mb, encoding=encoding)
    file.warn_of_guessed_encoding()
    pass_row_of_units(form, file)
    return file


def first_cells_of(file: DelimitedFile) -> FirstCells:
    return lambda column: [row[column] for _, row in islice(file.rows(), SAMPLE_ROWS)]


def _fault_of(declared: Input, cells: Sequence[Any], folder: Path) -> InputError | None:
    """Return the first cell's fault if none of the cells is a value of this input."""
    faults = []
    for cell in filter(str.strip, map(stamps.text_of, cells)):
        try:
            parse_named(declared.name, declared.kind, cell, folder)
            return None
        except InputError as error:
            faults.append(error)
    return faults[0] if faults else None


def _are_amounts(kind: Converted, cells: Sequence[Any]) -> bool:
    """Return whether the cells have a number that is meant for the input, in its range or not.

    Decibels that are all below any transmitter's are received levels, which older tables kept.
    """
    numbers = [kind.from_text(stamps.text_of(cell)) for cell in cells]
    least = kind.low if kind.in_decibels else ANY_NUMBER.low
    return any(number is not None and number >= least for number in numbers)


def _are_stamps(date: Input, cells: Sequence[Any]) -> bool:
    """Return whether the cells hold dates. Bare digits may be a count of seconds, and do not."""
    texts = [text for text in map(stamps.text_of, cells) if re.search(r"\d\D+\d", text)]
    return bool(texts) and not _fault_of(date, stamps.DayOrder().settle(texts), Path())


def _are_times_of(
    date: Input, dates: Sequence[Any], times: Sequence[Any], *, are_needed: bool
) -> bool:
    """Return whether these are times of day, beside dates that have days and no times.

    Times that `are_needed` count even if all are faulty, so that the refusal names their column.
    """
    if not any(map(stamps.is_clock_time, times)):
        return False
    dates = stamps.DayOrder().settle(dates)
    if _fault_of(date, dates, Path()):
        return True  # The dates will be refused, which says more than that an hour is lacking.
    if are_needed:
        times = ["12:00"] * len(dates)
    return not _fault_of(date, stamps.joined(dates, times), Path())


@dataclass(frozen=True)
class Rules:
    """All that differs among the tables, as it did in the released versions."""

    # The value for all rows and a column may both be given, and the column then wins. Otherwise
    # that is refused, and a column that older tables had for their own ends passes through.
    columns_override: bool = False
    # An empty cell gives nothing, so that the input takes its default. Otherwise it is refused.
    empty_cell_takes_default: bool = False
    fate_of_others: str = "not used"  # what a warning says of a column that gives no input


@dataclass
class Headings:
    """Which input each column of a table gives, and in which unit."""

    form: Form[Any]
    header: Sequence[str]
    rules: Rules
    columns: dict[str, int]  # the position in the header of each input
    time_column: int | None = None  # the position of the times of day that go with the dates
    _day_order: stamps.DayOrder = field(default_factory=stamps.DayOrder)

    @classmethod
    def of(
        cls,
        form: Form[Any],
        header: Sequence[str],
        first_cells: FirstCells,
        folder: Path,
        rules: Rules,
        *,
        constants: Collection[str] = (),
        variables: Collection[str] | None = None,
        passing: Collection[str] = (),
    ) -> "Headings":
        """Lay out a table beside `constants`, the inputs that are given for all rows.

        `passing` are headings, or inputs, for which no other unit and no time stamp is taken.
        """
        columns = input_columns(
            form, header, constants, variables, columns_override=rules.columns_override
        )
        layout = cls(form, header, rules, columns)
        for name in list(columns):
            if not layout._is_meant_as_input(name, first_cells, folder, passing):
                del columns[name]
        if not {DATE, "month"}.isdisjoint([*columns, *constants]):
            columns.pop(DAY, None)  # Older tables had a column of this name for their own ends.
        if DATE in form.input_by_name and DATE not in passing:
            layout._find_times(first_cells, constants, variables, passing)
        return layout

    def _is_meant_as_input(
        self, name: str, first_cells: FirstCells, folder: Path, passing: Collection[str]
    ) -> bool:
        """Older tables passed such columns through, as a received `power_dbm`, and still run."""
        declared = self.form.input_by_name[name]
        heading = self.header[self.columns[name]]
        is_optional = declared.default is not REQUIRED or self.rules.columns_override
        if is_converted(name, heading) and is_optional:
            if heading in passing or name in passing:
                return False
        elif not declared.passes_if_unreadable or self.rules.columns_override:
            return True
        shown = self.label(name)
        cells = first_cells(self.columns[name])
        as_read = replace(self.declared(name), name=shown)
        if isinstance(as_read.kind, Converted) and _are_amounts(as_read.kind, cells):
            return True
        if fault := _fault_of(as_read, cells, folder):
            message = f"The column {shown} is {self.rules.fate_of_others}, because {fault}"
            warn(message)
        return not fault

    def _find_times(
        self,
        first_cells: FirstCells,
        constants: Collection[str],
        variables: Collection[str] | None,
        passing: Collection[str],
    ) -> None:
        """Take a column such as `time` as the time of day of the dates, or as the dates."""
        date = self.form.input_by_name[DATE]
        given = {*self.columns, *constants}
        lacks_hour = "hour" in self.form.input_by_name and "hour" not in given
        lacks_date = (
            DATE not in given
            and DAY not in constants
            and not all(is_set(self.form, name, given) for name in self._required_of_a_time)
            and date.counts_as_column(given | {DATE}, variables)
        )
        for i, heading in enumerate(self.header):
            if heading in passing or not stamps.TIME_HEADING.fullmatch(respelt(heading)):
                continue
            cells = first_cells(i)
            if lacks_date and _are_stamps(date, cells):
                self.columns.pop(DAY, None)
                self.columns[DATE] = i
                self.time_column = None
                return
            if self._date_column is not None and self.time_column is None and lacks_hour:
                are_needed = self.form.input_by_name["hour"].default is REQUIRED
                dates = first_cells(self._date_column)
                if _are_times_of(date, dates, cells, are_needed=are_needed):
                    self.time_column = i

    @property
    def _date_column(self) -> int | None:
        return self.columns.get(DATE, self.columns.get(DAY))

    @property
    def _required_of_a_time(self) -> list[str]:
        """Return the inputs that a table must have to need nothing from a time stamp."""
        return [name for name in ("month", "hour", "r12") if name in self.form.input_by_name]

    def declared(self, name: str) -> Input:
        """Return an input as its column gives it, in the unit of the heading."""
        return as_headed(self.form.input_by_name[name], self.header[self.columns[name]])

    def label(self, name: str) -> str:
        """Return what messages call an input's column. One in another unit keeps its heading."""
        heading = self.header[self.columns[name]]
        return heading if is_converted(name, heading) else name

    def position_of(self, name: str) -> int | None:
        """Return the position of an input's column, or of the column that has the time of day."""
        if name == TIME:
            return self._date_column if self.time_column is None else self.time_column
        return self.columns.get(name)

    @cached_property
    def _times(self) -> TimeColumn:
        date = self.form.input_by_name[DATE]
        heading = self.header[self.time_column or 0]
        return TimeColumn(heading, lambda text: not _fault_of(date, [text], Path()))

    @property
    def used(self) -> set[int]:
        """Return the positions of the columns that are read."""
        return {i for i in (*self.columns.values(), self.time_column) if i is not None}

    @property
    def unused(self) -> list[str]:
        used = self.used
        return [heading for i, heading in enumerate(self.header) if i not in used]

    @property
    def numeric(self) -> dict[str, float]:
        return numeric_columns(self.form, self.header, self.columns)

    def cells_of(self, name: str, cells: Sequence[Any] | Mapping[int, Any]) -> Any:
        """Return an input's cells, out of those of every column. Dates come as time stamps."""
        own = cells[self.columns[name]]
        if name not in DATED:
            return own
        dates = self._day_order.settle(list(own) if isinstance(own, PlainColumn) else own)
        if self.time_column is None:
            return dates
        times = [stamps.text_of(cell) for cell in cells[self.time_column]]
        self._times.check(times)
        return stamps.joined(dates, times)


@dataclass
class SmallTable:
    """A table that is the value of an input. It is a file, or rows typed into a job or Python."""

    header: Sequence[str]
    first_cells: FirstCells
    folder: Path  # where the paths in its cells start
    # It is told the numeric columns, and yields each row's cells after the words for its place.
    rows: Callable[[dict[str, float]], Iterator[tuple[str, Sequence[Any]]]]

    @classmethod
    def of_file(cls, form: Form[Any], path: Path, labels: Collection[str] = ()) -> "SmallTable":
        file = open_table(form, path, SMALL_LIMIT_MB, labels=labels)

        def rows(numeric: dict[str, float]) -> Iterator[tuple[str, Sequence[Any]]]:
            file.numeric = numeric
            return ((file.where(line), cells) for line, cells in file.rows())

        return cls(file.header, first_cells_of(file), path.parent, rows)

    @classmethod
    def of_records(
        cls, records: Sequence[Mapping[str, Any]], noun: str, folder: Path
    ) -> "SmallTable":
        """Make a table of one mapping for each row. `noun` is what messages call a row."""
        keys = list(dict.fromkeys(key for record in records for key in record))
        rows = [
            (f"{noun} {number}", [record.get(key) for key in keys])
            for number, record in enumerate(records, 1)
        ]
        return cls(
            [str(key) for key in keys],
            lambda column: [cells[column] for _, cells in rows[:SAMPLE_ROWS]],
            folder,
            lambda numeric: iter(rows),
        )

    def column_headed(self, key: str) -> int | None:
        found = [i for i, heading in enumerate(self.header) if to_key(heading) == key]
        if len(found) > 1:
            raise InputError(f"The table has {key} twice.")
        return found[0] if found else None

    def read(self, layout: Headings, most_rows: int) -> Iterator[tuple[str, Sequence[Any], Given]]:
        """Yield each row's place, its cells and its parsed inputs.

        At most one row past `most_rows` is read, which lets the caller refuse the table at once.
        """
        rows = list(islice(self.rows(layout.numeric), most_rows + 1))
        by_column = [[cells[i] for _, cells in rows] for i in range(len(self.header))]
        try:
            columns = {name: layout.cells_of(name, by_column) for name in layout.columns}
        except TimeCellError as error:
            raise InputError(f"{rows[error.row][0]}: {error}") from None
        declared = {name: layout.declared(name) for name in columns}
        parsed: dict[tuple[str, str], Any] = {}  # A cell may name a file, which is read once.
        for number, (where, cells) in enumerate(rows):
            given = {}
            for name, column in columns.items():
                if is_blank(cell := column[number]) and layout.rules.empty_cell_takes_default:
                    continue
                key = name, cell if isinstance(cell, str) else f"{id(cell)} {cell!r:.99}"
                if key not in parsed:
                    try:
                        value = parse_named(
                            layout.label(name), declared[name].kind, cell, self.folder
                        )
                    except InputError as error:
                        raise InputError(f"{where}: {error}") from None
                    parsed[key] = declared[name].for_all_lanes(value)
                given[name] = parsed[key]
            yield where, cells, given
