"""A ground as users give it: by a name, or by its two constants."""

import re
from pathlib import Path
from typing import Any

from gridprop.antennas.ground import GROUNDS, Ground
from gridprop.core import ranges
from gridprop.declare.kinds import Choice, Custom, Number


def _ground(value: Any, folder: Path) -> Ground:
    parts = value
    if isinstance(value, str):
        parts = re.split(r"\s*;\s*" if ";" in value else r"\s*,\s*|\s+", value.strip())
    if not isinstance(parts, list | tuple) or len(parts) != 2 or not re.search(r"\d", str(value)):
        return Choice(GROUNDS).parse(value, folder)
    kinds = Number.within(ranges.PERMITTIVITY), Number.within(ranges.CONDUCTIVITY)
    return Ground(*(k.parse(part, folder) for k, part in zip(kinds, parts, strict=True)))


GROUND_KIND = Custom(
    f"{', '.join(GROUNDS)}, or `EPS,SIGMA`", _ground, takes_list=True, examples=tuple(GROUNDS)
)
