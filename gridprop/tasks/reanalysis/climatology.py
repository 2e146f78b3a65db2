"""Make a climatology of refractivity from a reanalysis, for a job with a [reanalysis] table."""

from typing import Any

import pandas as pd
import tomli_w
import xarray as xr

from gridprop import p453
from gridprop.core.checks import SPELLINGS
from gridprop.declare.kinds import Choice, parse_named
from gridprop.earth import crs
from gridprop.engine.drivers.labels import provenance, time_of_groups
from gridprop.engine.jobs.attributes import own_attributes, with_own
from gridprop.engine.jobs.cell_methods import WITHIN_A_MONTH, first_days, years_of_each_month
from gridprop.engine.jobs.job_file import JobFile, keyed
from gridprop.errors import InputError, did_you_mean
from gridprop.p453.air import ZERO_CELSIUS_K
from gridprop.products.common import HOUR, MONTH
from gridprop.products.refractivity.possible_air import AIR_RULES
from gridprop.products.refractivity.product import EDITION
from gridprop.readers.measurements import screened
from gridprop.tasks.cubes.selection import REGION_NAMES, with_units_of_places
from gridprop.tasks.reanalysis.fields import Fields, open_fields
from gridprop.tasks.reanalysis.screening import report_impossible

FIRST_YEAR, LAST_YEAR = 1678, 2261  # xarray reads only these years by default.
Conversions = dict[str, tuple[float, float]]  # Each unit maps to its factor and offset.


def _same(*spellings: str, factor: float = 1.0, offset: float = 0.0) -> Conversions:
    return dict.fromkeys(spellings, (factor, offset))


TEMPERATURE = _same(*SPELLINGS["_k"]) | _same(
    "degc",
    "°c",
    "c",
    "celsius",
    "degree_celsius",
    "degrees_c",
    "deg_c",
    "deg c",
    "degrees_celsius",
    offset=ZERO_CELSIUS_K,
)
PRESSURE = (
    _same(*SPELLINGS["_hpa"])
    | _same("pa", "pascal", "pascals", factor=0.01)
    | _same("kpa", factor=10.0)
)
# Each key of the table has its argument of the formulas, and the units that convert to it.
QUANTITIES: dict[str, tuple[str, Conversions]] = {
    "temperature": ("temperature_k", TEMPERATURE),
    "pressure": ("pressure_hpa", PRESSURE),
    "dew_point": ("dew_point_k", TEMPERATURE),
    "relative_humidity": (
        "relative_humidity_percent",
        _same(*SPELLINGS["_percent"]) | _same("1", "(0 - 1)", factor=100.0),
    ),
    "specific_humidity": (
        "specific_humidity",
        _same("kg kg-1", "kg kg**-1", "kg kg^-1", "kg/kg", "1")
        | _same("g kg-1", "g kg**-1", "g kg^-1", "g/kg", "grams/kg", "gram/kg", factor=1e-3),
    ),
    "vapour_pressure": ("vapour_pressure_hpa", PRESSURE),
    "vapour_density": (
        "vapour_density_g_per_m3",
        _same(*SPELLINGS["_g_per_m3"]) | _same("kg m-3", "kg m**-3", factor=1e3),
    ),
}
AVERAGES = Choice(
    {
        "month": ("month",),
        "hour": ("hour",),
        "month_and_hour": ("month", "hour"),
        "all": (),
        "none": None,
    }
)
FORMULAS = {
    "n": (p453.refractivity, "radio refractivity, in N-units"),
    "ndry": (p453.dry_term, "dry term of the refractivity, in N-units"),
    "nwet": (p453.wet_term, "wet term of the refractivity, in N-units"),
}


def _quantity(fields: xr.Dataset, path: str, key: str, name: Any) -> xr.DataArray:
    if str(name) not in fields.variables:
        raise InputError(
            f"{path} has no variable {name!r} for {key}. "
            f"{did_you_mean(str(name), map(str, fields.variables))}"
        )
    values = fields[name]
    conversions = QUANTITIES[key][1]
    unit = values.attrs.get("units")
    if (conversion := conversions.get(str(unit).strip().lower())) is None:
        has = "no units attribute" if unit is None else f"the units {unit!r}"
        raise InputError(
            f"{name} in {path} has {has}. As {key} it needs one of {', '.join(conversions)}."
        )
    return (values.astype(float) * conversion[0] + conversion[1]).drop_attrs(deep=False)


def _by_valid_time(result: xr.Dataset, time: str) -> xr.Dataset:
    """Place each forecast at its time of issue plus its lead, which files call `step`."""
    if "step" not in result.dims:
        return result
    steps = result["step"]
    unit = {"days": "D", "minutes": "m", "seconds": "s"}.get(steps.attrs.get("units", ""), "h")
    result = result.drop_vars("valid_time", errors="ignore")
    parts = [
        result.isel(step=i, drop=True).assign_coords({time: result.indexes[time] + lead})
        for i, lead in enumerate(pd.to_timedelta(steps.values, unit=unit))
    ]
    return xr.concat(parts, time)


def _middle_times(times: xr.DataArray, middles: dict[Any, Any]) -> xr.DataArray:
    """Return the middle of each value's interval, or its own time if it has no bounds."""
    if not middles:
        return times
    return xr.DataArray([middles.get(each, each) for each in times.to_index()], dims=times.dims)


