"""A product is a function from named inputs to named variables. The drivers run any of them."""

import importlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gridprop.errors import InputError, did_you_mean
from gridprop.readers.text import to_key

if TYPE_CHECKING:
    from gridprop.declare.product import Product

NAMES = ("hf", "network", "ionosphere", "noise", "satellite", "lfmf", "refractivity")


class _Products(Mapping[str, "Product[Any]"]):
    """Each is imported when first asked for, since a short run is mostly imports."""

    def __getitem__(self, name: str) -> "Product[Any]":
        if name not in NAMES:
            raise KeyError(name)
        return importlib.import_module(f"{__name__}.{name}.product").PRODUCT

    def __iter__(self) -> Iterator[str]:
        return iter(NAMES)

    def __len__(self) -> int:
        return len(NAMES)


PRODUCTS = _Products()


def product_named(name: str) -> "Product[Any]":
    if product := PRODUCTS.get(to_key(str(name))):
        return product
    raise InputError(f"product = {name!r} is not known. {did_you_mean(str(name), PRODUCTS)}")


@contextmanager
def pointing_to_other_products() -> Iterator[None]:
    """The refusal of a variable then says which products have it."""
    from gridprop.declare.product import UnknownVariableError

    try:
        yield
    except UnknownVariableError as error:
        name = to_key(error.name)
        if homes := [each.name for each in PRODUCTS.values() if name in each.variable_by_name]:
            error.args = (f"{error} {name} is in the product {' or '.join(homes)}.",)
        raise
