"""A colour scale that suits each variable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gridprop.core.bands import frequency_text
from gridprop.engine.drivers.labels import class_names
from gridprop.engine.jobs.steps import Reduce
from gridprop.errors import InputError
from gridprop.tasks.cubes.origin import statistic_steps

MISSING_COLOUR = "#d9d9d9"
OTHERS_COLOUR = "#707070"
SIGNAL_RANGE_DB = 70.0  # a signal can fall by thousands of dB, of which only the top matters
# Most eyes tell these apart, and none is grey like a blank or dark like a coast.
CLASS_COLOURS = (
    *("#4477aa", "#66ccee", "#228833", "#ccbb44", "#ee6677", "#aa3377", "#ee7733", "#009988"),
    *("#9970ab", "#a6dba0", "#ffaabb", "#8c510a", "#eedd88", "#332288", "#99ddff", "#bbcc33"),
)
MOST_IN_A_COLUMN = 24
SIGNALS = (
    "field_strength",
    "ground_wave",
    "total_field",
    "received_power",
    "snr",
    "e_",
    "mode_field",
)
SIGNED = ("dip", "modip", "faraday_rotation", "mid_lat", "mid_lon")
FLAGS = ("outside_verified_range", "polar")
PRINTED_UNITS = {
    "percent": "%",
    "degree": "°",
    "dB(uV/m)": "dB(µV/m)",
    "1e16 m-2": "TECU",
    "1e-6": "N-units",
    "1e-6 km-1": "N/km",
    "m-3": "m⁻³",
    "ns MHz-1": "ns/MHz",
    "1": "",
}


def _limits(name: str, unit: str, finite: np.ndarray) -> tuple[float, float]:
    if unit == "percent" or not finite.size:
        return 0.0, 100.0
    low, high = np.percentile(finite, [0.5, 99.5])
    if name in SIGNED:
        return -max(-low, high, 1e-12), max(-low, high, 1e-12)
    if name.startswith(SIGNALS):
        low = max(low, high - SIGNAL_RANGE_DB)
    return (low, high) if high > low else (low - 1.0, high + 1.0)


def _is_best_channel(values: xr.DataArray, cube: xr.Dataset) -> bool:
    """Return whether the last step of a statistic picks the frequency with the greatest value."""
    match statistic_steps(values, cube):
        case [*_, Reduce(word="argmax", over=("frequency",))]:
            return True
    return False


@dataclass(frozen=True)
class Scale:
    colours: Colormap
    norm: Normalize
    label: str
    extend: str = "neither"
    classes: Sequence[str] = ()
    class_values: Sequence[float] = ()

    @classmethod
    def suiting(
        cls, values: xr.DataArray, cube: xr.Dataset, limits: Sequence[float] | None
    ) -> "Scale":
        name = str(values.name)
        unit = str(values.attrs.get("units", ""))
        if (
            name in ("best_frequency", *FLAGS)
            or class_names(values)
            or (unit == "MHz" and _is_best_channel(values, cube))
        ):
            return cls._of_classes(values)
        finite = values.values[np.isfinite(values.values)]
        low, high = limits or _limits(name, unit, finite)
        if not (np.isfinite([low, high]).all() and low < high):
            raise InputError(f"The range {low:g} to {high:g} must rise.")
        colours = "RdBu_r" if name in SIGNED else "plasma" if unit == "MHz" else "viridis"
        extend = ("neither", "min", "max", "both")[
            bool((finite < low).any()) + 2 * bool((finite > high).any())
        ]
        printed = PRINTED_UNITS.get(unit, unit)
        label = f"{name} ({printed})" if printed else name
        return cls(
            colormaps[colours].with_extremes(bad=MISSING_COLOUR),
            Normalize(low, high),
            label,
            extend,
        )

    @classmethod
    def _of_classes(cls, values: xr.DataArray) -> "Scale":
        """Return a scale with a colour for each value that occurs."""
        names = ["no", "yes"] if values.name in FLAGS else class_names(values)
        found = np.unique(values.values[np.isfinite(values.values)])
        found = found if len(found) else np.zeros(1)
        if names:
            labels = [names[int(each)] for each in found]
            numbers = (
                found.astype(int) if len(names) <= len(CLASS_COLOURS) else np.arange(len(found))
            )
        else:
            labels = [frequency_text(round(float(f), 3)) for f in found]
            numbers = np.arange(len(found))
        if len(found) <= len(CLASS_COLOURS):
            colours: Any = [CLASS_COLOURS[number] for number in numbers]
        elif names:  # the commonest keep their names, and the others share a colour
            counts = np.unique(values.values[np.isfinite(values.values)], return_counts=True)[1]
            kept = np.argsort(-counts, kind="stable")[: len(CLASS_COLOURS)].tolist()
            own = dict(zip(kept, CLASS_COLOURS, strict=True))
            colours = [own.get(i, OTHERS_COLOUR) for i in range(len(found))]
            others = f"{len(found) - len(kept)} others"
            labels = [label if i in own else others for i, label in enumerate(labels)]
        else:
            colours = colormaps["turbo"](np.linspace(0.03, 0.97, len(found)))
        edges = [found[0] - 0.5, *(found[1:] + found[:-1]) / 2.0, found[-1] + 0.5]
        palette = ListedColormap(colours).with_extremes(bad=MISSING_COLOUR)
        return cls(
            palette,
            BoundaryNorm(edges, len(found)),
            str(values.name),
            classes=labels,
            class_values=found.tolist(),
        )

    @property
    def keys(self) -> dict[str, Any]:
        """Return the colour of each label. A label that several classes share comes last."""
        order = sorted(range(len(self.classes)), key=lambda i: self.classes.count(self.classes[i]))
        return {self.classes[i]: self.colours(i) for i in order}

    def add_bar(self, figure: Figure, axes: Any) -> None:
        if self.classes:
            keys = [Patch(color=colour) for colour in self.keys.values()]
            legend = figure.legend(
                keys,
                list(self.keys),
                loc="outside right center",
                title=self.label,
                ncols=math.ceil(len(keys) / MOST_IN_A_COLUMN),
                fontsize=8,
                frameon=False,
            )
            for text in legend.get_texts():
                text.set_parse_math(False)
            return
        bar = figure.colorbar(
            ScalarMappable(self.norm, self.colours),
            ax=axes,
            extend=self.extend,
            shrink=0.8,
            aspect=28,
            pad=0.02,
        )
        bar.set_label(self.label, parse_math=False)
