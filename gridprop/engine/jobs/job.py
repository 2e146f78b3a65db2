"""A product on a grid: what it gives, and the inputs of each of its evaluations."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomli_w

from gridprop.backends.folds import Fold
from gridprop.core.arrays import Array
from gridprop.declare.form import Given
from gridprop.declare.inputs import Inputs
from gridprop.declare.product import Product
from gridprop.declare.stamps import DATE, DATED
from gridprop.declare.variables import Variable
from gridprop.engine.jobs.axes import Axis, Coordinate, is_list
from gridprop.engine.jobs.grid import PLACE_ATTRIBUTES, Grid, GridPart
from gridprop.engine.jobs.lane_sweeps import LaneSweep, lane_sweep_of
from gridprop.engine.jobs.questions import Question, questions_of
from gridprop.engine.jobs.regions import Region
from gridprop.engine.jobs.statistics import Dimensions, Statistic, as_variable, dimensions_after
from gridprop.engine.jobs.steps import AREA, Reduce, Step
from gridprop.products import product_named
from gridprop.products.solar.dates import DateRules
from gridprop.products.solar.inputs import SolarInputs
from gridprop.version import FORMAT_VERSION

PLACE = ("lat", "lon")
# The positions that are kept along some dimensions. One with no axis drops its dimension.
Selection = Mapping[str, Array]


class Result(NamedTuple):
    """A result is a variable as the cube has it: a statistic, or a product's own with no steps."""

    variable: Variable
    sizes: dict[str, int]
    resolution: float | None  # if it is packed
    base: Variable  # the product's variable that the steps start from
    steps: tuple[Step, ...]
    stages: tuple[Dimensions, ...]  # before each step, and after the last
    crossing: int | None  # the number of the first step that folds places, which no tile finishes

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(self.sizes)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    def fold_at(self, number: int) -> Fold:
        """Return the fold of the step with this number, which must not be a comparison."""
        step = self.steps[number]
        assert isinstance(step, Reduce)
        return step.fold


class Efforts(NamedTuple):
    """These are the costs of one evaluation, in rough seconds of the kernels on one core."""

    lane_s: float
    cheap_lane_s: float  # if only cheap inputs have changed since the last evaluation
    fixed_s: float  # whatever the number of lanes
    day_s: float  # if the day has changed since the last evaluation


