"""The vertical gain GV of one mast: our model of P.1147 figure 1, whose numbers we lack."""

import numpy as np

from gridprop.core.arrays import Array, Values, to_db
from gridprop.p1147.losses import RADIUS_KM

LEAST_GAIN = 1e-3
GAUSS_RULE = np.polynomial.legendre.leggauss(32)


def _pattern(sin: Values, height_wavelengths: Values) -> Array:
    """[cos(G u) − cos G] / (G²/2) / (1 − u²), in a form that is 1 for a short mast."""
    return np.sinc(height_wavelengths * (1.0 + sin)) * np.sinc(height_wavelengths * (1.0 - sin))


def power_scale(height_wavelengths: Values) -> Array:
    """What makes its power that of a short monopole."""
    nodes, weights = GAUSS_RULE
    u = nodes.reshape(-1, *(1,) * np.ndim(height_wavelengths))
    radiated = np.tensordot(
        weights / 2.0, (1.0 - u * u) * _pattern(u, height_wavelengths) ** 2, axes=1
    )
    return 2.0 / (3.0 * radiated)


def vertical_gain_db(
    *, distance_km: Values, height_wavelengths: Values = 0.0, reflection_km: Values = 100.0
) -> Array:
    """Return a mast's gain in dB at the take-off angle of a path.

    The reference is a short monopole of the same power, along the ground. The mast has a
    sinusoidal current, and stands on perfect ground.

    Args:
        distance_km: Length of the path along the ground, in km.
        height_wavelengths: Height of the mast, in wavelengths. 0 is a short monopole.
        reflection_km: Height at which the wave is reflected, in km.

    Example:
        A path of 200 km leaves at 44.3°, where the square of the cosine is 0.51.

        >>> from gridprop.p1147 import vertical_gain_db
        >>> gain = vertical_gain_db(distance_km=200)
        >>> print(f"{gain:.1f}")
        -2.9
    """
    angle = distance_km / (2.0 * RADIUS_KM)
    rise = np.maximum(np.cos(angle) - RADIUS_KM / (RADIUS_KM + reflection_km), 0.0)
    sin2 = rise**2 / (rise**2 + np.sin(angle) ** 2)
    pattern = _pattern(np.sqrt(sin2), height_wavelengths)
    return to_db(
        np.maximum(power_scale(height_wavelengths) * (1.0 - sin2) * pattern**2, LEAST_GAIN)
    )
