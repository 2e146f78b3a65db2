"""`gridprop.chart`: one place by hour and frequency, with its MUF and LUF, or as a time series."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, DayLocator
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from gridprop.core.arrays import Array
from gridprop.declare.kinds import ANY_NUMBER, parse_named
from gridprop.declare.stamps import DATED
from gridprop.engine.drivers.cube import lazy_cube
from gridprop.engine.drivers.labels import class_names
from gridprop.engine.jobs.making import make_job
from gridprop.errors import InputError, NoEffectWarning, warn
from gridprop.products.common import SITE
from gridprop.readers.files import as_path
from gridprop.tasks.cubes.origin import is_statistic, job_of, product_of, with_forecast_marked
from gridprop.tasks.cubes.selection import (
    Source,
    by_dimension,
    files_of,
    is_map,
    narrowed,
    nearest_place,
    select,
    variable_of,
    warn_of_unused,
)
from gridprop.tasks.cubes.text import captioned, correction_line, describe, site_text, title_of
from gridprop.tasks.plots import marks
from gridprop.tasks.plots.colours import Scale
from gridprop.tasks.plots.files import STILL_FORMATS, picture_path, save_still

TIME_AXES = {"day": "day", "date": "date", "year": "year", "month": "month", "hour": "hour UT"}
MOST_LINES = 10
CURVES = {"basic_muf": ("basic MUF", "#e8112d", "-"), "luf": ("LUF", "#1f6feb", "--")}


def _nearest(cube: xr.Dataset, at: str | Sequence[float] | None) -> dict[str, int]:
    if at is None:
        if cube.sizes["lat"] * cube.sizes["lon"] > 1:
            raise InputError("The cube has many places. Choose one with --at.")
        return {"lat": 0, "lon": 0}
    return nearest_place(cube, *parse_named("at", SITE, at))


def _with_curves(circuit: xr.Dataset, folder: Path) -> xr.Dataset:
    """Return the circuit with the curves that it lacks, computed from the job that it records."""
    job, product = job_of(circuit), product_of(circuit)
    known = product.variable_by_name if product else {}
    missing = [n for n in (*CURVES, "support_probability") if n in known and n not in circuit]
    if not (missing and job and product and "lat" in circuit.coords):
        return circuit
    try:
        inputs = job.inputs
        moving = "tx" if "rx_lat" in circuit.attrs and "tx_lat" not in circuit.attrs else "rx"
        if moving not in inputs:
            inputs |= {f"{moving}_{name}": float(circuit[name]) for name in ("lat", "lon")}
        # The inputs were given for the cube, and not for these few curves.
        with warnings.catch_warnings(action="ignore", category=NoEffectWarning):
            of_curves = make_job(product.name, None, inputs, variables=missing, folder=folder)
        curves = lazy_cube(of_curves)
    except InputError as error:
        warn(f"{', '.join(missing)} cannot be drawn: {error}")
        return circuit
    curves = curves.isel(lat=0, lon=0).compute()
    return circuit.assign({name: marks.like(curves[name], circuit).variable for name in missing})


def cell_edges(centres: Array) -> Array:
    half = np.diff(centres) / 2.0 if len(centres) > 1 else np.array([0.5])
    return np.r_[
        centres[0] - half[0], centres[:-1] + half[: len(centres) - 1], centres[-1] + half[-1]
    ]


def _draw_day(
    figure: Figure, values: xr.DataArray, circuit: xr.Dataset, scale: Scale, threshold: float | None
) -> None:
    axes = figure.axes[0]
    hours, frequencies = (cell_edges(values[name].values) for name in ("hour", "frequency"))
    axes.pcolormesh(hours, frequencies, values.values, cmap=scale.colours, norm=scale.norm)
    if (closed := marks.unsupported(circuit, values)) is not None:
        # Each edge is given twice, so that the hatching ends where its cells do.
        twice = (np.repeat(edges, 2)[1:-1] for edges in (hours, frequencies))
        marks.hatch(axes, closed.values.repeat(2, axis=0).repeat(2, axis=1), *twice)
    if threshold is not None:
        centres = values["hour"].values, values["frequency"].values
        marks.draw_line(axes, values.values, threshold, marks.THRESHOLD_LINE, *centres)
    for name, (label, colour, style) in CURVES.items():
        if name in circuit:
            curve = marks.like(circuit[name], values)
            halo = [withStroke(linewidth=4.0, foreground="white")]
            axes.plot(
                curve["hour"],
                curve,
                style,
                color=colour,
                linewidth=2.0,
                label=label,
                path_effects=halo,
            )
    unit = values["frequency"].attrs.get("units", "")
    axes.set(xlabel="hour UT", ylabel=f"frequency ({unit})", xlim=(hours[0], hours[-1]))
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0.0))
    axes.set_xticks([hour for hour in range(0, 24, 2) if hours[0] <= hour <= hours[-1]])
    scale.add_bar(figure, axes)
    marks.add_key(figure, list(axes.lines), values, closed, threshold)


def _draw_series(
    figure: Figure,
    values: xr.DataArray,
    along: str,
    circuit: xr.Dataset,
    limits: Sequence[float] | None,
    threshold: float | None,
) -> None:
    axes = figure.axes[0]
    x = values["time" if along in DATED and "time" in values.coords else along].values
    others = [name for name in values.dims if name != along]
    closed = marks.unsupported(circuit, values)
    classes = class_names(values)
    for line in values.transpose(*others, along) if others else [values]:
        label = describe(line.drop_vars([name for name in line.coords if name not in others]))
        (drawn,) = axes.plot(
            x,
            line,
            "o" if classes or x.dtype.kind in "UOb" else "o-",
            markersize=4,
            label=label or None,
        )
        if closed is not None:
            shut = marks.like(closed, line).values
            axes.plot(
                x[shut], line.values[shut], "o", color=drawn.get_color(), markerfacecolor="white"
            )
    if closed is not None and closed.any():
        axes.plot(
            [],
            [],
            "o",
            color="0.3",
            markerfacecolor="white",
            label="band open on under 10 % of days",
        )
    if threshold is not None:
        axes.axhline(
            threshold, color="black", linestyle="--", label=f"{values.name} = {threshold:g}"
        )
    if classes:
        found = np.unique(values.values[np.isfinite(values.values)]).astype(int)
        shown = range(len(classes)) if len(classes) <= MOST_LINES else found.tolist()
        axes.set_yticks(shown, [classes[i] for i in shown], parse_math=False)
    if along in ("hour", "month", "year"):
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 3, 6, 10]))
    if along == "day" and x.dtype.kind == "M":  # Whole dates would overlap.
        locator = AutoDateLocator() if np.ptp(x) > np.timedelta64(7, "D") else DayLocator()
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    axes.set(xlabel=TIME_AXES.get(along, along), ylim=limits)
    for text in axes.get_xticklabels():
        text.set_parse_math(False)
    axes.set_ylabel(Scale.suiting(values, circuit, limits).label, parse_math=False)
    axes.grid(alpha=0.3)
    if axes.get_legend_handles_labels()[0]:
        legend = figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=8)
        for text in legend.get_texts():
            text.set_parse_math(False)


def _series_axes(values: xr.DataArray, choices: Mapping[str, Any]) -> list[str]:
    """Return the dimension to draw along, and then any that gives a line for each value.

    The first is the longest span of time that is left, or else the longest dimension.
    """
    left = [str(name) for name, size in values.sizes.items() if size > 1]
    if not left:
        raise InputError(f"A chart needs a dimension to draw along, and {values.name} has none.")
    spans = [name for name in TIME_AXES if name in left]
    along = spans[0] if spans else max(left, key=lambda name: values.sizes[name])
    others = [n for n in dict.fromkeys(("frequency", *spans, *left)) if n in left and n != along]
    few = [name for name in others if values.sizes[name] <= MOST_LINES]
    return [along, *sorted(few, key=lambda name: choices.get(name) is None)[:1]]


def _ends(values: xr.DataArray, cube: xr.Dataset) -> list[str]:
    """Return the ends of the path as a clause for the title, if the values are of one place."""
    if not all(name in values.coords and not values[name].ndim for name in ("lat", "lon")):
        return []
    ends = [site_text(float(values["lat"]), float(values["lon"]))]
    for index, end in enumerate(("tx", "rx")):
        if f"{end}_lat" in cube.attrs:
            ends.insert(
                index, site_text(float(cube.attrs[f"{end}_lat"]), float(cube.attrs[f"{end}_lon"]))
            )
    return [" to ".join(ends)]


def chart(
    cube: Source,
    variable: str = "bcr",
    path: str | os.PathLike[str] | None = None,
    *,
    at: str | Sequence[float] | None = None,
    limits: Sequence[float] | None = None,
    threshold: float | None = None,
    title: str | None = None,
    overwrite: bool = False,
    **choices: Any,
) -> Figure:
    """Draw a variable at one place, and return the Matplotlib figure.

    A variable by hour and frequency is drawn by both. Any other is drawn as a series, and so is one
    whose hour or frequency is chosen.

    Args:
        cube: A cube, or the path of a stored one.
        variable: Name of a variable of the cube.
        path: A picture to save it in.
        at: A site, or a latitude and a longitude in degrees. The nearest grid point is drawn. A
            statistic that has no places needs none.
        limits: The lowest and the highest value of the scale, in the variable's unit.
        threshold: A value at which to draw a line, in the variable's unit.
        title: A title in place of the usual one.
        overwrite: Whether a file that exists may be replaced.
        **choices: Values to keep along the cube's dimensions, such as `hour=12` or `frequency=[7,
            14]`.

    Example:
        >>> import gridprop
        >>> inputs = {"month": 1, "hour": [0, 6, 12, 18], "frequency_mhz": [5, 10]}
        >>> cube = gridprop.cube("noise", gridprop.Grid(30), **inputs)
        >>> type(gridprop.chart(cube, "noise_total", at=(60, 0))).__name__
        'Figure'
    """
    file = picture_path(path, overwrite=overwrite, formats=STILL_FORMATS, inputs=files_of(cube))
    threshold = None if threshold is None else parse_named("threshold", ANY_NUMBER, threshold)
    dataset, values = variable_of(cube, variable, on_grid=at is not None)
    values = captioned(values, dataset)
    circuit = dataset.isel(_nearest(dataset, at)) if is_map(values) else dataset
    choices = by_dimension(choices, dataset)
    warn_of_unused([values], dataset, choices)
    figure = Figure(figsize=(9.0, 5.4), dpi=110, layout="constrained")
    axes = figure.subplots()
    left = narrowed(with_forecast_marked(circuit[variable], circuit), circuit, choices)
    by_time_alone = left.sizes.get("hour") == 1 and max(left.sizes.get(n, 0) for n in TIME_AXES) > 1
    if not by_time_alone and all(
        n in left.dims and choices.get(n) is None for n in ("hour", "frequency")
    ):
        values = (
            select(left, circuit, choices, ("hour", "frequency"))
            .load()
            .transpose("frequency", "hour")
        )
        if is_statistic(values):  # a statistic has no one MUF
            circuit = circuit[[variable]]
        else:
            folder = Path() if isinstance(cube, xr.Dataset) else as_path(cube).parent
            circuit = _with_curves(circuit, folder)
        _draw_day(figure, values, circuit, Scale.suiting(values, dataset, limits), threshold)
    else:
        kept = _series_axes(left, choices)
        values = select(left, circuit, choices, kept).load()
        _draw_series(figure, values, kept[0], circuit, limits, threshold)
    if title is None:
        title = ", ".join([title_of(values, dataset), *_ends(values, dataset)])
        title += correction_line(values, dataset)
    axes.set_title(
        marks.wrapped(f"{title}\n{describe(values)}", figure), fontsize=11, parse_math=False
    )
    if file:
        save_still(figure, file, overwrite=overwrite, attributes=dataset.attrs)
    return figure
