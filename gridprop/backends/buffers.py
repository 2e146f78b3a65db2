"""Large arrays whose memory is used again, since the system clears each fresh page."""

import math
import weakref
from collections import deque

import numpy as np
from numpy.typing import DTypeLike

from gridprop.core.arrays import Array

LEAST_BYTES = 16 * 2**20  # the allocator itself reuses smaller blocks
MOST_BYTES = 128 * 2**20
_spare: deque[Array] = deque(maxlen=2)


def empty(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return an array as `numpy.empty` does, whose memory is reused once no view of it is left."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if not LEAST_BYTES <= size <= MOST_BYTES:
        return np.empty(shape, dtype)
    try:
        block = _spare.pop()
    except IndexError:
        block = np.empty(0, np.uint8)
    if not size <= len(block) <= 2 * size:
        block = np.empty(size, np.uint8)
    # Views refer to the last array that does not rest on another array: this one, not the block.
    lease = np.frombuffer(block.data, np.uint8, size)
    weakref.finalize(lease, _spare.append, block)
    return lease.view(dtype).reshape(shape)