def _unaveraged(result: xr.Dataset, times: list[str], middles: dict[Any, Any]) -> xr.Dataset:
    """Keep the file's times, unless one lies in another month than the interval it stands for."""
    for time in times:
        middle = _middle_times(result[time], middles)
        if (middle.dt.month.values != result[time].dt.month.values).any():
            result = result.assign_coords({time: middle.values})
    return result


def _averaged(result: xr.Dataset, fields: Fields, by: tuple[str, ...] | None) -> xr.Dataset:
    times = [
        str(name) for name in result.dims if name in result.coords and hasattr(result[name], "dt")
    ]
    if by is None:
        return _unaveraged(result, times, fields.middles)
    if not times:
        raise InputError(
            f'{fields.name} has no dimension of time to average over. Give average = "none".'
        )
    result = _by_valid_time(result, times[0])
    methods = {"cell_methods": "time: mean"} | ({WITHIN_A_MONTH: "mean"} if "month" in by else {})
    result = result.assign({name: values.assign_attrs(methods) for name, values in result.items()})
    if not by:
        return result.mean(times[0], keep_attrs=True)
    # Bounds decide the month, since some models stamp January's mean on 1 February.
    stamps = _middle_times(result[times[0]], fields.middles).dt
    for part in by:
        labels = (stamps.month if part == "month" else result[times[0]].dt.hour).values.astype(
            "int32"
        )
        result = result.assign_coords({part: (times[0], labels)})
    mean = result.groupby(list(by)).mean(times[0], keep_attrs=True).transpose(*by, ...)
    # A model may count its years from 0 or 1, which the usual calendar cannot follow.
    is_dated = stamps.year.min() >= FIRST_YEAR and stamps.year.max() <= LAST_YEAR
    years = (
        years_of_each_month(first_days(stamps.year.values, stamps.month.values)) if is_dated else {}
    )
    attributes = {"month": {**MONTH.attributes, **years}, "hour": HOUR.attributes}
    mean = mean.assign_coords({part: mean[part].assign_attrs(attributes[part]) for part in by})
    if "month" not in by or not years:
        return mean
    return mean.assign_coords(time=time_of_groups("month", mean["month"].values, years))


def _possible_air(fields: Fields, table: dict[str, Any], *, glance: bool) -> dict[str, Any]:
    """Return the formulas' arguments, with NaN for each impossible value."""
    air = {
        QUANTITIES[key][0]: _quantity(fields.dataset, fields.name, key, name)
        for key, name in table.items()
        if key in QUANTITIES
    }
    kept, breaches = screened(air, AIR_RULES)
    if glance:
        first_map = dict.fromkeys(air["temperature_k"].dims[:-2], slice(1))
        maps = {name: each.isel(first_map, missing_dims="ignore") for name, each in air.items()}
        _, breaches = screened(maps, AIR_RULES)
    report_impossible(fields.name, breaches)
    return kept


def climatology(file: JobFile, *, glance: bool = False) -> xr.Dataset:
    """Return the job's lazy result, after one pass over the fields that checks their values.

    With `glance`, as for a dry run, only the first map is checked.
    """
    settings = file.settings
    table = keyed(settings["reanalysis"], "reanalysis", ("file", *QUANTITIES, "average"))
    inputs = keyed(settings.get("inputs", {}), "inputs", ("edition",))
    if str(settings["product"]).strip().lower() != "refractivity" or "grid" in settings:
        raise InputError(
            '[reanalysis] goes with product = "refractivity", and with no [grid]: '
            "it keeps the file's own."
        )
    if others := sorted(settings.keys() & {"statistics", "regions"}):
        raise InputError(f"[reanalysis] takes no {others[0]}. It has its own average.")
    if missing := [key for key in ("file", "temperature", "pressure") if key not in table]:
        raise InputError(f"[reanalysis] needs {missing[0]}.")
    if len(table.keys() & QUANTITIES.keys()) != 3:
        raise InputError(f"[reanalysis] needs exactly one of {', '.join(list(QUANTITIES)[2:])}.")
    wanted = settings.get("variables", list(FORMULAS))
    if not isinstance(wanted, list) or not wanted:
        raise InputError(f"variables = {wanted!r} must be a list of {', '.join(FORMULAS)}.")
    names = [
        parse_named("variables", Choice({name: name for name in FORMULAS}), each) for each in wanted
    ]
    edition = parse_named("edition", EDITION.kind, inputs.get("edition", EDITION.default))
    by = parse_named("average", AVERAGES, table.get("average", "month"))

    own = own_attributes(settings.get("attributes", {}))

    fields = open_fields(table["file"], file.path.parent)
    air = _possible_air(fields, table, glance=glance)
    result = xr.Dataset(
        {
            n: FORMULAS[n][0](edition=edition, **air).assign_attrs(long_name=FORMULAS[n][1])
            for n in names
        }
    )
    if {"lat", "lon"} <= {REGION_NAMES.get(str(name), name) for name in result.dims}:
        result = result.assign_coords({crs.NAME: crs.COORDINATE})
        for values in result.data_vars.values():
            values.attrs["grid_mapping"] = crs.NAME
    attributes = provenance(
        title="Radio refractivity from a reanalysis, ITU-R P.453",
        product="refractivity",
        method=f"p453-{edition}",
        backend="numpy",
        job_text=tomli_w.dumps(settings),
    )
    attributes["source"] = f"{attributes['title']}. The weather is from the job's own file."
    result = with_units_of_places(result)
    return _averaged(result, fields, by).astype("float32").assign_attrs(with_own(attributes, own))
