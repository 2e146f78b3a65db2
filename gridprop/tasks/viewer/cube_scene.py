"""A stored cube, of which only what is shown is read."""

import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gridprop.declare.variables import Variable
from gridprop.engine.drivers.labels import class_names
from gridprop.errors import InputError
from gridprop.tasks.cubes import selection
from gridprop.tasks.cubes.origin import (
    base_name_of,
    goes_the_long_way,
    is_statistic,
    product_of,
    statistic_steps,
)
from gridprop.tasks.cubes.text import captioned, describe, title_of
from gridprop.tasks.viewer import scene
from gridprop.tasks.viewer.packets import Dimension, Layer, Packet
from gridprop.tasks.viewer.places import marks_of
from gridprop.tasks.viewer.request import Request, StaleError
from gridprop.tasks.viewer.scales import Legend, fitted, scale_of

MOST_BUTTONS = 6
SAMPLED_POSITIONS = 3  # along each dimension


class CubeScene(scene.Scene):
    def __init__(self, source: Path | xr.Dataset | xr.DataArray) -> None:
        cube = self.cube = selection.open_cube(source)
        path = source if isinstance(source, Path) else None
        names = [str(n) for n, v in cube.items() if selection.is_map(v) and v.dtype.kind in "fiub"]
        if not names or not all(cube[name].size for name in names):
            raise InputError(f"{path or 'The cube'} has no variable on a grid of lat and lon.")
        self.title = str(cube.attrs.get("title", path.name if path else "A cube"))
        self.files = tuple(selection.files_of(source))
        self.layers = {
            name: scene.Selector(title_of(cube[name], cube), len(names) <= MOST_BUTTONS, True)
            for name in names
        }
        self.is_one_place = cube.sizes["lat"] * cube.sizes["lon"] == 1
        self.spacings_deg = (
            (1.0, 1.0) if self.is_one_place else selection.spacings_of(cube[names[0]], cube)
        )
        self._scale = cache(self._scale_of)

    @property
    def description(self) -> dict[str, Any]:
        place = [self.cube[name].item() for name in ("lat", "lon")] if self.is_one_place else None
        return super().description | {"far": place}

    def _scale_of(self, name: str) -> Legend:
        values = self.cube[name]
        steps = statistic_steps(values, self.cube)
        every = {
            dimension: slice(
                None,
                None,
                math.ceil(size / (100 if dimension in ("lat", "lon") else SAMPLED_POSITIONS)),
            )
            for dimension, size in values.sizes.items()
        }
        known = scale_of(base_name_of(name, self.cube), str(values.attrs.get("units")), steps)
        return known or fitted(values.isel(every).values.astype(float))

    def _variable(self, values: xr.DataArray) -> Variable:
        product = product_of(self.cube)
        own = product.variable_by_name.get(str(values.name)) if product else None
        resolution = own.resolution if own and not is_statistic(values) else None
        labels = tuple(class_names(captioned(values, self.cube)))
        return Variable(
            str(values.name), str(values.attrs.get("units", "")), "", (), resolution, labels
        )

    def _within(self, values: xr.DataArray, request: Request) -> tuple[xr.DataArray, int]:
        """Return the values that are asked for, and the stride by which they are thinned."""
        if request.point:
            place = selection.nearest_place(self.cube, *request.point)
            return values.isel({name: [index] for name, index in place.items()}), 1
        values = selection.in_rising_order(values)
        if request.box:
            south, north, west, east = request.box
            inside = {
                "lat": (values["lat"].values >= south) & (values["lat"].values <= north),
                "lon": (values["lon"].values - west) % 360.0 <= (east - west) % 360.0,
            }
            found = {name: np.flatnonzero(each) for name, each in inside.items() if each.any()}
            values = values.isel({name: slice(i[0], i[-1] + 1) for name, i in found.items()})
        points = values.sizes["lat"] * values.sizes["lon"]
        most = scene.MOST_POINTS
        if not request.box:  # the whole day comes first, and zooming in brings back the rest
            maps = values.size // points if request.whole else _day_of(values)
            budget = scene.SAVED_VALUES if request.whole else scene.DAY_VALUES
            most = min(max(budget // maps, scene.MOST_POINTS // 16), most)
        stride = math.ceil(math.sqrt(points / most))
        return values.isel(dict.fromkeys(("lat", "lon"), slice(None, None, stride))), stride

    def _setting(self, values: xr.DataArray) -> dict[str, Any]:
        month = self.cube.coords.get("month")
        return marks_of(self.cube.attrs) | {
            "longPath": goes_the_long_way(self.cube),
            "month": int(month.values.flat[0]) if month is not None else None,
            "caption": describe(values),
        }

    def packet(self, request: Request, is_stale: Callable[[], bool] = bool) -> Packet:
        self.check_layer(request)
        whole = self.cube[request.layer]
        values, stride = self._within(whole, request)
        dimensions = {
            str(name): Dimension.of(values[name].values, values[name].attrs)
            for name in values.dims
            if name not in ("lat", "lon")
        }
        own = tuple(dimensions)
        budget = scene.SAVED_VALUES if request.whole else scene.DAY_VALUES
        most_maps = budget / (values.sizes["lat"] * values.sizes["lon"])
        if request.point:  # each map is a chunk, which is read whole
            most_maps = scene.MOST_MAPS_AT_A_POINT
        held = scene.held_dimensions({name: values.sizes[name] for name in dimensions}, most_maps)
        cut = {n: each.position(n, request.at) for n, each in dimensions.items() if n not in held}
        values = values.isel(cut).transpose(..., "lat", "lon")
        maps = []
        for one in selection.maps_of(values):
            if is_stale():
                raise StaleError
            maps.append(one.values.astype(np.float32))
        layer = Layer(self._variable(whole), own, np.array(maps), self._scale(request.layer))
        if "frequency" in self.cube.dims:  # a best frequency is one of these
            bands = self.cube["frequency"]
            dimensions.setdefault("frequency", Dimension.of(bands.values, bands.attrs))
        forecast = self.cube.attrs.get("forecast")
        return Packet(
            values["lat"].values,
            values["lon"].values,
            (self.spacings_deg[0] * stride, self.spacings_deg[1] * stride),
            dimensions,
            cut,
            {request.layer: layer},
            [f"Solar activity is a forecast {forecast}."] if forecast else [],
            self._setting(whole) | {"canSharpen": stride > 1 or bool(request.box)},
            is_thinned=stride > 1,
        )


def _day_of(values: xr.DataArray) -> int:
    return math.prod(values.sizes.get(name, 1) for name in ("hour", "frequency"))
