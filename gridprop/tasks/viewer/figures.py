"""The map and the chart, as Bokeh figures that are redrawn in place."""

from typing import Any

import numpy as np
import xarray as xr
from bokeh import models
from bokeh.plotting import figure
from matplotlib.colors import to_hex

from gridprop import data
from gridprop.core.arrays import Array
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.tasks.cubes.origin import goes_the_long_way
from gridprop.tasks.cubes.text import class_names, describe, site_text, title_of
from gridprop.tasks.plots.charts import cell_edges
from gridprop.tasks.plots.colours import MISSING_COLOUR, Scale
from gridprop.tasks.plots.maps import fixed_end_of
from gridprop.tasks.plots.marks import unsupported
from gridprop.tasks.viewer.scene import Picture

SHADE = "rgba(85, 85, 85, 0.85)"
NAME_OR_NUMBER = (
    "return names.data.name[value] ?? (isNaN(value) ? 'none' : `${+value.toPrecision(4)}`)"
)


def _plain(text: str) -> models.PlainText:
    """Bokeh would typeset text between dollar signs."""
    return models.PlainText(text)


class Colours:
    """A scale, which shows classes by their place in its list."""

    def __init__(self) -> None:
        self.mapper = models.LinearColorMapper(palette="Viridis256", nan_color=MISSING_COLOUR)
        self.bar = models.ColorBar(color_mapper=self.mapper, width=14)
        self.names = models.ColumnDataSource({"name": []})

    def hover(self, renderers: list[Any], *more: tuple[str, str]) -> Any:
        named = models.CustomJSHover(args={"names": self.names}, code=NAME_OR_NUMBER)
        tips = [("value", "@value{custom}"), *more]
        return models.HoverTool(renderers=renderers, tooltips=tips, formatters={"@value": named})

    def suit(self, values: xr.DataArray) -> Array:
        """Returns what to colour by."""
        scale = Scale.suiting(values, None)
        shown = values.values
        self.names.data = {"name": class_names(values)}
        keys = list(scale.keys)
        count = len(keys)
        low, high = (-0.5, count - 0.5) if count else (scale.norm.vmin, scale.norm.vmax)
        colours = scale.keys.values() or map(scale.colours, range(scale.colours.N))
        palette = [to_hex(colour) for colour in colours]
        self.mapper.update(palette=palette, low=low, high=high)
        self.bar.update(
            title=_plain(scale.label),
            ticker=models.FixedTicker(ticks=list(range(count))) if count else models.BasicTicker(),
            major_label_overrides={i: _plain(name) for i, name in enumerate(keys)},
        )
        if count:
            places = np.array([*map(keys.index, scale.classes), np.nan])  # NaN sorts last
            shown = places[np.searchsorted(scale.class_values, shown)]
        return shown.astype(np.float32)


def _shade(picture: Picture) -> Array:
    """1 where the band is closed, and else NaN."""
    closed = unsupported(picture.cube, picture.values)
    return np.where(
        False if closed is None else closed, 1, np.full(picture.values.shape, np.nan)
    ).astype(np.float32)


def _note(shade: Array) -> str:
    return ". Grey: band open on under 10 % of days" if (shade == 1).any() else ""


def _broken(lon: Array, lat: Array, west: float) -> dict[str, Array]:
    """Lines along the last axis, parted from each other and where they wrap round the map."""
    x, y = (
        np.c_[each, np.full(len(each), np.nan)].ravel()
        for each in (west + (lon - west) % 360.0, lat)
    )
    jumps = np.flatnonzero(np.abs(np.diff(x)) > 180.0) + 1
    return {"x": np.insert(x, jumps, np.nan), "y": np.insert(y, jumps, np.nan)}


