"""This reads the 30″ mask of the package global-land-mask, which would take 900 MB to import."""

import io
import struct
import threading
import zipfile
from pathlib import Path

import numpy as np
from cachetools import LRUCache, cached
from isal import igzip

from gridprop.errors import require_extra
from gridprop.p1147 import SeaMask

ROWS, COLUMNS = 21600, 43200
ROWS_AT_ONCE = 40
# A zip member's local header ends with the lengths of the name and the extra field, which lie
# between it and the data (PKWARE's APPNOTE, section 4.3.7).
ZIP_LOCAL_HEADER = struct.Struct("<26xHH")
# A gzip stream has this header if it is deflated and has no options, and it ends with a CRC and a
# size (RFC 1952, section 2.3).
GZIP_HEADER = b"\x1f\x8b\x08" + bytes(7)
GZIP_TRAILER = struct.Struct("<II")


def sea_mask_file() -> Path:
    folder = require_extra("global_land_mask", extra="sea", purpose="The coastline")
    return folder / "globe_combined_mask_compressed.npz"


def open_member(archive: Path, name: str) -> io.BufferedIOBase:
    """Open a member of a zip file, to be inflated by isal, which is much faster than `zipfile`."""
    with zipfile.ZipFile(archive) as listing:
        member = listing.getinfo(name)
        if member.compress_type != zipfile.ZIP_DEFLATED:
            return io.BytesIO(listing.read(name))
    with archive.open("rb") as file:
        file.seek(member.header_offset)
        file.seek(sum(ZIP_LOCAL_HEADER.unpack(file.read(ZIP_LOCAL_HEADER.size))), io.SEEK_CUR)
        deflated = file.read(member.compress_size)
    trailer = GZIP_TRAILER.pack(member.CRC, member.file_size % 2**32)
    return igzip.IGzipFile(fileobj=io.BytesIO(GZIP_HEADER + deflated + trailer))


@cached(LRUCache(1), condition=threading.Condition())
def read_sea_mask() -> SeaMask:
    bits = np.empty((ROWS, COLUMNS // 8), dtype=np.uint8)
    with open_member(sea_mask_file(), "mask.npy") as stream:
        np.lib.format.read_magic(stream)
        np.lib.format.read_array_header_1_0(stream)
        for row in range(0, ROWS, ROWS_AT_ONCE):
            pixels = np.frombuffer(stream.read(ROWS_AT_ONCE * COLUMNS), dtype=np.uint8)
            bits[row : row + ROWS_AT_ONCE] = np.packbits(pixels).reshape(ROWS_AT_ONCE, -1)
        stream.read()  # The CRC is checked at the end of the stream.
    return SeaMask(bits)
