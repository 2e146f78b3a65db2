"""The kernels as CuPy elementwise kernels, a launch for each stage."""

import logging
import math
import queue
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np

from gridprop.backends import cards
from gridprop.backends.base import Backend, KernelBackend, Returned, UnavailableError
from gridprop.backends.card_folds import CardWorkspace, compiling
from gridprop.backends.interface import Kernel, inlined_source, interface
from gridprop.backends.launch import LANE_MULTIPLE, Call, Choices, Outputs
from gridprop.backends.slots import Card, Mirrored, Slot
from gridprop.core import stopping
from gridprop.core.arrays import Array
from gridprop.errors import warn

# In effort. The smallest cards should do this in a fraction of the 2 s after which Windows ends a
# launch: it is some 6e10 instructions.
LONGEST_LAUNCH_SECONDS = 2.0
LANES_THAT_FILL = 120_000


# A warp has neighbouring lanes, and one task. Neighbouring warps take the other tasks of the same
# lanes, so that the state of those lanes is read while a cache can still hold it.
ENTRY = """
__device__ __forceinline__ void enter(int thread, int lanes, {parameters}) {{
  const int first = span[0], tasks = span[1], fields = span[2], warp = thread / 32;
  const int lane = first + warp / tasks * 32 + thread % 32;
  const float* const tables[] = {{{tables}}};
  float* memory = state + (long long)(lane & ~31) * fields + (lane & 31);
  const Launch io = {{{{}}, input_layout, inputs, output_planes, output_scales, packed, exact,
                     tables, memory, lanes, lane, destination_of(places + lane)}};
  {kernel}::{function}(io, warp % tasks);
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
    """Return one stage of a kernel, compiled with only the outputs and options it needs."""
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


def lanes_per_launch(call: Call, outputs: Outputs, room_bytes: int = cards.SLOT_BYTES) -> int:
    """Return how many lanes fit the room of a slot, and end before a driver loses patience."""
    lane_bytes = (outputs.packed.nbytes + outputs.exact.nbytes) / outputs.padded_lanes
    lane_bytes += 4 * sum(np.size(values) for values in call.inputs.values()) / outputs.lanes
    lane_bytes += 4 * (call.state_fields + 1)
    most = min(0.95 * room_bytes / lane_bytes, LONGEST_LAUNCH_SECONDS / outputs.lane_effort_s)
    launches = -(-outputs.lanes // max(int(most), 1))
    return -(-outputs.lanes // (launches * LANE_MULTIPLE)) * LANE_MULTIPLE


def _launches(call: Call, outputs: Outputs, room_bytes: int) -> list[slice]:
    size = lanes_per_launch(call, outputs, room_bytes)
    starts = range(0, outputs.padded_lanes, size)
    return [slice(start, min(start + size, outputs.padded_lanes)) for start in starts]


def _launch(
    slot: Slot,
    call: Call,
    outputs: Outputs,
    lanes: slice,
    fetched: dict[str, Array],
    staying: dict[str, int],
) -> tuple[dict[str, Mirrored], dict[str, Any]]:
    """Launch every stage of a call on these lanes, and return the arrays that it uses.

    The results in `fetched` get a pinned twin on the host. Those in `staying` get only so many
    floats on the card.
    """
    stopping.check()
    order = call.order(outputs, lanes)
    spans = {stage: order.span(stage) for stage in call.stages}
    given = call.arrays(outputs, order) | {
        f"span of {stage.function}": np.array(
            [span.start, stage.tasks, call.state_fields], np.int32
        )
        for stage, span in spans.items()
    }
    state_floats = max(call.state_fields, 1) * (lanes.stop - lanes.start)
    mirrored, on_card = slot.carve(given | fetched, staying | {"state": state_floats})
    for name, array in given.items():
        mirrored[name].host[:] = array.reshape(-1)
        slot.upload(mirrored[name])
    on_card |= {name: pair.device for name, pair in mirrored.items()}
    on_card["packed"] = on_card["packed"].view(np.int16)
    tables = [slot.card.table(table, slot.stream) for table in call.ordered_tables()]
    choices = call.choices(outputs)
    for stage, span in spans.items():
        if not span:
            continue
        on_card["span"] = on_card[f"span of {stage.function}"]
        kernel = elementwise_kernel(call.kernel, stage.function, choices, slot.card.registers)
        arguments = [*(on_card[n] for n in GIVEN), *tables, *(on_card[n] for n in MADE)]
        with compiling:
            _announce(call.kernel)
            kernel(*arguments, size=len(span) * stage.tasks)
    return mirrored, on_card


def _launch_and_fetch(slot: Slot, call: Call, outputs: Outputs, lanes: slice) -> None:
    results = {"packed": outputs.packed[:, lanes], "exact": outputs.exact[:, lanes]}
    mirrored, _ = _launch(slot, call, outputs, lanes, results, {})
    for name in results:
        slot.download(mirrored[name])
    slot.stream.synchronize()
    # Copied out, so that the slot is free while the tile is deflated or kept.
    for name, result in results.items():
        result[...] = mirrored[name].host.reshape(result.shape)


class CudaBackend(KernelBackend):
    name = "cuda"
    compiles_for_outputs = True
    lanes_that_fill = LANES_THAT_FILL

    def __init__(self, cupy: Any, free_bytes: dict[int, int]) -> None:
        self.cards = [Card(cupy, number, free) for number, free in free_bytes.items()]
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
            is_absent = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
            # CuPy wraps the cause in a page of advice.
            cause = cards.first_line(error.__cause__ or error)
            fault = "is not installed" if is_absent else f"cannot be loaded ({cause})"
            raise UnavailableError(
                f'CuPy {fault}. From a clone of gridprop, run: pip install ".[cuda13]" '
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
            warn(f"One GPU is left out: {fault}")
        return cls(cupy, usable)

    @property
    def resident_tile_bytes(self) -> int:
        return min(card.budget.tile_bytes for card in self.cards)

    def card_bytes(self, tiles: int, resident_bytes: int) -> int:
        slots = min(tiles, cards.SLOTS_PER_CARD) if resident_bytes else cards.SLOTS_PER_CARD
        return max(
            card.budget.fixed_bytes
            + slots
            * (resident_bytes + card.budget.launch_bytes if resident_bytes else cards.SLOT_BYTES)
            for card in self.cards
        )

    def _in_a_slot(self, work: Callable[[Slot], Returned]) -> Returned:
        slot = self._free_slots.get()
        try:
            return slot.run(partial(work, slot))
        # CUDA's errors are the first kind, and those of CuPy's pool the second.
        except (RuntimeError, slot.card.cupy.cuda.memory.OutOfMemoryError) as error:
            raise OSError(
                f"card {slot.card.number} failed ({cards.first_line(error)}); another program "
                "may have taken its memory. A smaller tile_points in the job needs less, and "
                "--backend cpu does without the card"
            ) from error
        finally:
            self._free_slots.put(slot)

    def launch(self, call: Call, outputs: Outputs) -> None:
        for lanes in _launches(call, outputs, cards.SLOT_BYTES):
            self._in_a_slot(partial(_launch_and_fetch, call=call, outputs=outputs, lanes=lanes))

    def resident(self, work: Callable[[Backend], Returned]) -> Returned:
        def in_slot(slot: Slot) -> Returned:
            try:
                return work(OnCard(slot))
            finally:
                slot.stream.synchronize()
                slot.card.cupy.get_default_memory_pool().free_all_blocks(stream=slot.stream)

        return self._in_a_slot(in_slot)


class OnCard(KernelBackend):
    """This backend holds one slot through many launches, so that cells stay on its card."""

    name = "cuda"
    compiles_for_outputs = True
    lanes_that_fill = LANES_THAT_FILL
    workspace: CardWorkspace

    def __init__(self, slot: Slot) -> None:
        self._slot = slot
        self.workspace = CardWorkspace(slot.card.cupy)

    def launch(self, call: Call, outputs: Outputs) -> None:
        room_bytes = self._slot.card.budget.launch_bytes
        if not outputs.may_stay:
            for lanes in _launches(call, outputs, min(room_bytes, cards.SLOT_BYTES)):
                _launch_and_fetch(self._slot, call, outputs, lanes)
            return
        planes = len(outputs.exact)
        kept = self.workspace.empty((planes, outputs.lanes))
        for lanes in _launches(call, outputs, room_bytes):
            padded = lanes.stop - lanes.start
            count = min(lanes.stop, outputs.lanes) - lanes.start
            room = {"packed": 1, "exact": planes * padded}
            made = _launch(self._slot, call, outputs, lanes, {}, room)[1]["exact"]
            self.workspace.launch(
                "keep", planes * count, count, padded, made, outputs.lanes, lanes.start, kept
            )
            self._slot.stream.synchronize()  # the next launch writes over the pinned inputs
        for name, shape in outputs.shapes.items():
            first = outputs.first_planes[name]
            outputs.on_card[name] = kept[first : first + math.prod(shape)].reshape(*shape, -1)
