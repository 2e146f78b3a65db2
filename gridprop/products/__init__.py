"""A product is a function from named inputs to named variables. The drivers run any of them."""

import importlib
from collections.abc import Iterator, Mapping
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
