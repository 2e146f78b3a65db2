"""The names and attributes that NetCDF and Zarr can hold. Others are refused before any is lost."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gridprop.engine.writers.header import Blank, Header
from gridprop.errors import InputError, warn

LONGEST_NAME = 255  # bytes, for the NetCDF library and for a folder
# Both formats take a name as a path. The NetCDF library drops its own prefix from one.
NOT_A_NETCDF_NAME = re.compile(r".*/.*|\.?|_nc4_non_coord_.*", re.DOTALL)
NOT_A_ZARR_NAME = re.compile(
    r".*[/\\].*|\.{0,2}|zarr\.json|\.z(array|attrs|group|metadata)", re.DOTALL
)
NOT_TEXT = re.compile("[\0\ud800-\udfff]")
# HDF5 and the NetCDF library use these themselves, or hide them from a reader.
RESERVED_ATTRIBUTES = re.compile(
    r"CLASS|NAME|(DIMENSION|REFERENCE)_LIST|_Netcdf4(Dimid|Coordinates)|_nc3_strict|_NCProperties"
    r"|_Format|_IsNetcdf4|_SuperblockVersion|_ARRAY_DIMENSIONS|_Codecs|_nczarr_.*|"
)
Attributes = Mapping[str, Any]


def _check_name(what: str, name: str, refused: re.Pattern[str], file_format: str) -> None:
    if refused.fullmatch(name) or NOT_TEXT.search(name) or len(name.encode()) > LONGEST_NAME:
        raise InputError(
            f"{file_format} cannot hold the {what} {name!r:.80}, or keeps that name for itself. "
            "Give it another name, of letters, digits and _."
        )


def _warn(message: str) -> None:
    warn(message)


def _netcdf_value(value: Any) -> Any:
    """Return a value as NetCDF holds it, or raise ValueError if it is no text, number or list."""
    if isinstance(value, list | tuple) and len({isinstance(each, str) for each in value}) > 1:
        raise ValueError
    array = np.asarray(value)
    if array.dtype.kind == "O" and all(isinstance(each, str) for each in array.flat):
        array = array.astype(str)
    if array.ndim > 1 or array.dtype.kind not in "biufSU":
        raise ValueError
    if array.dtype.kind == "b":  # NetCDF has no truth values; a job's are written so too
        return np.where(array, "true", "false").tolist()
    if array.dtype.kind == "U":
        if any(map(NOT_TEXT.search, array.ravel().tolist())):
            raise ValueError
        return array.tolist()
    return array.astype(np.float32) if array.dtype == np.float16 else value


def _netcdf_attributes(attributes: Attributes, owner: str) -> Attributes:
    kept = {}
    for name, value in attributes.items():
        _check_name(f"{owner} attribute", str(name), RESERVED_ATTRIBUTES, "NetCDF")
        if value is None:
            if name != "_FillValue":  # there None says that there is none
                _warn(f"The {owner} attribute {name} is None, so it is left out.")
            continue
        try:
            kept[str(name)] = _netcdf_value(value)
        except ValueError:
            raise InputError(
                f"NetCDF cannot hold the {owner} attribute {name} = {value!r:.60}. "
                "Give text, a number, or a list of one or the other."
            ) from None
    return kept


def _json_value(value: Any) -> Any:
    """Return a value as JSON holds it, or raise TypeError if it cannot."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind not in "mM":
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _json_value(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_json_value, value))
    if not isinstance(value, str | int | float | None):
        raise TypeError
    return value


def _zarr_attributes(attributes: Attributes, owner: str) -> Attributes:
    for name, value in attributes.items():
        if name == "":
            raise InputError(f"A {owner} attribute has no name. Give it one.")
        if owner == "global" and str(name).lower().startswith("_nc"):
            _warn(f"xarray will hide the attribute {name}, as it does all that begin with _nc.")
        try:
            _json_value(value)
        except TypeError:
            raise InputError(
                f"Zarr cannot hold the {owner} attribute {name} = {value!r:.60}. "
                "Give text, a number, or a list of them."
            ) from None
    return {str(name): value for name, value in attributes.items()}


def _checked(
    header: Header,
    file_format: str,
    refused: re.Pattern[str],
    convert: Callable[[Attributes, str], Attributes],
) -> Header:
    def entries(what: str, named: Mapping[str, Any]) -> dict[str, Any]:
        for name in named:
            _check_name(what, name, refused, file_format)
        return {
            name: each._replace(attributes=convert(each.attributes, f"{what} {name}'s"))
            for name, each in named.items()
        }

    for name, coordinate in header.coordinates.items():
        if coordinate.dimensions != (name,) and re.search(r"\s", name):
            _warn(f"The coordinate {name!r} has a space, so it will be read as a variable.")
    return Header(
        convert(header.attributes, "global"),
        entries("coordinate", header.coordinates),
        entries("variable", header.variables),
    )


def for_netcdf(header: Header) -> Header:
    """Return the header with its attributes as NetCDF holds them."""
    for each in (*header.coordinates.values(), *header.variables.values()):
        for name in each.sizes if isinstance(each, Blank) else each.dimensions:
            _check_name("dimension", name, NOT_A_NETCDF_NAME, "NetCDF")
    return _checked(header, "NetCDF", NOT_A_NETCDF_NAME, _netcdf_attributes)


def for_zarr(header: Header) -> Header:
    """Return the header with its attributes as Zarr holds them."""
    return _checked(header, "Zarr", NOT_A_ZARR_NAME, _zarr_attributes)
