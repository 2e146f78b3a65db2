"""Refractivity N and humidity, P.453 §1 to §3. Pressure is always the total."""

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.errors import InputError

EDITIONS = (10, 14)
ZERO_CELSIUS_K = 273.15

# Wide enough for any air, and narrow enough to catch a wrong unit.
PLAUSIBLE = {
    "temperature_k": (150.0, 350.0, "Is it in °C? Add 273.15."),
    "dew_point_k": (120.0, 350.0, "Is it in °C? Add 273.15."),
    "pressure_hpa": (0.0, 1150.0, "Is it in Pa? Divide by 100."),
    "vapour_pressure_hpa": (0.0, 200.0, "Is it in Pa? Divide by 100."),
    "relative_humidity_percent": (-5.0, 200.0, ""),  # reanalyses overshoot both ends
    "vapour_density_g_per_m3": (0.0, 150.0, ""),
    "specific_humidity": (-0.001, 0.1, "Is it in g/kg? Divide by 1000."),
}

DEW_POINT_SLACK_K = 0.5  # sensors and packed files put it a little above in fog
# a, b, c and d of eq. (9), and the three terms of its enhancement factor
OVER_WATER = (6.1121, 18.678, 257.14, 234.5, 7.2, 0.0320, 5.9e-6)
OVER_ICE = (6.1115, 23.036, 279.82, 333.7, 2.2, 0.0383, 6.4e-6)
PRINTED_IN_EDITION_10 = {False: (0.00320, 5.9e-7), True: (0.00382, 6.4e-7)}


def _check(**quantities: Values) -> None:
    for name, values in quantities.items():
        low, high, hint = PLAUSIBLE[name]
        wrong = np.extract((values < low) | (values > high), values)
        if len(wrong):
            raise InputError(
                f"{name} = {wrong[0]:g} is outside {low:g} to {high:g}. {hint}".strip()
            )


def _is_edition_10(edition: int) -> bool:
    if edition not in EDITIONS:
        raise InputError(f"edition = {edition!r} is not known. Choose 10 or 14.")
    return edition == 10


def _saturation_hpa(
    temperature_k: Values, pressure_hpa: Values, over_ice: bool, as_printed: bool = False
) -> Array:
    a, b, c, d, f0, f1, f2 = OVER_ICE if over_ice else OVER_WATER
    if as_printed:
        f1, f2 = PRINTED_IN_EDITION_10[over_ice]
    t = temperature_k - ZERO_CELSIUS_K
    return (
        (1.0 + 1e-4 * (f0 + pressure_hpa * (f1 + f2 * t * t)))
        * a
        * np.exp((b - t / d) * t / (t + c))
    )


def saturation_pressure_hpa(
    *,
    temperature_k: Values,
    pressure_hpa: Values,
    over_ice: bool = False,
    as_printed_in_edition_10: bool = False,
) -> Array:
    """Return the saturation pressure of water vapour in hPa, eq. (9).

    Args:
        temperature_k: Temperature of the air, in kelvin.
        pressure_hpa: Total pressure of the air, in hPa.
        over_ice: Whether saturation is over ice, and not over water.
        as_printed_in_edition_10: Whether to use two constants as edition 10 prints them, which is
            ten times too small.

    Example:
        >>> from gridprop.p453 import saturation_pressure_hpa
        >>> pressure = saturation_pressure_hpa(temperature_k=273.15, pressure_hpa=1000.0)
        >>> print(f"{pressure:.2f}")
        6.14
    """
    _check(temperature_k=temperature_k, pressure_hpa=pressure_hpa)
    return _saturation_hpa(temperature_k, pressure_hpa, over_ice, as_printed_in_edition_10)


