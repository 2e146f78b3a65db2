"""The units that a heading or a name can state."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gridprop.declare.kinds import Number

# Each word that names a unit, with the usual spelling of that unit.
UNIT_WORDS = {
    word: spellings.split()[0]
    for spellings in (
        *("w watt watts", "kw", "mw", "dbm", "dbw", "db dbi", "dbd", "v", "sfu", "% percent"),
        *("hz", "khz", "mhz", "ghz", "ms", "s sec seconds", "min minutes", "h hr hours"),
        *("m metres meters", "km", "cm", "ft feet", "mi miles", "nm nmi", "rad radians"),
        "deg degree degrees ° º",
    )
    for word in spellings.split()
}


class Unit(NamedTuple):
    symbol: str
    quantity: str
    size: float  # in hertz or in watts
    in_decibels: bool = False


# A table may give a frequency or a power under any of these headings.
UNIT_BY_HEADING = {
    "frequency_mhz": Unit("MHz", "frequency", 1e6),
    "frequency_khz": Unit("kHz", "frequency", 1e3),
    "frequency_hz": Unit("Hz", "frequency", 1.0),
    "power_kw": Unit("kW", "power", 1e3),
    "power_w": Unit("W", "power", 1.0),
    "power_dbw": Unit("dBW", "power", 1.0, in_decibels=True),
    "power_dbm": Unit("dBm", "power", 1e-3, in_decibels=True),
}


@dataclass(frozen=True)
class Converted(Number):
    """A number that is typed in another unit than its input's."""

    size: float = 1.0  # of the typed unit, in the input's
    in_decibels: bool = False

    @classmethod
    def of(cls, kind: Number, own: Unit, typed: Unit) -> "Converted":
        size = typed.size / own.size
        low, high = kind.low / size, kind.high / size
        if typed.in_decibels:
            low, high = 10 * math.log10(low), 10 * math.log10(high)
        return cls(typed.symbol, low, high, size=size, in_decibels=typed.in_decibels)

    def finish(self, values: Any) -> Any:
        if self.in_decibels:
            return 10.0 ** (values / 10.0) * self.size
        return np.round(values * self.size, 9)  # so that 14100 kHz is exactly 14.1 MHz


def headings_like(name: str) -> list[str]:
    """Return the headings that give the same quantity as `name` in another unit."""
    own = UNIT_BY_HEADING.get(name)
    return [
        heading
        for heading, unit in UNIT_BY_HEADING.items()
        if own and unit.quantity == own.quantity and heading != name
    ]


def unit_named_in(key: str) -> str | None:
    """Return the unit that the last word of a name states, as `km` for `height_km`."""
    return UNIT_WORDS.get(key.rpartition("_")[2])


def without_other_units(key: str, names: Iterable[str]) -> list[str]:
    """Return the names that can be suggested for `key` without changing what its numbers mean."""
    unit = unit_named_in(key)
    return [name for name in names if unit is None or unit_named_in(name) in (None, unit)]
