"""An input, and the typed object in which a product receives all of its own.

A *lane* is one of the places or rows that an evaluation computes side by side.
"""

import enum
import functools
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple, Self, TypeAlias, TypeVar, get_args, get_type_hints

import numpy as np
from cachetools import cached

from gridprop.core.arrays import Array, of_lanes
from gridprop.declare.kinds import Kind
from gridprop.errors import NoEffectWarning, warn

REQUIRED = "required"
Nested = TypeVar("Nested", bound="Inputs")


class Shape(enum.Enum):
    SHARED = "one object, which serves all the lanes"
    PER_LANE = "an array whose last axis has a length of 1 or of the lanes"
    PER_ENTRY = "an array of (entries, 1 or lanes): every lane is computed for each entry"


# A field's type says its shape. One of any other type is shared.
PerLane: TypeAlias = Annotated[Array, Shape.PER_LANE]
PerEntry: TypeAlias = Annotated[Array, Shape.PER_ENTRY]

# A column test says whether a table's column counts as an input. It is told the names of the
# inputs that are given, and those of the variables if any were named.
ColumnTest = Callable[[Collection[str], Collection[str] | None], bool]


def always(given: Collection[str], variables: Collection[str] | None) -> bool:
    return True


def unless(*rivals: str) -> ColumnTest:
    return lambda given, variables: not any(name in given for name in rivals)


def for_variables(*names: str) -> ColumnTest:
    return lambda given, variables: any(name in (variables or ()) for name in names)


def only_with(*partners: str) -> ColumnTest:
    return lambda given, variables: any(name in given for name in partners)


class Ceiling(NamedTuple):
    """The value above which a method takes an input as that value, and the warning of it."""

    value: float
    warning: str


@dataclass(frozen=True)
class Input:
    description: str
    kind: Kind
    default: Any = REQUIRED
    axis: str | None = None  # the axis that a list of it makes, as `Variable.axes` names it
    axis_only_for_list: bool = False
    attributes: Mapping[str, str] = field(default_factory=dict)  # of that coordinate, for CF
    stands_for: tuple[str, ...] = ()  # other inputs that it sets
    # It returns the values of those inputs, from its own value and from all that is given.
    implies: Callable[[Any, Mapping[str, Any]], Iterable[Any]] = lambda value, given: value
    only_a_default: bool = False  # the inputs that it stands for may be given too, and then win
    caution: tuple[Callable[[Any], Any], str] | None = None  # a test of values, and its warning
    ceiling: Ceiling | None = None
    # Older tables had columns of this name for their own ends, and those must still pass through.
    counts_as_column: ColumnTest = always
    # Such a column also passes through if none of its first cells is a value of this input.
    passes_if_unreadable: bool = False
    # These two come from the field that it is declared on.
    name: str = ""
    shape: Shape = Shape.SHARED

    @property
    def shared(self) -> bool:
        return self.shape is Shape.SHARED

    def for_all_lanes(self, value: Any) -> Any:
        """Return one parsed value in this input's shape. A site's parts lie along a first axis."""
        return value if self.shared else np.asarray(value)[..., None]

    def warn_if_needed(self, values: Any) -> None:
        if self.caution and np.any(self.caution[0](values)):
            warn(self.caution[1])
        if self.ceiling and np.any(values > self.ceiling.value):
            warn(self.ceiling.warning, NoEffectWarning)


