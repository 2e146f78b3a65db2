"""`gridprop.plot`: one map, a panel of hours or frequencies, or an animation."""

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
from matplotlib.lines import Line2D

from gridprop import data
from gridprop.core.arrays import Array, bilinear
from gridprop.declare.kinds import ANY_NUMBER, Choice, parse_named
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.earth.sun import Sun
from gridprop.errors import InputError
from gridprop.tasks.cubes.selection import (
    Source,
    by_dimension,
    files_of,
    maps_of,
    select,
    variable_of,
    warn_of_unused,
)
from gridprop.tasks.cubes.text import captioned, correction_line, describe, title_of
from gridprop.tasks.plots import marks
from gridprop.tasks.plots.colours import Scale
from gridprop.tasks.plots.files import STILL_FORMATS, picture_path, save_animation, save_still
from gridprop.tasks.plots.projections import RASTER_PIXELS, Azimuthal, PlateCarree

PROJECTIONS = Choice({"plate-carree": False, "azimuthal": True})
MOST_FRAMES = 96
REGIONAL_DEG = 180.0
FIXED_ENDS = {"tx": ("*", "transmitter"), "rx": ("v", "receiver"), "sat": ("D", "satellite")}


def fixed_end_of(
    cube: xr.Dataset, values: xr.DataArray | None = None
) -> tuple[Place, str, str] | None:
    """Return the place, the marker and the name of the end that all paths share, or None.

    If that end is swept, it is the one that these values belong to.
    """
    coordinates = {} if values is None else values.coords
    known = cube.attrs | {name: each for name, each in coordinates.items() if not each.ndim}
    for end, (marker, name) in FIXED_ENDS.items():
        if f"{end}_lat" in known and f"{end}_lon" in known:
            return Place(float(known[f"{end}_lat"]), float(known[f"{end}_lon"])), marker, name
    return None


def _marked_sites(cube: xr.Dataset, values: xr.DataArray) -> tuple[Place, str, str] | None:
    if "transmitters_lat" not in cube.attrs:
        return fixed_end_of(cube, values)
    sites = Place(*(np.atleast_1d(cube.attrs[f"transmitters_{name}"]) for name in ("lat", "lon")))
    return sites, *FIXED_ENDS["tx"]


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


def _has_a_moment(values: xr.DataArray) -> bool:
    return "hour" in values.coords and "month" in values.coords


