"""The ITU's coefficient files, COEFF01W.txt to COEFF12W.txt, from ITURHFProp's Data folder."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gridprop.core.arrays import Array
from gridprop.errors import InputError
from gridprop.p1239 import NumericalMap
from gridprop.readers.archives import plain_name
from gridprop.readers.text import read_lines, to_number

LIMIT_MB = 4
WHERE_TO_GET = (
    "They come with ITURHFProp, in the Data folders of the repository "
    "https://github.com/ITU-R-Study-Group-3/ITU-R-HF."
)
# Each map's name in the file, after an i for its index or an x for its coefficients.
ARRAY_NAMES = {
    "fof2": "f2",
    "m3000": "fm3",
    "foes": "es",
    "foes_upper": "esu",
    "foes_lower": "esl",
    "virtual_height_f": "hp",
    "virtual_height_f2": "hpo2",
}
DECLARATION = re.compile(r"(\w+)\s*\((\d{1,4}(?:\s*,\s*\d{1,4})*)\)", re.ASCII)


def _arrays(path: Path) -> dict[str, Array]:
    shapes: dict[str, list[int]] = {}
    values: dict[str, list[float]] = {}
    name = None
    for number, line in enumerate(read_lines(path, LIMIT_MB), 1):
        if match := DECLARATION.fullmatch(line.strip()):
            name = match[1].lower()
            shapes[name] = [int(size) for size in match[2].split(",")][::-1]
            values[name] = []
        elif name:
            for word in re.sub(r"(?<=\d)-", " -", line).split():
                if (value := to_number(word)) is None:
                    raise InputError(
                        f"{path} is damaged at line {number}: {word[:20]!r} is not a number."
                    )
                values[name].append(value)
    for name, shape in shapes.items():
        if len(values[name]) != math.prod(shape):
            raise InputError(
                f"{path} is damaged: {name} has {len(values[name])} values, not {math.prod(shape)}."
            )
    return {name: np.reshape(values[name], shape) for name, shape in shapes.items()}


def read_coefficient_file(path: Path) -> dict[str, NumericalMap]:
    arrays = _arrays(path)
    maps = {}
    for name, short in ARRAY_NAMES.items():
        if f"i{short}" not in arrays or f"x{short}" not in arrays:
            raise InputError(f"{path} is damaged: it lacks the array i{short} or x{short}.")
        try:
            maps[name] = NumericalMap(tuple(arrays[f"i{short}"].ravel()), arrays[f"x{short}"])
        except InputError as error:
            raise InputError(f"{path} is damaged at i{short}. {error}") from error
    return maps


@dataclass(frozen=True)
class CoefficientFolder:
    """The maps of each month that has a file there."""

    path: Path
    months: dict[int, dict[str, NumericalMap]] = field(hash=False)

    @classmethod
    def read(cls, path: Path) -> "CoefficientFolder":
        files = {
            plain_name(file).name.lower(): file for file in sorted(path.glob("*"), reverse=True)
        }
        months = {
            m: read_coefficient_file(files[n])
            for m in range(1, 13)
            if (n := f"coeff{m:02}w.txt") in files
        }
        if not months:
            raise InputError(
                f"{path} is not a folder with the ITU's COEFFmmW.txt files. {WHERE_TO_GET}"
            )
        return cls(path, months)

    def maps(self, month: int) -> dict[str, NumericalMap]:
        if month not in self.months:
            raise InputError(f"{self.path} has no COEFF{month:02}W.txt, which month {month} needs.")
        return self.months[month]