def _vapour_hpa(
    temperature_k: Values, pressure_hpa: Values, over_ice: bool, humidity: dict[str, Values]
) -> Array:
    measures = list(PLAUSIBLE.keys() - {"temperature_k", "pressure_hpa"})
    if len(humidity) != 1 or not humidity.keys() <= set(measures):
        raise InputError(f"Give exactly one measure of humidity: {', '.join(sorted(measures))}.")
    _check(temperature_k=temperature_k, pressure_hpa=pressure_hpa, **humidity)
    ((measure, value),) = humidity.items()
    match measure:
        case "relative_humidity_percent":
            return value / 100.0 * _saturation_hpa(temperature_k, pressure_hpa, over_ice)  # (8)
        case "dew_point_k":
            excess = np.asarray(value - temperature_k)
            if not over_ice and np.any(wrong := excess > DEW_POINT_SLACK_K):
                raise InputError(
                    f"The dew point is {excess[wrong][0]:.3g} K above the temperature."
                )
            return _saturation_hpa(value, pressure_hpa, over_ice)
        case "vapour_density_g_per_m3":
            return value * temperature_k / 216.7  # (10)
        case "specific_humidity":
            return value * pressure_hpa / (0.622 + 0.378 * value)  # in kg/kg; not in P.453
    if np.any(value > pressure_hpa):
        raise InputError("vapour_pressure_hpa is above pressure_hpa, which is the total.")
    return np.asarray(value)


def vapour_pressure_hpa(
    *, temperature_k: Values, pressure_hpa: Values, over_ice: bool = False, **humidity: Values
) -> Array:
    """Return the pressure of water vapour in hPa, from any measure of humidity.

    Args:
        temperature_k: Temperature of the air, in kelvin.
        pressure_hpa: Total pressure of the air, in hPa.
        over_ice: Whether saturation is over ice, and not over water.
        **humidity: One of `vapour_pressure_hpa`, `relative_humidity_percent`, `dew_point_k`,
            `vapour_density_g_per_m3` and `specific_humidity` (in kg/kg).

    Example:
        >>> from gridprop.p453 import vapour_pressure_hpa
        >>> pressure = vapour_pressure_hpa(
        ...     temperature_k=273.15, pressure_hpa=1000.0, relative_humidity_percent=50
        ... )
        >>> print(f"{pressure:.2f}")
        3.07
    """
    return _vapour_hpa(temperature_k, pressure_hpa, over_ice, humidity)


def dry_term(
    *,
    temperature_k: Values,
    pressure_hpa: Values,
    edition: int = 14,
    over_ice: bool = False,
    **humidity: Values,
) -> Array:
    """Return the dry term of refractivity in N-units, eq. (3).

    Edition 14 takes the pressure of the dry air, and edition 10 takes the total.

    Args:
        temperature_k: Temperature of the air, in kelvin.
        pressure_hpa: Total pressure of the air, in hPa.
        edition: Edition of P.453, which is 10 or 14.
        over_ice: Whether saturation is over ice, and not over water.
        **humidity: One of `vapour_pressure_hpa`, `relative_humidity_percent`, `dew_point_k`,
            `vapour_density_g_per_m3` and `specific_humidity` (in kg/kg).

    Example:
        >>> from gridprop.p453 import dry_term
        >>> n = dry_term(temperature_k=288.15, pressure_hpa=1013.25, vapour_pressure_hpa=10)
        >>> print(f"{n:.1f}")
        270.2
    """
    vapour = _vapour_hpa(temperature_k, pressure_hpa, over_ice, humidity)
    return 77.6 * (pressure_hpa - (0.0 if _is_edition_10(edition) else vapour)) / temperature_k


def wet_term(
    *,
    temperature_k: Values,
    pressure_hpa: Values,
    edition: int = 14,
    over_ice: bool = False,
    **humidity: Values,
) -> Array:
    """Return the wet term of refractivity in N-units, eq. (4).

    Args:
        temperature_k: Temperature of the air, in kelvin.
        pressure_hpa: Total pressure of the air, in hPa.
        edition: Edition of P.453, which is 10 or 14.
        over_ice: Whether saturation is over ice, and not over water.
        **humidity: One of `vapour_pressure_hpa`, `relative_humidity_percent`, `dew_point_k`,
            `vapour_density_g_per_m3` and `specific_humidity` (in kg/kg).

    Example:
        >>> from gridprop.p453 import wet_term
        >>> n = wet_term(temperature_k=288.15, pressure_hpa=1013.25, vapour_pressure_hpa=10)
        >>> print(f"{n:.1f}")
        47.7
    """
    vapour = _vapour_hpa(temperature_k, pressure_hpa, over_ice, humidity)
    linear, quadratic = (0.0, 3.732e5) if _is_edition_10(edition) else (72.0, 3.75e5)
    return (linear + quadratic / temperature_k) * vapour / temperature_k


