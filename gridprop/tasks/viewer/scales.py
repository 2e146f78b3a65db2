"""A fixed scale for each variable, so that a change shows as a change of colour."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array


class Scale(NamedTuple):
    low: float
    high: float
    ramp: str = "level"  # or frequency, signed, or signal, whose low end is transparent
    logarithmic: bool = False
    contours: tuple[float, ...] = ()


def _decades(low: int, high: int) -> Scale:
    return Scale(10.0**low, 10.0**high, logarithmic=True)


HOURS = Scale(0, 24, "signal")
MUF = Scale(0, 40, "frequency", contours=(7, 10, 14, 18, 21, 25, 28, 35))
# By unit, and then by the first pattern that is found in the name.
SCALES: dict[str, dict[str, Scale]] = {
    "percent": {"": Scale(0, 100, "signal")},
    "dB(uV/m)": {"": Scale(-20, 80, "signal")},
    "dBW": {"": Scale(-170, -90, "signal")},
    "dB": {
        "decile|_upper|_lower": Scale(0, 25),
        "^snr": Scale(-30, 50, "signal"),
        "^sir|margin": Scale(-30, 30, "signed"),
        "^noise": Scale(0, 120),
        "transmission_loss": Scale(80, 220),
        "spreading": Scale(40, 160),
        "gain|cymomotive": Scale(-30, 30, "signed"),
        "constant": Scale(105, 111),
        "_loss|xpd": Scale(0, 50),
        "absorption|fade": _decades(-3, 2),
    },
    "MHz": {
        "fh300|gyro": Scale(0.5, 1.7),
        "foe$": Scale(0, 4.5, "frequency"),
        "fof|foes": Scale(0, 16, "frequency", contours=(2, 4, 6, 8, 10, 12, 14)),
        "": MUF,
    },
    "degree": {
        "dip|_lat": Scale(-90, 90, "signed"),
        "_lon": Scale(-180, 180, "signed"),
        "faraday": Scale(-1000, 1000, "signed"),
        "azimuth": Scale(0, 360),
        "zenith": Scale(0, 180),
        "takeoff": Scale(0, 45),
        "elevation": Scale(0, 90),
    },
    "km": {"distance": Scale(0, 20000), "dmax": Scale(2500, 6000), "": Scale(80, 500)},
    "m": {"range": _decades(-1, 3), "": Scale(0, 2000)},
    "ms": {"": Scale(0, 40)},
    "1": {
        "m3000": Scale(2, 4),
        "scintillation|s4": Scale(0, 1),
        "servers": Scale(0, 10, "signal"),
        "polar|outside": Scale(0, 1),
    },
    "m-3": {"": _decades(9, 13)},
    "1e16 m-2": {"": Scale(0, 120)},
    "1e16 m-2 s-1": {"": Scale(-0.01, 0.01, "signed")},
    "m s-1": {"": Scale(-0.05, 0.05, "signed")},
    "ns": {"": _decades(-1, 4)},
    "rad": {"": _decades(0, 5)},
    "ns MHz-1": {"": Scale(-10, 10, "signed")},
    "mrad": {"": _decades(-3, 2)},
    "arc_minute": {"": _decades(-3, 2)},
    "1e-6": {
        "duct": Scale(0, 30),
        "wet": Scale(0, 150),
        "delta": Scale(20, 70),
        "": Scale(220, 400),
    },
    "1e-6 km-1": {"1km": Scale(-80, -20), "": Scale(-400, 0)},
}


def scale_of(name: str, unit: str, steps: Sequence[str] = ()) -> Scale | None:
    """For a statistic, `name` is its variable's. None if its steps leave the range open."""
    widening = [step for step in steps if re.match(r"sum|count|std", step)]
    if widening and unit != "percent":
        is_hours = unit == "1" and len(widening) == 1 and widening[0].endswith("over hour")
        return HOURS if is_hours else None
    by_name = SCALES.get(unit, {})
    return next((scale for pattern, scale in by_name.items() if re.search(pattern, name)), None)


def fitted(values: Array) -> Scale:
    """The page keeps the first that it gets."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    return Scale(low, high if high > low else low + 1.0)
