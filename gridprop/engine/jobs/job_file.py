"""Job files: TOML, read as leniently as can be done without guessing."""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridprop.declare.kinds import Flag, parse_named
from gridprop.declare.product import Product
from gridprop.engine.jobs.dimensions import CASES
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.making import make_job
from gridprop.errors import InputError, did_you_mean
from gridprop.products import PRODUCTS, product_named
from gridprop.products.solar.dates import DateRules
from gridprop.readers.text import (
    THOUSANDS_OR_DECIMAL,
    TYPOGRAPHY,
    check_digits,
    may_hold_decimal_commas,
    read_text,
    to_key,
)
from gridprop.version import FORMAT_VERSION

LIMIT_MB = 1
KEYS = (
    "format_version",
    "product",
    "variables",
    "precision",
    "compress",
    "tile_points",
    "grid",
    "inputs",
    "statistics",
    "regions",
    "attributes",
    "reanalysis",
)
GRID_KEYS = ("step", "lat", "lon")
COMMA_NUMBER = r"[-+]?\d+,\d+"
LOOSE_NUMBER = re.compile(r"(?<![^\s\[,])[-+]?(0\d+(\.\d*)?|\.\d+|\d+\.)(?![^\s\],])")
# The lists that could be of fractions and of any length.
FRACTIONAL_LIST = re.compile(
    r"^[ \t]*(frequency\w*|height_km|percent|r12|f107|sunspots_v2"
    r"|(?!relative_)\w+_(?:kw|w|db|m|km|hz|ms|mhz|bearing|slew|factor|fraction))\s*=\s*\[([^][#;]*)\]",
    re.I | re.M,
)


def _strict_number(match: re.Match[str]) -> str:
    """Return a number as TOML allows it. One such as 0015 becomes text, as it may be an hour."""
    return f'"{match[0]}"' if re.match(r"[-+]?0\d\d", match[0]) else f"{float(match[0]):.15g}"


def _check_lists(path: Path, text: str) -> None:
    elsewhere = bool(re.search(rf"=\s*{COMMA_NUMBER}\s*(#|$)", text, re.M))
    for match in FRACTIONAL_LIST.finditer(text):
        if may_hold_decimal_commas(match[2], others_have_them=elsewhere):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(
                f"{path}, line {line}: the commas in {match[1]} may be decimal ones. "
                "Write decimals with a point, and a space after each comma between values."
            )


def _mended_line(line: str) -> str:
    """Return a line with its decimal commas, semicolons, True and numbers such as .1 mended."""
    match = (
        re.fullmatch(r"""(\s*[\w"' -]+=\s*|\s*(?=[-+.\d]))([^"'#]*?)(\s*(?:#.*)?)""", line)
        if len(line) < 2000
        else None
    )
    if not match:
        return line
    key, value, comment = match.groups()
    if value.lower() in ("true", "false"):
        value = value.lower()
    elif re.fullmatch(COMMA_NUMBER, value) and not THOUSANDS_OR_DECIMAL.fullmatch(value):
        value = value.replace(",", ".")
    elif value.startswith("[") and ";" in value:
        value = re.sub(r"(?<=\d),(?=\d)", ".", value).replace(";", ",")
    return key + LOOSE_NUMBER.sub(_strict_number, value) + comment


def _parse(path: Path, text: str) -> dict[str, Any]:
    _check_lists(path, text)
    check_digits(path, text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        lines = [_mended_line(line) for line in text.translate(TYPOGRAPHY).split("\n")]
    # Lines before the first setting are a title. They are blanked, to keep the numbering.
    first = next(
        (
            i
            for i, line in enumerate(lines)
            if re.match(r"\s*(\[|product\b|.*=)", line, re.IGNORECASE)
        ),
        0,
    )
    try:
        return tomllib.loads("\n" * first + "\n".join(lines[first:]))
    except tomllib.TOMLDecodeError as error:
        hint = "Text needs \"quotes\", decimals a point, and a Windows path 'single quotes'."
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None


def keyed(table: Any, where: str, known: Collection[str] | None = None) -> dict[str, Any]:
    """Return a table of the job file, with its keys in their usual spelling."""
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table, under a line such as [{where}].")
    result = {}
    for name, value in table.items():
        key = to_key(name)
        if key in result:
            raise InputError(f"{key} is given twice in {where}.")
        if known is not None and key not in known:
            raise InputError(f"{name!r} is not a key of {where}. {_hint(key, known)}")
        result[key] = value
    return result


def _hint(key: str, known: Collection[str]) -> str:
    if key in KEYS:
        return "It belongs at the top, above every [table]."
    if any(key in product.input_by_name for product in PRODUCTS.values()) and key not in GRID_KEYS:
        return "It belongs under [inputs]."
    return "It belongs under [grid]." if key in GRID_KEYS else did_you_mean(key, known)


def _changed(
    product: Product[Any], inputs: dict[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the file's inputs with the changes, in the file's order, which dimensions follow."""
    of_inputs = {name: value for name, value in changes.items() if name != CASES}
    kept = DateRules(product).changed(inputs, of_inputs)
    return {name: value for name, value in inputs.items() if name in kept} | dict(changes)


@dataclass(frozen=True)
class JobFile:
    path: Path
    settings: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> "JobFile":
        return cls.of_text(read_text(path, LIMIT_MB), path)

    @classmethod
    def of_text(cls, text: str, path: Path) -> "JobFile":
        try:
            settings = keyed(_parse(path, text), str(path), KEYS)
        except RecursionError:
            raise InputError(
                f"{path} is not valid TOML: its lists are nested too deeply."
            ) from None
        if settings.get("format_version", 1) not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{path} has format_version = {settings['format_version']!r}, which needs a "
                "newer gridprop."
            )
        if "product" not in settings:
            raise InputError(f"{path} needs a product: {', '.join(PRODUCTS)}.")
        return cls(path, settings)

    @property
    def compress(self) -> bool:
        return parse_named("compress", Flag(), self.settings.get("compress", True))

    @property
    def grid(self) -> Grid | None:
        if "grid" not in self.settings:
            return None
        return Grid(**keyed(self.settings["grid"], "grid", GRID_KEYS))

    @property
    def inputs(self) -> dict[str, Any]:
        return keyed(self.settings.get("inputs", {}), "inputs")

    def job(self, changes: Mapping[str, Any] | None = None) -> Job:
        """Make the job. Any `changes` take the place of inputs that the file has."""
        settings, inputs = self.settings, self.inputs
        if misplaced := sorted(inputs.keys() & {*KEYS, "step"}):
            raise InputError(f"{misplaced[0]!r} is not a key of inputs. {_hint(misplaced[0], ())}")
        product = product_named(settings["product"])
        return make_job(
            product.name,
            self.grid,
            _changed(product, inputs, changes or {}),
            variables=settings.get("variables"),
            statistics=settings.get("statistics"),
            regions=settings.get("regions"),
            attributes=settings.get("attributes"),
            precision=settings.get("precision", "packed"),
            folder=self.path.parent,
        )
