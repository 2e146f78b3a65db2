"""The variables of equatorial scintillation, and how they are computed."""

from functools import cache, lru_cache

import numpy as np

from gridprop import p531
from gridprop.backends import Backend, KernelBackend
from gridprop.backends.interface import Kernel
from gridprop.backends.launch import Call, Outputs, as_table, by_entry, place_inputs
from gridprop.core.arrays import Array, lerp
from gridprop.declare.variables import Variable
from gridprop.earth.sphere import Place
from gridprop.p531 import equatorial
from gridprop.p531.bubbles import bubbles_in
from gridprop.products import common
from gridprop.products.satellite.call import igrf_table, satellite_call
from gridprop.products.satellite.effects import WAVE
from gridprop.products.satellite.inputs import SatelliteInputs

KERNEL = Kernel("equatorial", "p531/equatorial.h")
MERIDIANS_PER_DEG = 4  # the belt's density is linear between them
OURS = "our model, not GISM"
VARIABLES = [
    Variable(
        "equatorial_s4",
        "1",
        "equatorial S4 exceeded for percent of the time",
        (*WAVE, "percent"),
        remark=OURS,
    ),
    Variable(
        "equatorial_s4_occurrence",
        "percent",
        "time with an equatorial S4 over s4_threshold",
        WAVE,
        default_with=("s4_threshold",),
        remark=OURS,
    ),
    Variable(
        "equatorial_fade_occurrence",
        "percent",
        "time in equatorial fades deeper than fade_db",
        WAVE,
        default_with=("fade_db",),
        needs=("fade_db",),
        remark=OURS,
    ),
]
NAMES = [variable.name for variable in VARIABLES]


@cache
def _bubble_table(month: int) -> Array:
    return as_table(*bubbles_in(month))


@lru_cache(maxsize=64)
def _fade_table(depth_db: float) -> Array:
    return as_table(equatorial.log2_fade_shares(depth_db))


def _density_on(backend: Backend, month: int, lon_deg: Array, hour: Array, flux: Array) -> Array:
    """As (hours, meridians). The hour and the flux are one for all meridians, or one for each."""
    count = len(equatorial.BELT_LATITUDES_DEG)
    place = Place(np.tile(equatorial.BELT_LATITUDES_DEG, len(lon_deg)), np.repeat(lon_deg, count))
    hour, flux = (each.repeat(count, -1) if each.shape[-1] > 1 else each for each in (hour, flux))
    epoch = p531.Epoch(month, hour, flux)
    if isinstance(backend, KernelBackend):
        # That of a vertical path is foF2.
        found = Outputs({"penetration_frequency": (len(hour),)}, len(place.lat_deg), {})
        upward = p531.VerticalPath(epoch, place, np.zeros(1), np.full(1, 2000.0))
        backend.launch(satellite_call(upward, 2025.0), found)
        fof2_mhz = found.arrays["penetration_frequency"]
    else:
        fof2_mhz = p531.Profile.at(place, epoch).fof2_mhz
    return equatorial.belt_density(fof2_mhz.reshape(len(hour), -1, count), axis=-1)


def _belt_density(backend: Backend, inputs: SatelliteInputs, lon_deg: Array) -> Array:
    """As (hours, heights, lanes), from longitudes as (heights, lanes)."""
    month = inputs.when.month
    hour, flux = inputs.hour, inputs.flux
    if max(hour.shape[-1], len(flux)) > 1:  # the rows of a table share nothing
        return np.stack([_density_on(backend, month, row, hour, flux) for row in lon_deg], axis=1)
    position = (lon_deg + 180.0) % 360.0 * MERIDIANS_PER_DEG
    west = position.astype(np.intp)
    weight = (position - west).astype(backend.table_dtype)
    east = west + (weight > 0.0)
    is_needed = np.zeros(360 * MERIDIANS_PER_DEG + 1, bool)
    is_needed[west] = is_needed[east] = True
    density = np.empty((len(hour), len(is_needed)), backend.table_dtype)
    meridians_deg = np.flatnonzero(is_needed) / MERIDIANS_PER_DEG - 180.0
    density[:, is_needed] = _density_on(backend, month, meridians_deg, hour, flux)
    at_west = density.take(west, axis=1)
    return lerp(at_west, density.take(east, axis=1), weight) if weight.any() else at_west


def _in_one_year(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    assert inputs.frequency_mhz is not None  # `check` has seen to it
    place, secant = inputs.path.piercing(equatorial.SCREEN_KM)
    shape = len(inputs.height_km), outputs.lanes
    lat, lon, secant = (
        np.broadcast_to(by_entry(each), shape) for each in (place.lat_deg, place.lon_deg, secant)
    )
    density = _belt_density(backend, inputs, lon)
    year = float(inputs.year[0])
    if isinstance(backend, KernelBackend):
        given = place_inputs(Place(lat, lon)) | {
            "secant": secant,
            "belt_density": by_entry(density),
            "f107": inputs.flux,
        }
        given |= {
            name: inputs.by_name[name]
            for name in ("hour", "frequency_mhz", "percent", "s4_threshold")
        }
        tables = {"field": igrf_table(year), "bubbles": _bubble_table(inputs.when.month)}
        if "equatorial_fade_occurrence" in outputs.arrays:
            tables["fades"] = _fade_table(inputs.fade_db)
        backend.launch(Call(KERNEL, given, tables), outputs)
        return
    model = equatorial.EquatorialScintillation(
        place=Place(lat, lon),
        secant=secant,
        month=inputs.when.month,
        hour=common.on_axis(inputs.hour, 0, 3),
        f107=inputs.flux,
        year=year,
        belt_density=density[:, None],
        frequency_mhz=common.on_axis(inputs.frequency_mhz, 1, 3),
    )
    formulas = {
        "equatorial_s4": lambda: model.s4_exceeded(inputs.percent / 100.0),
        "equatorial_s4_occurrence": lambda: 100.0 * model.share_over(inputs.s4_threshold),
        "equatorial_fade_occurrence": lambda: 100.0 * model.share_of_fades(inputs.fade_db),
    }
    for name in outputs.arrays:
        outputs.put(name, formulas[name]())


def evaluate(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    """A launch has one magnetic field."""
    if len(inputs.year) == 1:
        _in_one_year(backend, inputs, outputs)
        return
    for year in np.unique(inputs.year):
        lanes = np.flatnonzero(inputs.year == year)
        with outputs.part(outputs.arrays, lanes) as part:
            _in_one_year(backend, inputs.take(lanes), part)
