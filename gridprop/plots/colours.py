"""A colour scale that suits each variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure

from gridprop.errors import InputError

MISSING_COLOUR = "#d9d9d9"
SIGNAL_RANGE_DB = 70.0  # a signal can fall by thousands of dB, of which only the top matters
SIGNALS = ("field_strength", "received_power", "snr", "e_", "mode_field")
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


@dataclass(frozen=True)
class Scale:
    colours: Colormap
    norm: Normalize
    label: str
    extend: str = "neither"
    classes: Sequence[str] = ()

    @classmethod
    def suiting(cls, values: xr.DataArray, limits: Sequence[float] | None) -> "Scale":
        name, unit = str(values.name), str(values.attrs.get("units", ""))
        classes = (
            ["no", "yes"] if name in FLAGS else str(values.attrs.get("flag_meanings", "")).split()
        )
        if classes:
            palette = ListedColormap(
                [colormaps["Set3"](i + (i >= 8)) for i in range(len(classes))], name="classes"
            )
            norm = BoundaryNorm(np.arange(len(classes) + 1) - 0.5, len(classes))
            return cls(palette.with_extremes(bad=MISSING_COLOUR), norm, name, classes=classes)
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

    def add_bar(self, figure: Figure, axes: Any) -> None:
        bar = figure.colorbar(
            ScalarMappable(self.norm, self.colours),
            ax=axes,
            extend=self.extend,
            shrink=0.8,
            aspect=28,
            pad=0.02,
        )
        bar.set_label(self.label, parse_math=False)
        if self.classes:
            bar.set_ticks(range(len(self.classes)), labels=self.classes)
