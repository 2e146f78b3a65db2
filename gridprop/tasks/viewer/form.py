"""A job's inputs as the fields of a form, and what is typed in them as inputs."""

import datetime
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.core.bands import AMATEUR, BROADCAST
from gridprop.declare.form import idle_notice
from gridprop.declare.inputs import REQUIRED, Input, Inputs
from gridprop.declare.kinds import Custom, Frequency, refusing_paths
from gridprop.declare.product import Product
from gridprop.declare.stamps import DATED
from gridprop.engine.jobs.dimensions import constants_and_axes
from gridprop.engine.jobs.job import place_names, site_name
from gridprop.errors import InputError
from gridprop.products.solar.dates import DateRules
from gridprop.tasks.viewer.places import place_of
from gridprop.tasks.viewer.request import FieldError

# Those that are shown first, in the order and the words of the panel.
LABELS = {
    "tx": "Station", "rx": "Receiver", "wanted": "Wanted station", "power_w": "Power, W",
    "system": "Mode", "tx_antenna": "Antenna", "tx_height_m": "Height, m",
    "tx_bearing": "Bearing, °", "noise": "Noise there", "frequency_mhz": "Bands",
    "frequency_khz": "Frequency, kHz", "date": "Month", "day": "Day",
    "r12": "Sunspots, R12",
}  # fmt: skip
BAND_SETS = {
    name: [band.usual_mhz for band in bands]
    for name, bands in (("amateur", AMATEUR), ("broadcast", BROADCAST[4:]))
}


def text_of(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(text_of, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def today() -> str:
    return datetime.datetime.now(datetime.UTC).strftime("%Y-%m")


def _value(declared: Input, text: str) -> Any:
    if declared.name == "date" and text.lower() in ("today", "now"):
        return today()
    if declared.name == "day" and text.lower() in ("today", "now"):
        return datetime.datetime.now(datetime.UTC).date().isoformat()
    if isinstance(declared.kind, Frequency) and text.lower() in BAND_SETS:
        return BAND_SETS[text.lower()]
    if declared.name in ("tx", "rx") and not any(map(str.isdigit, text)):
        try:
            return list(place_of(text))
        except InputError:
            return text  # a season may know it
    listed = re.split(r"[,;]\s+", text)
    return listed if declared.axis and len(listed) > 1 else text


class InputPanel:
    def __init__(self, product: Product[Any], given: Mapping[str, Any], moving: str) -> None:
        """Make the panel for a job's inputs, in which `given` has each fixed end as a site."""
        self.product = product
        self.given = given
        hidden = {*place_names(moving), "hour"} if "hour" in given else place_names(moving)
        hidden |= {end + part for end in product.places for part in ("lat", "lon")}
        offered = [e for e in product.inputs if e.name not in hidden and not e.kind.is_file]
        order = [*LABELS, *product.input_by_name]
        self.fields = {e.name: e for e in sorted(offered, key=lambda each: order.index(each.name))}
        fixed = [site_name(end) for end in product.places if end != moving]
        self.station = fixed[0] if fixed else None

    @property
    def description(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "label": LABELS.get(name, name),
                "help": f"{name}: {each.description}. {each.kind.allowed.replace('`', '')}",
                "choices": [*BAND_SETS] if isinstance(each.kind, Frequency) else each.kind.choices,
                "takesOthers": isinstance(each.kind, Custom | Frequency),
                "isMain": name in self.given or (name in LABELS and self.product.name != "network"),
            }
            for name, each in self.fields.items()
        ]

    def _checked(self, name: str, text: str) -> Any:
        if name not in self.fields:
            raise FieldError(name, f"There is no field {name!r}.")
        value = _value(self.fields[name], text)
        try:
            with refusing_paths():
                constants_and_axes(self.product, {name: value}, {}, Path())
        except InputError as error:
            raise FieldError(name, str(error)) from None
        return value

    def inputs(self, changes: Mapping[str, str]) -> dict[str, Any]:
        """Return the job's inputs with the changes, made in the order in which they were typed.

        Of two inputs that set the same thing, such as power_w and power_kw, the later is used. A
        field that is emptied takes its default.
        """
        given = dict(self.given)
        for name, text in changes.items():
            if name in self.fields and not text.strip():
                given.pop(name, None)
                continue
            value = self._checked(name, text.strip())
            given = DateRules(self.product).changed(given, {name: value}, in_a_form=True)
        return given

    def _shown(self, name: str, given: Mapping[str, Any]) -> str:
        value = given.get(name, "")
        if name in DATED and isinstance(value, list) and len(value) == 2:
            return " to ".join(map(str, value))
        return next((n for n, bands in BAND_SETS.items() if bands == value), text_of(value))

    def _in_effect(self, name: str, inputs: Inputs) -> str:
        """Return, as text, the value that an input takes while its field is empty."""
        declared = self.fields[name]
        values = inputs.by_name
        if name == "power_w" and values["power_kw"] is not None:
            return f"{1000 * values['power_kw'].flat[0]:g}"
        if declared.default is None and name.endswith("_bearing"):
            return "turned to each place"
        if (
            np.size(value := values[name]) == 1
            and np.asarray(value).dtype.kind in "if"
            and declared.kind.is_numeric
        ):
            return f"{np.ravel(value)[0]:.4g}"
        return "" if declared.default in (None, REQUIRED) else text_of(declared.default)

    def state(
        self, given: Mapping[str, Any], inputs: Inputs, names: list[str], swept: Collection[str]
    ) -> dict[str, Any]:
        idle = self.product.idle(inputs, names)
        return {
            name: {
                "text": self._shown(name, given),
                "default": self._in_effect(name, inputs),
                "isList": name in swept,
                "idle": idle_notice(name, idle[name]) if name in idle else "",
            }
            for name in self.fields
        }
