"""How the coordinates of a map are put into words."""

import datetime
import json

import numpy as np
import xarray as xr

from gridprop.data.flux import UNDATED
from gridprop.earth.sphere import wrap_longitude_deg
from gridprop.engine.drivers.labels import class_names
from gridprop.errors import counted
from gridprop.readers.text import MONTH_NAMES
from gridprop.tasks.cubes.origin import (
    base_name_of,
    is_calendar_day,
    is_calendar_year,
    is_statistic,
    product_of,
)

TYPED_LENGTH = 9  # characters
# Each input of measurements has the attribute that counts them, its name in a title, and its unit.
MEASUREMENTS = {
    "ionosondes": ("ionosonde_count", "ionosondes", "measurement"),
    "tec_maps": ("tec_maps_count", "maps of TEC", "map"),
}


def labels_of(coordinate: xr.DataArray) -> list[str]:
    values = np.atleast_1d(coordinate.values)
    if values.dtype.kind not in "iuf":
        return [str(value) for value in values]
    # Typed numbers keep their digits, so that a label can be chosen. Computed ones are cut short.
    whole = [str(value).removesuffix(".0") for value in values]
    short = [f"{value:g}" for value in values]
    is_clear = len(set(short)) == len(set(whole))
    return [
        brief if is_clear and (len(full) > TYPED_LENGTH or float(brief) == float(full)) else full
        for brief, full in zip(short, whole, strict=True)
    ]


def site_text(lat: float, lon: float) -> str:
    lon = float(wrap_longitude_deg(lon))
    return f"{abs(lat):.4g}°{'NS'[lat < 0]} {abs(lon):.4g}°{'EW'[lon < 0]}"


def hour_text(hour: float) -> str:
    return "{:02}:{:02} UT".format(*divmod(round(60 * hour), 60))


def _named(name: str, coordinate: xr.DataArray) -> str:
    label = labels_of(coordinate)[0]
    return label if name in ("case", "region") else f"{name} = {label}"


def _forecast_text(values: xr.DataArray) -> str:
    marks = values.coords.get("forecast")
    if marks is None or not marks.any():
        return ""
    what = "forecast" if marks.all() and not is_statistic(values) else "with a solar forecast"
    return f"({what} of {marks.attrs.get('date_of_issue', UNDATED)})"


def describe(values: xr.DataArray) -> str:
    """Return the single-valued coordinates in words, as "March, 12:00 UT, 14.1 MHz, R12 = 100"."""
    single = {str(name): c for name, c in values.coords.items() if not c.ndim}
    parts = [_named(name, each) for name, each in single.items() if "input" in each.attrs]
    if "year" in single and is_calendar_year(single["year"]):
        parts.append(labels_of(single["year"])[0])
    if "day" in single and is_calendar_day(single["day"]):
        day = datetime.date.fromisoformat(single["day"].item())
        parts.append(f"{day.day} {MONTH_NAMES[day.month - 1].capitalize()} {day.year}")
    elif "month" in single:
        year = f" {single['date'].item()[:4]}" if "date" in single else ""
        parts.append(MONTH_NAMES[int(single["month"]) - 1].capitalize() + year)
    if "hour" in single:
        parts.append(hour_text(float(single["hour"])))
    for name in ("frequency", "height", "percent", "mode"):
        if name in single:
            unit = single[name].attrs.get("units", "").replace("percent", "%")
            parts.append(f"{labels_of(single[name])[0]} {unit}".strip())
    parts += [
        f"{text} = {float(single[name]):.4g}"
        for name, text in (("r12", "R12"), ("f107", "F10.7"))
        if name in single
    ]
    return f"{', '.join(parts)} {_forecast_text(values)}".strip()


def title_of(values: xr.DataArray, cube: xr.Dataset) -> str:
    name = str(values.attrs.get("long_name", values.name))
    product = product_of(cube)
    variable = product.variable_by_name.get(str(values.name)) if product else None
    if variable and variable.remark and not is_statistic(values):
        name += f" ({variable.remark})"
    if variable and "wanted" in variable.needs and "wanted_caption" in cube.attrs:
        name += f", for {cube.attrs['wanted_caption']}"
    return f"{name[:1].upper()}{name[1:]}"


def correction_line(values: xr.DataArray, cube: xr.Dataset) -> str:
    """Return a further line for a title if measurements correct the variable, or else nothing.

    The count is that of the whole job, whose measurements need not reach every day and path.
    """
    product = product_of(cube)
    for name, (attribute, what, noun) in MEASUREMENTS.items():
        count = int(cube.attrs.get(attribute, 0))
        if product and count and base_name_of(str(values.name), cube) in product.reached_by(name):
            return f"\nCorrected by {what} where in reach ({counted(count, noun)} in the job)"
    return ""


def captioned(values: xr.DataArray, cube: xr.Dataset) -> xr.DataArray:
    """Return the values with each class named by the cube's caption for it, if there is one."""
    try:
        captions = dict(json.loads(cube.attrs["class_captions"]))
    except (KeyError, TypeError, ValueError):
        return values
    names = [f"{captions[n]} ({n})" if n in captions else n for n in class_names(values)]
    return values.assign_attrs(flag_names=json.dumps(names)) if names else values
