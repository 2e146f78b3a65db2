"""A stored cube, of which only what is shown is read."""

import math
from pathlib import Path

import xarray as xr

from gridprop.errors import InputError
from gridprop.tasks.cubes import selection
from gridprop.tasks.cubes.text import labels_of
from gridprop.tasks.viewer.scene import MOST_POINTS, Field, Form, Picture, Scene


class CubeScene(Scene):
    def __init__(self, path: Path) -> None:
        cube = self.cube = selection.open_cube(path)
        names = [str(name) for name, v in cube.data_vars.items() if {"lat", "lon"} <= set(v.dims)]
        if not names:
            raise InputError(f"{path} has no variable on a grid of lat and lon.")
        self.labels = {
            str(name): labels_of(cube[name])
            for v in names
            for name in cube[v].dims
            if name not in ("lat", "lon")
        }
        self.fields = [Field("variable", names[0], options=tuple(names))]
        self.fields += [
            Field(n, labels[0], options=tuple(labels)) for n, labels in self.labels.items()
        ]

    def _chosen(self, form: Form, free: tuple[str, ...]) -> xr.DataArray:
        self.check_form(form)
        values = self.cube[form["variable"]]
        fixed = [name for name in self.labels if name in values.dims and name not in free]
        return values.isel({name: self.labels[name].index(form[name]) for name in fixed})

    def map(self, form: Form) -> Picture:
        values = self._chosen(form, ())
        every = slice(None, None, math.ceil(math.sqrt(values.size / MOST_POINTS)))
        return Picture(next(selection.maps_of(values.isel(lat=every, lon=every))), self.cube)

    def day(self, form: Form, lat: float, lon: float) -> Picture | None:
        values = self._chosen(form, ("hour", "frequency"))
        place = selection.nearest_place(self.cube, lat, lon)
        if "hour" not in values.dims:
            return None
        return Picture(values.isel(place).compute().transpose(..., "hour"), self.cube.isel(place))
