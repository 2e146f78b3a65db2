"""`gridprop.chart`: one circuit by hour and frequency, with its MUF and LUF."""

import os
import tomllib
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from gridprop.drivers.cube import lazy_cube
from gridprop.earth.sphere import wrap_longitude_deg
from gridprop.errors import GridpropWarning, InputError
from gridprop.jobs.job import make_job
from gridprop.plots.colours import Scale
from gridprop.plots.files import STILL_FORMATS, picture_path, save_still
from gridprop.readers.cubes import Source, describe, select, variable_of
from gridprop.products.common import ONE_PLACE
from gridprop.products.kinds import parse_named

CURVES = {"basic_muf": ("basic MUF", "#e8112d", "-"), "luf": ("LUF", "#1f6feb", "--")}


def _nearest(cube: xr.Dataset, at: str | Sequence[float] | None) -> dict[str, int]:
    if at is None:
        if cube.sizes["lat"] * cube.sizes["lon"] > 1:
            raise InputError("The cube has many places. Choose one with --at.")
        return {"lat": 0, "lon": 0}
    lat, lon = parse_named(
        "at", ONE_PLACE[-1].kind, at if isinstance(at, str) else " ".join(map(str, at))
    )
    apart = {
        "lat": np.abs(cube["lat"].values - lat),
        "lon": np.abs(wrap_longitude_deg(cube["lon"].values - lon)),
    }
    step = max(np.abs(np.diff(cube[name].values)).max(initial=0.01) for name in apart)
    if max(distance.min() for distance in apart.values()) > step:
        raise InputError(f"at = {at!r} is outside the cube's grid.")
    return {name: int(distance.argmin()) for name, distance in apart.items()}


def _with_curves(circuit: xr.Dataset, folder: Path) -> xr.Dataset:
    """A curve that the cube lacks is computed from the job that it records."""
    missing = [name for name in CURVES if name not in circuit]
    if not missing or circuit.attrs.get("product") != "hf":
        return circuit
    try:
        inputs = tomllib.loads(circuit.attrs.get("job", "")).get("inputs", {})
        moving = "rx" if "tx_lat" in circuit.attrs else "tx"
        if moving not in inputs:
            inputs |= {f"{moving}_{name}": float(circuit[name]) for name in ("lat", "lon")}
        curves = lazy_cube(make_job("hf", None, inputs, variables=missing, folder=folder))
    except InputError as error:
        warnings.warn(
            f"{' and '.join(missing)} cannot be drawn: {error}", GridpropWarning, stacklevel=2
        )
        return circuit
    chosen = {name: circuit[name].values for name in curves.dims if name not in ("lat", "lon")}
    return circuit.assign(
        {name: curves[name].isel(lat=0, lon=0).sel(chosen).variable for name in missing}
    )


def _site_text(lat: float, lon: float) -> str:
    lon = float(wrap_longitude_deg(lon))
    return f"{abs(lat):.4g}°{'NS'[lat < 0]} {abs(lon):.4g}°{'EW'[lon < 0]}"


def chart(
    cube: Source,
    variable: str = "bcr",
    path: str | os.PathLike[str] | None = None,
    *,
    at: str | Sequence[float] | None = None,
    limits: Sequence[float] | None = None,
    overwrite: bool = False,
    **choices: Any,
) -> Figure:
    """Draw the grid point nearest `at`, a site or (lat, lon), and save it if `path` is given."""
    file = picture_path(path, overwrite=overwrite, formats=STILL_FORMATS)
    dataset, values = variable_of(cube, variable)
    if not {"hour", "frequency"} <= set(values.dims):
        raise InputError(
            f"A chart needs a variable by hour and frequency, such as bcr. {variable} is not."
        )
    circuit = dataset.isel(_nearest(dataset, at))
    values = (
        select(circuit[variable], circuit, choices, ("hour", "frequency"))
        .load()
        .transpose("frequency", "hour")
    )
    circuit = _with_curves(circuit, Path() if isinstance(cube, xr.Dataset) else Path(cube).parent)
    scale = Scale.suiting(values, limits)

    figure = Figure(figsize=(9.0, 5.4), dpi=110, layout="constrained")
    axes = figure.subplots()
    edges = []
    for name in ("hour", "frequency"):
        centres = values[name].values
        half = np.diff(centres) / 2.0 if len(centres) > 1 else np.array([0.5])
        edges.append(
            [
                centres[0] - half[0],
                *(centres[:-1] + half[: len(centres) - 1]),
                centres[-1] + half[-1],
            ]
        )
    axes.pcolormesh(*edges, values.values, cmap=scale.colours, norm=scale.norm)
    picked = {
        name: values[name].values
        for name in circuit.dims
        if name in values.coords and not values[name].ndim
    }
    for name, (label, colour, style) in CURVES.items():
        if name in circuit:
            curve = circuit[name].sel(
                {key: value for key, value in picked.items() if key in circuit[name].dims}
            )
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
    if axes.lines:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    axes.set(
        xlabel="hour UT",
        ylabel=f"frequency ({values['frequency'].attrs.get('units', '')})",
        xlim=(edges[0][0], edges[0][-1]),
    )
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0.0))
    axes.set_xticks([hour for hour in range(0, 24, 2) if edges[0][0] <= hour <= edges[0][-1]])
    scale.add_bar(figure, axes)

    ends = [_site_text(float(values["lat"]), float(values["lon"]))]
    for index, end in enumerate(("tx", "rx")):
        if f"{end}_lat" in dataset.attrs:
            ends.insert(
                index,
                _site_text(float(dataset.attrs[f"{end}_lat"]), float(dataset.attrs[f"{end}_lon"])),
            )
    name = str(values.attrs.get("long_name", variable))
    axes.set_title(
        f"{name[:1].upper()}{name[1:]}, {' to '.join(ends)}\n{describe(values)}",
        fontsize=11,
        parse_math=False,
    )
    if file:
        save_still(figure, file, overwrite=overwrite)
    return figure
