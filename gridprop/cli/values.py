"""The values of `--set`, as a job file would have them."""

import glob
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridprop.declare.inputs import Input
from gridprop.declare.product import Product
from gridprop.engine.jobs.dimensions import CASES, is_one_value
from gridprop.errors import InputError
from gridprop.readers.text import check_digits, to_key

# Each of these could be one number with a comma in it, as well as a list.
ONE_NUMBER_OR_SEVERAL = re.compile(
    r"""[-+]?(
        \d+,\d+                           # 2,5 and 1,500
        | \d{1,3}(,\d{3})+\.\d+            # 1,500.0
        | \d{1,3}([. ]\d{3})+,\d+          # 1.500,5
        | \d{1,3}(,\d{3})*,0\d\d(,\d{3})*  # 1,000,000
    )([eE][-+]?\d+)?\s*[^\d,]*             # and a unit, as in 1,500 W
    """,
    re.VERBOSE,
)


def _single(text: str) -> Any:
    text = text.strip().strip("'\"")
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text):
        return float(text) if "." in text else int(text)
    # A job's paths start at its own folder, and a command's where it is typed.
    is_file = bool(Path(text).suffix or "/" in text) and os.path.exists(text)  # noqa: PTH110 (it never raises)
    return str(Path(text).absolute()) if is_file else text


def _from_here(value: Any) -> Any:
    """Return a folder or a pattern as a whole path, if it is found where the command is typed."""
    if isinstance(value, list):
        return [_from_here(each) for each in value]
    text = str(value)  # A folder may be named by a year.
    is_found = os.path.isdir(text) or next(glob.iglob(text, recursive=True), None)  # noqa: PTH112, PTH207
    return str(Path(text).absolute()) if is_found else value


def _as_typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_typed(each) for each in value]
    return _single(value) if isinstance(value, str) else value


def _split_at_commas(declared: Input, text: str) -> Any:
    """Return the values of a list that has no brackets, unless its commas are within a value."""
    for item in re.split(r",\s+", text):
        if ONE_NUMBER_OR_SEVERAL.fullmatch(item):
            raise InputError(
                f"--set {declared.name}={text} may be one number or two. Write one number with "
                f"a decimal point and no comma, or a list in brackets: [{text}]."
            )
    parts = [_single(each) for each in text.split(",")]
    # The antenna HR 4/4/0,5 is one value, whereas the names A,B are two.
    is_whole = is_one_value(declared, text, Path()) and not all(
        is_one_value(declared, part, Path()) for part in parts
    )
    return _single(text) if is_whole else parts


def _value(name: str, text: str, declared: Input | None) -> Any:
    """Return one value, a list or a range. `cases` has no declaration."""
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
            return [_single(each) for each in text[1:-1].split(",")]  # Its texts lack quotes.
    is_file = os.path.exists(text)  # noqa: PTH110
    if not declared or declared.kind.takes_list or "," not in text or is_file:
        return _single(text)
    return _split_at_commas(declared, text)


def typed_inputs(product: Product[Any], settings: Mapping[str, str]) -> dict[str, Any]:
    """Return the inputs that `run --set` gives."""
    inputs = {}
    for typed, text in settings.items():
        declared = None if to_key(typed) == CASES else product.input_named(typed)
        name = declared.name if declared else CASES
        inputs[name] = _value(name, text, declared)
        if declared and declared.kind.joins_files:
            inputs[name] = _from_here(inputs[name])
    return inputs


def inputs_for_all_rows(product: Product[Any], settings: Mapping[str, str]) -> dict[str, Any]:
    """Return the inputs that `points --set` gives. What can be one value, as 14,1, is one."""
    inputs = {}
    for typed, text in settings.items():
        declared = product.input_named(typed)
        may_be_several = "," in text or text.lstrip().startswith(("[", "{"))
        is_several = may_be_several and not is_one_value(declared, text, Path())
        inputs[declared.name] = _value(declared.name, text, declared) if is_several else text
    return inputs
