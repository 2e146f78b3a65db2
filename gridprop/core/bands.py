"""The names of the amateur and broadcast bands. Their edges are recalled."""

import re
from typing import NamedTuple


class Band(NamedTuple):
    metres: int
    low_mhz: float
    high_mhz: float
    usual_mhz: float  # what its name stands for
    broadcast: bool = False

    @property
    def name(self) -> str:
        return f"{self.metres} m{' broadcast' if self.broadcast else ''}"


AMATEUR = (
    Band(160, 1.8, 2.0, 1.85),
    Band(80, 3.5, 4.0, 3.6),
    Band(60, 5.25, 5.45, 5.36),
    Band(40, 7.0, 7.3, 7.1),
    Band(30, 10.1, 10.15, 10.125),
    Band(20, 14.0, 14.35, 14.1),
    Band(17, 18.068, 18.168, 18.1),
    Band(15, 21.0, 21.45, 21.2),
    Band(12, 24.89, 24.99, 24.94),
    Band(10, 28.0, 29.7, 28.5),
)
BROADCAST = tuple(
    Band(metres, low, high, round((low + high) / 2, 3), broadcast=True)
    for metres, low, high in (
        (120, 2.3, 2.495),
        (90, 3.2, 3.4),
        (75, 3.9, 4.0),
        (60, 4.75, 5.06),
        (49, 5.9, 6.2),
        (41, 7.2, 7.45),
        (31, 9.4, 9.9),
        (25, 11.6, 12.1),
        (22, 13.57, 13.87),
        (19, 15.1, 15.8),
        (16, 17.48, 17.9),
        (15, 18.9, 19.02),
        (13, 21.45, 21.85),
        (11, 25.67, 26.1),
    )
)


def band_named(text: str) -> Band | None:
    """`40m` or `49 m`. Of 60 and 15 m, the amateur band, unless `broadcast` follows."""
    match = re.fullmatch(r"\s*(\d{2,3})\s*m(?:et(?:er|re)s?)?\s*(broadcast|bc)?\s*", text, re.I)
    bands = () if not match else BROADCAST if match[2] else AMATEUR + BROADCAST
    return next((band for band in bands if match and band.metres == int(match[1])), None)


def band_of(frequency_mhz: float) -> Band | None:
    """Where the two services overlap, the narrower band."""
    holding = [b for b in AMATEUR + BROADCAST if b.low_mhz <= round(frequency_mhz, 4) <= b.high_mhz]
    return min(holding, key=lambda band: band.high_mhz - band.low_mhz, default=None)


def frequency_text(frequency_mhz: float) -> str:
    band = band_of(frequency_mhz)
    return f"{frequency_mhz:g} MHz" + (f" ({band.name})" if band else "")
