"""Reflection from flat ground."""

from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values


class Ground(NamedTuple):
    """The electrical constants of the ground. `GROUNDS` has the usual ones by name.

    Args:
        permittivity: Relative permittivity, which has no unit.
        conductivity_s_per_m: Conductivity, in siemens per metre.

    Example:
        >>> from gridprop.antennas import Ground
        >>> Ground(15.0, 0.005)
        Ground(permittivity=15.0, conductivity_s_per_m=0.005)
    """

    permittivity: float
    conductivity_s_per_m: float


GROUNDS = {
    "poor": Ground(4.0, 0.001),
    "average": Ground(13.0, 0.005),
    "good": Ground(20.0, 0.03),
    "sea": Ground(80.0, 5.0),
    "perfect": Ground(1.0, 1e9),
    "standard": Ground(4.0, 0.01),  # of BS.705
}


def reflection_coefficients(
    ground: Ground, *, frequency_mhz: Values, sin_elevation: Values
) -> tuple[Array, Array]:
    """Fresnel's horizontal and vertical coefficients: −1 and +1 for a perfect conductor."""
    permittivity = ground.permittivity - 1j * 17975.0 * ground.conductivity_s_per_m / frequency_mhz
    root = np.sqrt(permittivity - 1.0 + sin_elevation**2)
    weighted = permittivity * sin_elevation
    return (sin_elevation - root) / (sin_elevation + root), (weighted - root) / (weighted + root)
