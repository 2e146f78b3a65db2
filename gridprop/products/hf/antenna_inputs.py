"""The inputs that describe an antenna, and the antenna that they make."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, cast

import numpy as np

from gridprop import antennas
from gridprop.antennas.bs705 import PLANNING_FLOOR, Floor
from gridprop.antennas.dipole_arrays import Rows
from gridprop.antennas.from_files import Declared
from gridprop.antennas.tuned import CHANNELS_PER_MHZ, Altered, Tuned, Turned, channel_of
from gridprop.core import ranges
from gridprop.core.arrays import Array, Values
from gridprop.declare.inputs import Input, Inputs, PerLane, only_with
from gridprop.declare.kinds import Custom, Kind, Number, RefusedError, to_path
from gridprop.errors import InputError, did_you_mean, warn
from gridprop.products import common
from gridprop.products.grounds import GROUND_KIND
from gridprop.products.hf.antenna_file import read_antenna_file
from gridprop.readers.text import to_key, to_number

BUILT_IN = ("isotropic", "dipole", "vertical", "yagi")
EXAMPLES = (*BUILT_IN, "HR 4/4/0.5", "AHR(S)4/4/0.5")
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
        columns = int(match[1])
        rows = int(match[2])
        height = float(match[3].replace(",", "."))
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
    hint = did_you_mean(str(value), EXAMPLES)
    try:
        path = to_path(value, folder)
    except RefusedError as refusal:
        raise RefusedError(f"{refusal} {hint}") from None
    if not re.fullmatch(r"\.\w*[a-z]\w*|\.\d\d+", path.suffix, re.I) and not os.path.lexists(path):
        raise RefusedError(f"is neither a file nor built in. {hint}")
    return read_antenna_file(path)


def _bearing(value: Any, folder: Path) -> float:
    return np.nan if to_key(str(value)) == "auto" else BEARING.parse(value, folder)


def _design_mhz(value: Any, folder: Path) -> float:
    """Schedules and VOACAP write 0 for none."""
    return 0.0 if to_number(str(value)) == 0 else DESIGN_FREQUENCY.parse(value, folder)


def _floor(value: Any, folder: Path) -> Floor:
    is_planning = to_key(str(value)) == "planning"
    return PLANNING_FLOOR if is_planning else Floor(FLOOR_DEPTH.parse(value, folder))


FLOOR = Custom(f"{FLOOR_DEPTH.allowed}, or planning", _floor, is_numeric=True, unit="dB")


PATTERN = Custom(
    "isotropic, dipole, vertical, yagi, `HR m/n/h`, a designation of BS.705, or a file",
    _pattern,
    examples=EXAMPLES,
)
AIM = Input(
    "its unslewed beam, from true north; if not given, its peak is toward the other end",
    Custom(f"{BEARING.allowed}, or auto", _bearing, is_numeric=True, unit="degrees"),
    None,
)
GROUND = Input(
    "ground under it; if not given, a designation has standard and a file its own",
    GROUND_KIND,
    "average",
)
DESIGN = Custom(DESIGN_FREQUENCY.allowed, _design_mhz, is_numeric=True, unit="MHz")


def _of_bs705(description: str, kind: Kind) -> Input:
    return Input(
        description, kind, None, counts_as_column=only_with("antenna"), passes_if_unreadable=True
    )


def _bs705_in(pattern: Any) -> antennas.Bs705 | None:
    if isinstance(pattern, Altered):
        return _bs705_in(pattern.pattern)
    if isinstance(pattern, Declared):
        return pattern.as_used
    return pattern if isinstance(pattern, antennas.Bs705) else None


def _is_omnidirectional(pattern: antennas.Pattern | str) -> bool:
    if isinstance(pattern, antennas.TabulatedPattern):
        return pattern.gains_dbi.shape[1] == 1
    return pattern in ("isotropic", "vertical")


def cautions(pattern: antennas.Pattern, frequency_mhz: Values) -> list[str]:
    """The first, with a count of the rest."""
    if not isinstance(pattern, Tuned):
        return []
    channels = np.unique(channel_of(frequency_mhz)).tolist()
    found = [text for c in channels if (text := pattern.caution(c / CHANNELS_PER_MHZ))]
    more = f" The like holds at {len(found) - 1} more of the frequencies." if found[1:] else ""
    return [text + more for text in found[:1]]


@dataclass(frozen=True, kw_only=True, eq=False)
class AntennaInputs(Inputs):
    pattern: Annotated[
        antennas.Pattern | str, Input("{whose} antenna", PATTERN, "isotropic", name="antenna")
    ]
    bearing: Annotated[PerLane | None, AIM]
    gain_db: Annotated[PerLane, Input("added to its pattern", common.GAIN, 0)]
    height_m: Annotated[PerLane, Input("height of a dipole or Yagi", Number("m", 1, 300), 10)]
    ground: Annotated[antennas.Ground, GROUND]
    design_mhz: Annotated[
        float | None,
        _of_bs705("design frequency of an array; if not given, each frequency", DESIGN),
    ]
    slew: Annotated[
        float | None, _of_bs705("slew of an array, clockwise", Number.within(ranges.SLEW))
    ]
    floor_db: Annotated[
        Floor | None,
        _of_bs705("its least gain is this far below the beam's; 30 if not given", FLOOR),
    ]

    def _adjusted(self, design: antennas.Bs705) -> antennas.Bs705:
        shape = design.shape
        if self.slew is not None and isinstance(shape, Rows):
            shape = replace(shape, slew_deg=self.slew)
        return replace(
            design,
            shape=shape,
            ground=self.ground if "ground" in self.given else design.ground,
            design_mhz=(shape.has_design_frequency and self.design_mhz) or design.design_mhz,
            floor=self.floor_db or design.floor,
        )

    @cached_property
    def built_pattern(self) -> antennas.Pattern:
        match pattern := self.pattern:
            case "dipole":
                return antennas.Dipole(self.height_m, self.ground)
            case "yagi":
                return antennas.Yagi(self.height_m, self.ground)
            case "vertical":
                return antennas.Vertical(self.ground)
            case str():
                return antennas.Isotropic()
            case antennas.Curtain() if self.ground != antennas.GROUNDS["average"]:
                return replace(pattern, ground=self.ground)
            case antennas.Bs705():
                return self._adjusted(pattern)
            case Altered(inner):
                adjusted = cast(Tuned, replace(self, pattern=inner).built_pattern)
                return replace(pattern, pattern=adjusted)
            case Declared():
                return replace(pattern, as_used=self._adjusted(pattern.as_used))
        return pattern

    @property
    def must_turn(self) -> Array:
        """For each lane: whether a slewed pattern must be turned, to point at the other end."""
        pattern = self.built_pattern
        if not (isinstance(pattern, Tuned) and pattern.is_slewed):
            return np.zeros(1, bool)
        return np.ones(1, bool) if self.bearing is None else np.isnan(self.bearing)

    @property
    def built(self) -> antennas.Antenna:
        """The lanes must agree in `must_turn`."""
        pattern = self.built_pattern
        if isinstance(pattern, Tuned) and self.must_turn.all():
            pattern = Turned(pattern)
        bearing_deg = np.nan if self.bearing is None else self.bearing
        return antennas.Antenna(pattern, bearing_deg, self.gain_db)

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        design = _bs705_in(self.pattern)
        is_built_in = isinstance(self.pattern, str | antennas.Curtain)
        stands_on_ground = design or (is_built_in and self.pattern != "isotropic")
        is_idle = {
            "design_mhz": not (design and design.shape.has_design_frequency),
            "slew": not (design and isinstance(design.shape, Rows)),
            "floor_db": not design,
            "height_m": self.pattern not in ("dipole", "yagi"),
            "ground": not stands_on_ground,
            "bearing": _is_omnidirectional(self.pattern),
        }
        reason = f"to this {self.prefix}antenna"
        if isinstance(self.pattern, antennas.Curtain):
            reason += ". BS.705's curtain is AHR, not HR"
        # A table must fill these cells for its other rows, and has a way to write "none".
        says_none = {"design_mhz": self.design_mhz == 0, "slew": self.slew == 0}
        says_none["bearing"] = self.bearing is not None and bool(np.isnan(self.bearing).all())
        return {name: reason for name in is_idle if is_idle[name] and not says_none.get(name)}

    def warn(self, frequency_mhz: Values) -> None:
        for message in cautions(self.built_pattern, frequency_mhz):
            warn(message)
