"""The numerical maps of P.1239, as the kernels read them."""

from functools import cache, lru_cache

import numpy as np

from gridprop import data
from gridprop.backends.launch import TABLE_PADDING, as_table
from gridprop.core.arrays import Array
from gridprop.p1239 import NumericalMap
from gridprop.p1239.atlas import QUANTITIES
from gridprop.p1239.numerical_map import built_in_map


@cache
def decile_table() -> Array:
    return as_table(data.table("fof2_deciles"))


@cache
def _powers_to_chebyshev(count: int) -> Array:
    columns = [np.polynomial.chebyshev.poly2cheb(np.eye(count)[q]) for q in range(count)]
    return np.array([np.pad(column, (0, count - len(column))) for column in columns]).T


@lru_cache(maxsize=128)
def map_table(numerical_map: NumericalMap) -> Array:
    """See `NumericalMap` in kernels/p1239/numerical_map.h."""
    rows = numerical_map.coefficients.transpose(1, 0, 2)
    blocks = []
    start = 0
    for order, count in enumerate(numerical_map.powers_by_order):
        size = count * (2 if order else 1)
        if count:
            blocks.append(
                _powers_to_chebyshev(count) @ rows[start : start + size].reshape(count, -1)
            )
        start += size
    return as_table(rows.shape[2], len(rows), numerical_map.powers_by_order, *blocks, TABLE_PADDING)


@lru_cache(maxsize=32)
def f2_map_tables(month: int, only_hour: float | None = None) -> dict[str, Array]:
    """For a single hour, the series is cut to a tenth of its terms."""
    maps = {name: built_in_map(name, month) for name in QUANTITIES}
    return {
        name: map_table(m if only_hour is None else m.frozen_at(only_hour))
        for name, m in maps.items()
    }
