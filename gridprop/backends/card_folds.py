"""Folds on a GPU, as the elementwise kernels of kernels/backends/folds.h."""

import itertools
import math
import re
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from gridprop.backends.folds import (
    NO_MARKS,
    Accumulator,
    Axes,
    Fold,
    LaneSet,
    Marks,
    State,
    Workspace,
)
from gridprop.backends.interface import enumerations, inlined_source
from gridprop.core.arrays import Array

HEADER = "backends/folds.h"
STATE_FIELDS = 3
STRIP_LANES = 256
DTYPES = {"int": "int32", "long long": "int64", "float": "float32", "double": "float64"}
compiling = threading.Lock()  # a launch returns at once; this keeps two threads from compiling


@cache
def fold_kernel(name: str) -> Any:
    """Return the kernel of a fold, with the parameters that its function has in the header.

    The last parameter is the output.
    """
    import cupy

    source = inlined_source(HEADER)
    listed = re.findall(rf"void fold_{name}\(long long i,([^)]*)\)", source)[0]
    parameters, arguments = [], []
    for kind, pointer, each in re.findall(r"(long long|int|float|double)(\*?)\s+(\w+)", listed):
        parameters.append(f"{'raw ' if pointer else ''}{DTYPES[kind]} {each}_")
        arguments.append(f"&{each}_[0]" if pointer else f"{each}_")
    return cupy.ElementwiseKernel(
        ", ".join(parameters[:-1]),
        parameters[-1],
        f"gridprop::fold_{name}(i, {', '.join(arguments)});",
        f"gridprop_fold_{name}",
        preamble=f"namespace gridprop {{\n{source}}}\n",
    )


def _picks(shape: tuple[int, ...], axes: Axes) -> Array:
    """Return, for each plane of cells that a fold keeps, the planes that are folded into it."""
    planes = np.arange(math.prod(shape[:-1]), dtype=np.int32).reshape(shape[:-1])
    folded_last = np.moveaxis(planes, axes, range(-len(axes), 0))
    return folded_last.reshape(-1, math.prod(shape[axis] for axis in axes))


def _code(fold: Fold) -> int | None:
    """Return a fold's number in the kernels, or None for a percentile, which has no kernel."""
    names = enumerations(HEADER)["Fold"]
    return names.index(fold.name) if fold.name in names else None


