"""Columns of results as text, many times sooner than Python formats them one by one."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from gridprop.core.arrays import Array

GROUP = 10_000
POWERS_OF_TEN = 10 ** np.arange(13, dtype=np.int64)
DECADES = np.array([float(f"1e{power}") for power in range(-4, 8)])
CELL_BYTES = 28  # a comma and a sign, 8 digits, a point and 12 decimals, in words of four


@cache
def _words(strip: str) -> Array:
    """Each group of four digits as one word; then the same with its outer zeros as padding."""
    plain = [b"%04d" % group for group in range(GROUP)]
    stripped = [getattr(word, strip)(b"0") for word in plain]
    return np.array(plain + stripped, "S4").view(np.uint32)


def _one_by_one(values: Array) -> Array:
    if values.dtype == object:
        cells = {label: f",{label or ''}".encode() for label in set(values)}
        return np.array([cells[label] for label in values], "S")
    digits = b",%.7g" if values.dtype == np.float32 else b",%.10g"
    return np.array([digits % v if v == v else b"," for v in (values + 0.0).tolist()], "S")


def _seven_digits(values: Array) -> Array:
    """As `%.7g`, and exactly so: a float32 times a power of ten to 10¹⁰ fits a float64."""
    size = np.abs(values).astype(float)
    plain = (size == 0.0) | ((size >= 1e-4) & (size < 9_999_999.0))
    size[~plain] = 0.0
    decimals = np.minimum(11 - np.searchsorted(DECADES, size, "right"), 10)
    scale = POWERS_OF_TEN[decimals]
    whole, fraction = np.divmod(np.rint(size * scale).astype(np.int64), scale)
    fraction *= POWERS_OF_TEN[12 - decimals]
    high = whole // GROUP
    first = fraction // GROUP**2
    rest = fraction % GROUP**2
    words = np.empty((len(values), CELL_BYTES // 4), np.uint32)
    signs = np.array([b",", b",-"], "S4").view(np.uint32)
    points = np.array([b"", b".", b"0", b"0."], "S4").view(np.uint32)
    words[:, 0] = signs[(values < 0.0).view(np.uint8)]
    words[:, 1] = _words("lstrip")[high + GROUP]
    words[:, 2] = _words("lstrip")[whole - high * GROUP + GROUP * (high == 0)]
    words[:, 3] = points[(fraction > 0) + 2 * (whole == 0)]
    words[:, 4] = _words("rstrip")[first + GROUP * (rest == 0)]
    words[:, 5] = _words("rstrip")[rest // GROUP + GROUP * (rest % GROUP == 0)]
    words[:, 6] = _words("rstrip")[rest % GROUP + GROUP]
    cells = words.view(f"S{CELL_BYTES}")[:, 0]
    missing = np.isnan(values)
    cells[missing] = b","
    cells[~plain & ~missing] = _one_by_one(values[~plain & ~missing])
    return cells


def row_ends(columns: Sequence[Array]) -> list[str]:
    """For each row, its cells, each after a comma. What does not exist is an empty cell.

    A column holds numbers, or labels that are already fit for CSV.
    """
    cells = [_seven_digits(c) if c.dtype == np.float32 else _one_by_one(c) for c in columns]
    rows = len(columns[0])
    parts = [column.view(np.uint8).reshape(rows, -1) for column in cells]
    table = np.hstack([*parts, np.full((rows, 1), 0x1E, np.uint8)])  # ASCII's record separator
    return table.tobytes().translate(None, b"\0").decode().split("\x1e")[:-1]
