"""What a page asks for. It can send anything, whatever its form offers."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gridprop.declare.kinds import parse_named
from gridprop.errors import InputError
from gridprop.products.common import LATITUDE, LONGITUDE

LONGEST_TEXT = 200
MOST_ENTRIES = 100


class FieldError(InputError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class StaleError(Exception):
    """This error says that the page no longer waits for the answer."""


def _texts(pairs: Any) -> dict[str, str]:
    texts = dict(pairs)
    if len(texts) > MOST_ENTRIES:
        raise InputError(f"A request may have {MOST_ENTRIES} entries.")
    for name, text in texts.items():
        if not (isinstance(name, str) and isinstance(text, str)):
            raise TypeError
        if max(len(name), len(text)) > LONGEST_TEXT:
            raise FieldError(name, f"{name:.40} is longer than {LONGEST_TEXT} characters.")
    return texts


def _degrees(values: Any, sides: str) -> tuple[float, ...]:
    kinds = {"N": LATITUDE, "E": LONGITUDE}
    pairs = zip(values, sides if values else "", strict=True)
    return tuple(parse_named("A place", kinds[side], value) for value, side in pairs)


@dataclass(frozen=True)
class Request:
    layer: str
    changes: Mapping[str, str] = field(default_factory=dict)  # to the inputs, the newest last
    at: Mapping[str, str] = field(default_factory=dict)  # a label for each dimension
    box: tuple[float, ...] = ()  # south, north, west and east; by default the scene's own
    point: tuple[float, ...] = ()  # one place, in place of a map
    quick: bool = False  # one coarse map, to follow a drag
    whole: bool = False  # as much as a saved page can hold
    text: str = ""  # to be read as a site or an hour

    @classmethod
    def of(cls, body: bytes) -> "Request":
        try:
            sent = json.loads(body)
            return cls(
                **_texts({name: sent.get(name, "") for name in ("layer", "text")}),  # type: ignore[arg-type]
                changes=_texts(sent.get("changes", ())),
                at=_texts(sent.get("at", ())),
                box=_degrees(sent.get("box", ()), "NNEE"),
                point=_degrees(sent.get("point", ()), "NE"),
                quick=bool(sent.get("quick")),
            )
        except InputError:
            raise
        except (AttributeError, RecursionError, TypeError, ValueError):
            raise InputError("The request is not one that the page sends.") from None
