"""A job that is computed again, one map at a time, as its form changes."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from gridprop.core.bands import AMATEUR
from gridprop.declare.inputs import REQUIRED, Input
from gridprop.declare.kinds import Choice, Flag, parse_named, refusing_paths
from gridprop.engine.drivers.computing import compute_tile
from gridprop.engine.drivers.labels import empty_cube, variable_attributes
from gridprop.engine.drivers.tiles import Tile, backend_for
from gridprop.engine.jobs.axes import EVERY, is_list
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.job import Job, site_name
from gridprop.engine.jobs.making import make_job
from gridprop.errors import InputError
from gridprop.products.solar.inputs import INDICES, day_of
from gridprop.readers.text import to_number
from gridprop.tasks.plots.marks import RELIABILITIES
from gridprop.tasks.viewer.scene import MOST_POINTS, Field, FieldError, Form, Picture, Scene

FIRST_JOB = {"tx": "JO22hd", "month": 3, "hour": 12, "r12": 100, "frequency_mhz": 14.1}
FIRST_JOB |= {"power_kw": 1, "tx_antenna": "dipole", "system": "cw"}
PROMINENT = ["month", "date", "hour", "r12", "frequency_mhz", "power_kw", "tx_antenna", "system"]
PROMINENT += ["wanted"]
MOST_CHART_FREQUENCIES = 60
LONGEST_SECONDS = 20.0  # of effort for one picture


def _computed(job: Job) -> Picture:
    backend = backend_for(job, "auto")
    if job.effort_s * backend.slowness > LONGEST_SECONDS:
        raise InputError("This takes too long for a live map. Give the job a larger step.")
    tile = Tile((range(1),) * len(job.outer), *map(range, job.grid.shape))
    arrays = compute_tile(job, tile, backend, packed=False)
    cube = empty_cube(job, backend.name).assign(
        {
            name: xr.Variable(result.dimensions, arrays[name], variable_attributes(result))
            for name, result in job.results.items()
        }
    )
    cube = cube.squeeze(
        [n for n, size in cube.sizes.items() if size == 1 and n not in ("lat", "lon")]
    )
    return Picture(cube[job.names[0]], cube)


class JobScene(Scene):
    def __init__(self, job: Job | None = None, folder: Path = Path()) -> None:
        if job and (job.statistics or job.moving is None or not all(a.covers for a in job.outer)):
            raise InputError(
                "The job has statistics or a sweep of inputs. Run it, and view its cube."
            )
        job = job or make_job("hf", None, FIRST_JOB, variables="supported_reliability")
        self.product = job.product
        self.moving = job.moving or ""
        self.folder = folder
        self.given = self._with_sites(job)
        grid = job.grid if isinstance(job.grid, Grid) and min(job.grid.shape) > 1 else Grid()
        coarser = math.ceil(math.sqrt(math.prod(grid.shape) / MOST_POINTS))
        self.grid = Grid(grid.step * coarser, grid.lat, grid.lon)
        fixed = self.product.fixed_axes.keys()
        names = tuple(v.name for v in self.product.public_variables if not fixed & {*v.axes})
        first = next((name for name in job.names if name in names), names[0])
        places = {f"{end}{part}" for end in self.product.places for part in ("lat", "lon")}
        inputs = [i for i in self.product.inputs if i.name not in {*places, site_name(self.moving)}]
        self.fields = [Field("variable", first, options=names), *map(self._field, inputs)]

    def _with_sites(self, job: Job) -> dict[str, Any]:
        """Each fixed end as one value, and each file by a path that holds in any folder."""
        given = dict(job.as_written)
        for end in self.product.places:
            lat, lon = given.pop(f"{end}lat", None), given.pop(f"{end}lon", None)
            if end == self.moving:
                given.pop(site_name(end), None)
            else:
                self.fixed_end = site_name(end)
                given.setdefault(self.fixed_end, f"{lat}, {lon}")
        read = {*job.sources, *(path.parent for path in job.sources)}
        for name, value in given.items():
            if isinstance(value, str) and (path := (self.folder / value).absolute()) in read:
                given[name] = str(path)
        if "date" in given and math.isnan(day_of(given["date"])):
            given["date"] = next(str(a.labels[0]) for a in job.outer if a.dimension == "date")
        return given

    def _field(self, declared: Input) -> Field:
        name = declared.name
        kind = declared.kind
        value = self.given.get(declared.name, "")
        if declared.axis and str(value).lower() == "all":
            value = EVERY[name]
        if declared.axis and is_list(value):
            value = 12 if name == "hour" and 12 in value else value[0]
        start = str(value).lower() if isinstance(value, bool) else str(value)
        options = (
            tuple(kind.options)
            if isinstance(kind, Choice)
            else ("true", "false")
            if isinstance(kind, Flag)
            else ()
        )
        default = "" if declared.default in (None, REQUIRED) else f" If empty, {declared.default}."
        return Field(
            name,
            start,
            f"{declared.description}: {kind.allowed.replace('`', '')}.{default}",
            tuple(dict.fromkeys(("", start, *options))) if options else (),
            name in self.given or name in PROMINENT,
        )

    def _inputs(self, form: Form) -> dict[str, Any]:
        self.check_form(form)
        inputs = {}
        for field in self.fields[1:]:
            name = field.name
            text = form[field.name].strip()
            declared = self.product.input_by_name[name]
            if text == field.start and text and not declared.axis:
                inputs[name] = self.given[name]  # the job's own, which may be a file
            elif text:
                try:
                    with refusing_paths():
                        parse_named(name, declared.kind, text)
                except InputError as error:
                    raise FieldError(name, str(error)) from None
                number = to_number(text) if declared.kind.is_numeric and text[0] != "0" else None
                inputs[name] = (
                    text if number is None else int(number) if number.is_integer() else number
                )
        if "date" in inputs:  # it takes the place of these, which need not be cleared first
            replaced = ("month",) if "date" in self.given else ("month", *INDICES)
            inputs = {name: value for name, value in inputs.items() if name not in replaced}
        return inputs

    def _job(self, form: Form, grid: Grid | None, changes: Mapping[str, Any]) -> Job:
        variables = [form["variable"]]
        inputs = self._inputs(form)
        if variables[0] in RELIABILITIES and "support_probability" in self.product.variable_by_name:
            variables.append("support_probability")
        if variables[0] == "best_frequency":
            changes = {
                **changes,
                "frequency_mhz": self._frequencies([b.usual_mhz for b in AMATEUR[1:]]),
            }
        try:
            return make_job(
                self.product.name,
                grid,
                {**inputs, **changes},
                variables=variables,
                folder=self.folder,
            )
        except InputError as error:
            named = [word for word in re.findall(r"\w+", str(error)) if word in form]
            raise FieldError(named[0] if named else "variable", str(error)) from None

    def _frequencies(self, otherwise: list[Any]) -> list[Any]:
        listed = self.given.get("frequency_mhz")
        return list(listed or ())[:MOST_CHART_FREQUENCIES] if is_list(listed) else otherwise

    def map(self, form: Form) -> Picture:
        return _computed(self._job(form, self.grid, {}))

    def day(self, form: Form, lat: float, lon: float) -> Picture | None:
        self.check_form(form)
        axes = self.product.variable_by_name[form["variable"]].axes
        if "hour" not in axes or not form["hour"].strip():
            return None
        changes: dict[str, Any] = {
            f"{self.moving}lat": lat,
            f"{self.moving}lon": lon,
            "hour": "all",
        }
        if self.product.chart_frequencies and "frequency" in axes:
            changes["frequency_mhz"] = list(self.product.chart_frequencies)
        cube = _computed(self._job(form, None, changes)).cube.isel(lat=0, lon=0)
        return Picture(cube[form["variable"]].transpose(..., "hour"), cube)