@dataclass(frozen=True)
class Group:
    """It declares a field that is itself an `Inputs`, whose inputs take a common prefix."""

    prefix: str = ""
    whose: str = ""  # for "{whose}" in their descriptions

    def _unprefixed(self, names: Collection[str]) -> list[str]:
        return [name.removeprefix(self.prefix) for name in names if name.startswith(self.prefix)]

    def adopt(self, member: Input) -> Input:
        if not self.prefix:
            return member
        return replace(
            member,
            name=self.prefix + member.name,
            description=member.description.format(whose=self.whose),
            counts_as_column=lambda given, variables: member.counts_as_column(
                self._unprefixed(given), variables
            ),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs:
    """A product subclasses this, with a field of `Annotated[TYPE, Input(…)]` for each input.

    An input with a default of None is None if it was not given.
    """

    given: tuple[str, ...] = ()  # the names that the user gave, without the prefix
    prefix: str = ""

    @classmethod
    def declared(cls) -> list[Input]:
        found = []
        for declared in _inputs_of(cls).values():
            if isinstance(declared, Input):
                found.append(declared)
            else:
                group, members = declared
                found += map(group.adopt, members.declared())
        return found

    @classmethod
    def nested(cls, kind: type[Nested]) -> type[Nested] | None:
        """Return the class of the group of this kind that these inputs hold, at any depth."""
        if issubclass(cls, kind):
            return cls
        groups = (each[1] for each in _inputs_of(cls).values() if not isinstance(each, Input))
        return next(filter(None, (group.nested(kind) for group in groups)), None)

    @classmethod
    def of(cls, values: Mapping[str, Any], given: Collection[str], prefix: str = "") -> Self:
        """Build the inputs from a value for each of them, keyed by its name with all prefixes."""
        fields = {}
        for name, declared in _inputs_of(cls).items():
            if isinstance(declared, Input):
                fields[name] = values[prefix + declared.name]
            else:
                group, members = declared
                fields[name] = members.of(values, given, prefix + group.prefix)
        own = sorted(name.removeprefix(prefix) for name in given if name.startswith(prefix))
        return cls(given=tuple(own), prefix=prefix, **fields)

    @functools.cached_property
    def by_name(self) -> dict[str, Any]:
        """Return every value by its input's whole name, for code that serves all the products."""
        values = {}
        for name, declared in _inputs_of(type(self)).items():
            if isinstance(declared, Input):
                values[self.prefix + declared.name] = getattr(self, name)
            else:
                values |= getattr(self, name).by_name
        return values

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        """Return the inputs of this class that have no effect beside the others, given or not.

        Each has a reason, which ends a sentence that begins "NAME does nothing". Which variables an
        input can change is declared apart from this, in `Product.reaches`.
        """
        return {}

    def idle(self, variables: Collection[str]) -> dict[str, str]:
        """Return the `own_idle` of these inputs and of their groups, keyed by whole names."""
        found = {self.prefix + name: why for name, why in self.own_idle(variables).items()}
        for name, declared in _inputs_of(type(self)).items():
            if not isinstance(declared, Input):
                found = getattr(self, name).idle(variables) | found
        return found

    def take(self, lanes: slice | Array) -> Self:
        """Return the inputs of some of the lanes."""
        changes = {}
        for name, declared in _inputs_of(type(self)).items():
            value = getattr(self, name)
            if not isinstance(declared, Input):
                changes[name] = value.take(lanes)
            elif not declared.shared and value is not None:
                changes[name] = of_lanes(value, lanes)
        return replace(self, **changes)


def idle_if(condition: object, names: str, reason: str) -> dict[str, str]:
    """Return an entry of `own_idle` for each name, if the condition holds. Spaces part them."""
    return dict.fromkeys(names.split() if condition else (), reason)


def _shape_in(hint: Any) -> Shape:
    if isinstance(hint, Shape):
        return hint
    inner = (_shape_in(part) for part in get_args(hint))
    return next((shape for shape in inner if shape is not Shape.SHARED), Shape.SHARED)


@cached({})
def _inputs_of(kind: type) -> dict[str, Input | tuple[Group, type[Inputs]]]:
    """Return the input or the group that each field of a class declares."""
    found: dict[str, Input | tuple[Group, type[Inputs]]] = {}
    for name, hint in get_type_hints(kind, include_extras=True).items():
        match get_args(hint):
            case (members, Group() as group):
                found[name] = group, members
            case (*_, Input() as declared):
                found[name] = replace(declared, name=declared.name or name, shape=_shape_in(hint))
    return found
