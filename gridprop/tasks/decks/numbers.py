"""The fixed-point numbers of a report. Formatting each with `%` would take most of its time."""

import re

import numpy as np

from gridprop.core.arrays import Array


def printed(form: str, values: Array) -> Array:
    """Print each value in a form such as %9.3f, as a row of bytes that is padded with zeros."""
    flag, width, decimals = re.findall(r"%( ?)(\d*)\.(\d)f", form)[0]
    places = int(decimals)
    plain = np.abs(values) < 1e9 / 10**places
    scaled = np.where(plain, np.abs(values), 0.0) * 10**places
    # Near a tie, only the exact decimal expansion says which way to round.
    plain &= np.abs(scaled % 1.0 - 0.5) > 1e-6
    others = [(form % value).encode() for value in values[~plain].tolist()]
    rest = np.rint(scaled).astype(np.uint32)
    digits = max(len(str(rest.max(initial=0))), places + 1)
    size = max(digits + 2, int(width or 0), *map(len, others), 0)

    cells = np.zeros((size, len(values)), np.uint8)
    cells[size - int(width or 0) :] = ord(" ")
    signs = np.where(np.signbit(values), ord("-"), ord(" ") if flag else 0).astype(np.uint8)
    row = size
    for digit in range(digits + 1):
        row -= 1
        if digit == places and places:
            cells[row] = ord(".")
            row = row - 1
        shown = (rest > 0) | (digit <= places)
        rest, last = np.divmod(rest, 10)
        cells[row] = np.where(shown, ord("0") + last, np.maximum(cells[row], signs))
        signs *= shown  # The sign stands just before the first digit.
    cells[:, ~plain] = np.array(others, f"S{size}").view(np.uint8).reshape(-1, size).T
    return cells.T
