"""Array types and the few numerical helpers that every Recommendation uses."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Any  # a number or an array of numbers; arguments of this type broadcast


def polynomial(x: Values, coefficients: Sequence[Values] | Array) -> Array:
    """Horner's rule, with the coefficients listed from power 0."""
    result = coefficients[-1] * x + coefficients[-2]
    for coefficient in coefficients[-3::-1]:
        result *= x
        result += coefficient
    return result


def add_up(terms: Iterable[Values]) -> Array:
    """The built-in sum, which a type checker takes to give a number."""
    return np.asarray(sum(terms))


def to_db(power_ratio: Values) -> Array:
    return 10.0 * np.log10(power_ratio)


def from_db(level_db: Values) -> Array:
    return np.exp(level_db * (np.log(10.0) / 10.0))


def sin_deg(angle_deg: Values) -> Array:
    return np.sin(np.radians(angle_deg))


def cos_deg(angle_deg: Values) -> Array:
    return np.cos(np.radians(angle_deg))


def lerp(start: Values, end: Values, weight: Values) -> Array:
    return start + (end - start) * weight


def cell_and_weight(position: Values, nodes: int) -> tuple[Array, Array]:
    """The interval of a row of nodes 0, 1, … that holds a position, and how far into it."""
    cell = np.clip(np.floor(position), 0, nodes - 2)
    return cell.astype(np.intp), position - cell


def bilinear(table: Array, row: Values, column: Values) -> Array:
    """Interpolate a two-dimensional table at fractional indices."""
    i, down = cell_and_weight(row, table.shape[0])
    j, across = cell_and_weight(column, table.shape[1])
    return lerp(
        lerp(table[i, j], table[i, j + 1], across),
        lerp(table[i + 1, j], table[i + 1, j + 1], across),
        down,
    )


def of_lanes(values: Array, lanes: slice | Array) -> Array:
    """Lanes lie along the last axis. If that has a length of 1, they all share its value."""
    return values[..., lanes] if values.shape[-1] > 1 else values
