"""The kinds of value that an input can have. Each checks and converts what the user gave."""

import datetime
import math
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from gridprop.core.arrays import Array
from gridprop.core.bands import band_named
from gridprop.core.ranges import Range
from gridprop.errors import InputError, did_you_mean
from gridprop.readers.files import as_path, in_any_case
from gridprop.readers.sites import to_angle
from gridprop.readers.text import check_digits, to_key, to_month, to_number, ungrouped, without_unit

LEAST_UNPRINTABLE = 10**299


class RefusedError(Exception):
    """A value is refused. The message ends a sentence that begins "name = value"."""


class Kind(ABC):
    unit = ""
    is_numeric = takes_list = joins_files = is_file = False

    @property
    def choices(self) -> tuple[str, ...]:
        """Return the values that a form can offer."""
        return ()

    @property
    @abstractmethod
    def allowed(self) -> str:
        """Return words that say which values are allowed, for messages and the docs."""

    @abstractmethod
    def parse(self, value: Any, folder: Path) -> Any:
        """Check and convert one value. A relative path starts from `folder`."""

    def parse_plain_numbers(self, values: Array) -> Array | None:
        """Convert a whole column at once, or return None if any value needs a closer look."""
        return None


@dataclass(frozen=True)
class Number(Kind):
    unit: str = field()
    low: float
    high: float
    whole: bool = False
    hint: Callable[[float], str] | None = None  # it gives advice on a value out of range
    is_numeric = True

    @property
    def allowed(self) -> str:
        return self.span

    @property
    def span(self) -> str:
        return f"{self.low:,.10g} to {self.high:,.10g} {self.unit}".strip()

    @classmethod
    def within(cls, limits: Range, **options: Any) -> Self:
        options.setdefault("whole", limits.whole)
        return cls(limits.unit, limits.low, limits.high, **options)

    def from_text(self, text: str) -> float | None:
        return to_number(ungrouped(without_unit(text, self.unit)))

    def finish(self, values: Any) -> Any:
        return values

    def parse(self, value: Any, folder: Path) -> Any:
        number: Any = self.from_text(value) if isinstance(value, str) else value
        if (
            not isinstance(number, int | float | np.integer | np.floating)
            or isinstance(number, bool)
            or number != number
        ):
            raise RefusedError(f"is not a number. Give {self.allowed}.")
        if isinstance(number, float) and not self.low <= number <= self.high:
            number = float(f"{number:.12g}")  # as np.arange(2, 30.1, 0.1) ends just past 30
        if not self.low <= number <= self.high:
            hint = self.hint(float(number)) if self.hint and 0 < number < 1e12 else ""
            raise RefusedError(f"is outside {self.span}. {hint}".strip())
        if self.whole and number != math.floor(number):
            raise RefusedError(f"is not a whole number. Give {self.allowed}.")
        return self.finish(float(number))

    def parse_plain_numbers(self, values: Array) -> Array | None:
        good = (
            (values >= self.low)
            & (values <= self.high)
            & ((values == np.floor(values)) | (not self.whole))
        )
        return self.finish(values) if good.all() else None


@dataclass(frozen=True)
class Angle(Number):
    sides: str = "NS"

    def from_text(self, text: str) -> float | None:
        return to_angle(text, self.sides)


@dataclass(frozen=True)
class Month(Number):
    def from_text(self, text: str) -> float | None:
        return to_month(text) or to_number(text)

    def finish(self, values: Any) -> Any:
        return int(values)  # a month is shared, so it is never a whole column


@dataclass(frozen=True)
class Hour(Number):
    def parse(self, value: Any, folder: Path) -> Any:
        is_hhmm = isinstance(value, int) and 100 <= value <= 2400
        return super().parse(str(value) if is_hhmm else value, folder)

    def from_text(self, text: str) -> float | None:
        parts = text.strip().split(":")
        if 2 <= len(parts) <= 3 and all(part.isdecimal() and int(part) < 60 for part in parts):
            return sum(int(part) / 60**i for i, part in enumerate(parts))
        if match := re.fullmatch(r"(\d\d|[1-9])(\d\d)Z?", text.strip()):  # as schedules have it
            return int(match[1]) + int(match[2]) / 60 if int(match[2]) < 60 else None
        return None if re.match(r"\s*0\d\d", text) else super().from_text(text)

    def finish(self, values: Any) -> Any:
        return values % 24.0


