"""`gridprop.plot`: one map, a panel of hours, or an animation."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gridprop import data
from gridprop.arrays import Array
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.earth.sun import Sun
from gridprop.errors import InputError
from gridprop.plots.colours import Scale
from gridprop.plots.files import STILL_FORMATS, picture_path, save_animation, save_still
from gridprop.plots.projections import RASTER_PIXELS, Azimuthal, PlateCarree
from gridprop.readers.cubes import Source, describe, hour_text, position, select, variable_of
from gridprop.products.kinds import Choice, parse_named

PROJECTIONS = Choice({"plate-carree": False, "azimuthal": True})
MOST_FRAMES = 96
FIXED_ENDS = {"tx": ("*", "transmitter"), "rx": ("v", "receiver"), "sat": ("D", "satellite")}


def _fixed_end(cube: xr.Dataset) -> tuple[Place, str, str] | None:
    for end, (marker, name) in FIXED_ENDS.items():
        if f"{end}_lat" in cube.attrs:
            return (
                Place(float(cube.attrs[f"{end}_lat"]), float(cube.attrs[f"{end}_lon"])),
                marker,
                name,
            )
    return None


def _projection(
    values: xr.DataArray, centre: Place | None, *, azimuthal: bool
) -> PlateCarree | Azimuthal:
    lat, lon = values["lat"].values, values["lon"].values
    if not azimuthal:
        north, east = (lat[1] - lat[0]) / 2.0, (lon[1] - lon[0]) / 2.0
        return PlateCarree(
            (lon[0] - east, lon[-1] + east, max(lat[0] - north, -90.0), min(lat[-1] + north, 90.0))
        )
    if centre is None:
        raise InputError(
            "The azimuthal projection needs a cube with a transmitter, a receiver or a satellite."
        )
    return Azimuthal(
        centre, float(GreatCircle.between(centre, Place(lat[:, None], lon)).length_km.max())
    )


@dataclass(frozen=True)
class Painter:
    """All that the maps of one picture share."""

    values: xr.DataArray  # by hour, perhaps, and by lat and lon
    projection: PlateCarree | Azimuthal
    scale: Scale
    fixed_end: tuple[Place, str, str] | None

    @cached_property
    def _pixels(self) -> tuple[Place, Array, Array, Array]:
        """Each pixel's place, its nearest row and column, and whether the grid covers it."""
        place, inside = self.projection.raster()
        lat, lon = self.values["lat"].values, self.values["lon"].values
        half = (lon[1] - lon[0]) / 2.0
        row = np.rint((place.lat_deg - lat[0]) / (lat[1] - lat[0])).astype(int)
        column = ((place.lon_deg - lon[0] + half) % 360.0 // (2.0 * half)).astype(int)
        inside = inside & (row >= 0) & (row < len(lat)) & (column < len(lon))
        return place, row.clip(0, len(lat) - 1), column.clip(0, len(lon) - 1), inside

    @cached_property
    def _coastlines(self) -> Array:
        lon, lat = np.moveaxis(data.coefficients("coastlines") / 100.0, -1, 0)
        segments = np.stack(self.projection.project(Place(lat, lon)), axis=-1)
        return segments[
            np.hypot(*(segments[:, 1] - segments[:, 0]).T) < self.projection.longest_segment
        ]

    def _draw(self, axes: Any, one: xr.DataArray, line_width: float) -> None:
        place, row, column, inside = self._pixels
        extent = self.projection.extent
        image = np.where(inside, one.values[row, column], np.nan)
        axes.imshow(
            image,
            cmap=self.scale.colours,
            norm=self.scale.norm,
            origin="lower",
            extent=extent,
            interpolation="nearest",
        )
        axes.add_collection(
            LineCollection(
                list(self._coastlines), colors="white", linewidths=2.4 * line_width, alpha=0.7
            )
        )
        axes.add_collection(
            LineCollection(list(self._coastlines), colors="black", linewidths=line_width)
        )
        if "hour" in one.coords and "month" in one.coords:
            sun, hour = Sun.mid_month(int(one["month"])), float(one["hour"])
            light = sun.cos_zenith(place, hour)[::4, ::4]
            if light.min() < 0.0 < light.max():
                axes.contour(
                    light,
                    [0.0],
                    colors="#ff9d00",
                    linestyles="--",
                    linewidths=2.4 * line_width,
                    origin="lower",
                    extent=extent,
                )
            axes.plot(
                *self.projection.project(sun.subsolar_place(hour)),
                "o",
                color="#ff9d00",
                markeredgecolor="black",
                markersize=14 * line_width,
            )
        if self.fixed_end:
            site, marker, _ = self.fixed_end
            axes.plot(
                *self.projection.project(site),
                marker,
                color="#e8112d",
                markeredgecolor="white",
                markersize=22 * line_width,
            )
        axes.set(xlim=extent[:2], ylim=extent[2:])
        self.projection.frame(axes)

    def figure(self, values: xr.DataArray) -> Figure:
        """One map, or a panel if `values` has several hours."""
        maps = list(values) if "hour" in values.dims else [values]
        left, right, bottom, top = self.projection.extent
        shape = float(np.clip((top - bottom) / (right - left), 0.2, 1.5))
        columns = math.ceil(math.sqrt(len(maps) * min(shape, 1.0) * 1.3)) if len(maps) > 1 else 1
        rows = math.ceil(len(maps) / columns)
        columns = math.ceil(len(maps) / rows)  # four maps stand two by two, not three and one
        width = min(9.0, 7.0 / shape) if len(maps) == 1 else min(5.0, 13.0 / columns)
        figure = Figure(
            figsize=(columns * width + 1.6, rows * (width * shape + 0.3) + 0.8),
            dpi=110,
            layout="constrained",
        )
        grid = figure.subplots(rows, columns, squeeze=False).ravel()
        for axes, one in zip(grid, maps, strict=False):
            self._draw(axes, one, 0.6 if len(maps) == 1 else 0.4)
            if len(maps) > 1:
                axes.set_title(hour_text(float(one["hour"])), fontsize=9)
        for spare in grid[len(maps) :]:
            spare.set_axis_off()
        self.scale.add_bar(figure, list(grid))
        name = str(values.attrs.get("long_name", values.name))
        figure.suptitle(
            f"{name[:1].upper()}{name[1:]}\n{describe(values)}".strip(),
            fontsize=11,
            parse_math=False,
        )
        key = [f"red: the {self.fixed_end[2]}"] if self.fixed_end else []
        key += (
            ["orange: the sun and the day/night line"]
            if {"hour", "month"} <= set(values.coords)
            else []
        )
        figure.supxlabel("; ".join(key), fontsize=7, color="0.35")
        return figure


def _hours(values: xr.DataArray, hour: Any) -> xr.DataArray:
    if str(hour).strip().lower() == "all":
        return values
    wanted = hour.split(",") if isinstance(hour, str) else np.atleast_1d(hour)
    return values.isel(hour=[position(values["hour"], each) for each in wanted])


def plot(
    cube: Source,
    variable: str,
    path: str | os.PathLike[str] | None = None,
    *,
    hour: Any = None,
    projection: str = "plate-carree",
    limits: Sequence[float] | None = None,
    overwrite: bool = False,
    **choices: Any,
) -> Figure:
    """Draw a variable of a cube or of a cube's file, and save it if `path` is given.

    `choices` pick the month, date, frequency, r12, f107, height, percent or mode. Several hours, or
    "all", make a panel, or the frames of a .gif. The figure of an animation is its first frame.
    """
    file = picture_path(path, overwrite=overwrite, formats=(*STILL_FORMATS, ".gif"))
    animated = file is not None and file.suffix.lower() == ".gif"
    azimuthal = parse_named("projection", PROJECTIONS, projection)
    dataset, values = variable_of(cube, variable)
    if min(values.sizes["lat"], values.sizes["lon"]) < 2:
        raise InputError("A map needs at least two latitudes and two longitudes.")
    hourly = "hour" in values.dims and (hour is not None or animated)
    if hourly:
        values = _hours(values, "all" if hour is None else hour)
        if not 1 <= values.sizes["hour"] <= MOST_FRAMES:
            raise InputError(
                f"{values.sizes['hour']} hours are asked for. Choose 1 to {MOST_FRAMES}."
            )
    values = select(
        values,
        dataset,
        choices if hourly else {**choices, "hour": hour},
        ("lat", "lon", "hour")[: 2 + hourly],
    )
    if hourly and values.sizes["hour"] == 1:
        values = values.isel(hour=0)
    # No more is read than the picture has pixels for.
    thinned = {
        name: slice(None, None, math.ceil(values.sizes[name] / (2 * RASTER_PIXELS)))
        for name in ("lat", "lon")
    }
    values = values.isel(thinned).load().sortby(["lat", "lon"]).transpose(..., "lat", "lon")

    fixed_end = _fixed_end(dataset)
    painter = Painter(
        values,
        _projection(values, fixed_end and fixed_end[0], azimuthal=azimuthal),
        Scale.suiting(values, limits),
        fixed_end,
    )
    if file and animated:
        frames = list(values) if "hour" in values.dims else [values]
        save_animation(map(painter.figure, frames), file, overwrite=overwrite)
        return painter.figure(frames[0])
    figure = painter.figure(values)
    if file:
        save_still(figure, file, overwrite=overwrite)
    return figure
