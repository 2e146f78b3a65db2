"""Lets a NumPy function take xarray and dask arrays, lazily, without importing either library."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from gridprop.core.checks import check_shapes, on_any_arrays
from gridprop.core.ranges import BY_ARGUMENT, result
from gridprop.errors import InputError

# How files spell the unit that ends an argument's name.
SPELLINGS = {
    "_hpa": ("hpa", "mbar", "mb", "millibar", "millibars", "hectopascal", "hectopascals"),
    "_k": ("k", "kelvin", "degk", "degrees_k"),
    "_percent": ("%", "percent"),
    "_g_per_m3": ("g m-3", "g m**-3", "g/m3", "g/m^3"),
    "_km": ("km", "kilometer", "kilometers", "kilometre", "kilometres"),
}


ANY = result()
RANGES = BY_ARGUMENT | {"height_km": result("km", -2, 100), "probability": result("", 0, 1)}


def _check_unit(name: str, value: Any) -> None:
    unit = getattr(value, "attrs", {}).get("units")
    for ending, spellings in SPELLINGS.items():
        if name.endswith(ending) and unit and str(unit).strip().lower() not in spellings:
            raise InputError(
                f"{name} is labelled {unit!r}. Convert it, and its units attribute, first."
            )


def labelled(unit: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Decorate an elementwise function of keyword arguments whose result has this unit."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def lifted(**arguments: Any) -> Any:
            arrays = {
                name: value
                for name, value in arguments.items()
                if np.ndim(value) or hasattr(value, "dims")
            }
            fixed = {name: value for name, value in arguments.items() if name not in arrays}

            def on_numpy(given: dict[str, Any]) -> Any:
                values = {name: ANY.checked(name, value) for name, value in given.items()}
                check_shapes(values)
                values = fixed | {name: np.asarray(v, dtype=float) for name, v in values.items()}
                for name in values.keys() & RANGES.keys():
                    RANGES[name].checked(name, values[name])
                return function(**values)

            for name, value in arrays.items():
                _check_unit(name, value)
            values = on_any_arrays(on_numpy, arrays, lazily=True)
            if hasattr(values, "dims"):
                return values.rename(function.__name__).assign_attrs(units=unit)
            return values

        return lifted

    return decorate
