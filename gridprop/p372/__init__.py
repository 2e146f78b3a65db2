"""ITU-R P.372 radio noise, in dB above kT0b, as array functions."""

from gridprop.p372.noise import NoiseAtReceiver, noise_levels, total_noise
from gridprop.p372.sources import (
    ENVIRONMENTS,
    Environment,
    Noise,
    atmospheric_noise,
    galactic_noise,
    man_made_noise,
)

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
