"""What the page shows, as a function of the text in its form. It knows nothing of Bokeh."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import xarray as xr

from gridprop.errors import InputError

LONGEST_TEXT = 200
MOST_POINTS = 270_000  # the world at 0.5°
Form = Mapping[str, str]


class Field(NamedTuple):
    name: str
    start: str
    help: str = ""
    options: tuple[str, ...] = ()  # if it takes no others
    prominent: bool = True


class FieldError(InputError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Picture(NamedTuple):
    values: xr.DataArray  # by lat and lon, or by frequency and hour
    cube: xr.Dataset  # for its attributes, and what else it can tell of these cells


class Scene(ABC):
    fields: list[Field]
    fixed_end: str | None = None  # the field that a click can move

    def check_form(self, form: Form) -> None:
        """A page can send anything, whatever its form offers."""
        for field in self.fields:
            text = form[field.name]
            if text != field.start and len(text) > LONGEST_TEXT:
                raise FieldError(
                    field.name, f"{field.name} is longer than {LONGEST_TEXT} characters."
                )
            if field.options and text not in field.options:
                raise FieldError(field.name, f"{field.name} is not one of its choices.")

    @abstractmethod
    def map(self, form: Form) -> Picture: ...

    @abstractmethod
    def day(self, form: Form, lat: float, lon: float) -> Picture | None:
        """One place by hour, and by frequency if the variable has one."""
