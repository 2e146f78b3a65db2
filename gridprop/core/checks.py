"""The public face of an array function: it checks its arguments, and takes any kind of array.

The package's own code imports the bare functions, so none of this is on a hot path.
"""

import dataclasses
import functools
import inspect
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np

from gridprop.core.ranges import BY_ARGUMENT, Range
from gridprop.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

# How files spell the unit that ends an argument's name.
SPELLINGS = {
    "_hpa": ("hpa", "mbar", "mb", "millibar", "millibars", "hectopascal", "hectopascals"),
    "_k": ("k", "kelvin", "degk", "degrees_k"),
    "_percent": ("%", "percent"),
    "_g_per_m3": ("g m-3", "g m**-3", "g/m3", "g/m^3"),
    "_km": ("km", "kilometer", "kilometers", "kilometre", "kilometres"),
}


def check_shapes(values: Mapping[str, Any]) -> None:
    shapes = {name: np.shape(value) for name, value in values.items() if np.ndim(value)}
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise InputError(f"These shapes do not broadcast: {listed}.") from None


def check_fields(thing: Any, **own: Range) -> None:
    """For a frozen dataclass as it is made. Lists become arrays, in its places too."""
    ranges = BY_ARGUMENT | own
    for name in (field.name for field in dataclasses.fields(thing)):
        value = getattr(thing, name)
        if hasattr(value, "lat_deg"):
            parts = (
                ranges[part].checked(f"{name} {part}", getattr(value, part))
                for part in ("lat_deg", "lon_deg")
            )
            object.__setattr__(thing, name, type(value)(*parts))
        elif name in ranges and value is not None:
            object.__setattr__(thing, name, ranges[name].checked(name, value))


def _of_type(module: str, name: str, values: Mapping[str, Any]) -> list[Any]:
    """Without importing a library that the caller has not."""
    kind = getattr(sys.modules.get(module), name, ())
    return [value for value in values.values() if isinstance(value, kind)]


def _relabelled(result: Any, label: Callable[[Any], Any]) -> Any:
    if isinstance(result, dict):
        return {name: label(each) for name, each in result.items()}
    if isinstance(result, tuple):
        return tuple(map(label, result))
    return label(result) if isinstance(result, np.ndarray) else result


def _with_coordinates_described(result: Any, arguments: list[Any]) -> Any:
    """xarray drops the coordinates' attributes with the values', and so their units."""
    result = result.copy(deep=False)
    for name, coordinate in result.coords.variables.items():
        for argument in (each for each in arguments if name in each.coords):
            coordinate.attrs = argument[name].attrs | coordinate.attrs
    return result


def on_any_arrays(
    compute: Callable[[dict[str, Any]], Any], arrays: dict[str, Any], *, lazily: bool
) -> Any:
    """`compute` gets NumPy's arrays, and its result gets the labels that the arguments had."""

    def on_blocks(*blocks: Any) -> Any:
        result = compute(dict(zip(arrays, blocks, strict=True)))
        shape = np.broadcast_shapes(*map(np.shape, blocks))
        return result if np.shape(result) == shape else np.broadcast_to(result, shape).copy()

    if labelled := _of_type("xarray", "DataArray", arrays):
        xarray = sys.modules["xarray"]
        if lazily:
            values = (np.asarray(v) if isinstance(v, list | tuple) else v for v in arrays.values())
            options = {"dask": "parallelized", "output_dtypes": [float], "keep_attrs": False}
            made = xarray.apply_ufunc(on_blocks, *values, join="inner", **options)
            return _with_coordinates_described(made, labelled)
        spread = xarray.broadcast(*xarray.align(*labelled))
        plain = iter(spread)
        like = spread[0]
        result = compute(
            {n: next(plain).values if hasattr(v, "dims") else v for n, v in arrays.items()}
        )
        return _relabelled(
            result,
            lambda each: (
                xarray.DataArray(each, like.coords, like.dims)
                if np.shape(each) == like.shape
                else each
            ),
        )
    if lazily and _of_type("dask.array", "Array", arrays):
        dask = sys.modules["dask.array"]
        return dask.map_blocks(
            on_blocks, *dask.broadcast_arrays(*arrays.values()), meta=np.empty(0)
        )
    result = compute(arrays)
    for series in _of_type("pandas", "Series", arrays)[:1]:
        if lazily and np.shape(result) == series.shape:
            return type(series)(result, series.index)
    return result


def _check_unit(name: str, value: Any) -> None:
    unit = getattr(value, "attrs", {}).get("units")
    for ending, spellings in SPELLINGS.items():
        if name.endswith(ending) and unit and str(unit).strip().lower() not in spellings:
            raise InputError(
                f"{name} is labelled {unit!r}. Convert it, and its units attribute, first."
            )


def checked(
    function: Function, *, elementwise: bool = True, unit: str | None = None, **own: Range
) -> Function:
    """An argument is checked if its name has a range, in `BY_ARGUMENT` or in `own`.

    An `elementwise` function gives one array, in the shape of its arguments. With a `unit`, that
    array is labelled so, the arguments' own labels are checked, and all is in float64.
    """
    signature = inspect.signature(function)
    ranges = BY_ARGUMENT | own
    whole = {name for name, each in signature.parameters.items() if each.annotation is int}

    @functools.wraps(function)
    def public(*positional: Any, **named: Any) -> Any:
        signature.bind(*positional, **named)
        arguments = dict(zip(signature.parameters, positional, strict=False)) | named
        arrays = {n: v for n, v in arguments.items() if n in ranges and v is not None}
        for name in whole & arrays.keys():
            if np.ndim(arrays[name]):
                raise InputError(f"{name} takes one value here, not a list.")
            arguments[name] = ranges[name].checked(name, arrays.pop(name))
        for name in arrays if unit else ():
            _check_unit(name, arrays[name])

        def compute(given: dict[str, Any]) -> Any:
            values = {name: ranges[name].checked(name, value) for name, value in given.items()}
            check_shapes(values)
            if unit:
                values = {n: np.asarray(v, float) if np.ndim(v) else v for n, v in values.items()}
            return function(**arguments | values)

        result = on_any_arrays(compute, arrays, lazily=elementwise)
        if unit and hasattr(result, "dims"):
            return result.rename(function.__name__).assign_attrs(units=unit)
        return result

    return cast(Function, public)
