"""The length that a classic NetCDF file should have. The library reads a missing end as zeros."""

import math
from typing import BinaryIO

TYPE_BYTES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


def stated_length(file: BinaryIO) -> int:
    """Return the length that a classic header states, or 0. A cut header raises EOFError."""
    magic = file.read(4)
    if magic not in (b"CDF\x01", b"CDF\x02", b"CDF\x05"):
        return 0
    count_bytes = 8 if magic[3] == 5 else 4

    def number(size: int = count_bytes) -> int:
        if len(raw := file.read(size)) < size:
            raise EOFError
        return int.from_bytes(raw, "big", signed=True)

    def skip(item_bytes: int = 1) -> None:
        file.seek(-(-abs(number()) * item_bytes // 4) * 4, 1)

    def entries() -> range:
        number(4)  # Skip the list's tag.
        return range(number())

    def skip_attributes() -> None:
        for _ in entries():
            skip()
            skip(TYPE_BYTES[number(4)])

    records = number()
    sizes = []
    for _ in entries():
        skip()
        sizes.append(number())
    skip_attributes()
    fixed = [0]
    per_record = []
    for _ in entries():
        skip()
        shape = [sizes[number()] for _ in range(number())]
        skip_attributes()
        size = TYPE_BYTES[number(4)] * math.prod(filter(None, shape))
        number()  # Skip the stated size, which is wrong for a large variable.
        start = number(4 if magic[3] == 1 else 8)
        if shape[:1] == [0]:
            per_record.append((start, size))
        else:
            fixed.append(start + size)
    record = sum(size + (-size % 4 if len(per_record) > 1 else 0) for _, size in per_record)
    return max(
        fixed + [start + (records - 1) * record + n for start, n in per_record if records > 0]
    )
