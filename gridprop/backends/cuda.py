"""The kernels as CuPy elementwise kernels, one thread to a lane."""

import queue
import threading
import warnings
from functools import cache
from typing import Any

import numpy as np

from gridprop.arrays import Array
from gridprop.backends import cards
from gridprop.backends.base import KernelBackend, UnavailableError
from gridprop.backends.interface import ENTRY_HEADERS, inlined_source, interface
from gridprop.backends.launch import LANE_MULTIPLE, Call, Outputs
from gridprop.backends.slots import Card, Slot
from gridprop.errors import GridpropWarning

# 64 registers let half of a multiprocessor's threads be resident, on every architecture.
COMPILER_OPTIONS = ("--maxrregcount=64",)
# In effort. The smallest cards should do this in a fraction of the 2 s after which Windows ends a
# launch: it is some 3e10 instructions.
LONGEST_LAUNCH_SECONDS = 1.0


@cache
def elementwise_kernel(kernel: str) -> Any:
    import cupy

    source = inlined_source("lanes/cuda.h", ENTRY_HEADERS[kernel])
    tables = [f"table_{name}" for name in interface(kernel).tables]
    return cupy.ElementwiseKernel(
        "raw int32 input_layout, raw float32 inputs, raw int32 output_planes, raw float32 "
        "output_scales, " + ", ".join(f"raw float32 {table}" for table in tables),
        "raw int16 packed, raw float32 exact",
        f"io.lane = i; gridprop::{kernel}::run(io);",
        f"gridprop_{kernel}",
        preamble=f"namespace gridprop {{\n{source}}}\n",
        # Before the loop, so that these addresses are not held in registers all through it.
        loop_prep=f"""
        const float* const tables[] = {{{", ".join(f"&{table}[0]" for table in tables)}}};
        gridprop::Launch io = {{&input_layout[0], &inputs[0], &output_planes[0], &output_scales[0],
                               &packed[0], &exact[0], tables, _ind.size(), 0}};
        """,
        options=COMPILER_OPTIONS,
    )


def lanes_per_launch(call: Call, outputs: Outputs) -> int:
    """As many as fit a slot, and end in good time."""
    lane_bytes = (outputs.packed.nbytes + outputs.exact.nbytes) / outputs.padded_lanes
    lane_bytes += 4 * sum(np.size(values) for values in call.inputs.values()) / outputs.lanes
    most = min(0.95 * cards.SLOT_BYTES / lane_bytes, LONGEST_LAUNCH_SECONDS / outputs.lane_effort_s)
    launches = -(-outputs.lanes // max(int(most), 1))
    return -(-outputs.lanes // (launches * LANE_MULTIPLE)) * LANE_MULTIPLE


class CudaBackend(KernelBackend):
    name = "cuda"

    def __init__(self, cupy: Any, numbers: list[int]) -> None:
        self._cupy, self.cards = cupy, [Card(cupy, number) for number in numbers]
        self._compiling = threading.Lock()
        self._free_slots: queue.SimpleQueue[Slot] = queue.SimpleQueue()
        for card in self.cards * cards.SLOTS_PER_CARD:
            self._free_slots.put(Slot(card))

    @classmethod
    def start(cls) -> "CudaBackend":
        if not cards.has_driver():
            raise UnavailableError("there is no NVIDIA driver. It needs a GPU and its driver.")
        try:
            import cupy
        except ImportError as error:
            raise UnavailableError(
                'CuPy is not installed. From a clone of gridprop, run: pip install ".[cuda13]" '
                "(or cuda12, for a driver older than CUDA 13 or a card older than Turing)."
            ) from error
        try:
            usable, faults = cards.survey(cupy)
        except RuntimeError as error:
            raise UnavailableError(
                f"CuPy finds no GPU ({cards.first_line(error)}). For a driver older than CUDA 13, "
                f"run: {cards.USE_CUDA_12}"
            ) from error
        if not usable:
            raise UnavailableError(" ".join(faults) or "the NVIDIA driver lists no card.")
        for fault in faults:
            warnings.warn(f"One GPU is left out: {fault}", GridpropWarning, stacklevel=2)
        return cls(cupy, usable)

    def launch(self, call: Call, outputs: Outputs) -> None:
        size = lanes_per_launch(call, outputs)
        for start in range(0, outputs.padded_lanes, size):
            lanes = slice(start, min(start + size, outputs.padded_lanes))
            arrays, slot = call.arrays(outputs, lanes), self._free_slots.get()
            try:
                with self._cupy.cuda.Device(slot.card.number), slot.stream:
                    self._launch_in(slot, call, arrays, outputs, lanes)
            except RuntimeError as error:  # as those of CUDA's runtime and driver both are
                raise OSError(
                    f"card {slot.card.number} failed ({cards.first_line(error)}); another program "
                    "may have taken its memory. --backend cpu does without it"
                ) from error
            finally:
                self._free_slots.put(slot)

    def _launch_in(
        self, slot: Slot, call: Call, arrays: list[Array], outputs: Outputs, lanes: slice
    ) -> None:
        results = [outputs.packed[:, lanes], outputs.exact[:, lanes]]
        *given, packed, exact = slot.carve([(a.size, a.dtype) for a in (*arrays, *results)])
        for mirrored, array in zip(given, arrays, strict=True):
            mirrored.host[:] = array.reshape(-1)
            slot.upload(mirrored)
        tables = [slot.card.table(table, slot.stream) for table in call.ordered_tables()]
        # A launch returns at once; the lock only keeps two threads from compiling.
        with self._compiling:
            elementwise_kernel(call.kernel)(
                *(array.device for array in given),
                *tables,
                packed.device,
                exact.device,
                size=lanes.stop - lanes.start,
            )
        slot.download(packed)
        slot.download(exact)
        slot.stream.synchronize()
        # Copied out, so that the slot is free while the tile is deflated or kept.
        for result, mirrored in zip(results, (packed, exact), strict=True):
            result[...] = mirrored.host.reshape(result.shape)
