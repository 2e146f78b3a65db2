"""ITU-R P.1239-4, the reference ionosphere, as array functions."""

from gridprop.core.checks import checked
from gridprop.earth.sphere import Place
from gridprop.p1239 import atlas, deciles, ionosphere, layers, numerical_map, solar
from gridprop.p1239.atlas import Atlas
from gridprop.p1239.numerical_map import NumericalMap

build_atlas = checked(atlas.build_atlas, elementwise=False)
built_in_map = checked(numerical_map.built_in_map, elementwise=False)
characteristics = checked(ionosphere.characteristics, elementwise=False)
flux_from_r12 = checked(solar.flux_from_r12)
foe_mhz = checked(layers.foe_mhz)
fof1_mhz = checked(layers.fof1_mhz)
fof2_decile_factors = checked(deciles.fof2_decile_factors, elementwise=False)
muf4000_mhz = checked(layers.muf4000_mhz)
r12_from_flux = checked(solar.r12_from_flux)
r12_from_version_2 = checked(solar.r12_from_version_2)
series = checked(numerical_map.series)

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
