"""A fixed scale for each variable, so that a change shows as a change of colour."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array
from gridprop.engine.jobs.steps import Reduce, Step


class Legend(NamedTuple):
    low: float
    high: float
    ramp: str = "level"  # or frequency, signed, or signal, whose low end is transparent
    logarithmic: bool = False
    contours: tuple[float, ...] = ()


def _decades(low: int, high: int) -> Legend:
    return Legend(10.0**low, 10.0**high, logarithmic=True)


WIDENING = ("sum", "count", "std")  # folds whose result may lie outside the range of their cells
HOURS = Legend(0, 24, "signal")
MUF = Legend(0, 40, "frequency", contours=(7, 10, 14, 18, 21, 25, 28, 35))
# A legend is found by the variable's unit, and then by the first pattern that its name holds.
SCALES: dict[str, dict[str, Legend]] = {
    "percent": {"": Legend(0, 100, "signal")},
    "dB(uV/m)": {"": Legend(-20, 80, "signal")},
    "dBW": {"": Legend(-170, -90, "signal")},
    "dB": {
        "decile|_upper|_lower": Legend(0, 25),
        "^snr": Legend(-30, 50, "signal"),
        "^sir|margin": Legend(-30, 30, "signed"),
        "^noise": Legend(0, 120),
        "transmission_loss": Legend(80, 220),
        "spreading": Legend(40, 160),
        "gain|cymomotive": Legend(-30, 30, "signed"),
        "constant": Legend(105, 111),
        "_loss|xpd": Legend(0, 50),
        "absorption|fade": _decades(-3, 2),
    },
    "MHz": {
        "fh300|gyro": Legend(0.5, 1.7),
        "foe$": Legend(0, 4.5, "frequency"),
        "fof|foes": Legend(0, 16, "frequency", contours=(2, 4, 6, 8, 10, 12, 14)),
        "": MUF,
    },
    "degree": {
        "dip|_lat": Legend(-90, 90, "signed"),
        "_lon": Legend(-180, 180, "signed"),
        "faraday": Legend(-1000, 1000, "signed"),
        "azimuth": Legend(0, 360),
        "zenith": Legend(0, 180),
        "takeoff": Legend(0, 45),
        "elevation": Legend(0, 90),
    },
    "km": {"distance": Legend(0, 20000), "dmax": Legend(2500, 6000), "": Legend(80, 500)},
    "m": {"range": _decades(-1, 3), "": Legend(0, 2000)},
    "ms": {"": Legend(0, 40)},
    "1": {
        "m3000": Legend(2, 4),
        "r12": Legend(0, 200),
        "scintillation|s4": Legend(0, 1),
        "servers": Legend(0, 10, "signal"),
        "polar|outside": Legend(0, 1),
    },
    "m-3": {"": _decades(9, 13)},
    "1e16 m-2": {"": Legend(0, 120)},
    "1e16 m-2 s-1": {"": Legend(-0.01, 0.01, "signed")},
    "m s-1": {"": Legend(-0.05, 0.05, "signed")},
    "ns": {"": _decades(-1, 4)},
    "rad": {"": _decades(0, 5)},
    "ns MHz-1": {"": Legend(-10, 10, "signed")},
    "mrad": {"": _decades(-3, 2)},
    "arc_minute": {"": _decades(-3, 2)},
    "1e-6": {
        "duct": Legend(0, 30),
        "wet": Legend(0, 150),
        "delta": Legend(20, 70),
        "": Legend(220, 400),
    },
    "1e-6 km-1": {"1km": Legend(-80, -20), "": Legend(-400, 0)},
}


def scale_of(name: str, unit: str, steps: Sequence[Step] = ()) -> Legend | None:
    """Return a variable's fixed legend, or None if its range is not known.

    For a statistic, `name` is that of the variable which it is taken of.
    """
    widening = [step for step in steps if isinstance(step, Reduce) and step.word in WIDENING]
    if widening and unit != "percent":
        is_hours = unit == "1" and len(widening) == 1 and widening[0].over == ("hour",)
        return HOURS if is_hours else None
    by_name = SCALES.get(unit, {})
    return next((scale for pattern, scale in by_name.items() if re.search(pattern, name)), None)


def fitted(values: Array) -> Legend:
    """Return a legend that spans these values. The page keeps the first one that it gets."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    return Legend(low, high if high > low else low + 1.0)
