"""The arrays of one launch, laid out as `kernels/lanes/launch.h` reads them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gridprop.backends import buffers
from gridprop.backends.interface import Kernel, interface, output_set
from gridprop.core.arrays import Array, Values
from gridprop.earth.sphere import Place, wrap_longitude_deg

LANE_MULTIPLE = 32  # a warp, and two of the widest vectors: no kernel meets a partial one
PACKED_FILL = -32768
PACKED_LIMIT = 32767
TABLE_PADDING = np.zeros(8)  # `sum_geography` and `look_up_few` read whole vectors
UNUSED_TABLE = np.zeros(1, dtype=np.float32)


def in_whole_warps(lanes: int) -> int:
    return math.ceil(lanes / LANE_MULTIPLE) * LANE_MULTIPLE


def pack(values: Values, resolution: float) -> Array:
    """Return values as int16 multiples of `resolution`, which saturate as the kernels' do."""
    scaled = np.asarray(values, dtype=np.float32) * np.float32(1.0 / resolution)
    return np.fmax(np.rint(np.clip(scaled, -PACKED_LIMIT, PACKED_LIMIT)), PACKED_FILL).astype(
        np.int16
    )


class Outputs:
    """This is the room for the results of one evaluation.

    Each result has a shape and then an axis of lanes. It is packed if it has a resolution.
    """

    def __init__(
        self,
        shapes: Mapping[str, tuple[int, ...]],
        lanes: int,
        resolutions: Mapping[str, float],
        dtype: DTypeLike = np.float32,
        lane_effort_s: float = 1e-6,
    ) -> None:
        self.lanes = lanes
        self.resolutions = resolutions
        self.lane_effort_s = lane_effort_s
        self.padded_lanes = in_whole_warps(lanes)
        # If they may, a GPU leaves them there, and `arrays` has nothing for those names.
        self.may_stay = False
        self.threshold: float | None = None  # see `Decision`, in declare/variables.py
        self.on_card: dict[str, Any] = {}
        # For the product's own use, until an input changes that is not one of its `cheap_inputs`.
        self.memo: dict[str, Any] = {}
        self.first_planes: dict[str, int] = {}
        used = {True: 0, False: 0}
        for name, shape in shapes.items():
            self.first_planes[name] = used[name in resolutions]
            used[name in resolutions] += math.prod(shape)
        # One plane at least, because a device has no pointer to an empty array.
        self.packed = buffers.empty((max(used[True], 1), self.padded_lanes), np.int16)
        self.exact = buffers.empty((max(used[False], 1), self.padded_lanes), dtype)
        self.arrays: dict[str, Array] = {}
        for name, shape in shapes.items():
            planes = (self.packed if name in resolutions else self.exact)[self.first_planes[name] :]
            self.arrays[name] = planes[: math.prod(shape)].reshape(*shape, -1)[..., :lanes]

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {name: array.shape[:-1] for name, array in self.arrays.items()}

    def alike(self, shapes: Mapping[str, tuple[int, ...]], lanes: int) -> "Outputs":
        """Return new room for a part of the work, whose results are packed as these are."""
        part = Outputs(shapes, lanes, self.resolutions, self.exact.dtype, self.lane_effort_s)
        part.threshold = self.threshold
        return part

    @contextmanager
    def part(self, names: Iterable[str], lanes: Array | None = None) -> Iterator["Outputs"]:
        """Yield room for some of the results or lanes, which are copied here once they are made."""
        shapes = {name: self.shapes[name] for name in names}
        if lanes is None and shapes.keys() == self.arrays.keys():
            yield self
            return
        part = self.alike(shapes, self.lanes if lanes is None else len(lanes))
        yield part
        for name, array in part.arrays.items():
            self.arrays[name][..., slice(None) if lanes is None else lanes] = array

    def put(self, name: str, values: Values, lanes: Array | slice = slice(None)) -> None:
        self.arrays[name][..., lanes] = (
            pack(values, self.resolutions[name]) if name in self.resolutions else values
        )


def by_entry(values: Array) -> Array:
    """Return values in the shape (entries, 1 or lanes), whatever leading axes they had."""
    return values.reshape(-1, values.shape[-1])


def as_entries(*values: Values) -> Array:
    return np.array(np.broadcast_arrays(*map(np.atleast_1d, values)))