class CardWorkspace(Workspace):
    """This workspace keeps cells as CuPy's float32 arrays, and serves one slot's thread."""

    def __init__(self, cupy: Any) -> None:
        self.cupy = cupy
        self._tables: dict[tuple[str, bytes], Any] = {}

    def launch(self, name: str, threads: int, *arguments: Any) -> None:
        flat = [each.reshape(-1) if hasattr(each, "reshape") else each for each in arguments]
        with compiling:
            fold_kernel(name)(*flat, size=threads)

    def table(self, values: Any, dtype: Any) -> Any:
        """Return the card's copy of a small table, which is uploaded only the first time."""
        values = np.ascontiguousarray(values, dtype)
        key = values.dtype.str, values.tobytes()
        if key not in self._tables:
            self._tables[key] = self.cupy.asarray(values)
        return self._tables[key]

    def empty(self, shape: tuple[int, ...]) -> Any:
        return self.cupy.empty(shape, np.float32)

    def hold(self, cells: Any) -> Any:
        if isinstance(cells, self.cupy.ndarray):
            return cells
        return self.cupy.asarray(np.ascontiguousarray(cells, np.float32))

    def fetch(self, cells: Any) -> Array:
        return cells.get() if isinstance(cells, self.cupy.ndarray) else cells

    def compared(self, cells: Any, how: str, limit: float) -> Any:
        answers = self.empty(cells.shape)
        code = enumerations(HEADER)["Comparison"].index(how)
        self.launch("compare", cells.size, code, float(limit), cells, answers)
        return answers

    def shifted(self, cells: Any, factor: float, by: Any) -> Any:
        answers = self.empty(cells.shape)
        self.launch("shift", cells.size, cells, float(factor), by, answers)
        return answers

    def accumulator(self, fold: Fold, shape: tuple[int, ...]) -> Accumulator:
        return (_OnHost if _code(fold) is None else _OnCard)(fold, shape, self)

    def across(self, fold: Fold, cells: Any, axes: Axes, groups: Sequence[LaneSet]) -> list[State]:
        if (code := _code(fold)) is None:
            return super().across(fold, self.fetch(cells), axes, groups)
        picks = _picks(cells.shape, axes)
        kept, count = picks.shape
        ends = np.cumsum([0, *(len(group.lanes) for group in groups)])
        starts = [np.arange(a, b, STRIP_LANES) for a, b in itertools.pairwise(ends)]
        strips = sum(map(len, starts))
        lanes, weights, labels = map(np.concatenate, zip(*groups, strict=True))
        of_strips = self.cupy.empty((STATE_FIELDS, kept * strips), float)
        self.launch(
            "strips",
            kept * strips,
            *(code, cells.shape[-1], count, self.table(picks, np.int32)),
            *(strips, self.table(np.concatenate([*starts, ends[-1:]]), np.int32)),
            *(self.table(lanes, np.int32), self.table(weights, np.float32)),
            *(self.table(labels, np.float32), cells, kept * strips, of_strips),
        )
        states = self.cupy.empty((STATE_FIELDS, kept * len(groups)), float)
        edges = self.table(np.cumsum([0, *map(len, starts)]), np.int32)
        self.launch(
            "groups",
            kept * len(groups),
            *(code, strips, len(groups), edges, kept * strips, of_strips),
            *(kept * len(groups), states),
        )
        shape = [size for axis, size in enumerate(cells.shape[:-1]) if axis not in axes]
        fields = states[: len(fold.empty)].get().reshape(-1, *shape, len(groups))
        return [tuple(field[..., group] for field in fields) for group in range(len(groups))]


class _OnHost(Accumulator):
    def __init__(self, fold: Fold, shape: tuple[int, ...], workspace: CardWorkspace) -> None:
        super().__init__(fold, shape)
        self._workspace = workspace

    def add(
        self, cells: Any, axes: Axes, marks: Marks = NO_MARKS, into: Array | None = None
    ) -> None:
        super().add(self._workspace.fetch(cells), axes, marks, into)

    def finish(self) -> Any:
        return self._workspace.hold(super().finish())


class _OnCard(Accumulator):
    def __init__(self, fold: Fold, shape: tuple[int, ...], workspace: CardWorkspace) -> None:
        super().__init__(fold, shape)
        self._workspace = workspace
        self._size = math.prod(shape)
        self._states = workspace.cupy.empty((STATE_FIELDS, *shape), float)
        workspace.launch("start", self._size, _code(fold), self._size, self._states)

    def add(
        self, cells: Any, axes: Axes, marks: Marks = NO_MARKS, into: Array | None = None
    ) -> None:
        workspace = self._workspace
        picks = _picks(cells.shape, axes)
        rows = np.arange(self._size // self.shape[-1]).reshape(self.shape[:-1])
        offsets = 0.0 if marks.offsets is None else marks.offsets
        of_planes = (
            workspace.table(np.broadcast_to(each, (*cells.shape[:-1], 1)), np.float32)
            for each in (marks.labels, offsets)
        )
        workspace.launch(
            "add",
            len(picks) * cells.shape[-1],
            *(_code(self.fold), cells.shape[-1], picks.shape[1], workspace.table(picks, np.int32)),
            workspace.table(rows if into is None else rows[into], np.int32),
            *(*of_planes, cells),
            *((0, cells) if marks.ties is None else (1, marks.ties)),
            *(self._size, self._states),
        )

    def state(self) -> State:
        return tuple(self._states[: len(self.fold.empty)].get())

    def finish(self) -> Any:
        answers = self._workspace.empty(self.shape)
        self._workspace.launch(
            "finish", self._size, _code(self.fold), self._size, self._states, answers
        )
        return answers
