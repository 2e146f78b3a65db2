"""The user's own global attributes."""

import re
from collections.abc import Mapping
from typing import Any

from gridprop.declare.kinds import plain_value
from gridprop.errors import InputError
from gridprop.products import PRODUCTS

NAME = re.compile(r"[A-Za-z]\w{0,99}", re.ASCII)
# Readers of a cube rely on these.
OURS = {"conventions", "product", "method", "backend", "gridprop_version", "format_version", "job"}
OURS |= {"coordinates", "forecast"}
ADDED_TO = ("history", "source")
LONGEST_TEXT = 50_000


def _marks_a_place(name: str) -> bool:
    """Return whether a cube of any product may have this attribute, for a map to mark a site."""
    return name.endswith(("_lat", "_lon")) and any(
        name in product.input_by_name or name.rpartition("_")[0] in product.marked_sites
        for product in PRODUCTS.values()
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 2**63


def _storable(name: str, value: Any) -> Any:
    if _is_number(value) or (isinstance(value, list) and value and all(map(_is_number, value))):
        return value
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        value = ", ".join(value)  # as the conventions write keywords
    text = str(value).lower() if isinstance(value, bool) else value
    if not isinstance(text, str) or "\0" in text or len(text) > LONGEST_TEXT:
        raise InputError(
            f"The attribute {name} must be a number, a list of them, or text of at most "
            f"{LONGEST_TEXT:,} characters."
        )
    return text.encode(errors="replace").decode()


def own_attributes(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("attributes must be a table, under a line such as [attributes].")
    for name in map(str, given):
        if not NAME.fullmatch(name):
            raise InputError(f"The attribute {name!r:.60} needs a name of letters, digits and _.")
        if name.lower() in OURS or _marks_a_place(name.lower()):
            raise InputError(f"The attribute {name} is gridprop's own. Give yours another name.")
    return {str(name): _storable(name, plain_value(value)) for name, value in given.items()}


def with_own(ours: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Join our attributes with the user's, which win. Our history and source follow theirs."""
    both = {name: f"{own[name]}\n{ours[name]}" for name in ADDED_TO if name in own and name in ours}
    return {**ours, **own, **both}
