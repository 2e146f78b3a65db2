"""How a product declares its inputs and variables, once, for checks, files, help and docs."""

import math
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs, pack
from gridprop.core.arrays import Array
from gridprop.declare.kinds import Kind, parse_named
from gridprop.errors import GridpropWarning, InputError, did_you_mean
from gridprop.readers.text import to_key

REQUIRED = "required"
GIVEN = "given"  # among the inputs, the names of those that were given
LANE_EFFORT_S, VALUE_EFFORT_S = 1e-7, 1e-9

# What `evaluate` receives. A shared input is one object. Any other is an array whose last axis has
# a length of 1 or of the lanes; a sweep has its entries before that. One not given is None.
Inputs = Mapping[str, Any]


ColumnTest = Callable[[Collection[str], Collection[str] | None], bool]


def unless(*rivals: str) -> ColumnTest:
    return lambda given, variables: not any(name in given for name in rivals)


def only_with(*partners: str) -> ColumnTest:
    return lambda given, variables: any(name in given for name in partners)


@dataclass(frozen=True)
class Input:
    name: str
    description: str
    kind: Kind
    default: Any = REQUIRED
    axis: str | None = None  # the dimension that a list makes
    axis_only_for_list: bool = False
    shared: bool = False  # one value serves all the lanes of an evaluation
    stands_for: tuple[str, ...] = ()  # other inputs that it sets
    # Their values, from its own and from all that is given.
    implies: Callable[[Any, Mapping[str, Any]], Iterable[Any]] = lambda value, given: value
    only_a_default: bool = False  # they may be given too, and then win
    caution: tuple[Callable[[Any], Any], str] | None = None  # a test of values, and its warning
    # Tables had columns of this name before it was an input, and those must still pass through.
    # It is told the other inputs that are given, and the variables, if any were named.
    counts_as_column: ColumnTest = lambda given, variables: True
    passes_if_unreadable: bool = False  # such a column, if none of its first cells is a value

    def warn_if_needed(self, values: Any) -> None:
        if self.caution and np.any(self.caution[0](values)):
            warnings.warn(self.caution[1], GridpropWarning, stacklevel=2)


class Derivation(NamedTuple):
    """A variable that NumPy makes from those of the backend: `function(inputs, *sources)`."""

    sources: tuple[str, ...]
    function: Callable[..., Array]


@dataclass(frozen=True)
class Variable:
    name: str
    unit: str
    description: str
    # Those that it depends on, besides place; "r12" stands for any solar index.
    axes: tuple[str, ...]
    step: float | None = None  # when packed; None stays float32
    labels: tuple[str, ...] = ()  # what each of its whole values means
    labels_in: str | None = None  # the input whose `names` are those
    derivation: Derivation | None = None
    internal: bool = False  # only a source of others
    default_with: tuple[str, ...] = ()  # inputs that, all given, add it to the defaults
    needs: tuple[str, ...] = ()  # inputs without which "all" leaves it out
    costly: bool = False  # a lazy cube computes it apart from the others

    def labelled_by(self, inputs: Inputs) -> "Variable":
        return replace(self, labels=inputs[self.labels_in].names) if self.labels_in else self


