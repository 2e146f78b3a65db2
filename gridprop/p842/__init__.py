"""ITU-R P.842, the reliability of HF systems under interference, as array functions."""

from gridprop.p842.protection import Protection
from gridprop.p842.reliability import (
    Compatibility,
    area_reliability_percent,
    compatibility,
    reception_reliability_percent,
)

__all__ = [
    "Compatibility",
    "Protection",
    "area_reliability_percent",
    "compatibility",
    "reception_reliability_percent",
]