def as_table(*parts: Values) -> Array:
    """Join arrays into one flat table for a kernel.

    A GPU keeps its copy for as long as the host keeps the table, so make each only once.
    """
    return np.concatenate([np.ravel(part) for part in parts]).astype(np.float32)


def place_inputs(place: Place, prefix: str = "") -> dict[str, Values]:
    return {f"{prefix}lat": place.lat_deg, f"{prefix}lon": wrap_longitude_deg(place.lon_deg)}


class Choices(NamedTuple):
    """These bits say which outputs and options a launch has. A GPU compiles for them."""

    wanted: tuple[int, ...]
    packed: tuple[int, ...]
    options: int


class Stage(NamedTuple):
    """A stage is one launch on a GPU: a kernel's function, with `tasks` threads for each lane."""

    function: str = "run"
    tasks: int = 1
    groups: range = range(255)  # the groups of lanes that it takes


class Order(NamedTuple):
    """This is the order in which a kernel takes the lanes of a launch: group after group."""

    places: Array  # where each lane's results go
    input_lanes: Array  # which lane of the inputs each takes; the padding lies past their end
    groups: Array  # the group of every lane, in any order

    def span(self, stage: Stage) -> range:
        """Return a stage's lanes, in whole warps. A mixed warp joins the lower group."""
        ends = (stage.groups.start, stage.groups.stop)
        return range(*(in_whole_warps(int(np.count_nonzero(self.groups < end))) for end in ends))


class Call(NamedTuple):
    """A call holds all that a kernel is given.

    An input is a number, or has the shape (lanes,) or (entries, 1 or lanes). Tables are contiguous
    float32.

    Lanes that need like work can be put in `groups`, so that those of a vector or a warp agree.
    """

    kernel: Kernel
    inputs: Mapping[str, Values]
    tables: Mapping[str, Array]
    options: Mapping[str, int] = {}
    stages: tuple[Stage, ...] = (Stage(),)
    groups: Array | None = None

    def choices(self, outputs: Outputs) -> Choices:
        declared = interface(self.kernel.name)

        def bits(names: Iterable[str]) -> tuple[int, ...]:
            return output_set([declared.outputs.index(name) for name in names])

        options = (int(self.options[name]) << 4 * i for i, name in enumerate(declared.options))
        packed = outputs.resolutions.keys() & outputs.arrays.keys()
        return Choices(bits(outputs.arrays), bits(packed), sum(options))

    @property
    def state_fields(self) -> int:
        declared = interface(self.kernel.name)
        frequencies = len(self.inputs.get("frequency_mhz", ()))
        return declared.state_fields + frequencies * declared.state_fields_per_frequency

    def order(self, outputs: Outputs, lanes: slice = slice(None)) -> Order:
        first, end, _ = lanes.indices(outputs.padded_lanes)
        if self.groups is None:
            input_lanes = np.arange(first, end)
            return Order(
                (input_lanes - first).astype(np.int32), input_lanes, np.zeros(end - first, np.uint8)
            )
        groups = np.broadcast_to(self.groups, outputs.lanes)[lanes]
        groups = np.pad(groups, (0, end - first - len(groups)), "edge")
        places = np.argsort(groups, kind="stable")
        return Order(places.astype(np.int32), places + first, groups)

    def arrays(self, outputs: Outputs, order: Order) -> dict[str, Array]:
        """Return the inputs with their layout, the outputs' planes and scales, and the places."""
        declared = interface(self.kernel.name)
        layout = []
        parts = []
        start = 0
        for name in declared.inputs:
            given = self.inputs.get(name)
            values: Array = np.empty((0, 1)) if given is None else np.atleast_2d(given)
            if lanes_differ := values.shape[1] > 1:
                values = values.take(order.input_lanes, axis=1, mode="clip")
            layout.append((start, len(values), lanes_differ))
            parts.append(values.reshape(-1))
            start += values.size

        planes = [outputs.first_planes.get(name, 0) for name in declared.outputs]
        scales = [1.0 / outputs.resolutions.get(name, 1.0) for name in declared.outputs]
        return {
            "input_layout": np.array(layout, dtype=np.int32),
            "inputs": np.concatenate(parts, dtype=np.float32),
            "output_planes": np.array(planes, dtype=np.int32),
            "output_scales": np.array(scales, dtype=np.float32),
            "places": order.places,
        }

    def ordered_tables(self) -> list[Array]:
        return [self.tables.get(name, UNUSED_TABLE) for name in interface(self.kernel.name).tables]
