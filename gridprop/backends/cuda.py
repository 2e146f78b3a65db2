"""The kernels as CuPy elementwise kernels, a launch for each stage."""

import logging
import queue
import threading
import warnings
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np

from gridprop.backends import cards
from gridprop.backends.base import KernelBackend, UnavailableError
from gridprop.backends.interface import Kernel, inlined_source, interface
from gridprop.backends.launch import LANE_MULTIPLE, Call, Choices, Outputs
from gridprop.backends.slots import Card, Slot
from gridprop.errors import GridpropWarning

# In effort. The smallest cards should do this in a fraction of the 2 s after which Windows ends a
# launch: it is some 3e10 instructions.
LONGEST_LAUNCH_SECONDS = 1.0


# A warp has neighbouring lanes, and one task.
ENTRY = """
__device__ __forceinline__ void enter(int thread, int lanes, {parameters}) {{
  const int first = span[0], count = span[1], fields = span[2], lane = first + thread % count;
  const float* const tables[] = {{{tables}}};
  float* memory = state + (long long)(lane & ~31) * fields + (lane & 31);
  const Launch io = {{{{}}, input_layout, inputs, output_planes, output_scales, packed, exact,
                     tables, memory, lanes, lane, destination_of(places + lane)}};
  {kernel}::{function}(io, thread / count);
}}
"""
GIVEN = {
    "input_layout": "int32",
    "inputs": "float32",
    "output_planes": "int32",
    "output_scales": "float32",
    "places": "int32",
    "span": "int32",
}
MADE = {"state": "float32", "packed": "int16", "exact": "float32"}
C_TYPES = {"int16": "short", "int32": "int", "float32": "float"}


@lru_cache(maxsize=256)
def elementwise_kernel(kernel: Kernel, function: str, choices: Choices, registers: int) -> Any:
    """The choices are constants, so what is not asked for is not compiled."""
    import cupy

    tables = [f"table_{name}" for name in interface(kernel.name).tables]
    given = GIVEN | dict.fromkeys(tables, "float32")
    parameters = [f"const {C_TYPES[kind]}* __restrict__ {name}" for name, kind in given.items()]
    parameters += [f"{C_TYPES[kind]}* __restrict__ {name}" for name, kind in MADE.items()]
    constants = {"WANTED": choices.wanted, "PACKED": choices.packed, "OPTIONS": [choices.options]}
    source = "".join(
        f"#define GRIDPROP_{name} {', '.join(f'{word}ull' for word in words)}\n"
        for name, words in constants.items()
    )
    source += inlined_source("lanes/cuda.h", kernel.header)
    source += ENTRY.format(
        parameters=", ".join(parameters),
        tables=", ".join(tables),
        kernel=kernel.name,
        function=function,
    )
    addresses = ", ".join(f"&{name}[0]" for name in (*given, *MADE))
    return cupy.ElementwiseKernel(
        *(", ".join(f"raw {kind} {name}" for name, kind in each.items()) for each in (given, MADE)),
        # CuPy gives each element a thread. Saying so frees the registers of its loop.
        f"gridprop::enter(int(i), int(places.size()), {addresses}); break;",
        f"gridprop_{kernel.name}_{function}",
        preamble=f"namespace gridprop {{\n{source}}}\n",
        options=(f"--maxrregcount={registers}", "--prec-sqrt=false"),
    )


@cache
def _announce(kernel: Kernel) -> None:
    logging.getLogger(__name__).warning(
        "Compiling the %s kernels for the GPU. CuPy keeps them on disk, so the next run of a like "
        "job does not wait.",
        kernel.name,
    )


def lanes_per_launch(call: Call, outputs: Outputs) -> int:
    """As many as fit a slot, and end in good time."""
    lane_bytes = (outputs.packed.nbytes + outputs.exact.nbytes) / outputs.padded_lanes
    lane_bytes += 4 * sum(np.size(values) for values in call.inputs.values()) / outputs.lanes
    lane_bytes += 4 * (call.state_fields + 1)
    most = min(0.95 * cards.SLOT_BYTES / lane_bytes, LONGEST_LAUNCH_SECONDS / outputs.lane_effort_s)
    launches = -(-outputs.lanes // max(int(most), 1))
    return -(-outputs.lanes // (launches * LANE_MULTIPLE)) * LANE_MULTIPLE


class CudaBackend(KernelBackend):
    name = "cuda"
    compiles_for_outputs = True

    def __init__(self, cupy: Any, numbers: list[int]) -> None:
        self.cards = [Card(cupy, number) for number in numbers]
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
        except OSError as error:
            raise UnavailableError(
                f"CuPy cannot make its cache ({error}). Set CUPY_CACHE_DIR to a folder that "
                "you can write to."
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
            slot = self._free_slots.get()
            try:
                slot.run(partial(self._launch_in, slot, call, outputs, lanes))
            except RuntimeError as error:  # as those of CUDA's runtime and driver both are
                raise OSError(
                    f"card {slot.card.number} failed ({cards.first_line(error)}); another program "
                    "may have taken its memory. --backend cpu does without it"
                ) from error
            finally:
                self._free_slots.put(slot)

    def _launch_in(self, slot: Slot, call: Call, outputs: Outputs, lanes: slice) -> None:
        spans = dict(zip(call.stages, call.spans(outputs, lanes), strict=True))
        given = call.arrays(outputs, lanes) | {
            f"span of {stage.function}": np.array(
                [span.start, len(span), call.state_fields], np.int32
            )
            for stage, span in spans.items()
        }
        results = {"packed": outputs.packed[:, lanes], "exact": outputs.exact[:, lanes]}
        state_floats = max(call.state_fields, 1) * (lanes.stop - lanes.start)
        mirrored, on_card = slot.carve(given | results, {"state": state_floats})
        for name, array in given.items():
            mirrored[name].host[:] = array.reshape(-1)
            slot.upload(mirrored[name])
        on_card |= {name: pair.device for name, pair in mirrored.items()}
        tables = [slot.card.table(table, slot.stream) for table in call.ordered_tables()]
        choices = call.choices(outputs)
        for stage, span in spans.items():
            if not span:
                continue
            on_card["span"] = on_card[f"span of {stage.function}"]
            kernel = elementwise_kernel(call.kernel, stage.function, choices, slot.card.registers)
            arguments = [*(on_card[n] for n in GIVEN), *tables, *(on_card[n] for n in MADE)]
            # A launch returns at once; the lock only keeps two threads from compiling.
            with self._compiling:
                _announce(call.kernel)
                kernel(*arguments, size=len(span) * stage.tasks)
        for name in results:
            slot.download(mirrored[name])
        slot.stream.synchronize()
        # Copied out, so that the slot is free while the tile is deflated or kept.
        for name, result in results.items():
            result[...] = mirrored[name].host.reshape(result.shape)
