"""Compute a deck and write its report."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TextIO

import numpy as np

from gridprop.core.arrays import Array
from gridprop.errors import InputError
from gridprop.p533 import MODE_NAMES
from gridprop.tasks.decks.columns import MODE, ReportColumn, columns_for
from gridprop.tasks.decks.computation import fill_columns
from gridprop.tasks.decks.deck import Deck
from gridprop.tasks.decks.dump import dump_columns
from gridprop.tasks.decks.header import FOOTER, header
from gridprop.tasks.decks.numbers import printed

VALUES_AT_ONCE = 20_000_000
ROWS_AT_ONCE = 8192
MOST_DUMPED_CASES = 100_000
MODE_WORDS = (*MODE_NAMES, "NONE")


def _batches(deck: Deck, values_per_map: int) -> Iterator[tuple[int, list[int], list[float]]]:
    """Yield the batches in the order of the rows, each as large as memory allows."""
    maps = max(VALUES_AT_ONCE // values_per_map, 1)
    hours = max(maps // len(deck.frequencies_mhz), 1)
    for month in deck.months:
        for h, f in itertools.product(
            range(0, len(deck.hours), hours), range(0, len(deck.frequencies_mhz), maps)
        ):
            yield month, deck.hours[h : h + hours], deck.frequencies_mhz[f : f + maps]


def _tables(deck: Deck, columns: Sequence[ReportColumn]) -> Iterator[Array]:
    """Yield month, hour, frequency and the columns for some rows. Receivers change fastest."""
    receivers = len(deck.latitudes) * len(deck.longitudes)
    for month, hours, frequencies in _batches(deck, receivers * (len(columns) + 3)):
        inputs = deck.inputs(month, hours, frequencies)
        table = np.empty((3 + len(columns), len(hours), len(frequencies), receivers))
        table[0] = month
        table[1] = np.reshape(hours, (-1, 1, 1))
        table[2] = np.reshape(frequencies, (-1, 1))
        fill_columns(table[3:], columns, inputs, deck.required_spreads)
        flat = table.reshape(len(table), -1)
        for start in range(0, flat.shape[1], ROWS_AT_ONCE):
            yield flat[:, start : start + ROWS_AT_ONCE]


def _cells(form: str, values: Array) -> Array:
    """Return a row of bytes for each value, padded with zeros."""
    if form.endswith("f"):
        return printed(form, values)
    words = np.array([form % each for each in (MODE_WORDS if "s" in form else range(25))], "S")
    return words[values.astype(int), None].view(np.uint8)


def _lines(forms: Sequence[str], table: Array) -> str:
    parts = []
    for form, values, end in zip(forms, table, b"," * (len(forms) - 1) + b"\n", strict=True):
        parts += [_cells(form, values), np.full((len(values), 1), end, np.uint8)]
    return np.hstack(parts).tobytes().translate(None, b"\0").decode()


def _write_dump(deck: Deck, file: TextIO, *, bare: bool) -> None:
    sizes = (deck.latitudes, deck.longitudes, deck.months, deck.hours, deck.frequencies_mhz)
    if (cases := int(np.prod([len(size) for size in sizes]))) > MOST_DUMPED_CASES:
        raise InputError(
            f"RPT_DUMPPATH would list {cases:,} cases. The limit is {MOST_DUMPED_CASES:,}."
        )
    columns = dump_columns()
    file.write("" if bare else header(deck, []))
    rows = (row for table in _tables(deck, columns) for row in table.T.tolist())
    for month, hour, frequency, *values in rows:
        file.write(f"{'=' * 80}\nMonth {month:g}, hour {hour:g} UTC, {frequency:.3f} MHz\n")
        present = ((c, v) for c, v in zip(columns, values, strict=True) if v == v)
        for section, lines in itertools.groupby(present, lambda pair: pair[0].option):
            file.write(f"\n{section}\n")
            for column, value in lines:
                shown = MODE_WORDS[int(value)] if column.format == MODE else f"{value:.3f}"
                file.write(f"\t{column.label.format(percent=deck.percent_days):68} = {shown:>10}\n")
        file.write("\n")


def write_report(deck: Deck, file: TextIO, *, csv: bool, bare: bool) -> None:
    """Write the report. With `bare` it has only the rows, and a CSV file's line of names."""
    if "RPT_DUMPPATH" in deck.options:
        _write_dump(deck, file, bare=bare)
        return
    columns = columns_for(deck.options)
    if csv:
        formats = [
            *("%d", "%d", "%.2f"),
            *("%s" if c.format == MODE else f"%.{c.format[-2:]}" for c in columns),
        ]
        head = ",".join(["month,hour,frequency", *(c.name for c in columns)]) + "\n"
        foot = ""
    else:
        formats = [
            *("%02d", " %02d", "%9.3f"),
            *("%5s " if c.format == MODE else f"%{c.format}" for c in columns),
        ]
        head = header(deck, columns)
        foot = FOOTER
    file.write("" if bare and not csv else head)
    file.writelines(_lines(formats, table) for table in _tables(deck, columns))
    file.write("" if bare else foot)
