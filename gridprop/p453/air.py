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
    """Eq. (9). Edition 10 prints two constants ten times too small, used only on request."""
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
    """From one of relative_humidity_percent, dew_point_k, vapour_density_g_per_m3 and
    specific_humidity.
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
    """Eq. (3): of the dry air's pressure in edition 14, but of the total in edition 10."""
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
    """Eq. (4)."""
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
    """N, eq. (2).

    Give `vapour_pressure_hpa`, or any measure that the function of that name takes.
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
    """The exponential profile of §2. Use a scale of 9.5 km with values read from its charts."""
    return sea_level_n * np.exp(-height_km / scale_height_km)


def modified_refractivity(*, refractivity_n: Values, height_km: Values) -> Array:
    """M, §5. Rays are trapped where it falls with height."""
    return refractivity_n + 157.0 * height_km


def refractive_index(*, refractivity_n: Values) -> Array:
    """n, eq. (1)."""
    return 1.0 + 1e-6 * refractivity_n


def delta_n(
    *, surface_n: Values, n_at_1_km: Values = None, scale_height_km: Values = 7.35
) -> Array:
    """ΔN, the fall over the first kilometre. Without N up there, the profile is the exponential."""
    return surface_n - (
        surface_n * np.exp(-1.0 / scale_height_km) if n_at_1_km is None else n_at_1_km
    )
