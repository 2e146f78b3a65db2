"""Absorption in the D and E regions, P.533 eq. (20) to (22) and figures 1 to 3."""

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, cell_and_weight, cos_deg, lerp, polynomial

FIELD_HEIGHT_KM = 100.0

# Figure 2, as ψ = 0.34 φ in the scaled variables of `penetration_factor`.
PSI_BELOW_FOE = [0.225, 0.159, 0.044, -0.027, 0.127, 0.04, -0.093]
PSI_ABOVE_FOE = [0.375, -0.049, 0.054, 0.034, -0.027, -0.07, 0.043]


def noon_absorption(lat_deg: Values, month_index: Values) -> Array:
    """ATnoon, figure 1."""
    table = data.table("absorption_noon")
    column, weight = cell_and_weight(np.minimum(np.abs(lat_deg), 69.99) / 2.5, table.shape[1])
    return lerp(table[month_index, column], table[month_index, column + 1], weight)


def diurnal_exponent(modified_dip_deg: Values, month_index: Values) -> Array:
    """p, figure 3."""
    dip = np.minimum(np.abs(modified_dip_deg), 70.0)
    knee = data.table("absorption_exponent", "break_deg")[month_index]
    above = dip > knee
    x = 2.0 * np.where(above, (dip - knee) / (70.0 - knee), dip / knee) - 1.0
    curves = data.table("absorption_exponent", "polynomial").transpose(2, 0, 1)
    return polynomial(x, curves.reshape(len(curves), -1).take(2 * month_index + above, axis=1))


def diurnal_factor(zenith_deg: Values, exponent: Values) -> Array:
    """F(χ), eq. (21)."""
    log_cos = np.log(cos_deg(0.881 * np.minimum(zenith_deg, 102.0)))
    return np.maximum(np.exp(exponent * log_cos), 0.02)


def penetration_factor(v: Array) -> Array:
    """φ of figure 2, at v = f cos i / foE."""
    phi = np.multiply(v, -0.02 / 7.8 / 0.34, order="C")
    phi += 1.0 + 0.2 / 7.8 / 0.34
    np.maximum(phi, 1.0, out=phi)
    # Most rays are on the straight part, so the polynomials are given only the others.
    curved = np.flatnonzero(v <= 2.2)
    near = v.take(curved)
    psi = polynomial((near - 1.65) * (1.0 / 0.55), PSI_ABOVE_FOE)
    reflected = np.flatnonzero(near <= 1.0)
    psi[reflected] = polynomial(near[reflected] * (1.0 / 0.475) - 1.0, PSI_BELOW_FOE)
    phi.reshape(-1)[curved] = np.minimum(psi, 0.53) * (1.0 / 0.34)
    return phi
