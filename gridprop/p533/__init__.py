"""ITU-R P.533, HF sky-wave prediction, as array functions."""

from gridprop.earth.sphere import Place
from gridprop.p533.circuit import Circuit, DigitalSystem
from gridprop.p533.digital import scatter_probability
from gridprop.p533.losses import above_muf_loss_db
from gridprop.p533.methods import METHODS, Method
from gridprop.p533.mirror_height import mirror_height_km
from gridprop.p533.modes import MODE_NAMES
from gridprop.p533.muf import F2Layer, support_fraction
from gridprop.p533.performance import reliability_percent
from gridprop.p533.rays import Ray
from gridprop.p533.sweep import predict

__all__ = [
    "METHODS",
    "MODE_NAMES",
    "Circuit",
    "DigitalSystem",
    "F2Layer",
    "Method",
    "Place",
    "Ray",
    "above_muf_loss_db",
    "mirror_height_km",
    "predict",
    "reliability_percent",
    "scatter_probability",
    "support_fraction",
]
