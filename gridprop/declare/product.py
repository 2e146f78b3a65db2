"""A product: a function from named inputs to named variables."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs, pack
from gridprop.core import stopping
from gridprop.core.arrays import Array
from gridprop.declare.all_variables import means_all
from gridprop.declare.form import Form, Typed
from gridprop.declare.inputs import REQUIRED, Shape
from gridprop.declare.variables import Decision, Reach, Variable
from gridprop.errors import InputError, NoEffectWarning, did_you_mean, warn
from gridprop.readers.text import to_key

LANE_EFFORT_S, VALUE_EFFORT_S = 2e-8, 1e-9
MOST_VARIABLES_NAMED = 4
# Under this key a memo may give a number of lanes. The later lanes then repeat those first ones in
# all but the cheap inputs, so what the product keeps need cover only those.
MEMO_LANES = "lanes"


class UnknownVariableError(InputError):
    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


class FixedAxis(NamedTuple):
    """An axis that no input sets, such as the modes. Each evaluation gives all of it."""

    description: str
    labels: tuple[str, ...]


class Setup(NamedTuple):
    """What a product spends once on each day or month, however many tiles share it."""

    seconds: float = 0.0
    bytes: int = 0  # This is the most that all the days hold at once.


@dataclass(frozen=True, kw_only=True, eq=False)
class Product(Form[Typed]):
    title: str
    method: Callable[[Typed], str]  # the Recommendation and its edition, which a cube records
    variables: Sequence[Variable]
    evaluate: Callable[[Backend, Typed, Outputs], None]
    inner_axes: tuple[str, ...]  # the axes that one evaluation covers, in order
    cube_defaults: tuple[str, ...]
    table_defaults: tuple[str, ...]
    # It raises for inputs that do not go together, or that cannot give these variables.
    check: Callable[[Typed, Collection[str]], None] = lambda inputs, names: None
    # It warns of what shows only across rows, each of which is an evaluation of `cases`.
    check_cases: Callable[[Sequence[Typed], Collection[str]], None] | None = None
    # These say which variables an optional input can change. One that is not listed reaches the
    # variables that have its axis, or all of them if it has no axis.
    reaches: Sequence[Reach] = ()
    # It names whatever in these inputs has no kernel, or returns None.
    numpy_only: Callable[[Typed], str | None] = lambda inputs: None
    # It returns what a lane costs beyond its results, in rough seconds of the kernels on one core.
    effort: Callable[[Typed, Collection[str]], float] = lambda inputs, names: 0.0
    # It returns the seconds that an evaluation costs the product, whatever its number of lanes.
    fixed_effort: Callable[[Typed, Collection[str]], float] = lambda inputs, names: 0.0
    # It returns the seconds that making a day's atlas takes. That day's evaluations share it.
    day_effort: Callable[[Typed], float] = lambda inputs: 0.0
    # It returns the most bytes that `evaluate` holds for a lane beyond its results.
    working_bytes: Callable[[Typed, Collection[str]], int] = lambda inputs, names: 0
    # It returns what a day's measurements cost a process, which keeps the result for every tile.
    setup: Callable[[Typed], Setup] = lambda inputs: Setup()
    # These two see the evaluations of all the days, if there are measurements. They return what
    # the user is told of those, and the attributes that record them.
    measurement_notices: Callable[[Iterable[Typed]], Iterable[str]] = lambda evaluations: ()
    measurement_attributes: Callable[[Iterable[Typed]], Mapping[str, Any]] = lambda evaluations: {}
    # It returns the attributes that the product adds to its cubes.
    attributes: Callable[[Typed], Mapping[str, Any]] = lambda inputs: {}
    marked_sites: tuple[str, ...] = ()  # each NAME for which `attributes` has NAME_lat and NAME_lon
    credits: Callable[[Typed], Iterable[str]] = lambda inputs: ()  # sentences on its data
    fixed_axes: Mapping[str, FixedAxis] = field(default_factory=dict)
    # If `evaluate` itself folds cells on a GPU, that GPU is best used with large tiles.
    folds_on_the_card: bool = False
    # While only these inputs change, `evaluate` gets the same `Outputs.memo` and can reuse work.
    # So one tile covers all their values.
    cheap_inputs: frozenset[str] = frozenset()
    # It returns what a lane costs when only cheap inputs have changed since the last evaluation.
    cheap_effort: Callable[[Typed, Collection[str]], float] = lambda inputs, names: 0.0
    # It returns more inputs that count as given, when the variables are chosen.
    implied_by: Callable[[Collection[str]], Iterable[str]] = lambda given: ()
    decision: Decision | None = None
    common_axes: tuple[str, ...] = ()  # axes on which every variable depends
    chart_frequencies: tuple[float, ...] = ()  # the frequencies of the viewer's chart of a place

    @cached_property
    def variable_by_name(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in self.variables}

    @cached_property
    def public_variables(self) -> list[Variable]:
        return [variable for variable in self.variables if not variable.internal]

    @property
    def result_names(self) -> Collection[str]:
        return self.variable_by_name

    @cached_property
    def _reach_by_input(self) -> dict[str, Reach]:
        found = {}
        for each in self.inputs:
            if each.axis and each.default is not REQUIRED and not each.stands_for:
                along = (v.name for v in self.variables if each.axis in self.axes_of(v))
                found[each.name] = Reach(each.name, " ".join(along))
        found |= {name: reach for reach in self.reaches for name in reach.inputs.split()}
        for each in self.inputs:
            if each.stands_for and found.keys() >= {*each.stands_for}:
                together = " ".join(found[name].variables for name in each.stands_for)
                found.setdefault(each.name, Reach(each.name, together))
        return found

    def reached_by(self, name: str) -> list[str]:
        """Return the public variables that the input of this name can change."""
        if name not in self._reach_by_input:
            return [variable.name for variable in self.public_variables]
        reached = set(self._reach_by_input[name].variables.split())
        return [
            v.name
            for v in self.public_variables
            if v.name in reached or (v.derivation and reached & {*v.derivation.ingredients})
        ]

    @cached_property
    def _reached_by_input(self) -> dict[str, list[str]]:
        return {name: self.reached_by(name) for name in self._reach_by_input}

    def out_of_reach(self, variables: Collection[str]) -> dict[str, str]:
        """Return the inputs that can change none of these variables, as `Inputs.idle` does."""
        reasons = {}
        for name, reached in self._reached_by_input.items():
            if variables and set(variables).isdisjoint(reached):
                listed = ", ".join(reached[:MOST_VARIABLES_NAMED])
                more = " and others" if reached[MOST_VARIABLES_NAMED:] else ""
                advice = self._reach_by_input[name].advice
                reason = f"to these variables. It changes {listed}{more}. {advice}"
                reasons[name] = reason.rstrip(". ")
        return reasons

    def idle(self, inputs: Typed, variables: Collection[str]) -> dict[str, str]:
        """Return every input that has no effect here, each with the reason."""
        return self.out_of_reach(variables) | inputs.idle(variables)

    def warn_of_idle(
        self, inputs: Typed, variables: Collection[str], typed: Collection[str]
    ) -> None:
        super().warn_of_idle(inputs, variables, typed)
        reasons = self.out_of_reach(variables)
        not_yet_named = set(typed) - inputs.idle(variables).keys()
        for notice in self.notices(inputs, reasons, not_yet_named):
            warn(notice, NoEffectWarning)

    def defaults(self, names: Sequence[str], given: Collection[str]) -> list[str]:
        """Return the default variables, less those that need a frequency if none is given."""
        given = {*given, *self.implied_by(given)}
        has_frequency = any(self.input_by_name[name].axis == "frequency" for name in given)
        added = [v.name for v in self.variables if v.default_with and {*v.default_with} <= {*given}]
        return [
            name
            for name in (*names, *added)
            if has_frequency or "frequency" not in self.variable_by_name[name].axes
        ]

    def choose_variables(
        self, names: str | Iterable[str] | None, default: Sequence[str], given: Collection[str]
    ) -> list[Variable]:
        given = {*given, *self.implied_by(given)}
        known = {to_key(variable.name): variable for variable in self.public_variables}
        is_ours_to_choose = names is None or means_all(names)
        if means_all(names):
            names = self.defaults([v.name for v in known.values() if {*v.needs} <= given], given)
        elif isinstance(names, str):
            names = [name for name in names.split(",") if name.strip()]
        if not isinstance(names, Iterable | None):
            raise InputError(f"variables = {names!r} is not a list of names.")
        chosen = {}
        for name in map(str, default if names is None else names):
            if to_key(name) not in known:
                hint = did_you_mean(name, (variable.name for variable in known.values()))
                raise UnknownVariableError(f"{self.name} has no variable {name!r}. {hint}", name)
            chosen[to_key(name)] = known[to_key(name)]
        frequency_input = next(
            (each.name for each in self.inputs if each.axis == "frequency"), None
        )
        if not chosen and is_ours_to_choose and frequency_input:
            raise InputError(f"{self.name} needs {frequency_input} (frequency) for its variables.")
        if not chosen:
            raise InputError("variables is an empty list. Name at least one, or leave it out.")
        return list(chosen.values())

    @cached_property
    def _inputs_by_axis(self) -> dict[str | None, str]:
        return {each.axis: each.name for each in self.inputs if each.shape is Shape.PER_ENTRY}

    def axes_of(self, variable: Variable) -> tuple[str, ...]:
        return variable.axes + self.common_axes

    def inner_shape(self, variable: Variable, inputs: Typed) -> tuple[int, ...]:
        """Return a variable's size along each inner axis: 1 if it does not depend on that axis."""

        def size(axis: str) -> int:
            if axis in self.fixed_axes:
                return len(self.fixed_axes[axis].labels)
            entries = inputs.by_name[self._inputs_by_axis[axis]]
            return 1 if entries is None else len(entries)

        return tuple(
            size(axis) if axis in self.axes_of(variable) else 1 for axis in self.inner_axes
        )

    def with_ingredients(self, variables: Iterable[Variable]) -> list[Variable]:
        """Return the variables that the backend must compute in order to give these."""
        names: list[str] = []
        for each in variables:
            own = each.threshold.answer if each.threshold else each.name
            names += each.derivation.ingredients if each.derivation else [own]
        return [self.variable_by_name[name] for name in dict.fromkeys(names)]

    def lane_effort_s(self, inputs: Typed, variables: Iterable[Variable]) -> float:
        """Return roughly how many seconds one lane takes on one core.

        That sizes tiles and launches, and tells `auto` whether a GPU is worth starting.
        """
        computed = self.with_ingredients(variables)
        values = sum(math.prod(self.inner_shape(variable, inputs)) for variable in computed)
        own = self.effort(inputs, [variable.name for variable in computed])
        return LANE_EFFORT_S + VALUE_EFFORT_S * values + own

    def compute(
        self,
        backend: Backend,
        inputs: Typed,
        variables: Sequence[Variable],
        lanes: int,
        *,
        packed: bool = False,
        dtype: Any = np.float32,
        may_stay: bool = False,
        memo: dict[str, Any] | None = None,
    ) -> dict[str, Array]:
        """Return each variable as an array of (*inner axes, lanes).

        With `may_stay`, a result that needs no more work on the host may be left on the GPU.
        """
        stopping.check()
        results = {}
        for each in variables:
            if each.threshold:
                answer = self.variable_by_name[each.threshold.answer]
                shape = {answer.name: self.inner_shape(answer, inputs)}
                outputs = Outputs(shape, lanes, {}, dtype, self.lane_effort_s(inputs, [answer]))
                outputs.may_stay = may_stay
                outputs.threshold = each.threshold.value
                self.evaluate(backend, inputs, outputs)
                results[each.name] = outputs.on_card.get(answer.name, outputs.arrays[answer.name])
        variables = [each for each in variables if not each.threshold]
        if not variables:
            return results
        ingredients = self.with_ingredients(
            variable for variable in variables if variable.derivation
        )
        resolutions = {v.name: v.resolution for v in variables if packed and v.resolution}
        shapes = {v.name: self.inner_shape(v, inputs) for v in self.with_ingredients(variables)}
        direct_resolutions = {
            name: resolutions[name]
            for name in resolutions.keys() - {each.name for each in ingredients}
        }
        outputs = Outputs(
            shapes, lanes, direct_resolutions, dtype, self.lane_effort_s(inputs, variables)
        )
        outputs.may_stay = may_stay and not (ingredients or resolutions)
        outputs.memo = {} if memo is None else memo
        self.evaluate(backend, inputs, outputs)
        for variable in variables:
            if derivation := variable.derivation:
                derived = derivation.function(
                    inputs, *(outputs.arrays[name] for name in derivation.ingredients)
                )
                values = np.empty((*self.inner_shape(variable, inputs), lanes), dtype)
                values[...] = derived
            else:
                values = outputs.on_card.get(variable.name, outputs.arrays[variable.name])
            unpacked = variable.name in resolutions and values.dtype != np.int16
            results[variable.name] = (
                pack(values, resolutions[variable.name]) if unpacked else values
            )
        return results
