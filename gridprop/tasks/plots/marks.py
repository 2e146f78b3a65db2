"""What maps and charts draw over their colours, and the key to it."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from gridprop import data
from gridprop.core.arrays import Array
from gridprop.earth.sphere import Place
from gridprop.products.hf.variables import LEAST_USEFUL_PERCENT
from gridprop.tasks.cubes.origin import is_statistic
from gridprop.tasks.plots.colours import MISSING_COLOUR

RELIABILITIES = ("bcr", "ocr", "supported_reliability")
LETTERS_PER_INCH = 11
HATCH = "////"
THRESHOLD_LINE: dict[str, Any] = {
    "color": "#e8112d",
    "path_effects": [withStroke(linewidth=2.8, foreground="white")],
}
NIGHT_LINE: dict[str, Any] = {
    "color": "white",
    "path_effects": [withStroke(linewidth=2.8, foreground="black")],
}
STATION: dict[str, Any] = {
    "marker": "^",
    "linestyle": "",
    "color": "white",
    "markeredgecolor": "black",
}


def stations_of(cube: xr.Dataset) -> Place | None:
    """Return the ionosondes that corrected a cube of `ionosphere`, if any did."""
    if cube.attrs.get("product") != "ionosphere" or "ionosondes_lat" not in cube.attrs:
        return None
    return Place(*(np.atleast_1d(cube.attrs[f"ionosondes_{name}"]) for name in ("lat", "lon")))


def wrapped(title: str, figure: Figure) -> str:
    """Return a title in lines that fit the picture. That of a statistic can be long."""
    letters = int(LETTERS_PER_INCH * figure.get_figwidth())
    return "\n".join(textwrap.fill(line, letters) for line in title.strip().split("\n"))


def like(other: xr.DataArray, values: xr.DataArray | xr.Dataset) -> xr.DataArray:
    """Return another variable of the cube, at the same cells as `values`."""
    return other.sel({name: values[name].values for name in other.dims})


def unsupported(cube: xr.Dataset, values: xr.DataArray) -> xr.DataArray | None:
    """Return where the band is open on under 10 % of days.

    The answer is None if the values are not a reliability, or if the cube cannot tell.
    """
    if values.name not in RELIABILITIES or "frequency" not in values.coords or is_statistic(values):
        return None
    given = set(cube.data_vars)
    if "support_probability" in given:
        closed = like(cube["support_probability"], values) < LEAST_USEFUL_PERCENT
    elif "muf10" in given:
        closed = like(cube["muf10"], values) < values["frequency"]
    elif "supported_reliability" in given and values.name != "supported_reliability":
        supported = like(cube["supported_reliability"], values)
        closed = (supported < LEAST_USEFUL_PERCENT) & (supported < values - 0.11)
    elif "basic_muf" in given:
        highest_decile = data.table("fof2_deciles").max()  # so no open band is marked
        closed = highest_decile * like(cube["basic_muf"], values) < values["frequency"]
    else:
        return None
    return closed.broadcast_like(values).transpose(*values.dims).compute()


def hatch(axes: Any, where: Array, *xy: Array, **options: Any) -> None:
    if where.any():
        marks = axes.contourf(
            *xy, where.astype(float), [0.5, 1.5], colors="none", hatches=[HATCH], **options
        )
        marks.set(edgecolor=(0.55, 0.55, 0.55), linewidth=0.0)


def draw_line(
    axes: Any, values: Array, level: float, style: dict[str, Any], *xy: Array, **options: Any
) -> None:
    if min(values.shape) > 1 and (values < level).any() and (values >= level).any():
        lines = axes.contour(
            *xy, values, [level], colors=style["color"], linestyles="-", linewidths=1.1, **options
        )
        lines.set_path_effects(style["path_effects"])


def add_key(
    figure: Figure,
    entries: list[Any],
    values: xr.DataArray,
    closed: xr.DataArray | None,
    threshold: float | None,
) -> None:
    """Add a key under the picture, with `entries` and an entry for each mark that is drawn."""
    if threshold is not None:
        entries.append(Line2D([], [], label=f"{values.name} = {threshold:g}", **THRESHOLD_LINE))
    if closed is not None and closed.any():
        entries.append(
            Patch(
                facecolor="white",
                edgecolor="0.4",
                hatch=HATCH,
                label="band open on under 10 % of days",
            )
        )
    if np.isnan(values.values).any():
        label = "no usable frequency" if values.name == "best_frequency" else "no value"
        entries.append(Patch(color=MISSING_COLOUR, label=label))
    if entries:
        key = figure.legend(
            handles=entries,
            loc="outside lower center",
            ncols=min(len(entries), 6),
            frameon=False,
            fontsize=8,
        )
        for text in key.get_texts():
            text.set_parse_math(False)
