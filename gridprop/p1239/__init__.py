"""ITU-R P.1239-4, the reference ionosphere, as array functions."""

from gridprop.earth.sphere import Place
from gridprop.p1239.atlas import Atlas, build_atlas
from gridprop.p1239.deciles import fof2_decile_factors
from gridprop.p1239.ionosphere import characteristics
from gridprop.p1239.layers import foe_mhz, fof1_mhz, muf4000_mhz
from gridprop.p1239.numerical_map import NumericalMap, built_in_map, series
from gridprop.p1239.solar import flux_from_r12, r12_from_flux, r12_from_version_2

__all__ = [
    "Atlas",
    "NumericalMap",
    "Place",
    "build_atlas",
    "built_in_map",
    "characteristics",
    "flux_from_r12",
    "foe_mhz",
    "fof1_mhz",
    "fof2_decile_factors",
    "muf4000_mhz",
    "r12_from_flux",
    "r12_from_version_2",
    "series",
]
