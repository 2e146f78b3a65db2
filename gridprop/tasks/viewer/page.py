"""One open page: its form, its figures, and the work that a change sets off."""

from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from bokeh import events, layouts, models
from bokeh.document import Document

from gridprop.earth.sphere import GreatCircle, Place, wrap_longitude_deg
from gridprop.errors import InputError
from gridprop.tasks.cubes.selection import nearest_place
from gridprop.tasks.cubes.text import class_names, site_text
from gridprop.tasks.plots.colours import PRINTED_UNITS
from gridprop.tasks.plots.maps import fixed_end_of
from gridprop.tasks.viewer.figures import DayFigure, MapFigure
from gridprop.tasks.viewer.scene import Field, FieldError, Form, Picture, Scene

FIELD_WIDTH = 150
FIELDS_IN_A_ROW = 2
DOWNLOAD = """
const link = document.createElement("a");
link.href = URL.createObjectURL(new Blob([job.text], {type: "application/toml"}));
link.download = "job.toml";
link.click();
"""


class Answer(NamedTuple):
    map: Picture
    picked: Place | None = None
    day: Picture | None = None
    reading: str = ""


def _text(name: str, **options: Any) -> models.Div:
    return models.Div(name=name, render_as_text=True, **options)


def _reading(picture: Picture, lat: float, lon: float) -> tuple[Place, str]:
    one = picture.values.isel(nearest_place(picture.values, lat, lon))
    place = Place(float(one["lat"]), float(one["lon"]))
    value = float(one)
    unit = one.attrs.get("units", "")
    classes = class_names(one)
    shown = f"{value:.5g} {PRINTED_UNITS.get(unit, unit)}".strip()
    shown = "no value" if np.isnan(value) else classes[int(value)] if classes else shown
    text = f"{one.name} at {site_text(place.lat_deg, place.lon_deg)}: {shown}"
    if fixed := fixed_end_of(picture.cube):
        circle = GreatCircle.between(fixed[0], place)
        text += f". From the {fixed[2]}: {circle.length_km:,.0f} km at {circle.azimuth_deg:.0f}°"
    return place, text


def answer(scene: Scene, form: Form, picked: Place | None) -> Answer:
    picture = scene.map(form)
    if picked is None:
        return Answer(picture)
    try:
        place, reading = _reading(picture, picked.lat_deg, picked.lon_deg)
    except InputError as error:
        return Answer(picture, reading=str(error))
    return Answer(picture, place, scene.day(form, place.lat_deg, place.lon_deg), reading)


class Page:
    def __init__(self, scene: Scene, worker: Executor, document: Document) -> None:
        self.scene, self.worker, self.document = scene, worker, document
        self.picked: Place | None = None
        self.latest: Future[Answer] | None = None
        self.map, self.day = MapFigure(), DayFigure()
        self.inputs = {field.name: self._input(field) for field in scene.fields}
        red = {"color": "#b00020"}
        self.messages = {
            name: _text(f"message {name}", width=FIELD_WIDTH, visible=False, styles=red)
            for name in self.inputs
        }
        self.reading = _text("reading", text="Click the map to read a place, and to see its day.")
        self.job = _text("job", visible=False)
        moved = "receiver" if scene.fixed_end == "rx" else "transmitter"
        self.click = models.RadioButtonGroup(
            name="click",
            labels=["A click picks a place", f"A click moves the {moved}"],
            active=0,
            visible=scene.fixed_end is not None,
        )
        self.map.figure.on_event(events.Tap, self._clicked)
        document.title = "gridprop"
        document.add_root(self._layout())
        self.refresh()

    def _input(self, field: Field) -> Any:
        shared: dict[str, Any] = {
            "name": field.name,
            "title": field.name,
            "value": field.start,
            "width": FIELD_WIDTH,
        }
        shared["description"] = field.help or None
        widget = (
            models.Select(options=list(field.options), **shared)
            if field.options
            else models.TextInput(**shared)
        )
        widget.on_change("value", lambda attr, old, new: self.refresh())
        return widget

    def _fields(self, *, prominent: bool) -> Any:
        names = [field.name for field in self.scene.fields if field.prominent == prominent]
        cells: list[Any] = [
            layouts.column(self.inputs[name], self.messages[name]) for name in names
        ]
        rows = [
            layouts.row(cells[i : i + FIELDS_IN_A_ROW])
            for i in range(0, len(cells), FIELDS_IN_A_ROW)
        ]
        return layouts.column(*rows, visible=prominent)

    def _layout(self) -> Any:
        self.others = self._fields(prominent=False)
        more = models.Toggle(label="More inputs", visible=bool(self.others.children))
        more.js_link("active", self.others, "visible")
        download = models.Button(name="download", label="Download the job", button_type="primary")
        download.js_on_click(models.CustomJS(args={"job": self.job}, code=DOWNLOAD))
        form = layouts.column(
            self._fields(prominent=True), layouts.row(more, download), self.others
        )
        return layouts.row(
            form,
            layouts.column(self.click, self.map.figure, self.reading, self.day.figure, self.job),
        )

    def _clicked(self, event: Any) -> None:
        if not (
            isinstance(event.x, int | float)
            and isinstance(event.y, int | float)
            and abs(event.y) <= 90
        ):
            return
        lat = round(event.y, 2)
        lon = round(float(wrap_longitude_deg(event.x)), 2)
        if self.click.active == 1 and self.scene.fixed_end:
            self.inputs[self.scene.fixed_end].value = f"{lat}, {lon}"
        else:
            self.picked = Place(lat, lon)
            self.refresh()

    def refresh(self) -> None:
        """A request that a newer one overtakes is dropped, unstarted or unshown."""
        if self.latest:
            self.latest.cancel()
        form = {name: str(widget.value) for name, widget in self.inputs.items()}
        self.latest = self.worker.submit(answer, self.scene, form, self.picked)
        self.latest.add_done_callback(
            lambda done: self.document.add_next_tick_callback(partial(self._finished, done))
        )

    def _finished(self, done: Future[Answer]) -> None:
        if done is not self.latest:
            return
        for message in self.messages.values():
            message.visible = False
        try:
            self.show(done.result())
        except (InputError, OSError) as error:
            name = error.field if isinstance(error, FieldError) else "variable"
            self.messages[name].update(text=str(error), visible=True)
            self.others.visible |= not next(
                f.prominent for f in self.scene.fields if f.name == name
            )

    def show(self, found: Answer) -> None:
        self.map.draw(found.map, found.picked)
        self.day.draw(found.day)
        self.job.text = str(found.map.cube.attrs.get("job", ""))
        self.reading.text = found.reading or self.reading.text
