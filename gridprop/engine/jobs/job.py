"""A product on a grid: what it gives, and the inputs of each of its steps."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomli_w

from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.declare.inputs import Inputs
from gridprop.declare.product import Product
from gridprop.declare.variables import Variable
from gridprop.engine.jobs.axes import Axis, is_list
from gridprop.engine.jobs.dates import with_date_settled
from gridprop.engine.jobs.grid import Grid, GridPart
from gridprop.products import product_named
from gridprop.version import FORMAT_VERSION

PLACE = ("lat", "lon")
# The steps that are kept along some dimensions. A single step with no axis drops its dimension.
Selection = Mapping[str, Array]


class Result(NamedTuple):
    """A variable as the cube has it."""

    variable: Variable
    sizes: dict[str, int]
    step: float | None  # if it is packed

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(self.sizes)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())


@dataclass(frozen=True, kw_only=True, eq=False)
class Job:
    """One evaluation covers a step of each `outer` axis, and the whole of each sweep."""

    product_name: str
    names: tuple[str, ...]  # of its results
    precision: str
    grid: Grid | GridPart
    moving: str  # the prefix of the lat and lon that the grid supplies
    constants: Given  # the inputs that no axis sets
    outer: tuple[Axis, ...]
    sweeps: tuple[Axis, ...]
    as_written: dict[str, Any]  # the inputs as the user gave them
    sources: tuple[Path, ...] = ()  # the files that they name
    # Of a part of a job:
    dropped: tuple[str, ...] = ()  # the dimensions in which a single step was picked
    whole_names: tuple[str, ...] = ()  # the results of the whole job

    def __getstate__(self) -> dict[str, Any]:
        """A worker finds the product by its name, and works out the rest again."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def product(self) -> Product[Any]:
        return product_named(self.product_name)

    @property
    def axes(self) -> tuple[Axis, ...]:
        return *self.outer, *self.sweeps

    @cached_property
    def _for_every_step(self) -> Given:
        swept = {
            name: np.stack([step[name] for step in axis.sets])
            for axis in self.sweeps
            for name in axis.input_names
        }
        return {**self.constants, **swept}

    def given_at(self, steps: Iterable[int]) -> dict[str, Any]:
        """At these steps of the outer axes."""
        given = dict(self._for_every_step)
        for axis, step in zip(self.outer, steps, strict=True):
            given |= axis.sets[step]
        return given

    def settled_at(
        self, steps: Iterable[int], lat: Array | None = None, lon: Array | None = None
    ) -> Given:
        """With what the date gives, and for these places or else the first of the grid."""
        place = {
            f"{self.moving}lat": self.grid.latitudes[:1] if lat is None else lat,
            f"{self.moving}lon": self.grid.longitudes[:1] if lon is None else lon,
        }
        return with_date_settled(self.product, self.given_at(steps) | place)

    @cached_property
    def first_inputs(self) -> Inputs:
        return self.product.complete(self.settled_at([0] * len(self.outer)))

    @cached_property
    def numpy_only(self) -> str | None:
        return self.product.numpy_only(self.first_inputs)

    @cached_property
    def variables(self) -> list[Variable]:
        return [self.product.variable_by_name[name] for name in self.names]

    def axes_of(self, variable: Variable) -> list[Axis]:
        return [axis for axis in self.axes if set(axis.covers) & set(variable.axes)]

    def _result(self, variable: Variable) -> Result:
        sizes = {axis.dimension: len(axis) for axis in self.axes_of(variable)}
        sizes |= zip(PLACE, self.grid.shape, strict=True)
        return Result(
            variable.labelled_by(self.first_inputs),
            {name: size for name, size in sizes.items() if name not in self.dropped},
            variable.step if self.precision == "packed" else None,
        )

    @cached_property
    def results(self) -> dict[str, Result]:
        return {variable.name: self._result(variable) for variable in self.variables}

    def depends_on(self, name: str) -> set[str]:
        """Its own dimensions, and those that it is drawn from, as a best frequency is."""
        variable = self.product.variable_by_name[name]
        needed = [variable, *self.product.with_sources([variable])]
        return {*PLACE, *(axis.dimension for each in needed for axis in self.axes_of(each))}

    @property
    def cells(self) -> int:
        """Of the largest variable, counting all of a fixed axis as one."""
        fixed = self.product.fixed_axes
        return math.prod(self.grid.shape) * max(
            math.prod(len(axis) for axis in self.axes_of(variable) if axis.dimension not in fixed)
            for variable in self.variables
        )

    @cached_property
    def lane_effort_s(self) -> float:
        return self.product.lane_effort_s(self.first_inputs, self.variables)

    @property
    def effort_s(self) -> float:
        return math.prod(self.grid.shape) * math.prod(map(len, self.outer)) * self.lane_effort_s

    def part(self, names: Iterable[str], selection: Selection) -> "Job":
        """For these results alone, at these steps."""
        names = tuple(names)
        used = set().union(*map(self.depends_on, names))
        kept = {dimension: np.ravel(steps) for dimension, steps in selection.items()}

        def cut(axis: Axis) -> Axis:
            if axis.dimension not in used:
                return axis.take(np.arange(1))
            return axis.take(kept[axis.dimension]) if axis.dimension in kept else axis

        return replace(
            self,
            names=names,
            grid=GridPart(
                self.grid.latitudes[kept.get("lat", slice(None))],
                self.grid.longitudes[kept.get("lon", slice(None))],
            ),
            outer=tuple(map(cut, self.outer)),
            sweeps=tuple(map(cut, self.sweeps)),
            dropped=tuple(dimension for dimension, steps in selection.items() if not steps.ndim),
            whole_names=self.whole_names or self.names,
        )

    @property
    def text(self) -> str:
        """A job file that makes this cube."""
        settings: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "product": self.product_name,
            "variables": self.names,
            "precision": self.precision,
        }
        one_place = self.as_written.keys() & place_names(self.moving)
        if isinstance(self.grid, Grid) and not one_place:
            settings["grid"] = {"step": self.grid.step, "lat": self.grid.lat, "lon": self.grid.lon}
        return tomli_w.dumps(settings | {"inputs": _plain(self.as_written)})


def _plain(value: Any) -> Any:
    if is_list(value):
        return [_plain(each) for each in value]
    if isinstance(value, Mapping):
        return {str(k): _plain(v) for k, v in value.items() if v is not None and v == v}
    if isinstance(value, bool | int | float):
        return value
    return str(value).encode(errors="replace").decode()  # a path need not be valid text


def site_name(prefix: str) -> str:
    return prefix.removesuffix("_") or "site"


def place_names(prefix: str) -> set[str]:
    return {f"{prefix}lat", f"{prefix}lon", site_name(prefix)}
