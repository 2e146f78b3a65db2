"""BS.705's antennas by the names that schedules give them, such as AHR(S)4/4/0.5."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from gridprop.antennas.bs705 import Bs705, Shape
from gridprop.antennas.dipole_arrays import (
    EndFedCurtain,
    Quadrant,
    ScreenedCurtain,
    Tropical,
    TunedCurtain,
)
from gridprop.antennas.log_periodic import LogPeriodic, VerticalLogPeriodic
from gridprop.antennas.wires import Monopole, Rhombic
from gridprop.core.ranges import Range
from gridprop.errors import InputError


class Type(NamedTuple):
    make: Callable[..., Shape]
    numbers: dict[str, Range]


_COUNT, _HEIGHT = Range("", 1, 16, whole=True), Range("design wavelengths", 0.05, 10)
_METRES = Range("m", 0.1, 500)
_ARRAY = {"m": _COUNT, "n": _COUNT, "h": _HEIGHT}
_LOG_PERIODIC = {
    "N": Range("", 2, 99, whole=True),
    **dict.fromkeys(("L", "h1", "hN", "l1", "lN"), _METRES),
    "Z": Range("ohms", 10, 1000),
}
_RADIALS = {"a": Range("m", 0, 500), "N": Range("", 0, 1000), "d": Range("mm", 0, 1000)}
TYPES = {
    "AHR": Type(ScreenedCurtain, _ARRAY),
    "CHR": Type(TunedCurtain, _ARRAY),
    "EHR": Type(EndFedCurtain, _ARRAY),
    "CH": Type(partial(TunedCurtain, reflector_current=0.0), _ARRAY),
    "CT": Type(Tropical, _ARRAY),
    "LPH": Type(LogPeriodic, _LOG_PERIODIC),
    "LPV": Type(VerticalLogPeriodic, _LOG_PERIODIC),
    "RH": Type(Rhombic, {"l": _METRES, "γ": Range("degrees", 10, 89), "h": _METRES}),
    "HQ": Type(Quadrant, {"n": _COUNT, "h": _HEIGHT}),
    "HX": Type(partial(Quadrant, 1, crossed=True), {"h": _HEIGHT}),
    "VM": Type(lambda height_m, *radials: Monopole(height_m), {"h": _METRES} | _RADIALS),
}
OTHER_NAMES = {"HR": "AHR", "H": "CH", "T": "CT", "TR": "CT"}
_NUMBER = r"(?:\d{1,4}(?:[.,]\d*)?|[.,]\d+)"
DESIGNATION = re.compile(
    rf"({'|'.join([*TYPES, *OTHER_NAMES])})\s*(\(S\)|S)?\s*({_NUMBER}(?:\s*/\s*{_NUMBER})*)",
    re.ASCII,
)


def shape_of(letters: str, numbers: Sequence[float]) -> Shape:
    make, limits = TYPES[letters]
    if len(numbers) != len(limits):
        raise InputError(f"{letters} takes the numbers {'/'.join(limits)}.")
    shape = make(*(limits[n].checked(n, value) for n, value in zip(limits, numbers, strict=True)))
    if isinstance(shape, LogPeriodic) and (
        shape.first_arm_m >= shape.last_arm_m
        or abs(shape.last_height_m - shape.first_height_m) > shape.boom_m
    ):
        raise InputError("l1 must be less than lN, and h1 and hN no further apart than L.")
    return shape


def designated(text: str) -> Bs705 | None:
    """Return the BS.705 antenna that a text names, or None if it names none.

    A plain HR gives None, because that antenna is a `Curtain`.

    Args:
        text: A designation, such as "HRS 4/4/0.5".

    Example:
        >>> from gridprop.antennas import designated
        >>> designated("HRS 4/4/0.5").title
        'HRS 4/4/0.5'
    """
    match = DESIGNATION.fullmatch(text.strip().upper()[:200])
    if not match or (match[1] == "HR" and not match[2]):
        return None
    numbers = [float(part.replace(",", ".")) for part in match[3].split("/")]
    return Bs705(shape_of(OTHER_NAMES.get(match[1], match[1]), numbers), match[0])
