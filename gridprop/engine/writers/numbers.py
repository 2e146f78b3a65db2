"""Columns of results as text. orjson prints numbers many times sooner than Python does."""

from collections.abc import Sequence

import numpy as np
import orjson

from gridprop.core.arrays import Array

EXACT_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
LARGEST = 1e308  # it stands for infinity, which JSON lacks


def _rounded(values: Array) -> Array:
    """Round values to the precision of their type, so that their text has no further digits."""
    digits = 7 if values.dtype == np.float32 else 10
    values = values.astype(float)
    with np.errstate(all="ignore"):
        decimals = digits - 1 - np.floor(np.log10(np.abs(values)))
        scale = EXACT_POWERS_OF_TEN.take(decimals.astype(np.int8), mode="clip")
        rounded = np.rint(values * scale) / scale + 0.0
    rare = np.flatnonzero((decimals < 0) | ((decimals >= len(EXACT_POWERS_OF_TEN)) & (values != 0)))
    exactly = [float(f"{value:.{digits}g}") for value in values[rare].tolist()]
    rounded[rare] = np.clip(exactly, -LARGEST, LARGEST)
    return rounded


def rows_of_numbers(columns: Sequence[Array]) -> list[str]:
    """Return each row's cells with commas between them. NaN is an empty cell."""
    table = np.column_stack([_rounded(column) for column in columns])
    text = orjson.dumps(table, option=orjson.OPT_SERIALIZE_NUMPY)
    letters = np.frombuffer(bytearray(text), np.uint8)
    # Both "null" and the ".0" of a whole number go. NumPy finds those sooner than `replace` does.
    ends = (letters[2:] == ord(",")) | (letters[2:] == ord("]"))
    points = np.flatnonzero(ends & (letters[:-2] == ord(".")) & (letters[1:-1] == ord("0")))
    letters[points] = letters[points + 1] = ord("n")
    text = letters.tobytes().translate(None, b"nul")
    if (np.abs(table) == LARGEST).any():
        text = text.replace(orjson.dumps(LARGEST), b"inf")
    return text[2:-2].decode().split("],[")
