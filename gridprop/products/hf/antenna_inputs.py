"""The inputs that describe an antenna, and the antenna that they make."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gridprop import antennas
from gridprop.antennas.bs705 import PLANNING_FLOOR, Floor
from gridprop.antennas.dipole_arrays import Rows
from gridprop.antennas.from_files import Declared
from gridprop.antennas.tuned import CHANNELS_PER_MHZ, Altered, Tuned, Turned, channel_of
from gridprop.core import ranges
from gridprop.core.arrays import Values
from gridprop.declare.kinds import Choice, Custom, Number, RefusedError, to_path
from gridprop.declare.product import GIVEN, Input, Inputs, only_with
from gridprop.errors import GridpropWarning, InputError, did_you_mean
from gridprop.products import common
from gridprop.products.hf.antenna_file import read_antenna_file
from gridprop.readers.text import to_key, to_number

BUILT_IN = ("isotropic", "dipole", "vertical")
CURTAIN = re.compile(
    r"HR\s*(\d{1,3})\s*/\s*(\d{1,3})\s*/\s*(\d*[.,]?\d+)", re.IGNORECASE | re.ASCII
)
BEARING = Number("degrees", -360, 360)
DESIGN_FREQUENCY = Number.within(ranges.DESIGN_FREQUENCY, hint=common.frequency_hint)
FLOOR_DEPTH = Number("dB", 0, 100)


def _pattern(value: Any, folder: Path) -> antennas.Pattern | str:
    """A pattern, or the name of one that still needs its height or ground."""
    if isinstance(value, antennas.Pattern):
        return value
    if to_key(str(value)) in BUILT_IN:
        return to_key(str(value))
    if match := CURTAIN.fullmatch(str(value).strip()):
        columns, rows, height = int(match[1]), int(match[2]), float(match[3].replace(",", "."))
        if not (1 <= columns <= 8 and 1 <= rows <= 8 and 0.1 <= height <= 3.0):
            raise RefusedError(
                "needs 1 to 8 columns and rows, and a height of 0.1 to 3 wavelengths."
            )
        return antennas.Curtain(columns, rows, height)
    with suppress(RefusedError, OSError):
        if (path := to_path(value, folder)).is_file():
            return read_antenna_file(path)
    try:
        if pattern := antennas.designated(str(value)):
            return pattern
    except InputError as error:
        raise RefusedError(f"cannot be built: {error}") from None
    path = to_path(value, folder)
    if not re.fullmatch(r"\.\w*[a-z]\w*|\.\d\d+", path.suffix, re.I) and not path.exists():
        raise RefusedError(
            "is neither a file nor built in. "
            f"{did_you_mean(str(value), (*BUILT_IN, 'HR 4/4/0.5', 'AHR(S)4/4/0.5'))}"
        )
    return read_antenna_file(path)


def _bearing(value: Any, folder: Path) -> float:
    return np.nan if to_key(str(value)) == "auto" else BEARING.parse(value, folder)


def _ground(value: Any, folder: Path) -> antennas.Ground:
    parts = value
    if isinstance(value, str):
        parts = re.split(r"\s*;\s*" if ";" in value else r"\s*,\s*|\s+", value.strip())
    if not isinstance(parts, list | tuple) or len(parts) != 2 or not re.search(r"\d", str(value)):
        return Choice(antennas.GROUNDS).parse(value, folder)
    kinds = Number.within(ranges.PERMITTIVITY), Number.within(ranges.CONDUCTIVITY)
    return antennas.Ground(*(k.parse(part, folder) for k, part in zip(kinds, parts, strict=True)))


def _design_mhz(value: Any, folder: Path) -> float:
    """Schedules and VOACAP write 0 for none."""
    return 0.0 if to_number(str(value)) == 0 else DESIGN_FREQUENCY.parse(value, folder)


def _floor(value: Any, folder: Path) -> Floor:
    is_planning = to_key(str(value)) == "planning"
    return PLANNING_FLOOR if is_planning else Floor(FLOOR_DEPTH.parse(value, folder))


FLOOR = Custom(f"{FLOOR_DEPTH.allowed}, or planning", _floor, is_numeric=True)


def antenna_inputs(end: str, whose: str) -> list[Input]:
    pattern = Custom(
        "isotropic, dipole, vertical, `HR m/n/h`, a designation of BS.705, or a file", _pattern
    )
    bearing = Custom(f"{BEARING.allowed}, or auto", _bearing, is_numeric=True)
    ground = Custom(f"{', '.join(antennas.GROUNDS)}, or `EPS,SIGMA`", _ground, takes_list=True)
    design = Custom(DESIGN_FREQUENCY.allowed, _design_mhz, is_numeric=True)
    of_bs705 = {
        "design_mhz": ("design frequency of an array; if not given, each frequency", design),
        "slew": ("slew of an array, clockwise", Number.within(ranges.SLEW)),
        "floor_db": ("its least gain is this far below the beam's; 30 if not given", FLOOR),
    }
    return [
        Input(f"{end}_antenna", f"{whose} antenna", pattern, "isotropic", shared=True),
        Input(
            f"{end}_bearing",
            "its unslewed beam, from true north; if not given, its peak is toward the other end",
            bearing,
            None,
        ),
        Input(f"{end}_gain_db", "added to its pattern", common.GAIN, 0),
        Input(f"{end}_height_m", "height of a dipole", Number("m", 1, 300), 10),
        Input(
            f"{end}_ground",
            "ground under it; if not given, a designation has standard and a file its own",
            ground,
            "average",
            shared=True,
        ),
        *(
            Input(
                f"{end}_{name}",
                *declared,
                default=None,
                shared=True,
                counts_as_column=only_with(f"{end}_antenna"),
                passes_if_unreadable=True,
            )
            for name, declared in of_bs705.items()
        ),
    ]


def _bs705_in(pattern: Any) -> antennas.Bs705 | None:
    if isinstance(pattern, Declared):
        return pattern.as_used
    return pattern if isinstance(pattern, antennas.Bs705) else None


def _adjusted(design: antennas.Bs705, inputs: Inputs, end: str) -> antennas.Bs705:
    shape, slew_deg = design.shape, inputs[f"{end}_slew"]
    if slew_deg is not None and isinstance(shape, Rows):
        shape = replace(shape, slew_deg=slew_deg)
    return replace(
        design,
        shape=shape,
        ground=inputs[f"{end}_ground"] if f"{end}_ground" in inputs[GIVEN] else design.ground,
        design_mhz=(shape.has_design_frequency and inputs[f"{end}_design_mhz"])
        or design.design_mhz,
        floor=inputs[f"{end}_floor_db"] or design.floor,
    )


def built_pattern(inputs: Inputs, end: str) -> antennas.Pattern:
    pattern, ground = inputs[f"{end}_antenna"], inputs[f"{end}_ground"]
    match pattern:
        case "isotropic":
            return antennas.Isotropic()
        case "dipole":
            return antennas.Dipole(inputs[f"{end}_height_m"], ground)
        case "vertical":
            return antennas.Vertical(ground)
        case antennas.Curtain() if ground != antennas.GROUNDS["average"]:
            return replace(pattern, ground=ground)
        case antennas.Bs705():
            return _adjusted(pattern, inputs, end)
        case Altered(antennas.Bs705() as design):
            return replace(pattern, pattern=_adjusted(design, inputs, end))
        case Declared():
            return replace(pattern, as_used=_adjusted(pattern.as_used, inputs, end))
    return pattern


def slewed_and_free(inputs: Inputs, end: str) -> Values:
    """For each lane: whether a slewed pattern must be turned, to point at the other end."""
    bearing, pattern = inputs[f"{end}_bearing"], built_pattern(inputs, end)
    is_slewed = isinstance(pattern, Tuned) and pattern.is_slewed
    return is_slewed and (bearing is None or np.isnan(bearing))


def built_antenna(inputs: Inputs, end: str) -> antennas.Antenna:
    """The lanes must agree in `slewed_and_free`."""
    pattern, bearing = built_pattern(inputs, end), inputs[f"{end}_bearing"]
    if isinstance(pattern, Tuned) and np.all(slewed_and_free(inputs, end)):
        pattern = Turned(pattern)
    return antennas.Antenna(
        pattern, np.nan if bearing is None else bearing, inputs[f"{end}_gain_db"]
    )


def cautions(pattern: antennas.Pattern, frequency_mhz: Values) -> list[str]:
    """The first, with a count of the rest."""
    if not isinstance(pattern, Tuned):
        return []
    channels = np.unique(channel_of(frequency_mhz)).tolist()
    found = [text for c in channels if (text := pattern.caution(c / CHANNELS_PER_MHZ))]
    more = f" The like holds at {len(found) - 1} more of the frequencies." if found[1:] else ""
    return [text + more for text in found[:1]]


def _idle_inputs(inputs: Inputs, end: str) -> Iterable[str]:
    design = _bs705_in(inputs[f"{end}_antenna"])
    used = {
        "design_mhz": design and design.shape.has_design_frequency,
        "slew": design and isinstance(design.shape, Rows),
        "floor_db": design,
    }
    return (f"{end}_{name}" for name in used if inputs[f"{end}_{name}"] and not used[name])


def antenna_cautions(inputs: Inputs, end: str, frequency_mhz: Values) -> list[str]:
    hint = ""
    if isinstance(inputs[f"{end}_antenna"], antennas.Curtain):
        hint = " BS.705's curtain is AHR, not HR."
    idle = [
        f"{name} does nothing to this {end}_antenna.{hint}" for name in _idle_inputs(inputs, end)
    ]
    return idle + cautions(built_pattern(inputs, end), frequency_mhz)


def warn_of_antenna(inputs: Inputs, end: str, frequency_mhz: Values) -> None:
    for message in antenna_cautions(inputs, end, frequency_mhz):
        warnings.warn(message, GridpropWarning, stacklevel=2)
