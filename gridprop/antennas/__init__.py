"""Antenna patterns, built in or tabulated, and how they are aimed."""

from gridprop.antennas.antenna import Antenna, Isotropic, Pattern, TabulatedPattern
from gridprop.antennas.built_in import Curtain, Dipole, Vertical
from gridprop.antennas.ground import GROUNDS, Ground

__all__ = [
    "GROUNDS",
    "Antenna",
    "Curtain",
    "Dipole",
    "Ground",
    "Isotropic",
    "Pattern",
    "TabulatedPattern",
    "Vertical",
]
