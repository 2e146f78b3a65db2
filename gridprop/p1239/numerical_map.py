"""The numerical-map series, P.1239 eq. (1) to (4)."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from gridprop import data
from gridprop.core.arrays import Array, Values, add_up, lerp
from gridprop.earth.field import field_1960, modified_dip_rad
from gridprop.earth.sphere import Place
from gridprop.errors import InputError
from gridprop.p1239.solar import R12_SATURATION

MAP_FIELD_HEIGHT_KM = 300.0
MOST_HARMONICS = 8
MOST_GEOGRAPHIC_FUNCTIONS = 128  # the kernels have room for no more


@dataclass(frozen=True, eq=False)
class NumericalMap:
    """One month's coefficients of one characteristic of the ionosphere.

    Args:
        index: k0 to k8 of P.1239 table 1, and then the number of harmonics in time.
        coefficients: Values in the characteristic's unit, by R12 (0 and 100), geographic function
            and function of time (1, sin T, cos T, sin 2T and so on).

    Example:
        This map is 4 everywhere at an R12 of 0, and 8 at 100.

        >>> from gridprop.p1239 import NumericalMap, series
        >>> flat = NumericalMap((0,) * 10, [[[4.0]], [[8.0]]])
        >>> value = series(flat, lat=50, lon=0, hour=12, r12=50)
        >>> print(f"{value:.1f}")
        6.0
    """

    index: tuple[int, ...]
    coefficients: Array

    def __post_init__(self) -> None:
        index = tuple(int(k) for k in self.index)
        given = np.asarray(self.coefficients, dtype=float)
        steps = np.diff(index[:9])
        if len(index) != 10 or index[0] < 0 or (steps < 0).any() or (steps % 2).any():
            raise InputError(
                f"The index {index} must be k0 to k8, rising in even steps, and a count of "
                "harmonics."
            )
        if not 0 <= index[9] <= MOST_HARMONICS or index[8] >= MOST_GEOGRAPHIC_FUNCTIONS:
            raise InputError(
                f"The index {index} must have k8 under {MOST_GEOGRAPHIC_FUNCTIONS}, "
                f"and 0 to {MOST_HARMONICS} harmonics."
            )
        shape = (2, index[8] + 1, 2 * index[9] + 1)
        if given.ndim != 3 or given.shape[0] != 2 or (np.array(given.shape) < shape).any():
            raise InputError(f"The index {index} needs {shape} coefficients, not {given.shape}.")
        # The ITU's arrays keep one size for all months, so some have unused rows.
        object.__setattr__(self, "coefficients", given[:, : shape[1], : shape[2]])
        object.__setattr__(self, "index", index)

    @property
    def harmonics(self) -> int:
        return self.index[9]

    @property
    def powers_by_order(self) -> tuple[int, ...]:
        """How many powers of the sine of the modified dip each order in longitude has."""
        return (self.index[0] + 1, *((b - a) // 2 for a, b in pairwise(self.index[:9])))

    def frozen_at(self, hour: float) -> "NumericalMap":
        """The map of one hour, with its sum over time already made."""
        amplitudes = self.coefficients @ time_functions(self.harmonics, hour)
        return NumericalMap((*self.index[:9], 0), amplitudes[..., None])


@cache
def built_in_map(name: str, month: int) -> NumericalMap:
    """Return one of the `NumericalMap` objects that come with gridprop.

    Args:
        name: "fof2", "fof2_ursi", "m3000", "foes", "foes_upper" or "foes_lower".
        month: Month of the year, from 1 to 12.

    Example:
        The maps of foF2 have 76 geographic functions and 13 functions of time.

        >>> from gridprop.p1239 import built_in_map
        >>> built_in_map("fof2", 1).coefficients.shape
        (2, 76, 13)
    """
    index = data.coefficients(name.removesuffix("_ursi") + "_index")
    return NumericalMap(tuple(index[month - 1]), data.coefficients(name)[month - 1])


def sin_modified_dip(place: Place) -> Array:
    return np.sin(modified_dip_rad(place, field_1960(place, MAP_FIELD_HEIGHT_KM).dip_rad))


def geographic_functions(powers_by_order: tuple[int, ...], place: Place, sin_modip: Array) -> Array:
    """P.1239 table 1, along a new first axis."""
    powers = [np.ones_like(sin_modip)]
    while len(powers) < max(powers_by_order):
        powers.append(powers[-1] * sin_modip)
    functions = powers[: powers_by_order[0]]
    x, y, _ = place.up
    cos, sin = x, y  # cosⁱλ cos iθ and cosⁱλ sin iθ
    for count in powers_by_order[1:]:
        functions += [power * wave for power in powers[:count] for wave in (cos, sin)]
        cos, sin = cos * x - sin * y, sin * x + cos * y
    return np.array(functions)


def time_functions(harmonics: int, hour: Values) -> Array:
    """1, sin T, cos T, sin 2T, … of eq. (3), along a new first axis."""
    angle = np.radians(15.0 * np.asarray(hour) - 180.0)
    waves = [wave(j * angle) for j in range(1, harmonics + 1) for wave in (np.sin, np.cos)]
    return np.array([np.ones_like(angle), *waves])


def sum_series(
    numerical_map: NumericalMap, place: Place, sin_modip: Array, *, hour: Values, level: Values
) -> Array:
    """Eq. (3) at `level` = R12/100.

    Geography is summed first, as it does not depend on the hour.
    """
    geography = geographic_functions(numerical_map.powers_by_order, place, sin_modip)
    low, high = np.tensordot(numerical_map.coefficients, geography, axes=(1, 0))
    waves = time_functions(numerical_map.harmonics, hour)
    return add_up(lerp(a, b, level) * wave for a, b, wave in zip(low, high, waves, strict=True))


def series(
    numerical_map: NumericalMap, *, lat: Values, lon: Values, hour: Values, r12: Values
) -> Array:
    """Return the value of any numerical map, in that map's unit. Arguments broadcast.

    Args:
        numerical_map: A `NumericalMap`, built in or your own.
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        hour: Time of day, in hours UT.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.

    Example:
        >>> from gridprop.p1239 import built_in_map, series
        >>> series(built_in_map("fof2", 1), lat=[0, 50], lon=0, hour=12, r12=100).shape
        (2,)
    """
    place = Place(*np.broadcast_arrays(lat, lon))
    level = np.minimum(r12, R12_SATURATION) / 100.0
    return sum_series(numerical_map, place, sin_modified_dip(place), hour=hour, level=level)