@dataclass(frozen=True, kw_only=True, eq=False)
class Job:
    """A job is a product, a grid, the inputs and the results that are asked for.

    One evaluation covers one position along each `outer` axis, and the whole of each `inner` axis.
    """

    product_name: str
    names: tuple[str, ...]  # of its results
    precision: str
    grid: Grid | GridPart
    moving: str | None  # the prefix of the lat and lon that the grid supplies, if there is a grid
    constants: Given  # the inputs that no axis sets
    outer: tuple[Axis, ...]
    inner: tuple[Axis, ...]
    statistics: Mapping[str, Statistic] = field(default_factory=dict)
    regions: tuple[Region, ...] = ()
    row_weights: Array | None = None  # the area of a cell in each row of the whole grid
    attributes: Mapping[str, Any] = field(default_factory=dict)  # the user's own
    # As the user gave them:
    as_written: dict[str, Any]  # the inputs
    other_settings: Mapping[str, Any] = field(default_factory=dict)  # statistics, regions
    files: tuple[Path, ...] = ()  # the files that they name
    # Of a part of a job:
    selection: Selection = field(default_factory=dict)
    # The variables that the whole job computes, each with its labels there.
    whole_variables: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        """Return only the fields. A worker finds the product by name, and derives the rest."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def product(self) -> Product[Any]:
        return product_named(self.product_name)

    @property
    def axes(self) -> tuple[Axis, ...]:
        return *self.outer, *self.inner

    @property
    def place_dimensions(self) -> tuple[str, ...]:
        return () if self.moving is None else PLACE

    @property
    def is_dated_by_rows(self) -> bool:
        """Return whether any date is that of a case, and not a month of the dimension `date`."""
        return all(axis.dimension != DATE for axis in self.outer)

    @property
    def region_names(self) -> tuple[str, ...]:
        return tuple(region.name for region in self.regions)

    @cached_property
    def _for_every_evaluation(self) -> Given:
        swept = {
            name: np.stack([step[name] for step in axis.sets])
            for axis in self.inner
            for name in axis.input_names
        }
        return {**self.constants, **swept}

    def given_at(self, positions: Iterable[int]) -> dict[str, Any]:
        """Return the inputs that are given at these positions along the outer axes."""
        given = dict(self._for_every_evaluation)
        for axis, position in zip(self.outer, positions, strict=True):
            given |= axis.sets[position]
        return given

    def settled_at(
        self,
        positions: Iterable[int],
        lat: Array | None = None,
        lon: Array | None = None,
        by_lane: Given | None = None,
    ) -> Given:
        """Return the inputs with what the date gives, for these places or the grid's first.

        The values in `by_lane` take the place of those that the positions give.
        """
        given = {**self.given_at(positions), **(by_lane or {})}
        if self.moving is not None:
            given[f"{self.moving}lat"] = self.grid.latitudes[:1] if lat is None else lat
            given[f"{self.moving}lon"] = self.grid.longitudes[:1] if lon is None else lon
        return DateRules(self.product).settled(given, is_row=self.is_dated_by_rows)

    def positions_along(self, axes: Iterable[Axis]) -> Iterator[list[int]]:
        """Yield the positions of the first evaluation, and then those along each axis alone."""
        yield [0] * len(self.outer)
        for moved in axes:
            for position in range(1, len(moved)):
                yield [position if axis is moved else 0 for axis in self.outer]

    @cached_property
    def samples(self) -> list[Inputs]:
        """Return the inputs of enough evaluations to show every method, antenna and label."""
        positions = self.positions_along(axis for axis in self.outer if not axis.covers)
        return [self.product.complete(self.settled_at(each)) for each in positions]

    @cached_property
    def measured_evaluations(self) -> list[Inputs]:
        """Return the inputs of each day, case and file of a job with measurements, or else none."""
        names = {*self.constants, *(name for axis in self.outer for name in axis.input_names)}
        if names.isdisjoint(SolarInputs.MEASUREMENTS):
            return []
        causes = {*DATED, *SolarInputs.MEASUREMENTS, "medians_date", "hour"}
        positions = self.positions_along(a for a in self.outer if a.input_names & causes)
        return [self.product.complete(self.settled_at(each)) for each in positions]

    @property
    def first_inputs(self) -> Inputs:
        return self.samples[0]

    @cached_property
    def numpy_only(self) -> str | None:
        return next(filter(None, map(self.product.numpy_only, self.samples)), None)

    def _base(self, name: str) -> Variable:
        statistic = self.statistics.get(name)
        return self.product.variable_by_name[statistic.base if statistic else name]

    @cached_property
    def variables(self) -> list[Variable]:
        """Return the product's variables that must be computed for the results."""
        return list({each.name: each for each in map(self._base, self.names)}.values())

    @cached_property
    def questions(self) -> dict[str, Question]:
        """Return the question that the product answers for each result that begins with one."""
        results = {name: (each.base, each.steps) for name, each in self.results.items()}
        return questions_of(self.product, results, self.samples)

    def asked_for(self, result: Result) -> Variable:
        """Return the variable that the product is asked for, to make this result."""
        question = self.questions.get(result.name)
        return question.variable if question else result.base

    @cached_property
    def asked_variables(self) -> list[Variable]:
        """Return the variables that the product is asked for, to make all the results."""
        return list(
            {each.name: each for each in map(self.asked_for, self.results.values())}.values()
        )

    def axes_of(self, variable: Variable) -> list[Axis]:
        own = set(self.product.axes_of(variable))
        return [axis for axis in self.axes if own.intersection(axis.covers) or not axis.covers]

    def dimensions_of(self, variable: Variable) -> Dimensions:
        along = {a.dimension: Coordinate(a.labels, a.attributes) for a in self.axes_of(variable)}
        nodes = self.grid.latitudes, self.grid.longitudes
        for name, values in zip(self.place_dimensions, nodes, strict=False):
            along[name] = Coordinate(values, PLACE_ATTRIBUTES[name])
        return along

    def _labelled(self, variable: Variable) -> Variable:
        if not variable.labels_from:
            return variable
        if self.whole_variables:
            return replace(variable, labels=self.whole_variables[variable.name])
        labels = (label for inputs in self.samples for label in variable.labels_from(inputs))
        return replace(variable, labels=tuple(dict.fromkeys(labels)))

    @cached_property
    def picks(self) -> Selection:
        """Return the selection along the dimensions that statistics make, which is applied last."""
        own = {*self.place_dimensions, *(axis.dimension for axis in self.axes)}
        return {name: np.ravel(kept) for name, kept in self.selection.items() if name not in own}

    def _result(self, name: str) -> Result:
        base = self._labelled(self._base(name))
        steps = self.statistics[name].steps if name in self.statistics else ()
        stages = [self.dimensions_of(base)]
        for step in steps:
            stages.append(dimensions_after(step, stages[-1], self.region_names))
        crossings = (
            number
            for number, step in enumerate(steps)
            if isinstance(step, Reduce) and set(step.dimensions) & set(self.place_dimensions)
        )
        return Result(
            variable=as_variable(name, base, steps, stages[0], self.region_names)
            if steps
            else base,
            sizes={
                dimension: len(self.picks.get(dimension, labels))
                for dimension, (labels, _) in stages[-1].items()
                if dimension not in self.selection or self.selection[dimension].ndim
            },
            resolution=base.resolution if self.precision == "packed" and not steps else None,
            base=base,
            steps=steps,
            stages=tuple(stages),
            crossing=next(crossings, None),
        )

    @cached_property
    def results(self) -> dict[str, Result]:
        return {name: self._result(name) for name in self.names}

    @property
    def has_statistics(self) -> bool:
        return any(name in self.statistics for name in self.names)

    def depends_on(self, name: str) -> set[str]:
        """Return a result's dimensions, with any that it is drawn from, as a best frequency is."""
        result = self.results[name]
        ingredients = self.product.with_ingredients([result.base])
        drawn_from = {axis.dimension for each in ingredients for axis in self.axes_of(each)}
        return drawn_from.union(*result.stages)

    @cached_property
    def needed_cells(self) -> Array | None:
        """Return the cells of the regions if no result needs any others, and else None."""
        firsts = [
            None if r.crossing is None else r.steps[r.crossing] for r in self.results.values()
        ]
        if self.regions and all(isinstance(step, Reduce) and AREA in step.over for step in firsts):
            return np.unique(np.concatenate([region.cells for region in self.regions]))
        return None

    @property
    def shape(self) -> tuple[int, int]:
        """Return the shape of the places that are computed. Scattered ones count as one row."""
        return self.grid.shape if self.needed_cells is None else (1, len(self.needed_cells))

    @property
    def cells(self) -> int:
        """Return how many cells the largest variable has, counting a whole fixed axis as one."""
        fixed = self.product.fixed_axes
        return math.prod(self.shape) * max(
            math.prod(len(axis) for axis in self.axes_of(variable) if axis.dimension not in fixed)
            for variable in self.variables
        )

    def is_cheap(self, axis: Axis) -> bool:
        return axis.input_names <= self.product.cheap_inputs

    @cached_property
    def lane_sweeps(self) -> dict[str, LaneSweep]:
        """Return the outer axes whose values can share an evaluation, by their dimensions.

        Every result has them, so that each takes all the lanes. The cheap ones come first, so that
        the lanes repeat the part that a product keeps in its memo.
        """
        found = {}
        for axis in sorted(self.outer, key=lambda axis: not self.is_cheap(axis)):
            is_common = all(axis.dimension in each.stages[0] for each in self.results.values())
            if is_common and (changing := lane_sweep_of(self.product, axis)):
                found[axis.dimension] = changing
        return found

    @cached_property
    def working_bytes(self) -> int:
        """Return the most that any evaluation holds for a lane, beyond its results."""
        names = [variable.name for variable in self.product.with_ingredients(self.variables)]
        return max(self.product.working_bytes(inputs, names) for inputs in self.samples)

    @cached_property
    def efforts(self) -> Efforts:
        """Return what the costliest of the job's evaluations takes."""
        product = self.product
        names = [variable.name for variable in product.with_ingredients(self.asked_variables)]
        return Efforts(
            max(product.lane_effort_s(inputs, self.asked_variables) for inputs in self.samples),
            max(product.cheap_effort(inputs, names) for inputs in self.samples),
            max(product.fixed_effort(inputs, names) for inputs in self.samples),
            max(map(product.day_effort, self.samples)),
        )

    @cached_property
    def effort_s(self) -> float:
        """Return the seconds that the job's lanes take on one core, which a GPU could shorten."""
        whole = math.prod(len(axis) for axis in self.outer if not self.is_cheap(axis))
        cheap = math.prod(map(len, self.outer)) - whole
        of_a_place_s = whole * self.efforts.lane_s + cheap * self.efforts.cheap_lane_s
        return math.prod(self.shape) * of_a_place_s

    def on(self, grid: Grid) -> "Job":
        """Return the same job on another grid. It suits only results that keep their places."""
        return replace(self, grid=grid, regions=(), row_weights=None)

    def part(self, names: Iterable[str], selection: Selection) -> "Job":
        """Return the smaller job that makes only these results, at the selected positions."""
        names = tuple(names)
        used = set().union(*map(self.depends_on, names))
        kept = {dimension: np.ravel(each) for dimension, each in selection.items()}

        def cut(axis: Axis) -> Axis:
            if axis.dimension not in used:
                return axis.take(np.arange(1))
            return axis.take(kept[axis.dimension]) if axis.dimension in kept else axis

        of_grid = {name: kept[name] for name in self.place_dimensions if name in kept}
        return replace(
            self,
            names=names,
            grid=GridPart(
                self.grid.latitudes[of_grid.get("lat", slice(None))],
                self.grid.longitudes[of_grid.get("lon", slice(None))],
            ),
            outer=tuple(map(cut, self.outer)),
            inner=tuple(map(cut, self.inner)),
            selection=selection,
            whole_variables=self.whole_variables
            or {each.base.name: each.base.labels for each in self.results.values()},
        )

    @property
    def text(self) -> str:
        """Return the text of a job file that makes this cube."""
        settings: dict[str, Any] = {"format_version": FORMAT_VERSION, "product": self.product_name}
        if plain := [name for name in self.names if name not in self.statistics]:
            settings["variables"] = plain
        settings["precision"] = self.precision
        one_place = self.moving is None or self.as_written.keys() & place_names(self.moving)
        if isinstance(self.grid, Grid) and not one_place:
            settings["grid"] = {"step": self.grid.step, "lat": self.grid.lat, "lon": self.grid.lon}
        settings["inputs"] = self.as_written
        if self.has_statistics:
            typed = self.other_settings["statistics"]
            settings |= self.other_settings
            settings["statistics"] = {name: typed[name] for name in self.names if name in typed}
        if self.attributes:
            settings["attributes"] = self.attributes
        return tomli_w.dumps(_plain(settings))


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