@dataclass(frozen=True)
class Painter:
    """A painter holds all that the maps of one picture share."""

    values: xr.DataArray  # by hour or frequency or both, perhaps, and by lat and lon
    closed: xr.DataArray | None  # the same cells
    title: str
    threshold: float | None
    projection: PlateCarree | Azimuthal
    scale: Scale
    sites: tuple[Place, str, str] | None
    stations: Place | None = None

    @cached_property
    def _pixels(self) -> tuple[Place, Array, Array, Array]:
        """Return each pixel's place, its nearest row and column, and whether the grid covers it."""
        place, inside = self.projection.raster()
        lat, lon = self.values["lat"].values, self.values["lon"].values
        half = (lon[1] - lon[0]) / 2.0
        row = np.rint((place.lat_deg - lat[0]) / (lat[1] - lat[0])).astype(int)
        column = ((place.lon_deg - lon[0] + half) % 360.0 // (2.0 * half)).astype(int)
        inside = inside & (row >= 0) & (row < len(lat)) & (column < len(lon))
        return place, row.clip(0, len(lat) - 1), column.clip(0, len(lon) - 1), inside

    def _segments(self, name: str) -> list[Array]:
        lon, lat = np.moveaxis(data.coefficients(name) / 100.0, -1, 0)
        segments = np.stack(self.projection.project(Place(lat, lon)), axis=-1)
        lengths = np.hypot(*(segments[:, 1] - segments[:, 0]).T)
        return list(segments[lengths < self.projection.longest_segment])

    @cached_property
    def _outlines(self) -> list[tuple[list[Array], float]]:
        """Return the outlines, each with its relative width. Borders would clutter a world map."""
        regional = np.ptp(self.values["lon"].values) < REGIONAL_DEG
        names = {"coastlines": 1.0, "borders": 0.6} if regional else {"coastlines": 1.0}
        return [(self._segments(name), width) for name, width in names.items()]

    def _smooth(self, one: xr.DataArray) -> Array:
        """Return the map interpolated at every second pixel, so that a contour has no stairs."""
        place, _, _, inside = self._pixels
        lat, lon = one["lat"].values, one["lon"].values
        row = (place.lat_deg[::2, ::2] - lat[0]) / (lat[1] - lat[0])
        column = ((place.lon_deg[::2, ::2] - lon[0]) / (lon[1] - lon[0]) + 0.5) % (
            360.0 / (lon[1] - lon[0])
        ) - 0.5
        return np.where(inside[::2, ::2], bilinear(one.values, row, column), np.nan)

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
        coarse: dict[str, Any] = {"origin": "lower", "extent": extent}
        if self.closed is not None:
            marks.hatch(
                axes,
                (inside & marks.like(self.closed, one).values[row, column])[::2, ::2],
                **coarse,
            )
        for segments, width in self._outlines:
            for colour, widening, alpha in (("white", 2.4, 0.7), ("black", 1.0, 1.0)):
                axes.add_collection(
                    LineCollection(
                        segments,
                        colors=colour,
                        linewidths=widening * width * line_width,
                        alpha=alpha,
                    )
                )
        if self.threshold is not None:
            marks.draw_line(axes, self._smooth(one), self.threshold, marks.THRESHOLD_LINE, **coarse)
        if _has_a_moment(one):
            sun = Sun.mid_month(int(one["month"]))
            hour = float(one["hour"])
            light = sun.cos_zenith(place, hour)[::4, ::4]
            marks.draw_line(axes, light, 0.0, marks.NIGHT_LINE, **coarse)
            axes.plot(
                *self.projection.project(sun.subsolar_place(hour)),
                "o",
                color="#ff9d00",
                markeredgecolor="black",
                markersize=14 * line_width,
            )
        if self.sites:
            site, marker, _ = self.sites
            axes.plot(
                *self.projection.project(site),
                marker,
                color="#e8112d",
                markeredgecolor="white",
                markersize=22 * line_width,
            )
        if self.stations:
            places = self.projection.project(self.stations)
            axes.plot(*places, markersize=11 * line_width, **marks.STATION)
        axes.set(xlim=extent[:2], ylim=extent[2:])
        self.projection.frame(axes)

    def figure(self, values: xr.DataArray) -> Figure:
        """Return a figure of one map, or of a panel of maps."""
        maps = list(maps_of(values))
        left, right, bottom, top = self.projection.extent
        shape = float(np.clip((top - bottom) / (right - left), 0.2, 1.5))
        columns = math.ceil(math.sqrt(len(maps) * min(shape, 1.0) * 1.3)) if len(maps) > 1 else 1
        rows = math.ceil(len(maps) / columns)
        columns = math.ceil(len(maps) / rows)  # four maps stand two by two, not three and one
        if values.ndim == 4:
            rows, columns = values.shape[:2]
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
                axes.set_title(
                    describe(one.drop_vars([n for n in one.coords if n not in values.dims])),
                    fontsize=9,
                    parse_math=False,
                )
        for spare in grid[len(maps) :]:
            spare.set_axis_off()
        self.scale.add_bar(figure, list(grid))
        title = marks.wrapped(f"{self.title}\n{describe(values)}", figure)
        figure.suptitle(title, fontsize=11, parse_math=False)
        key = []
        if self.sites:
            _, marker, name = self.sites
            key.append(Line2D([], [], marker=marker, linestyle="", color="#e8112d", label=name))
        if self.stations:
            key.append(Line2D([], [], label="ionosonde", **marks.STATION))
        if _has_a_moment(values):
            key.append(Line2D([], [], marker="o", linestyle="", color="#ff9d00", label="sun"))
            key.append(Line2D([], [], label="day/night line", **marks.NIGHT_LINE))
        marks.add_key(figure, key, self.values, self.closed, self.threshold)
        return figure


def plot(
    cube: Source,
    variable: str,
    path: str | os.PathLike[str] | None = None,
    *,
    hour: Any = None,
    projection: str = "plate-carree",
    limits: Sequence[float] | None = None,
    threshold: float | None = None,
    title: str | None = None,
    overwrite: bool = False,
    **choices: Any,
) -> Figure:
    """Draw a map of a variable, and return the Matplotlib figure.

    Args:
        cube: A cube, or the path of a stored one.
        variable: Name of a variable of the cube.
        path: A picture to save it in. In a .gif the hours are the frames, and the figure is the
            first.
        hour: The hour UT to draw, or several, or "all".
        projection: "plate-carree" or "azimuthal".
        limits: The lowest and the highest value of the scale, in the variable's unit.
        threshold: A value at which to draw a line, in the variable's unit.
        title: A title in place of the usual one.
        overwrite: Whether a file that exists may be replaced.
        **choices: Values to draw along the cube's dimensions, such as `frequency=14.1`. Several
            values, or "all", along one or two dimensions make a panel of maps.

    Example:
        >>> import gridprop
        >>> cube = gridprop.cube("noise", gridprop.Grid(30), month=1, hour=12, frequency_mhz=10)
        >>> type(gridprop.plot(cube, "noise_total")).__name__
        'Figure'
    """
    file = picture_path(
        path, overwrite=overwrite, formats=(*STILL_FORMATS, ".gif"), inputs=files_of(cube)
    )
    animated = file is not None and file.suffix.lower() == ".gif"
    azimuthal = parse_named("projection", PROJECTIONS, projection)
    dataset, values = variable_of(cube, variable)
    values = captioned(values, dataset)
    if min(values.sizes["lat"], values.sizes["lon"]) < 2:
        raise InputError("A map needs at least two latitudes and two longitudes.")
    choices["hour"] = "all" if animated and hour is None and "hour" in values.dims else hour
    choices = by_dimension(choices, dataset)
    warn_of_unused([values], dataset, choices)
    several = [str(name) for name in values.dims if name in choices]
    several += [name for name in ("hour", "frequency") if name in choices and name not in several]
    values = select(values, dataset, choices, ("lat", "lon", *several))
    values = values.squeeze([name for name in several if values.sizes.get(name) == 1])
    if values.ndim > 4 + animated:
        raise InputError(f"A panel takes two dimensions. Choose one {values.dims[0]}.")
    if (count := values.size // values.sizes["lat"] // values.sizes["lon"]) > MOST_FRAMES:
        raise InputError(f"{count} maps are asked for. Choose 1 to {MOST_FRAMES}.")
    # No more is read than the picture has pixels for.
    thinned = {
        name: slice(None, None, math.ceil(values.sizes[name] / (2 * RASTER_PIXELS)))
        for name in ("lat", "lon")
    }
    values = values.isel(thinned).load().sortby(["lat", "lon"]).transpose(..., "lat", "lon")

    fixed_end = fixed_end_of(dataset, values)
    painter = Painter(
        values,
        marks.unsupported(dataset, values),
        title_of(values, dataset) + correction_line(values, dataset)
        if title is None
        else str(title),
        None if threshold is None else parse_named("threshold", ANY_NUMBER, threshold),
        _projection(values, fixed_end and fixed_end[0], azimuthal=azimuthal),
        Scale.suiting(values, dataset, limits),
        _marked_sites(dataset, values),
        marks.stations_of(dataset),
    )
    if file and animated:
        frames = list(values.transpose("hour", ...)) if "hour" in values.dims else [values]
        save_animation(
            map(painter.figure, frames), file, overwrite=overwrite, attributes=dataset.attrs
        )
        return painter.figure(frames[0])
    figure = painter.figure(values)
    if file:
        save_still(figure, file, overwrite=overwrite, attributes=dataset.attrs)
    return figure
