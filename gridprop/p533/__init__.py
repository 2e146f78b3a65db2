"""ITU-R P.533, HF sky-wave prediction, as array functions."""

from functools import partial

from gridprop.core import ranges
from gridprop.core.checks import checked
from gridprop.earth.sphere import Place
from gridprop.p533 import digital, losses, mirror_height, muf, performance
from gridprop.p533.circuit import Circuit, DigitalSystem
from gridprop.p533.methods import METHODS, Method
from gridprop.p533.modes import MODE_NAMES
from gridprop.p533.muf import F2Layer
from gridprop.p533.rays import Ray
from gridprop.p533.sweep import predict

_checked = partial(checked, frequency_mhz=ranges.HF_FREQUENCY)
above_muf_loss_db = checked(losses.above_muf_loss_db, frequency_mhz=ranges.NEAR_HF)
mirror_height_km = _checked(mirror_height.mirror_height_km, elementwise=False)
reliability_percent = _checked(performance.reliability_percent)
scatter_probability = _checked(digital.scatter_probability)
support_fraction = checked(muf.support_fraction, frequency_mhz=ranges.NEAR_HF)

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
