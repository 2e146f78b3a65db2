"""VOACAP antenna files of type 11, 13 and 14."""

import re
from pathlib import Path

import numpy as np

from gridprop.antennas import TabulatedPattern
from gridprop.errors import InputError
from gridprop.readers.text import read_lines, to_number

LIMIT_MB = 8
GAIN_RANGE_DB = (-1000.0, 60.0)

# For each type: its blocks, and the numbers that stand before each block's 91 gains.
LAYOUTS = {11: (1, 0), 13: (360, 1), 14: (30, 2)}
PARAMETER = re.compile(r"\s*(\S+?)[\s;]*\[\s*(\d{1,2})\s*\]")
# Fields are seven wide and may touch, as in -99.999-15.670; but only a sign can part two.
FIELD = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?|[^\s;]", re.ASCII)


def _header(path: Path, lines: list[str]) -> tuple[str, dict[int, float | None], int]:
    """The title, the parameters by their number in brackets, and the line at which gains start."""
    found = [
        (i, match) for i, line in enumerate(lines[:80]) if (match := PARAMETER.match(line[:200]))
    ]
    parameters = {int(match[2]): to_number(match[1].replace(",", ".")) for _, match in found}
    if parameters.get(1) is None or parameters.get(2) is None:
        raise InputError(
            f"{path} is not a VOACAP antenna file: "
            "it lacks the lines '[ 1] Max Gain' and '[ 2] Antenna Type'."
        )
    above = [line.strip() for line in lines[: found[0][0]] if line.strip()]
    return "".join(above[-2:-1]), parameters, found[-1][0] + 1


def read_antenna_file(path: Path) -> TabulatedPattern:
    lines = read_lines(path, LIMIT_MB)
    title, parameters, start = _header(path, lines)
    kind = parameters[2]
    if kind is None or kind not in LAYOUTS:
        raise InputError(
            f"{path} is a VOACAP antenna of type {kind:g}. gridprop reads types 11, 13 and 14."
        )
    blocks, labels = LAYOUTS[int(kind)]

    comma = " " if any("." in line for line in lines[start:]) else "."
    numbers, line_numbers = [], []
    for number, line in enumerate(lines[start:], start + 1):
        for match in FIELD.finditer(line.replace(",", comma)):
            try:
                numbers.append(float(match[0]))
            except ValueError:
                where = f"{path}, line {number}, column {match.start() + 1}"
                raise InputError(f"{where}: expected a gain, not {match[0][:20]!r}.") from None
            line_numbers.append(number)
    if len(numbers) != blocks * (labels + 91):
        raise InputError(
            f"{path} has {len(numbers)} numbers, but a type {kind:g} antenna has "
            f"{blocks * (labels + 91)}."
        )

    table, table_lines = (np.reshape(values, (blocks, -1)) for values in (numbers, line_numbers))
    expected = np.arange(blocks) + (kind == 14)
    if labels and (misplaced := table[:, 0] != expected).any():
        block = misplaced.argmax()
        raise InputError(
            f"{path}, line {table_lines[block, 0]}: expected the start of block {expected[block]}."
        )
    gains = table[:, labels:] + (0.0 if kind == 13 else parameters[1])
    if (wild := ~((gains >= GAIN_RANGE_DB[0]) & (gains <= GAIN_RANGE_DB[1]))).any():
        line_number = table_lines[:, labels:][wild][0]
        raise InputError(
            f"{path}, line {line_number}: {gains[wild][0]:g} dBi is not a possible gain."
        )
    return TabulatedPattern(gains[None] if kind == 13 else gains[:, None], title)
