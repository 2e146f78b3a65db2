"""A job that is computed again, a day at a time, as its form changes."""

import datetime
import hashlib
import math
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import idle_notice
from gridprop.declare.kinds import RefusedError, to_path
from gridprop.engine.drivers.computing import compute_tile
from gridprop.engine.drivers.labels import cube_attributes
from gridprop.engine.drivers.sizing import tile_size
from gridprop.engine.drivers.tiles import Layout, backend_for, region
from gridprop.engine.jobs.grid import Grid
from gridprop.engine.jobs.job import PLACE, Job, Result, place_names, site_name
from gridprop.engine.jobs.making import make_job
from gridprop.errors import GridpropWarning, InputError
from gridprop.readers.text import to_key
from gridprop.tasks.viewer import scene
from gridprop.tasks.viewer.form import BAND_SETS, InputPanel, today
from gridprop.tasks.viewer.packets import Dimension, Layer, Packet
from gridprop.tasks.viewer.places import marks_of
from gridprop.tasks.viewer.request import FieldError, Request, StaleError
from gridprop.tasks.viewer.scales import scale_of

STATION = {"tx": "JO22", "power_w": 100, "system": "ssb", "tx_antenna": "dipole"}
# A product that has all of these variables gets them as its layers, under these titles.
PLAIN_LAYERS = {
    "supported_reliability": "Chance of a contact",
    "best_frequency": "Best band",
    "snr": "Signal",
    "basic_muf": "MUF",
    "hours_open": "Hours open a day",
    "takeoff_angle": "Take-off angle",
}
HOURS_OPEN = {"hours_open": ["supported_reliability", ">= 50", "sum over hour"]}
# These variables cost little more together than the first does alone.
COMPUTED_TOGETHER = ["supported_reliability", "best_frequency", "snr", "basic_muf", "hours_open"]
NAMES = ("name", "wanted")  # these hold names, even if a file is called the same
SPACINGS_DEG = (0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8)
FEWEST_POINTS = 4200  # the world at 4°
USUAL_SECONDS, LONGEST_SECONDS = 0.6, 20.0  # of effort, for one packet


def _with_sites(job: Job, folder: Path, moving: str) -> dict[str, Any]:
    """Return the inputs with each fixed end as one value, and each file by its absolute path."""
    given = {n: value for n, value in job.as_written.items() if n not in place_names(moving)}
    for end in job.product.places:
        pair = [given.get(end + part) for part in PLACE]
        if not any(each is None or isinstance(each, list | dict) for each in pair):
            given = job.product.overridden(given, {site_name(end): pair})
    read = {*job.files, *(path.parent for path in job.files)}

    def anchored(value: Any) -> Any:
        if isinstance(value, list):
            return [anchored(each) for each in value]
        if isinstance(value, Mapping):
            return {
                key: each if to_key(str(key)) in NAMES else anchored(each)
                for key, each in value.items()
            }
        with suppress(InputError, RefusedError):
            if str(value).strip() and (path := to_path(value, folder).absolute()) in read:
                return str(path)
        return value

    return dict(anchored(given))


def _computed(job: Job, is_stale: Callable[[], bool]) -> dict[str, Array]:
    backend = backend_for(job, "auto")
    values = max(math.prod(result.shape) for result in job.results.values())
    if job.effort_s * backend.slowness > LONGEST_SECONDS or values > scene.SAVED_VALUES:
        raise InputError("This is too much for a live map. Run the job, and view its cube.")
    arrays = {name: np.empty(each.shape, np.float32) for name, each in job.results.items()}
    for tile in Layout.of(job, tile_size(job, backend, packed=False).points).tiles():
        if is_stale():
            raise StaleError
        for name, part in compute_tile(job, tile, backend, packed=False).items():
            spans = region(job, tile, job.results[name])
            arrays[name][tuple(slice(span.start, span.stop) for span in spans)] = part
    return arrays


def _is_map(result: Result) -> bool:
    return result.crossing is None and result.dimensions[-2:] == PLACE


def _nodes(box: tuple[float, ...], spacing: float) -> Grid:
    """Return a grid on whole multiples of its spacing, so that a finer one has the same places."""
    south, north, west, east = (round(edge / spacing) * spacing for edge in box)
    return Grid(spacing, (max(south, -90.0), min(north, 90.0)), (west, east))


