"""The height at which an F2 mode seems to be mirrored, P.533 eq. (14) to (16)."""

from collections.abc import Callable

import numpy as np

from gridprop.core.arrays import Array, Values, polynomial
from gridprop.p533.muf import F2Layer

GREATEST_HEIGHT_KM = 800.0
LEAST_HEIGHT_KM = 50.0  # ours: far outside their range, the fits put the mirror under the ground


def mirror_height_km(
    layer: F2Layer, *, frequency_mhz: Values, r12: Values, drop_linear_skip_term: bool = False
) -> Callable[[Values], Array]:
    """Return a function that gives the height of reflection from a hop's length, both in km.

    The work that does not depend on the hop is done once, and all modes share it.

    Args:
        layer: The `F2Layer` at the control point.
        frequency_mhz: Frequency, in MHz.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.
        drop_linear_skip_term: Whether to leave the linear term out of the polynomial for the skip
            distance.

    Example:
        With so strong an E layer, eq. (16) holds.

        >>> from gridprop.p533 import F2Layer, mirror_height_km
        >>> height_of = mirror_height_km(F2Layer(6, 3, 3, 1.2), frequency_mhz=5, r12=25)
        >>> print(f"{height_of(0.0):.0f}")
        327
    """
    ratio = layer.fof2_mhz / layer.foe_mhz
    y = np.maximum(ratio, 1.8)
    h = 1490.0 / (layer.m3000 + 0.18 / (y - 1.4) + 0.096 * (r12 - 25.0) / 150.0) - 316.0
    xr = frequency_mhz / layer.fof2_mhz

    # (14): above foF2, with a weak E layer
    a1 = 140.0 + (h - 47.0) * polynomial(xr, [0.6, -0.7506, 0.6870, -0.09707])
    f1 = np.where(
        xr <= 1.71, polynomial(xr, [-10.91, 33.50, -32.03, 12.95, -1.862]), 1.21 + 0.2 * xr
    )
    b1 = 150.0 + (h - 17.0) * f1 - a1
    linear = 0.0 if drop_linear_skip_term else 90.47
    g = np.where(xr <= 3.7, polynomial(xr, [-44.73, linear, -63.15, 19.50, -2.102]), 19.25)
    skip_km = 160.0 + (h + 43.0) * g
    decay_per_km = (b1 >= 0.0) * (np.log(2.4) / (h + 140.0))

    # (15): below foF2, with a weak E layer
    z = np.maximum(xr, 0.1)
    a2 = 151.0 + (h - 47.0) * polynomial(z, [0.1936, 0.00583, 0.1906])
    b2 = 141.0 + (h - 24.0) * polynomial(z, [0.162, 0.883, 0.645]) - a2
    df_per_km = (b2 >= 0.0) * (0.115 / (z * (h + 140.0)))

    # (16): with a strong E layer
    j = polynomial(y, [16.07, -16.13, 5.863, -0.7126])
    u = 8e-5 * (h - 80.0) * (1.0 + 11.0 * y**-2.2) + 1.2e-3 * h * y**-3.6

    def at(hop_km: Values) -> Array:
        above = a1 + b1 * np.exp(-decay_per_km * np.maximum(hop_km - skip_km, 0.0))
        df = np.minimum(df_per_km * hop_km, 0.65)
        below = a2 + b2 * polynomial(df, [1.0, -0.378, -8.834, 15.75, -7.535])
        height = np.where(
            ratio > 3.33, np.where(xr >= 1.0, above, below), 115.0 + h * j + u * hop_km
        )
        return np.clip(height, LEAST_HEIGHT_KM, GREATEST_HEIGHT_KM)

    return at
