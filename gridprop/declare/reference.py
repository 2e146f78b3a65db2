"""A product's inputs and variables as Markdown tables, for `gridprop info` and the docs."""

from collections.abc import Iterable, Sequence

from gridprop.declare.inputs import REQUIRED, Input
from gridprop.declare.product import Product
from gridprop.declare.variables import Variable


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _input_row(declared: Input) -> list[str]:
    default = {REQUIRED: "required", None: ""}.get(declared.default, str(declared.default).lower())
    allowed = declared.kind.allowed + ("; or a list" if declared.axis else "")
    return [f"`{declared.name}`", declared.description, allowed, default]


def _variable_row(product: Product, variable: Variable, siblings: int) -> list[str]:
    name = (
        f"`{variable.name}`"
        + (" …" if siblings > 1 else "")
        + (" *" if variable.name in product.cube_defaults else "")
    )
    description = variable.description + (", and so on for each mode" if siblings > 1 else "")
    return [
        name,
        description,
        variable.unit,
        ", ".join(variable.axes),
        f"{variable.resolution:g}" if variable.resolution else "",
    ]


def reference_tables(product: Product) -> str:
    families: dict[str, list[Variable]] = {}
    labels = [label for axis in product.fixed_axes.values() for label in axis.labels]
    for variable in product.public_variables:
        stem, _, label = variable.name.rpartition("_")
        families.setdefault(f"{stem}_" if label in labels else variable.name, []).append(variable)
    inputs = _table(["Input", "Meaning", "Values", "Default"], map(_input_row, product.inputs))
    rows = (_variable_row(product, family[0], len(family)) for family in families.values())
    variables = _table(["Variable", "Meaning", "Unit", "Depends on", "Packed resolution"], rows)
    return f"{inputs}\n\n{variables}\n\nA cube has those marked * unless `variables` is given.\n"
