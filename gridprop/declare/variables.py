"""The declaration of a variable, which is one quantity that a product can give."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from gridprop.core.arrays import Array
from gridprop.declare.inputs import Inputs


class Derivation(NamedTuple):
    """A variable that NumPy makes from those of the backend: `function(inputs, *ingredients)`."""

    ingredients: tuple[str, ...]
    function: Callable[..., Array]


class Reach(NamedTuple):
    """Some optional inputs, and the only variables that they can change. Spaces part the names.

    A variable that is derived from one of these is reached too, and need not be listed.
    """

    inputs: str
    variables: str
    advice: str = ""  # a sentence for whoever gives such an input to other variables


class Gap(NamedTuple):
    """A gap is where a variable is NaN because its method does not apply there.

    That differs from a NaN which says that there is no signal. A statistic or a share of an area
    that meets a gap warns of it.
    """

    where: str  # these words follow "NAME is NaN" in the warning
    is_met: Callable[[Any], Array]  # it returns, from the inputs, which lanes are in the gap
    axes: tuple[str, ...] = ()  # the variable's axes along which the gap comes and goes
    advice: str = ""


class Decision(NamedTuple):
    """A product can say whether this variable reaches a threshold sooner than what its value is.

    The engine then asks for one of two internal variables, which are 1 or 0. The product finds the
    threshold in `Outputs.threshold`, and is asked for nothing else in that evaluation.
    """

    variable: str  # it is never NaN
    span: tuple[float, float]  # its least and its greatest value
    axis: str
    of_each: str  # the variable that answers at each value of the axis
    of_any: str  # the variable that says whether any value of the axis reaches the threshold
    can_decide: Callable[[Any], bool]  # it says whether the product can do so for these inputs


class Threshold(NamedTuple):
    """This names one of a `Decision`'s two variables, and the threshold that it is for."""

    answer: str
    value: float


@dataclass(frozen=True)
class Variable:
    name: str
    unit: str
    description: str
    # It depends on these axes, besides place; "r12" stands for any solar index.
    axes: tuple[str, ...]
    resolution: float | None = None  # that of its packed values; with None it stays float32
    labels: tuple[str, ...] = ()  # what each of its whole values means
    labels_from: Callable[[Any], tuple[str, ...]] | None = None  # labels that the inputs decide
    derivation: Derivation | None = None
    internal: bool = False  # it is only an ingredient of other variables
    default_with: tuple[str, ...] = ()  # inputs that, all given, add it to the defaults
    needs: tuple[str, ...] = ()  # inputs without which "all" leaves it out
    costly: bool = False  # a lazy cube computes it apart from the others
    remark: str = ""  # what the title of a picture adds
    gap: Gap | None = None
    threshold: Threshold | None = None  # the engine sets it, on a copy of a `Decision`'s variable

    def labelled_by(self, inputs: Inputs) -> "Variable":
        return replace(self, labels=self.labels_from(inputs)) if self.labels_from else self