class MapFigure:
    def __init__(self) -> None:
        self.colours = Colours()
        self.west = np.nan
        self.figure: Any = figure(
            name="map",
            x_range=(-180, 180),
            y_range=(-90, 90),
            frame_width=900,
            frame_height=450,
            tools="pan,wheel_zoom,reset",
            active_scroll="wheel_zoom",
        )
        self.figure.toolbar.logo = None
        self.figure.grid.visible = False
        self.figure.add_layout(self.colours.bar, "right")
        box = ("x", "y", "dw", "dh")
        self.cells = models.ColumnDataSource(
            {n: [] for n in (*box, "shown", "value", "shade")}, name="cells"
        )
        image = self.figure.image(
            "shown", *box, source=self.cells, color_mapper=self.colours.mapper
        )
        pale = models.LinearColorMapper(palette=[SHADE], low=0, high=1, nan_color=(0, 0, 0, 0))
        self.figure.image("shade", *box, source=self.cells, color_mapper=pale)
        self.figure.add_tools(
            self.colours.hover([image], ("latitude", "$y{0.0}"), ("longitude", "$x{0.0}"))
        )
        self.coasts, self.borders, self.path, self.ends = (
            models.ColumnDataSource({"x": [], "y": []}, name=name)
            for name in ("coasts", "borders", "path", "ends")
        )
        for source, colour, width in (
            (self.coasts, "white", 1.6),
            (self.coasts, "black", 0.9),
            (self.borders, "black", 0.3),
            (self.path, "white", 4),
            (self.path, "#e8112d", 2),
        ):
            self.figure.line("x", "y", source=source, color=colour, line_width=width)
        self.figure.scatter(
            "x", "y", source=self.ends, size=11, color="#e8112d", line_color="white"
        )

    def _frame(self, west: float, south: float, width: float, height: float) -> None:
        self.west = west + width / 2.0 - 180.0
        for source, name in ((self.coasts, "coastlines"), (self.borders, "borders")):
            lon, lat = np.moveaxis(data.coefficients(name) / np.float32(100.0), -1, 0)
            source.data = _broken(lon, lat, self.west)
        half = max(width / 2.0, height)  # so that a degree is as wide as it is high
        for span, middle, reach in (
            (self.figure.x_range, west + width / 2.0, half),
            (self.figure.y_range, south + height / 2.0, half / 2.0),
        ):
            low, high = middle - reach, middle + reach
            span.update(start=low, end=high, reset_start=low, reset_end=high)

    def draw(self, picture: Picture, picked: Place | None) -> None:
        values = picture.values
        lat, lon = values["lat"].values, values["lon"].values
        north, east = (float(a[1] - a[0]) if len(a) > 1 else 1.0 for a in (lat, lon))
        box = lon[0] - east / 2.0, lat[0] - north / 2.0, east * len(lon), north * len(lat)
        if np.isnan(self.west):
            self._frame(*box)
        shade = _shade(picture)
        layers = {"shown": self.colours.suit(values), "value": values.values, "shade": shade}
        self.cells.data = {
            n: [v] for n, v in (*zip(("x", "y", "dw", "dh"), box, strict=True), *layers.items())
        }
        self.figure.title.text = _plain(
            f"{title_of(values, picture.cube)}: {describe(values)}{_note(shade)}"
        )
        fixed = fixed_end_of(picture.cube, values)
        ends = [end for end in (fixed and fixed[0], picked) if end]
        self.ends.data = {
            "x": [self.west + (e.lon_deg - self.west) % 360.0 for e in ends],
            "y": [e.lat_deg for e in ends],
        }
        self.path.data = {"x": [], "y": []}
        if len(ends) == 2:
            circle = GreatCircle.between(ends[0], ends[1], goes_the_long_way(picture.cube))
            along = circle.at(np.linspace(0.0, circle.length_km, 200)[None])
            self.path.data = _broken(along.lon_deg, along.lat_deg, self.west)


class DayFigure:
    def __init__(self) -> None:
        self.colours = Colours()
        self.figure: Any = figure(
            frame_width=900, frame_height=220, x_axis_label="hour UT", tools="", visible=False
        )
        self.figure.update(toolbar_location=None, background_fill_color="#555555")
        self.figure.grid.visible = False
        self.figure.x_range.range_padding = self.figure.y_range.range_padding = 0
        self.figure.add_layout(self.colours.bar, "right")
        box = ("left", "right", "top", "bottom")
        self._no_cells: dict[str, Any] = {n: [] for n in (*box, "shown", "value", "alpha")}
        self.cells = models.ColumnDataSource(dict(self._no_cells), name="day")
        self.series = models.ColumnDataSource({"x": [], "value": [], "shown": []})
        colour = {"field": "shown", "transform": self.colours.mapper}
        drawn = [
            self.figure.quad(
                *box, source=self.cells, fill_color=colour, fill_alpha="alpha", line_color=None
            ),
            self.figure.scatter("x", "shown", source=self.series, size=7),
        ]
        self.line = self.figure.line("x", "shown", source=self.series, line_width=2)
        self.figure.add_tools(self.colours.hover(drawn))

    def draw(self, picture: Picture | None) -> None:
        self.figure.visible = picture is not None
        if picture is None:
            return
        values = picture.values
        shown = self.colours.suit(values)
        shade = _shade(picture)
        by_frequency = values.ndim == 2
        place = site_text(float(values["lat"]), float(values["lon"]))
        self.figure.title.text = _plain(
            f"Through the day at {place}{_note(shade) if by_frequency else ''}"
        )
        self.colours.bar.visible = by_frequency
        self.figure.background_fill_alpha = int(by_frequency)
        self.cells.data = dict(self._no_cells)
        self.series.data = {"x": [], "value": [], "shown": []}
        label = (
            f"frequency ({values['frequency'].attrs.get('units', '')})"
            if by_frequency
            else values.name
        )
        self.figure.yaxis.axis_label = _plain(str(label))
        bar = self.colours.bar
        classes = bool(self.colours.bar.major_label_overrides) and not by_frequency
        self.line.visible = not classes
        self.figure.y_range.range_padding = 0 if by_frequency else 0.1
        self.figure.yaxis.update(
            ticker=bar.ticker if classes else models.BasicTicker(),
            major_label_overrides=dict(bar.major_label_overrides) if classes else {},
        )
        if not by_frequency:
            self.series.data = {"x": values["hour"].values, "value": values.values, "shown": shown}
            return
        x, y = np.meshgrid(*(cell_edges(values[name].values) for name in ("hour", "frequency")))
        columns = {"left": x[1:, :-1], "right": x[1:, 1:], "top": y[1:, 1:], "bottom": y[:-1, 1:]}
        columns |= {
            "shown": shown,
            "value": values.values,
            "alpha": np.where(shade == 1, 0.15, 1.0),
        }
        self.cells.data = {name: column.ravel() for name, column in columns.items()}
