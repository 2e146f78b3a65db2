"""The arrays of one launch, laid out as `kernels/lanes/launch.h` reads them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gridprop.arrays import Array, Values
from gridprop.backends.interface import interface

LANE_MULTIPLE = 32  # a warp, and two of the widest vectors: no kernel meets a partial one
PACKED_FILL = -32768
PACKED_LIMIT = 32767
UNUSED_TABLE = np.zeros(1, dtype=np.float32)


def pack(values: Values, step: float) -> Array:
    """As int16 multiples of `step`, just as the kernels do it. It saturates."""
    scaled = np.asarray(values, dtype=np.float32) * np.float32(1.0 / step)
    return np.fmax(np.rint(np.clip(scaled, -PACKED_LIMIT, PACKED_LIMIT)), PACKED_FILL).astype(
        np.int16
    )


class Outputs:
    """Room for results. Each has a shape, then an axis of lanes, and is packed if it has a step."""

    def __init__(
        self,
        shapes: Mapping[str, tuple[int, ...]],
        lanes: int,
        steps: Mapping[str, float],
        dtype: DTypeLike = np.float32,
        lane_effort_s: float = 1e-6,
    ) -> None:
        self.lanes, self.steps, self.lane_effort_s = lanes, steps, lane_effort_s
        self.padded_lanes = -(-lanes // LANE_MULTIPLE) * LANE_MULTIPLE
        self.first_planes: dict[str, int] = {}
        used = {True: 0, False: 0}
        for name, shape in shapes.items():
            self.first_planes[name] = used[name in steps]
            used[name in steps] += math.prod(shape)
        # One plane at least, because a device has no pointer to an empty array.
        self.packed = np.empty((max(used[True], 1), self.padded_lanes), np.int16)
        self.exact = np.empty((max(used[False], 1), self.padded_lanes), dtype)
        self.arrays: dict[str, Array] = {}
        for name, shape in shapes.items():
            planes = (self.packed if name in steps else self.exact)[self.first_planes[name] :]
            self.arrays[name] = planes[: math.prod(shape)].reshape(*shape, -1)[..., :lanes]

    def put(self, name: str, values: Values, lanes: Array | slice = slice(None)) -> None:
        self.arrays[name][..., lanes] = (
            pack(values, self.steps[name]) if name in self.steps else values
        )


class Call(NamedTuple):
    """An input is a number, (lanes,), or (entries, 1 or lanes).

    Tables are float32 and contiguous.
    """

    kernel: str
    inputs: Mapping[str, Values]
    tables: Mapping[str, Array]

    def arrays(self, outputs: Outputs, lanes: slice = slice(None)) -> list[Array]:
        """The first four members of `Launch`."""
        declared = interface(self.kernel)
        layout, parts, start = [], [], 0
        for name in declared.inputs:
            given = self.inputs.get(name)
            values: Array = (
                np.empty((0, 1)) if given is None else np.array(given, dtype=np.float32, ndmin=2)
            )
            lanes_differ = values.shape[1] > 1
            if lanes_differ:
                values = values[
                    :, np.minimum(np.arange(outputs.padded_lanes)[lanes], outputs.lanes - 1)
                ]
            layout.append((start, len(values), lanes_differ))
            parts.append(values.reshape(-1))
            start += values.size
        planes, scales = (
            np.full(len(declared.outputs), -1, np.int32),
            np.zeros(len(declared.outputs), np.float32),
        )
        for name, plane in outputs.first_planes.items():
            planes[declared.outputs.index(name)] = plane
            scales[declared.outputs.index(name)] = 1.0 / outputs.steps.get(name, np.inf)
        return [
            np.array(layout, dtype=np.int32),
            np.concatenate(parts, dtype=np.float32),
            planes,
            scales,
        ]

    def ordered_tables(self) -> list[Array]:
        return [self.tables.get(name, UNUSED_TABLE) for name in interface(self.kernel).tables]
