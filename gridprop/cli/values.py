"""The values of `gridprop run --set`, as a job file would have them."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridprop.declare.product import Product
from gridprop.engine.jobs.dimensions import CASES
from gridprop.errors import InputError
from gridprop.readers.text import check_digits, to_key


def _single(text: str) -> Any:
    text = text.strip().strip("'\"")
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text):
        return float(text) if "." in text else int(text)
    # A job's paths start at its own folder, and a command's where it is typed.
    is_file = bool(Path(text).suffix or "/" in text) and os.path.exists(text)  # noqa: PTH110 (it never raises)
    return str(Path(text).absolute()) if is_file else text


def _as_typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_typed(each) for each in value]
    return _single(value) if isinstance(value, str) else value


def _value(name: str, text: str, *, takes_list: bool) -> Any:
    check_digits(f"--set {name}", text)
    text = text.strip()
    if text.startswith(("[", "{")):
        try:
            return _as_typed(tomllib.loads(f"value = {text}")["value"])
        except (tomllib.TOMLDecodeError, RecursionError):
            if not re.fullmatch(r"\[[^][{}]*\]", text):
                raise InputError(
                    f"--set {name}={text[:60]} is neither a list, as [1, 2], nor a range, as "
                    "{start=0, stop=350, step=10}."
                ) from None
            return [_single(each) for each in text[1:-1].split(",")]  # its text lacks quotes
    if takes_list or "," not in text or os.path.exists(text):  # noqa: PTH110
        return _single(text)
    if re.fullmatch(r"[-+]?\d+,\d+", text):
        raise InputError(
            f"--set {name}={text} may be one number or two. "
            f"Write {text.replace(',', '.')} or [{text}]."
        )
    return [_single(each) for each in text.split(",")]


def typed_inputs(product: Product[Any], settings: Mapping[str, str]) -> dict[str, Any]:
    inputs = {}
    for typed, text in settings.items():
        declared = None if to_key(typed) == CASES else product.input_named(typed)
        name = declared.name if declared else CASES
        inputs[name] = _value(name, text, takes_list=not declared or declared.kind.takes_list)
    return inputs