@dataclass(frozen=True)
class Frequency(Number):
    @property
    def allowed(self) -> str:
        return f"{self.span}, or a band such as 40m"

    def from_text(self, text: str) -> float | None:
        if (khz := without_unit(text, "kHz")) != text.strip():
            return None if (number := to_number(ungrouped(khz))) is None else number / 1000.0
        return band.usual_mhz if (band := band_named(text)) else super().from_text(text)


@dataclass(frozen=True)
class Flag(Kind):
    allowed = "true or false"
    choices = ("false", "true")

    def parse(self, value: Any, folder: Path) -> bool:
        word = to_key(str(value)).removesuffix(".0")
        if word not in ("true", "yes", "1", "false", "no", "0"):
            raise RefusedError("is neither true nor false.")
        return word in ("true", "yes", "1")


@dataclass(frozen=True)
class Choice(Kind):
    options: Mapping[str, Any]

    @property
    def allowed(self) -> str:
        return ", ".join(self.options)

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(self.options)

    def parse(self, value: Any, folder: Path) -> Any:
        typed = to_key(str(value)).removesuffix(".0").replace("_", "")
        for name, option in self.options.items():
            if typed == to_key(name).replace("_", ""):
                return option
        raise RefusedError(f"is not known. {did_you_mean(str(value), self.options)}")


@dataclass(frozen=True)
class Custom(Kind):
    description: str
    convert: Callable[[Any, Path], Any]
    is_numeric: bool = False
    takes_list: bool = False  # a list can be one value, as a place is
    joins_files: bool = False  # a list of files is one value too
    is_file: bool = False  # the value is always a file, so a form does not offer it
    unit: str = ""  # the unit, if the value is a number
    examples: tuple[str, ...] = ()

    @property
    def choices(self) -> tuple[str, ...]:
        return self.examples

    @property
    def allowed(self) -> str:
        return self.description

    def parse(self, value: Any, folder: Path) -> Any:
        return self.convert(value, folder)


_may_name_files = ContextVar("may_name_files", default=True)


@contextmanager
def refusing_paths() -> Iterator[None]:
    """Refuse every path within this block, since its values come from a web page.

    That works because every input that opens a file does so through `to_path`.
    """
    token = _may_name_files.set(False)
    try:
        yield
    finally:
        _may_name_files.reset(token)


def to_path(value: Any, folder: Path) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value) or not str(value).strip():
        raise RefusedError("is not a path.")
    if not _may_name_files.get():
        raise RefusedError("is not known. A file can be named in a job, but not here.")
    return in_any_case(folder / as_path(str(value).strip()))


def plain_value(value: Any) -> Any:
    """Return what NumPy, pandas or xarray holds as Python's own numbers, text and lists."""
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        value = value.astype(object).where(value.notna(), None).to_dict("records")
    if isinstance(value, Mapping):
        return {name: plain_value(each) for name, each in value.items()}
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        value = np.asarray(value)[()]
    if isinstance(value, list | tuple | np.ndarray):
        return [plain_value(each) for each in value]
    if isinstance(value, int) and abs(value) >= LEAST_UNPRINTABLE:
        raise InputError("A number of 300 digits or more was given.")
    if isinstance(value, np.floating):
        return float(str(value))  # a float32 means the 14.1 that it prints as
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return value.item() if isinstance(value, np.generic) else value


def parse_named(name: str, kind: Kind, value: Any, folder: Path = Path()) -> Any:
    """Parse a value. If it is refused, the message names the input and the value."""
    value = plain_value(value)
    if isinstance(value, str):
        check_digits(name, value)
    try:
        return kind.parse(value, folder)
    except RefusedError as refusal:
        shown = f"{value:.12g}" if isinstance(value, float) else repr(value)
        raise InputError(f"{name} = {shown[:80]} {refusal}") from None


ANY_NUMBER = Number("", -1e30, 1e30)
