"""ITU-R P.372 radio noise, in dB above kT0b, as array functions."""

from functools import partial

from gridprop.core import ranges
from gridprop.core.checks import checked
from gridprop.p372 import noise, sources
from gridprop.p372.noise import NoiseAtReceiver, total_noise
from gridprop.p372.sources import ENVIRONMENTS, Environment, Noise

_checked = partial(checked, frequency_mhz=ranges.NOISE_FREQUENCY)
atmospheric_noise = _checked(sources.atmospheric_noise, elementwise=False)
galactic_noise = _checked(sources.galactic_noise, elementwise=False)
man_made_noise = _checked(sources.man_made_noise, elementwise=False)
noise_levels = _checked(noise.noise_levels, elementwise=False)

__all__ = [
    "ENVIRONMENTS",
    "Environment",
    "Noise",
    "NoiseAtReceiver",
    "atmospheric_noise",
    "galactic_noise",
    "man_made_noise",
    "noise_levels",
    "total_noise",
]
