"""Maps as the page takes them: a header of JSON, and the bytes of each layer."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gridprop.backends.launch import pack
from gridprop.core.arrays import Array
from gridprop.core.bands import band_of
from gridprop.declare.variables import Variable
from gridprop.readers.text import MONTH_NAMES, to_number
from gridprop.tasks.viewer.scales import Legend, fitted

FIRST_LABELS = {"hour": "12", "frequency": "14.1"}
WHOLE_UNITS = ("percent", "dB", "dBW", "dB(uV/m)", "degree")  # a saved page holds no finer


class Dimension(NamedTuple):
    labels: list[str]
    unit: str = ""
    notes: Mapping[str, str] = {}  # on single labels

    @classmethod
    def of(cls, values: Array, attributes: Mapping[str, Any]) -> "Dimension":
        labels = [f"{each:g}" if values.dtype.kind in "iuf" else str(each) for each in values]
        return cls(labels, str(attributes.get("units", "")))

    def position(self, name: str, at: Mapping[str, str]) -> int:
        """Return the position of the label that is asked for, or else of the nearest."""
        wanted = at.get(name, FIRST_LABELS.get(name, ""))
        if wanted in self.labels:
            return self.labels.index(wanted)
        number, *numbers = map(to_number, [wanted, *self.labels])
        if number is None or None in numbers:
            return 0
        return int(np.abs(np.array(numbers, float) - number).argmin())

    def texts(self, name: str) -> list[str]:
        if name == "month" and set(self.labels) <= set(map(str, range(1, 13))):
            return [MONTH_NAMES[int(label) - 1].capitalize() for label in self.labels]
        if name == "frequency" and self.unit == "MHz":
            bands = [band_of(float(label)) for label in self.labels]
            if None not in bands and len(set(bands)) == len(bands):
                return [f"{band.metres} m" for band in bands if band]
        unit = {"1": "", "h": "UT", "degree": "°", "percent": "%"}.get(self.unit, self.unit)
        return [f"{label} {unit}".replace(" °", "°").strip() for label in self.labels]


class Layer(NamedTuple):
    variable: Variable  # with the labels of its classes, and its resolution
    dimensions: tuple[str, ...]  # all of the variable's, except lat and lon
    values: Array  # by the dimensions that are held whole, and then by lat and lon
    scale: Legend | None


def _squeezed(values: Array) -> bytes:
    """Return the values compressed. As in PNG, like bytes are grouped and differenced first."""
    planes = values.reshape(-1).view(np.uint8).reshape(-1, values.itemsize).T.ravel()
    return zlib.compress(np.diff(planes, prepend=np.uint8(0)).tobytes(), 9)


def _coarsened(layer: Layer) -> tuple[Array, float | None]:
    """Return a layer's values and resolution, cut to what a page shows, which deflates better."""
    values = layer.values
    resolution = layer.variable.resolution
    if resolution and layer.variable.unit in WHOLE_UNITS:
        resolution = 1.0
    if (
        resolution
        and layer.scale
        and layer.scale.ramp == "signal"
        and layer.variable.unit != "percent"
    ):
        values = np.where(values < layer.scale.low - 0.5, np.nan, values)
    return values, resolution


@dataclass
class Packet:
    lat: Array
    lon: Array
    step_deg: tuple[float, float]
    dimensions: dict[str, Dimension]
    cut: dict[str, int]  # where each dimension that is not held is taken
    layers: dict[str, Layer]
    notes: Sequence[str] = ()
    setting: dict[str, Any] = field(default_factory=dict)  # the sites, the form and the like
    is_thinned: bool = False  # the job or the cube has a finer grid

    def _header(self, at: Mapping[str, str]) -> dict[str, Any]:
        grid = {"south": float(self.lat[0]), "west": float(self.lon[0]), "step": self.step_deg}
        dimensions = {
            name: {
                "labels": each.labels,
                "texts": each.texts(name),
                "notes": each.notes,
                "held": name not in self.cut,
                "at": each.labels[each.position(name, at)],
            }
            for name, each in self.dimensions.items()
        }
        return self.setting | {
            "grid": grid | {"rows": len(self.lat), "columns": len(self.lon)},
            "dimensions": dimensions,
            "notes": self.notes,
        }

    def parts(self, at: Mapping[str, str], *, small: bool = False) -> list[bytes]:
        """Return the packet as bytes: the length of the header, the header, and each layer."""
        described = {}
        contents = []
        for name, layer in self.layers.items():
            values, resolution = (
                _coarsened(layer) if small else (layer.values, layer.variable.resolution)
            )
            codes = np.ascontiguousarray(
                pack(values, resolution) if resolution else values, "<i2" if resolution else "<f4"
            )
            contents.append(_squeezed(codes) if small else codes.tobytes())
            described[name] = {
                "dimensions": layer.dimensions,
                "unit": layer.variable.unit,
                "classes": layer.variable.labels,
                "scale": (layer.scale or fitted(values))._asdict(),
                "step": resolution,
                "bytes": len(contents[-1]),
            }
        header = json.dumps(self._header(at) | {"layers": described, "deflated": small}).encode()
        return [len(header).to_bytes(4, "little"), header, *contents]
