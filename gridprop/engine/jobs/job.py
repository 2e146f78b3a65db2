"""A product on a grid, checked whole before any work is done."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from gridprop.core.arrays import Array
from gridprop.declare.kinds import Choice, parse_named, plain_value
from gridprop.declare.product import Input, Product, Variable
from gridprop.engine.jobs.axes import Axis, axis_values, date_axis, is_list
from gridprop.engine.jobs.grid import Grid, GridPart
from gridprop.errors import InputError
from gridprop.products import product_named
from gridprop.products.solar import inputs as solar
from gridprop.readers.files import recording
from gridprop.version import FORMAT_VERSION

PRECISION = Choice({"packed": "packed", "float32": "float32"})
MOST_CELLS = 10**12
MOST_VALUES_A_POINT = 2_000_000  # in one month, so that the smallest tile fits in memory


@dataclass(frozen=True)
class Job:
    """A tile covers one step of each `outer` axis, and the whole of each sweep."""

    product_name: str
    variable_names: tuple[str, ...]
    precision: str
    grid: Grid | GridPart
    moving: str  # the prefix of the lat and lon that the grid supplies
    inputs: dict[str, Any]
    outer: tuple[Axis, ...]
    sweeps: tuple[Axis, ...]
    given: dict[str, Any]  # the inputs as the user wrote them
    sources: tuple[Path, ...] = ()  # the files that they name

    @property
    def product(self) -> Product:
        return product_named(self.product_name)

    @cached_property
    def numpy_only(self) -> str | None:
        return self.product.numpy_only(self.inputs)

    @property
    def variables(self) -> list[Variable]:
        return [
            self.product.variable_by_name[name].labelled_by(self.inputs)
            for name in self.variable_names
        ]

    def axes_of(self, variable: Variable) -> list[Axis]:
        return [
            axis for axis in (*self.outer, *self.sweeps) if set(axis.covers) & set(variable.axes)
        ]

    def dimensions(self, variable: Variable) -> tuple[str, ...]:
        return (*(axis.dimension for axis in self.axes_of(variable)), "lat", "lon")

    def shape(self, variable: Variable) -> tuple[int, ...]:
        return (*map(len, self.axes_of(variable)), *self.grid.shape)

    def step(self, variable: Variable) -> float | None:
        return variable.step if self.precision == "packed" else None

    @property
    def cells(self) -> int:
        """Of the largest variable, counting all modes as one."""
        sizes = ([len(a) for a in self.axes_of(v) if a.dimension != "mode"] for v in self.variables)
        return max(map(math.prod, sizes)) * math.prod(self.grid.shape)

    @cached_property
    def effort_s(self) -> float:
        lanes = math.prod(self.grid.shape) * math.prod(map(len, self.outer))
        return lanes * self.product.lane_effort_s(self.inputs, self.variables)

    def part(self, names: Iterable[str], steps: Mapping[str, Array]) -> "Job":
        """For these variables alone, at these steps along some of their dimensions."""
        job, whole = replace(self, variable_names=tuple(names)), slice(None)
        variables = job.variables + self.product.with_sources(job.variables)
        used = {axis.dimension for variable in variables for axis in self.axes_of(variable)}

        def cut(axis: Axis) -> Axis:
            if axis.dimension in self.product.fixed_axes:
                return axis
            if axis.dimension not in used:
                return axis.take(np.arange(1))
            return axis.take(steps[axis.dimension]) if axis.dimension in steps else axis

        sweeps = tuple(map(cut, self.sweeps))
        swept = {n: v[:, None].astype(float) for axis in sweeps for n, v in axis.inputs.items()}
        grid = GridPart(
            self.grid.latitudes[steps.get("lat", whole)],
            self.grid.longitudes[steps.get("lon", whole)],
        )
        outer = tuple(map(cut, self.outer))
        return replace(job, grid=grid, inputs=self.inputs | swept, outer=outer, sweeps=sweeps)

    def inputs_at(self, steps: tuple[int, ...]) -> dict[str, Any]:
        inputs = dict(self.inputs)
        for axis, step in zip(self.outer, steps, strict=True):
            for name, values in axis.inputs.items():
                if declared := self.product.input_by_name.get(name):
                    inputs[name] = (
                        values[step].item() if declared.shared else values[step : step + 1]
                    )
        return inputs

    @property
    def text(self) -> str:
        """A job file that makes this cube."""
        header = {
            "format_version": FORMAT_VERSION,
            "product": self.product_name,
            "variables": self.variable_names,
            "precision": self.precision,
        }
        one_place = f"{self.moving}lat" in self.given or site_name(self.moving) in self.given
        grid = (
            {}
            if one_place or isinstance(self.grid, GridPart)
            else {"grid": {"step": self.grid.step, "lat": self.grid.lat, "lon": self.grid.lon}}
        )
        return tomli_w.dumps(
            header | grid | {"inputs": {name: _plain(v) for name, v in self.given.items()}}
        )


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


def _moving_end(product: Product, given: Mapping[str, Any], grid: Grid | None) -> str | None:
    """The prefix of the one place that is not given, if there is one."""
    free = [p for p in product.places if not {f"{p}lat", f"{p}lon", site_name(p)} & given.keys()]
    if len(free) > 1:
        raise InputError(
            f"{product.name} needs one fixed end: tx_lat and tx_lon for a grid of receivers, "
            "or rx_lat and rx_lon for a grid of transmitters."
        )
    if not free and grid is not None:
        prefix = product.places[0]
        raise InputError(
            f"The grid supplies {prefix}lat and {prefix}lon. Leave out those, or the grid."
        )
    return free[0] if free else None


def _parsed(declared: Input, value: Any, folder: Path) -> Any:
    if declared.axis:
        return axis_values(declared, value)
    if is_list(value) and not declared.kind.takes_list:
        raise InputError(f"{declared.name} takes one value, not a list: {declared.kind.allowed}.")
    parsed = parse_named(declared.name, declared.kind, value, folder)
    return parsed if declared.shared else np.array([parsed]).T


def _dated(product: Product, given: Mapping[str, Any], parsed: Mapping[str, Any]) -> Axis:
    if "date" not in given:
        raise InputError("sunspot_file needs a date.")
    indices = [name for name in solar.INDICES if name in given]
    # One value of the user's wins over the built-in series. With a file, it must be a mistake.
    clash = [name for name in indices if "sunspot_file" in given or is_list(given[name])]
    if clash := [*given.keys() & {"month"}, *clash]:
        raise InputError(f"Give date or {clash[0]}, not both.")
    return date_axis(
        given["date"],
        parsed,
        with_activity=not indices and ("r12" in product.input_by_name or "sunspot_file" in given),
        with_year="year" in product.input_by_name and "year" not in given,
    )


def _axes(
    product: Product, given: Mapping[str, Any], parsed: Mapping[str, Any], inputs: Mapping[str, Any]
) -> list[Axis]:
    """In the order of a cube's dimensions."""
    axes = {}
    for declared in product.inputs:
        name, kind = declared.name, declared.axis
        if kind is None or (
            name not in given and (inputs[name] is None or kind in ("r12", "month"))
        ):
            continue
        if declared.axis_only_for_list and not is_list(given.get(name)):
            continue
        values = np.ravel(parsed.get(name, inputs[name]))
        if name in ("r12", "sunspots_v2"):
            version_2 = values if name == "sunspots_v2" else values / solar.factor_of(inputs)
            both = {"r12": inputs["r12"], "sunspots_v2": version_2}
            axes[kind] = Axis("r12", "r12", inputs["r12"], (kind,), both)
        else:
            sets = {name: values} | {other: inputs[other] for other in declared.stands_for}
            axes[kind] = Axis(name if kind == "r12" else kind, name, values, (kind,), sets)
    axes |= {
        name: Axis(name, name, np.array(labels), (name,))
        for name, labels in product.fixed_axes.items()
    }
    order = dict.fromkeys(("percent", "r12", "month", *product.sweeps))
    return [axes[kind] for kind in order if kind in axes]


