"""A climatology of refractivity from a reanalysis file: a job with a [reanalysis] table."""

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
from gridprop.products.refractivity.product import EDITION
from gridprop.tasks.cubes.selection import REGION_NAMES, with_units_of_places
from gridprop.tasks.reanalysis.fields import open_fields

FIRST_YEAR, LAST_YEAR = 1678, 2261  # those that xarray reads by default
Conversions = dict[str, tuple[float, float]]  # a unit's spelling, and its factor and offset


def _same(*spellings: str, factor: float = 1.0, offset: float = 0.0) -> Conversions:
    return dict.fromkeys(spellings, (factor, offset))


TEMPERATURE = _same(*SPELLINGS["_k"]) | _same(
    "degc", "°c", "c", "celsius", "degree_celsius", "degrees_c", offset=ZERO_CELSIUS_K
)
PRESSURE = (
    _same(*SPELLINGS["_hpa"])
    | _same("pa", "pascal", "pascals", factor=0.01)
    | _same("kpa", factor=10.0)
)
# For each key of the table: the formulas' argument, and the units that can be converted to it.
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
        _same("kg kg-1", "kg kg**-1", "kg/kg", "1") | _same("g kg-1", "g/kg", factor=1e-3),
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


def _quantity(source: xr.Dataset, path: str, key: str, name: Any) -> xr.DataArray:
    if str(name) not in source.variables:
        raise InputError(
            f"{path} has no variable {name!r} for {key}. "
            f"{did_you_mean(str(name), map(str, source.variables))}"
        )
    values = source[name]
    conversions = QUANTITIES[key][1]
    unit = values.attrs.get("units")
    if (conversion := conversions.get(str(unit).strip().lower())) is None:
        has = "no units attribute" if unit is None else f"the units {unit!r}"
        raise InputError(
            f"{name} in {path} has {has}. As {key} it needs one of {', '.join(conversions)}."
        )
    return (values.astype(float) * conversion[0] + conversion[1]).drop_attrs(deep=False)


def _by_valid_time(result: xr.Dataset, time: str) -> xr.Dataset:
    """A forecast has a time of issue and a step, and holds at their sum."""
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


def _averaged(result: xr.Dataset, path: str, by: tuple[str, ...] | None) -> xr.Dataset:
    if by is None:
        return result
    times = [
        str(name) for name in result.dims if name in result.coords and hasattr(result[name], "dt")
    ]
    if not times:
        raise InputError(f'{path} has no dimension of time to average over. Give average = "none".')
    result = _by_valid_time(result, times[0])
    methods = {"cell_methods": "time: mean"} | ({WITHIN_A_MONTH: "mean"} if "month" in by else {})
    result = result.assign({name: values.assign_attrs(methods) for name, values in result.items()})
    if not by:
        return result.mean(times[0], keep_attrs=True)
    for part in by:
        labels = getattr(result[times[0]].dt, part).values.astype("int32")
        result = result.assign_coords({part: (times[0], labels)})
    mean = result.groupby(list(by)).mean(times[0], keep_attrs=True).transpose(*by, ...)
    stamps = result[times[0]].dt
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


def climatology(file: JobFile) -> xr.Dataset:
    """The lazy result. Names and units are checked at once."""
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

    source, path = open_fields(table["file"], file.path.parent)
    air = {
        QUANTITIES[key][0]: _quantity(source, path, key, name)
        for key, name in table.items()
        if key in QUANTITIES
    }
    # One place is computed now, so that a mislabelled unit is refused before the long run.
    p453.refractivity(**{name: v.isel(dict.fromkeys(v.dims, 0)).values for name, v in air.items()})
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
    return _averaged(result, path, by).astype("float32").assign_attrs(with_own(attributes, own))