def refractivity(
    *,
    temperature_k: Values,
    pressure_hpa: Values,
    edition: int = 14,
    over_ice: bool = False,
    **humidity: Values,
) -> Array:
    """Return the radio refractivity N in N-units, eq. (2).

    Args:
        temperature_k: Temperature of the air, in kelvin.
        pressure_hpa: Total pressure of the air, in hPa.
        edition: Edition of P.453, which is 10 or 14.
        over_ice: Whether saturation is over ice, and not over water.
        **humidity: One of `vapour_pressure_hpa`, `relative_humidity_percent`, `dew_point_k`,
            `vapour_density_g_per_m3` and `specific_humidity` (in kg/kg).

    Example:
        >>> from gridprop.p453 import refractivity
        >>> n = refractivity(temperature_k=288.15, pressure_hpa=1013.25, vapour_pressure_hpa=10)
        >>> print(f"{n:.1f}")
        317.8
    """
    vapour = _vapour_hpa(temperature_k, pressure_hpa, over_ice, humidity)
    if _is_edition_10(edition):
        return 77.6 / temperature_k * (pressure_hpa + 4810.0 * vapour / temperature_k)
    return (
        77.6 * (pressure_hpa - vapour) + (72.0 + 3.75e5 / temperature_k) * vapour
    ) / temperature_k


def refractivity_at_height(
    *, height_km: Values, sea_level_n: Values = 315.0, scale_height_km: Values = 7.35
) -> Array:
    """Return the refractivity in N-units on the exponential profile of §2.

    Args:
        height_km: Height above sea level, in km.
        sea_level_n: Refractivity at sea level, in N-units. With values that are read from the
            Recommendation's charts, use a scale height of 9.5 km.
        scale_height_km: Height over which refractivity falls by a factor of e, in km.

    Example:
        >>> from gridprop.p453 import refractivity_at_height
        >>> n = refractivity_at_height(height_km=1.0)
        >>> print(f"{n:.1f}")
        274.9
    """
    return sea_level_n * np.exp(-height_km / scale_height_km)


def modified_refractivity(*, refractivity_n: Values, height_km: Values) -> Array:
    """Return M in M-units, §5. Rays are trapped where it falls with height.

    Args:
        refractivity_n: Refractivity, in N-units.
        height_km: Height above sea level, in km.

    Example:
        >>> from gridprop.p453 import modified_refractivity
        >>> m = modified_refractivity(refractivity_n=300.0, height_km=1.0)
        >>> print(f"{m:.1f}")
        457.0
    """
    return refractivity_n + 157.0 * height_km


def refractive_index(*, refractivity_n: Values) -> Array:
    """Return the refractive index n, eq. (1).

    Args:
        refractivity_n: Refractivity, in N-units.

    Example:
        >>> from gridprop.p453 import refractive_index
        >>> index = refractive_index(refractivity_n=315.0)
        >>> print(f"{index:.6f}")
        1.000315
    """
    return 1.0 + 1e-6 * refractivity_n


def delta_n(
    *, surface_n: Values, n_at_1_km: Values = None, scale_height_km: Values = 7.35
) -> Array:
    """Return ΔN, the fall of refractivity over the first kilometre, in N-units.

    Args:
        surface_n: Refractivity at the ground, in N-units.
        n_at_1_km: Refractivity 1 km above the ground, in N-units. Without it, the profile is
            exponential.
        scale_height_km: Height over which refractivity falls by a factor of e, in km.

    Example:
        >>> from gridprop.p453 import delta_n
        >>> fall = delta_n(surface_n=315.0, n_at_1_km=275.0)
        >>> print(f"{fall:.1f}")
        40.0
    """
    return surface_n - (
        surface_n * np.exp(-1.0 / scale_height_km) if n_at_1_km is None else n_at_1_km
    )