@dataclass(frozen=True)
class Product:
    name: str
    title: str
    inputs: Sequence[Input]
    variables: Sequence[Variable]
    evaluate: Callable[[Backend, Inputs, Outputs], None]
    sweeps: tuple[str, ...]  # the axes that one evaluation covers, in order
    cube_defaults: tuple[str, ...]
    table_defaults: tuple[str, ...]
    # Raises for inputs that do not go together, or that cannot give these variables.
    check: Callable[[Inputs, Collection[str]], None] = lambda inputs, names: None
    # What, if anything, in these inputs has no kernel.
    numpy_only: Callable[[Inputs], str | None] = lambda inputs: None
    # Roughly, in seconds of the compiled kernels on one core, what a lane costs beyond its results.
    effort: Callable[[Inputs, Collection[str]], float] = lambda inputs, names: 0.0
    fixed_axes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    places: tuple[str, ...] = ("",)  # the prefixes of lat and lon for which a grid can stand
    least_tile_points: int = (
        1  # on the kernels, however long it takes: else their launches cost more
    )

    @cached_property
    def input_by_name(self) -> dict[str, Input]:
        return {declared.name: declared for declared in self.inputs}

    @cached_property
    def variable_by_name(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in self.variables}

    @cached_property
    def public_variables(self) -> list[Variable]:
        return [variable for variable in self.variables if not variable.internal]

    def input_named(self, name: str) -> Input:
        if declared := self.input_by_name.get(to_key(name)):
            return declared
        raise InputError(
            f"{self.name} has no input {name!r}. {did_you_mean(name, self.input_by_name)}"
        )

    def defaults(self, names: Sequence[str], given: Collection[str]) -> list[str]:
        """Those of the default variables that need no frequency, unless one is given."""
        tuned = any(self.input_by_name[name].axis == "frequency" for name in given)
        added = [v.name for v in self.variables if v.default_with and {*v.default_with} <= {*given}]
        return [
            name
            for name in (*names, *added)
            if tuned or "frequency" not in self.variable_by_name[name].axes
        ]

    def choose_variables(
        self, names: str | Iterable[str] | None, default: Sequence[str], given: Collection[str]
    ) -> list[Variable]:
        known = {to_key(variable.name): variable for variable in self.public_variables}
        if isinstance(names, str):
            names = (
                [name for name, variable in known.items() if {*variable.needs} <= {*given}]
                if to_key(names) == "all"
                else [name for name in names.split(",") if name.strip()]
            )
        if not isinstance(names, Iterable | None):
            raise InputError(f"variables = {names!r} is not a list of names.")
        chosen = {}
        for name in map(str, default if names is None else names):
            if to_key(name) not in known:
                hint = did_you_mean(name, (variable.name for variable in known.values()))
                raise InputError(f"{self.name} has no variable {name!r}. {hint}")
            chosen[to_key(name)] = known[to_key(name)]
        if not chosen:
            raise InputError("variables is an empty list. Name at least one, or leave it out.")
        return list(chosen.values())

    def has_stand_in(self, name: str, given: Iterable[str]) -> bool:
        return any(name in self.input_by_name[other].stands_for for other in given)

    def require(self, given: Collection[str]) -> None:
        for declared in self.inputs:
            name = declared.name
            if (
                declared.default is REQUIRED
                and name not in given
                and not self.has_stand_in(name, given)
            ):
                raise InputError(
                    f"{self.name} needs {name} ({declared.description}): {declared.kind.allowed}."
                )

    def complete(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Parsed inputs, with those that they stand for and with the defaults."""
        self.require(given)
        inputs = {**given, GIVEN: tuple(sorted(given))}
        for declared in (self.input_by_name[name] for name in given):
            implied = declared.implies(given[declared.name], given) if declared.stands_for else ()
            for other, value in zip(declared.stands_for, implied, strict=True):
                if other in inputs and not declared.only_a_default:
                    raise InputError(f"Give {other} or {declared.name}, not both.")
                inputs.setdefault(other, value)
        for declared in self.inputs:
            if declared.name in inputs:
                declared.warn_if_needed(inputs[declared.name])
            elif declared.default is None:
                inputs[declared.name] = None
            else:
                value = parse_named(declared.name, declared.kind, declared.default, Path())
                inputs[declared.name] = value if declared.shared else np.array([value]).T
        return inputs | {
            d.name: np.atleast_2d(inputs[d.name])
            for d in self.inputs
            if d.axis in self.sweeps and inputs[d.name] is not None
        }

    def sweep_shape(self, variable: Variable, inputs: Inputs) -> tuple[int, ...]:
        """Its size along every sweep: 1 along those that it does not depend on."""
        sizes = {axis: len(labels) for axis, labels in self.fixed_axes.items()}
        sizes |= {
            d.axis: len(inputs[d.name])
            for d in self.inputs
            if d.axis in self.sweeps and inputs[d.name] is not None
        }
        return tuple(sizes.get(axis, 1) if axis in variable.axes else 1 for axis in self.sweeps)

    def with_sources(self, variables: Iterable[Variable]) -> list[Variable]:
        """What the backend must compute for these."""
        names = (
            name for v in variables for name in (v.derivation.sources if v.derivation else [v.name])
        )
        return [self.variable_by_name[name] for name in dict.fromkeys(names)]

    def lane_effort_s(self, inputs: Inputs, variables: Iterable[Variable]) -> float:
        """It sizes tiles and launches, and tells `auto` whether a GPU is worth starting."""
        computed = self.with_sources(variables)
        values = sum(math.prod(self.sweep_shape(variable, inputs)) for variable in computed)
        own = self.effort(inputs, [variable.name for variable in computed])
        return LANE_EFFORT_S + VALUE_EFFORT_S * values + own

    def compute(
        self,
        backend: Backend,
        inputs: Inputs,
        variables: Sequence[Variable],
        lanes: int,
        *,
        packed: bool = False,
        dtype: Any = np.float32,
    ) -> dict[str, Array]:
        """Each variable as (*sweeps, lanes)."""
        sources = self.with_sources(variable for variable in variables if variable.derivation)
        steps = {v.name: v.step for v in variables if packed and v.step}
        shapes = {v.name: self.sweep_shape(v, inputs) for v in self.with_sources(variables)}
        direct_steps = {
            name: steps[name] for name in steps.keys() - {source.name for source in sources}
        }
        outputs = Outputs(shapes, lanes, direct_steps, dtype, self.lane_effort_s(inputs, variables))
        self.evaluate(backend, inputs, outputs)
        results = {}
        for variable in variables:
            if derivation := variable.derivation:
                derived = derivation.function(
                    inputs, *(outputs.arrays[name] for name in derivation.sources)
                )
                values = np.empty((*self.sweep_shape(variable, inputs), lanes), dtype)
                values[...] = derived
            else:
                values = outputs.arrays[variable.name]
            unpacked = variable.name in steps and values.dtype != np.int16
            results[variable.name] = pack(values, steps[variable.name]) if unpacked else values
        return results