class JobScene(scene.Scene):
    def __init__(
        self, job: Job | None = None, folder: Path = Path(), *, names_variables: bool = False
    ) -> None:
        """Make the scene of a job. Without one, it shows a station of 100 W at the present time."""
        self.is_now = job is None
        if job is None:
            inputs = STATION | {
                "date": today(),
                "hour": "all",
                "frequency_mhz": BAND_SETS["amateur"],
            }
            with warnings.catch_warnings(action="ignore"):  # the page shows them
                job = make_job("hf", Grid(2), inputs)
        self.job = job
        product = job.product
        self.title = product.title
        self.key = "" if self.is_now else hashlib.sha256(job.text.encode()).hexdigest()[:16]
        self.folder = folder
        self.files = job.files
        self.moving = product.places[0] if job.moving is None else job.moving
        is_area = isinstance(job.grid, Grid) and min(job.grid.shape) > 1
        self.grid = job.grid if isinstance(job.grid, Grid) and is_area else Grid()
        given = _with_sites(job, folder, self.moving)
        maps = [name for name, result in job.results.items() if _is_map(result)]
        typed = job.other_settings.get("statistics", {})
        self.statistics = {name: steps for name, steps in typed.items() if name in maps}
        self.notes = [f"The statistic {name} is no map." for name in typed if name not in maps]
        if "hour" in given and not self.statistics:
            given["hour"] = "all"
        self.form = InputPanel(product, given, self.moving)
        known = product.variable_by_name.keys() | HOURS_OPEN
        self.is_plain = not self.statistics and known >= PLAIN_LAYERS.keys()
        self.layers = self._choices(maps if names_variables or not self.is_plain else [])
        self.statistics |= HOURS_OPEN if self.is_plain else {}

    def _choices(self, own: list[str]) -> dict[str, scene.Selector]:
        variables = {each.name: each for each in self.job.product.public_variables}
        variables |= {name: self.job.results[name].variable for name in self.statistics}
        titles = {
            name: v.description[0].upper() + v.description[1:] for name, v in variables.items()
        }
        titles |= {name: name.replace("_", " ").capitalize() for name in self.statistics}
        titles |= PLAIN_LAYERS if self.is_plain else {}
        buttons = [*PLAIN_LAYERS] if self.is_plain else own[: len(PLAIN_LAYERS)]
        return {
            name: scene.Selector(titles[name], name in buttons, name in (*buttons, *own))
            for name in (*buttons, *own, *variables)
        }

    @property
    def description(self) -> dict[str, Any]:
        job = self.job
        hours = next((axis.labels for axis in job.axes if axis.dimension == "hour"), [12])
        hour = datetime.datetime.now(datetime.UTC).hour if self.is_now else hours[len(hours) // 2]
        is_one_place = job.moving is not None and job.grid.shape == (1, 1)
        return super().description | {
            "fields": self.form.description,
            "stationField": self.form.station,
            "asksForStation": self.is_now,
            "at": {"hour": f"{hour:g}"},
            "far": [job.grid.latitudes.item(), job.grid.longitudes.item()]
            if is_one_place
            else None,
        }

    def _names(self, request: Request) -> list[str]:
        if self.is_plain and request.point:
            return list(dict.fromkeys([request.layer, *COMPUTED_TOGETHER, "luf"]))
        alone = request.quick or request.whole or not self.is_plain
        return (
            [request.layer]
            if alone or request.layer not in COMPUTED_TOGETHER
            else COMPUTED_TOGETHER
        )

    def _job(self, given: Mapping[str, Any], names: list[str], grid: Grid) -> Job:
        try:
            return make_job(
                self.job.product_name,
                grid,
                given,
                variables=[name for name in names if name not in self.statistics] or None,
                statistics={n: self.statistics[n] for n in names if n in self.statistics} or None,
                folder=self.folder,
            )
        except InputError as error:
            named = [word for word in re.findall(r"\w+", str(error)) if word in self.form.fields]
            raise FieldError(named[0] if named else "", str(error)) from None

    def _grid(self, request: Request, part: Job) -> Grid:
        """Return the finest grid that is soon computed. `part` is the same work for one place."""
        if request.point:
            lat, lon = request.point
            return Grid(1, (lat, lat), (lon, lon))
        values = max(math.prod(result.shape) for result in part.results.values())
        seconds = part.effort_s * backend_for(part, "auto").slowness
        most = min(scene.DAY_VALUES / values, USUAL_SECONDS / seconds)
        if request.whole:
            most = min(scene.SAVED_VALUES / values, LONGEST_SECONDS / 2.0 / seconds)
        most = FEWEST_POINTS if request.quick else np.clip(most, FEWEST_POINTS, scene.MOST_POINTS)
        if request.box:
            grids = [_nodes(request.box, spacing) for spacing in SPACINGS_DEG]
        else:
            own = self.grid
            grids = [Grid(min(own.step * 2**n, 180), own.lat, own.lon) for n in range(16)]
        return next((grid for grid in grids if math.prod(grid.shape) <= most), grids[-1])

    def _dimensions(self, job: Job) -> dict[str, Dimension]:
        found = {
            name: Dimension.of(*coordinate)
            for result in job.results.values()
            for name, coordinate in result.stages[-1].items()
            if name not in PLACE
        }
        for axis in job.inner:  # the page keeps its time line and bands for every layer
            if axis.dimension in ("hour", "frequency") and not self.job.statistics:
                found.setdefault(axis.dimension, Dimension.of(axis.labels, axis.attributes))
        for each in job.product.inputs:
            if each.caution and each.axis == "frequency" and each.axis in found:
                is_doubtful, text = each.caution
                labels = found["frequency"].labels
                notes = {label: text for label in labels if is_doubtful(float(label))}
                found["frequency"] = found["frequency"]._replace(notes=notes)
        return found

    def _cut(self, job: Job, dimensions: dict[str, Dimension], request: Request) -> dict[str, int]:
        """Return the position at which each dimension is cut, if the packet does not hold it whole.

        The inner axes are held whole, since one evaluation covers them.
        """
        shown = {name for result in job.results.values() for name in result.dimensions}
        sizes = {a.dimension: len(a) for a in job.axes if a.dimension in shown}
        held = [axis.dimension for axis in job.inner]
        if request.point:
            own = {a.dimension: len(a) for a in job.axes if a.covers and a.dimension in sizes}
            held += scene.held_dimensions(own, scene.MOST_MAPS_AT_A_POINT)
        elif request.whole:
            held += scene.held_dimensions(sizes, scene.SAVED_VALUES / FEWEST_POINTS)
        elif request.quick:
            held = [name for name in held if name != "hour"]
        return {
            n: dimensions[n].position(n, request.at)
            for n in sizes
            if n not in held and sizes[n] > 1
        }

    def _setting(
        self, part: Job, given: Mapping[str, Any], attributes: Mapping[str, Any]
    ) -> dict[str, Any]:
        inputs = part.first_inputs
        values = {
            name: np.ravel(value)[0]
            for name in ("month", "long_path", "tx_bearing")
            if (value := inputs.by_name.get(name)) is not None
        }
        swept = [axis.dimension for axis in part.outer]
        served = [each.name for each in part.variables]
        if self.is_plain:  # the same inputs serve the card of a place
            served += COMPUTED_TOGETHER
        form = self.form.state(given, inputs, served, swept)
        bearing = float(values.get("tx_bearing", math.nan))
        return marks_of(attributes) | {
            "form": form,
            "month": int(values["month"]) if "month" in values else None,
            "longPath": bool(values.get("long_path")),
            "bearing": None if math.isnan(bearing) else bearing,
            "canSharpen": True,
        }

    def _layer(self, result: Result, values: Array) -> Layer:
        scale = scale_of(result.base.name, result.variable.unit, result.steps)
        return Layer(result.variable, result.dimensions[:-2], values, scale)

    def packet(self, request: Request, is_stale: Callable[[], bool] = bool) -> Packet:
        self.check_layer(request)
        names = self._names(request)
        with warnings.catch_warnings(
            record=True, action="always", category=GridpropWarning
        ) as caught:
            given = self.form.inputs(request.changes)
            sample = self._job(given, names, Grid(1, (0, 0), (0, 0)))
            if request.layer not in sample.results:
                raise InputError(f"{request.layer} is an input here, and no map.")
            dimensions = self._dimensions(sample)
            cut = self._cut(sample, dimensions, request)
            positions = {name: np.array([index]) for name, index in cut.items()}
            grid = self._grid(request, sample.part(sample.names, positions))
            part = sample.on(grid).part(sample.names, positions)
            arrays = _computed(part, is_stale)
            attributes = cube_attributes(part, "")
        setting = self._setting(part, given, attributes)
        # These two kinds are shown at their own fields and bands.
        elsewhere = {each["idle"] for each in setting["form"].values()}
        elsewhere.update(text for each in dimensions.values() for text in each.notes.values())
        # An input that this layer does not need may serve the other layers, and the card.
        beyond_layer = part.product.out_of_reach([each.name for each in part.variables])
        elsewhere.update(idle_notice(*each) for each in beyond_layer.items())
        notes = [text for each in caught if (text := str(each.message)) not in elsewhere]
        if "forecast" in attributes:
            notes.append(f"Solar activity is a forecast {attributes['forecast']}.")
        return Packet(
            grid.latitudes,
            grid.longitudes,
            (grid.step, grid.step),
            dimensions,
            cut,
            {name: self._layer(result, arrays[name]) for name, result in part.results.items()},
            list(dict.fromkeys([*self.notes, *notes])),
            setting,
            is_thinned=grid.step > self.grid.step,
        )

    def job_text(self, request: Request) -> str:
        self.check_layer(request)
        with warnings.catch_warnings(action="ignore"):
            return self._job(self.form.inputs(request.changes), [request.layer], self.grid).text
