"""A form is a set of declared inputs. It finds one by name, and completes what was given."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from gridprop.declare.inputs import REQUIRED, Input, Inputs, Shape
from gridprop.declare.kinds import parse_named
from gridprop.declare.units import UNIT_BY_HEADING, headings_like, without_other_units
from gridprop.errors import InputError, did_you_mean, warn
from gridprop.readers.text import to_key

Typed = TypeVar("Typed", bound=Inputs)
# The inputs that are given, by name. Each is parsed, and has its input's shape.
Given = Mapping[str, Any]


def idle_notice(name: str, reason: str) -> str:
    return f"{name} does nothing {reason}."


@dataclass(frozen=True, kw_only=True, eq=False)
class Form(Generic[Typed]):
    name: str
    inputs_type: type[Typed]
    places: tuple[str, ...] = ("",)  # the prefixes of lat and lon for which a grid can stand

    @cached_property
    def inputs(self) -> list[Input]:
        return self.inputs_type.declared()

    @cached_property
    def input_by_name(self) -> dict[str, Input]:
        return {declared.name: declared for declared in self.inputs}

    @property
    def result_names(self) -> Collection[str]:
        """Return the names of the results. A form with none writes no table of its own."""
        return ()

    def input_named(self, name: str) -> Input:
        if declared := self.input_by_name.get(to_key(name)):
            return declared
        hint = did_you_mean(name, without_other_units(to_key(name), self.input_by_name))
        if alike := [each for each in headings_like(to_key(name)) if each in self.input_by_name]:
            choices = " or ".join(f"{each} in {UNIT_BY_HEADING[each].symbol}" for each in alike)
            unit = UNIT_BY_HEADING[to_key(name)].symbol
            hint = f"Convert the value, and give {choices}. Only a table's column may be in {unit}."
        raise InputError(f"{self.name} has no input {name!r}. {hint}")

    def parse(self, name: str, value: Any, folder: Path = Path()) -> Any:
        """Parse one value as the user gave it, and shape it to serve all the lanes."""
        declared = self.input_by_name[name]
        return declared.for_all_lanes(parse_named(name, declared.kind, value, folder))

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

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        return {
            each.name: None if each.default is None else self.parse(each.name, each.default)
            for each in self.inputs
            if each.default is not REQUIRED
        }

    def with_implied(self, given: Given) -> dict[str, Any]:
        """Return the given inputs, together with the inputs that they stand for."""
        values = dict(given)
        for declared in (self.input_by_name[name] for name in given):
            implied = declared.implies(given[declared.name], given) if declared.stands_for else ()
            for other, value in zip(declared.stands_for, implied, strict=True):
                if other in values and not declared.only_a_default:
                    raise InputError(f"Give {other} or {declared.name}, not both.")
                values.setdefault(other, value)
        return values

    def overridden(self, given: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return the inputs with the changes made.

        A change also takes the place of what it stands for, and of what stands for it. So power_w
        replaces power_kw, and power_kw replaces power_w.
        """
        replaced = set(changes)
        for name in changes:
            declared = self.input_by_name[name]
            replaced.update(declared.stands_for)
        rivals = {
            each.name
            for each in self.inputs
            if not each.only_a_default and replaced.intersection(each.stands_for)
        }
        kept = {name: value for name, value in given.items() if name not in replaced | rivals}
        return kept | dict(changes)

    def warn_of_values(self, given: Given) -> None:
        for name, value in self.with_implied(given).items():
            self.input_by_name[name].warn_if_needed(value)

    def idle_notices(
        self, inputs: Typed, variables: Collection[str], typed: Collection[str]
    ) -> list[str]:
        """Return a sentence on each of the `typed` inputs that has no effect beside the others."""
        return self.notices(inputs, inputs.idle(variables), typed)

    def notices(
        self, inputs: Typed, reasons: Mapping[str, str], typed: Collection[str]
    ) -> list[str]:
        """Return a sentence on each `typed` input in `reasons`, unless it repeats its default."""
        return [
            idle_notice(name, reason)
            for name, reason in reasons.items()
            if name in typed
            and name in inputs.given
            and not np.all(inputs.by_name[name] == self._defaults[name])
        ]

    def warn_of_idle(
        self, inputs: Typed, variables: Collection[str], typed: Collection[str]
    ) -> None:
        for notice in self.idle_notices(inputs, variables, typed):
            warn(notice)

    def complete(self, given: Given) -> Typed:
        """Return the typed inputs: those given, those that they stand for, and the defaults."""
        self.require(given)
        values = self._defaults | self.with_implied(given)
        for declared in self.inputs:
            if declared.shape is Shape.PER_ENTRY and values[declared.name] is not None:
                values[declared.name] = np.atleast_2d(values[declared.name])
        return self.inputs_type.of(values, given)
