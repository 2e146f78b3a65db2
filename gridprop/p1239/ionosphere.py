"""Every characteristic of P.1239 at a set of places, by direct summation."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.earth.field import field_1960, modified_dip_rad
from gridprop.earth.sphere import Place
from gridprop.earth.sun import Sun, local_time_hours
from gridprop.errors import InputError, did_you_mean
from gridprop.p1239.deciles import fof2_decile_factors, season
from gridprop.p1239.layers import foe_mhz, fof1_mhz, muf4000_mhz
from gridprop.p1239.numerical_map import (
    MAP_FIELD_HEIGHT_KM,
    NumericalMap,
    built_in_map,
    sum_series,
)
from gridprop.p1239.solar import R12_SATURATION


def characteristics(
    names: Iterable[str],
    *,
    lat: Values,
    lon: Values,
    month: int,
    hour: Values,
    r12: Values,
    maps: Mapping[str, NumericalMap] | None = None,
) -> dict[str, Array]:
    """Return variables of the `ionosphere` product by name. Arguments broadcast.

    Args:
        names: Names of the variables, which `gridprop.info("ionosphere")` lists with their units.
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.
        maps: `NumericalMap` objects by name, which replace the built-in ones or add to them.

    Example:
        >>> from gridprop.p1239 import characteristics
        >>> found = characteristics(["fof2"], lat=50, lon=0, month=1, hour=[0, 12], r12=100)
        >>> found["fof2"].shape
        (2,)
    """
    names = [names] if isinstance(names, str) else list(names)
    place = Place(*np.broadcast_arrays(lat, lon))
    field = field_1960(place, MAP_FIELD_HEIGHT_KM)
    modip = modified_dip_rad(place, field.dip_rad)
    level = np.minimum(r12, R12_SATURATION) / 100.0

    @cache
    def mapped(name: str) -> Array:
        numerical_map = (maps or {}).get(name) or built_in_map(name, month)
        return sum_series(numerical_map, place, np.sin(modip), hour=hour, level=level)

    @cache
    def deciles() -> tuple[Array, Array]:
        time = local_time_hours(place, hour)
        return fof2_decile_factors(
            lat=lat, season=season(month, place), local_time_hours=time, r12=r12
        )

    formulas: dict[str, Callable[[], Array]] = {
        "dip": lambda: np.degrees(field.dip_rad),
        "modip": lambda: np.degrees(modip),
        "gyrofrequency": lambda: field.gyrofrequency_mhz,
        "zenith": lambda: Sun.mid_month(month).zenith_deg(place, hour),
        "foe": lambda: foe_mhz(lat=lat, lon=lon, month=month, hour=hour, r12=r12),
        "fof1": lambda: fof1_mhz(lat=lat, lon=lon, month=month, hour=hour, r12=r12),
        "fof2_lower": lambda: mapped("fof2") * deciles()[0],
        "fof2_upper": lambda: mapped("fof2") * deciles()[1],
        # The three maps of sporadic E were fitted apart, and in places cross or fall below zero.
        "foes": lambda: np.maximum(mapped("foes"), 0.0),
        "foes_upper": lambda: np.maximum(mapped("foes_upper"), formulas["foes"]()),
        "foes_lower": lambda: np.clip(mapped("foes_lower"), 0.0, formulas["foes"]()),
        "muf4000": lambda: muf4000_mhz(fof2_mhz=mapped("fof2"), m3000=mapped("m3000")),
    }
    known = [*formulas, "fof2", "m3000", "fof2_ursi", *(maps or ())]
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            f"There is no characteristic {unknown[0]!r}. {did_you_mean(unknown[0], known)}"
        )
    return {name: formulas[name]() if name in formulas else mapped(name) for name in names}
