"""Lets a NumPy function take xarray and dask arrays, lazily, without importing either library."""

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from gridprop.errors import InputError

# How files spell the unit that ends an argument's name.
SPELLINGS = {
    "_hpa": ("hpa", "mbar", "mb", "millibar", "millibars", "hectopascal", "hectopascals"),
    "_k": ("k", "kelvin", "degk", "degrees_k"),
    "_percent": ("%", "percent"),
    "_g_per_m3": ("g m-3", "g m**-3", "g/m3", "g/m^3"),
    "_km": ("km", "kilometer", "kilometers", "kilometre", "kilometres"),
}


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

            def on_numpy(*blocks: Any) -> Any:
                return function(
                    **fixed,
                    **{
                        name: np.asarray(block, dtype=float)
                        for name, block in zip(arrays, blocks, strict=True)
                    },
                )

            values = list(arrays.values())
            xarray, dask = sys.modules.get("xarray"), sys.modules.get("dask.array")
            if xarray and any(isinstance(value, xarray.DataArray) for value in values):
                for name, value in arrays.items():
                    _check_unit(name, value)
                result = xarray.apply_ufunc(
                    on_numpy, *values, dask="parallelized", output_dtypes=[float], keep_attrs=False
                )
                return result.rename(function.__name__).assign_attrs(units=unit)
            if dask and any(isinstance(value, dask.Array) for value in values):
                return dask.map_blocks(on_numpy, *dask.broadcast_arrays(*values), meta=np.empty(0))
            return on_numpy(*values)

        return lifted

    return decorate
