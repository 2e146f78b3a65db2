"""The 30″ land mask of the package global-land-mask, which would take 900 MB to import."""

import threading
import zipfile
from pathlib import Path

import numpy as np
from cachetools import LRUCache, cached

from gridprop.errors import require_extra
from gridprop.p1147 import SeaMask

ROWS, COLUMNS = 21600, 43200
ROWS_AT_ONCE = 40


def sea_mask_file() -> Path:
    folder = require_extra("global_land_mask", extra="sea", purpose="The coastline")
    return folder / "globe_combined_mask_compressed.npz"


@cached(LRUCache(1), condition=threading.Condition())
def read_sea_mask() -> SeaMask:
    bits = np.empty((ROWS, COLUMNS // 8), dtype=np.uint8)
    with zipfile.ZipFile(sea_mask_file()) as archive, archive.open("mask.npy") as stream:
        np.lib.format.read_magic(stream)
        np.lib.format.read_array_header_1_0(stream)
        for row in range(0, ROWS, ROWS_AT_ONCE):
            pixels = np.frombuffer(stream.read(ROWS_AT_ONCE * COLUMNS), dtype=np.uint8)
            bits[row : row + ROWS_AT_ONCE] = np.packbits(pixels).reshape(ROWS_AT_ONCE, -1)
    return SeaMask(bits)