def make_job(
    product_name: str,
    grid: Grid | None,
    given: Mapping[str, Any],
    *,
    variables: str | Iterable[str] | None = None,
    precision: str = "packed",
    folder: Path = Path(),
) -> Job:
    """With every place given and no grid, the grid is that one place."""
    product = product_named(product_name)
    if not isinstance(grid, Grid | None):
        raise InputError(f"grid = {grid!r} is not a gridprop.Grid.")
    given = {product.input_named(n).name: plain_value(v) for n, v in given.items() if v is not None}
    moving = _moving_end(product, given, grid)
    with recording() as sources:
        parsed = {
            n: _parsed(product.input_by_name[n], v, folder) for n, v in given.items() if n != "date"
        }
    dates = [_dated(product, given, parsed)] if given.keys() & {"date", "sunspot_file"} else []
    settable = {"month", "r12"} & product.input_by_name.keys()
    stand_ins: dict[str, Any] = {
        name: axis.inputs[name] for axis in dates for name in settable & axis.inputs.keys()
    }
    if solar.ON_AIR in product.input_by_name.keys() - given.keys():
        stand_ins |= solar.on_air(given.get("date"))
    if moving is not None:
        stand_ins |= {f"{moving}lat": np.zeros(1), f"{moving}lon": np.zeros(1)}
    sweeps = {
        n: v[:, None].astype(float)
        for n, v in parsed.items()
        if product.input_by_name[n].axis in product.sweeps
    }
    inputs = product.complete(parsed | sweeps | stand_ins)
    if moving is None:
        moving = product.places[0]
        grid = Grid(1.0, *(np.repeat(inputs[moving + name], 2).tolist() for name in ("lat", "lon")))

    chosen = product.choose_variables(
        variables, product.defaults(product.cube_defaults, parsed), parsed
    )
    axes = sorted(
        dates + _axes(product, given, parsed, inputs), key=lambda a: a.dimension != "percent"
    )
    job = Job(
        product.name,
        tuple(variable.name for variable in chosen),
        parse_named("precision", PRECISION, precision),
        grid or Grid(),
        moving,
        inputs,
        tuple(axis for axis in axes if axis.dimension not in product.sweeps),
        tuple(axis for axis in axes if axis.dimension in product.sweeps),
        given,
        tuple(sorted(sources)),
    )
    _check(job)
    return job


def _steps_to_check(axis: Axis) -> Iterable[int]:
    """Each month may need a file of its own. Along the others, the ends are the extremes."""
    return range(min(len(axis), 12)) if "month" in axis.covers else {0, len(axis) - 1}


def _check(job: Job) -> None:
    if job.cells > MOST_CELLS:
        raise InputError(f"The job has {job.cells:,} cells. The limit is {MOST_CELLS:,}.")
    product = job.product
    values = sum(
        math.prod(product.sweep_shape(v, job.inputs))
        for v in product.with_sources(job.variables) + job.variables
    )
    if values > MOST_VALUES_A_POINT:
        raise InputError(
            f"The job has {values:,} values for each place and month. "
            f"The limit is {MOST_VALUES_A_POINT:,}."
        )
    for steps in itertools.product(*(_steps_to_check(axis) for axis in job.outer)):
        product.check(job.inputs_at(steps), job.variable_names)
