"""VOACAP antenna files of types 0 to 11, 13 and 14."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.antennas import Bs705, Ground, Isotropic, Pattern, TabulatedPattern
from gridprop.antennas.bs705 import LEAST_GAIN_DBI
from gridprop.antennas.designations import shape_of
from gridprop.antennas.from_files import Cuts, Declared
from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.core.ranges import Range
from gridprop.errors import InputError, warn
from gridprop.readers.text import to_number

GAIN_RANGE_DB = (-1000.0, 60.0)

# For each type: its blocks, and the numbers that stand before each block's gains.
LAYOUTS = {10: (29, 2), 11: (1, 0), 13: (360, 1), 14: (30, 2)}
# For each type: its designation, and the parameters that are that designation's numbers.
DESIGNS = {
    1: ("AHR", (6, 7, 9)),
    2: ("CHR", (6, 7, 9)),
    3: ("EHR", (6, 7, 9)),
    4: ("CT", (6, 7, 9)),
    5: ("LPH", (6, 9, 10, 11, 7, 8, 12)),
    6: ("LPV", (6, 9, 10, 11, 7, 8, 12)),
    7: ("RH", (6, 8, 7)),
    8: ("HQ", (7,)),
    9: ("HX", (7,)),
}
SCREEN = {
    "screen_distance": (11, Range("wavelengths", 0.05, 1)),
    "wire_spacing_m": (12, Range("m", 0.1, 10)),
    "wire_diameter_mm": (13, Range("mm", 0.1, 20)),
}
REFLECTOR = {"reflector_current": (11, Range("", 0, 1))}
# The words among the gains of types 1 to 10.
CAPTION = re.compile(r"Max\s+gain\s*@.*|D_Gains\s*=|MHz\s*=", re.IGNORECASE)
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
            f"{path} is not a VOACAP antenna file, nor a table of NEC or MMANA: "
            "it lacks the lines '[ 1] Max Gain' and '[ 2] Antenna Type'."
        )
    above = [line.strip() for line in lines[: found[0][0]] if line.strip()]
    return "".join(above[-2:-1]), parameters, found[-1][0] + 1


def _numbers(
    path: Path, lines: list[str], start: int, kind: int, count: int
) -> tuple[Array, Array]:
    """Those from line `start` on, and the line of each."""
    comma = " " if any("." in line for line in lines[start:]) else "."
    numbers, line_numbers = [], []
    for number, line in enumerate(lines[start:], start + 1):
        bare = CAPTION.sub(lambda words: " " * len(words[0]), line) if kind <= 10 else line
        for match in FIELD.finditer(bare.replace(",", comma)):
            try:
                numbers.append(float(match[0]))
            except ValueError:
                where = f"{path}, line {number}, column {match.start() + 1}"
                raise InputError(f"{where}: expected a gain, not {match[0][:20]!r}.") from None
            line_numbers.append(number)
    if len(numbers) != count:
        raise InputError(
            f"{path} has {len(numbers)} numbers, but a type {kind} antenna has {count}."
        )
    return np.array(numbers), np.array(line_numbers)


def _possible(path: Path, gains: Array, line_numbers: Array) -> Array:
    if (wild := ~((gains >= GAIN_RANGE_DB[0]) & (gains <= GAIN_RANGE_DB[1]))).any():
        raise InputError(
            f"{path}, line {line_numbers[wild][0]}: {gains[wild][0]:g} dBi is not a possible gain."
        )
    return gains


def _table(path: Path, lines: list[str], start: int, kind: int, added_db: float) -> Array:
    blocks, labels = LAYOUTS[kind]
    found = _numbers(path, lines, start, kind, blocks * (labels + (90 if kind == 10 else 91)))
    table, table_lines = (values.reshape(blocks, -1) for values in found)
    expected = np.arange(blocks) + {10: 2, 14: 1}.get(kind, 0)
    if labels and (misplaced := table[:, 0] != expected).any():
        block = misplaced.argmax()
        raise InputError(
            f"{path}, line {table_lines[block, 0]}: expected the start of block {expected[block]}."
        )
    return _possible(path, table[:, labels:] + added_db, table_lines[:, labels:])


def _design(kind: int, title: str, parameters: dict[int, float | None]) -> Bs705:
    def given(number: int, limits: Range | None = None) -> float:
        if (value := parameters.get(number)) is None:
            raise InputError(f"type {kind} needs a number for parameter [{number}].")
        return limits.checked(f"[{number}]", value) if limits else value

    letters, places = DESIGNS[kind]
    numbers = [1.0] * (kind == 8) + [given(place) for place in places]
    if kind in (5, 6):  # the file has whole elements, and the designation their halves
        numbers[4:6] = numbers[4] / 2.0, numbers[5] / 2.0
    shape: Any = shape_of(letters, numbers)
    if kind <= 4:
        more = {"slew_deg": (10, ranges.SLEW)} | {1: SCREEN, 4: {}}.get(kind, REFLECTOR)
        shape = replace(shape, **{name: given(*where) for name, where in more.items()})
    ground = Ground(given(3, ranges.PERMITTIVITY), given(4, ranges.CONDUCTIVITY))
    return Bs705(shape, title, ground, given(6, ranges.DESIGN_FREQUENCY) if kind == 9 else None)


def _isotrope(path: Path, title: str, gain_dbi: float) -> Pattern:
    if not gain_dbi:
        return Isotropic()
    gains = _possible(path, np.full((1, 1, 91), gain_dbi), np.full((1, 1, 91), 3))
    message = f"{path} is taken at its own {gain_dbi:g} dBi. VOACAP takes the gain from the run."
    warn(message)
    return TabulatedPattern(gains, title)


def read_voacap(path: Path, lines: list[str]) -> Pattern:
    title, parameters, start = _header(path, lines)
    if parameters[2] not in {0, *DESIGNS, *LAYOUTS}:
        raise InputError(
            f"{path} is a VOACAP antenna of type {parameters[2]:g}. "
            "gridprop reads types 0 to 11, 13 and 14."
        )
    kind = int(parameters[2] or 0)
    gain_dbi = parameters[1] or 0.0
    if kind == 0:
        return _isotrope(path, title, gain_dbi)
    if kind == 10:
        gains = _table(path, lines, start, kind, 0.0)
        return Cuts(np.insert(gains, 0, LEAST_GAIN_DBI, axis=1), path.name)
    if kind in LAYOUTS:
        gains = _table(path, lines, start, kind, 0.0 if kind == 13 else gain_dbi)
        return TabulatedPattern(gains[None] if kind == 13 else gains[:, None], title)
    try:
        design = _design(kind, path.name, parameters)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    ratios = () if kind in (5, 6, 7) else (0.7, 1.0, 1.4) if kind == 1 else (0.85, 1.0, 1.2)
    beam_dbi = _possible(path, *_numbers(path, lines, start, kind, 6 if ratios else 30))
    return Declared(design, replace(design, design_mhz=None), tuple(beam_dbi.tolist()), ratios)
