"""Antenna patterns, built in or tabulated, and how they are aimed."""

from gridprop.antennas.antenna import Antenna, Isotropic, Pattern, TabulatedPattern
from gridprop.antennas.bs705 import Bs705
from gridprop.antennas.built_in import Curtain, Dipole, Vertical, Yagi
from gridprop.antennas.designations import designated
from gridprop.antennas.ground import GROUNDS, Ground

__all__ = [
    "GROUNDS",
    "Antenna",
    "Bs705",
    "Curtain",
    "Dipole",
    "Ground",
    "Isotropic",
    "Pattern",
    "TabulatedPattern",
    "Vertical",
    "Yagi",
    "designated",
]
