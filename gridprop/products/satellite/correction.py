"""Apply `tec_maps` to the paths of an evaluation. The backend gives NeQuick's part."""

import threading
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from cachetools import LRUCache, cached

from gridprop.backends import Backend
from gridprop.backends.launch import Outputs, by_entry
from gridprop.core import stopping
from gridprop.core.arrays import Array
from gridprop.errors import InputError, first_few, warn
from gridprop.p531 import tec_correction
from gridprop.p531.tec_correction import DAY_S, HOUR_S, MOST_DAYS_BEFORE, SHELL_KM, RatioMap
from gridprop.products.satellite.inputs import SatelliteInputs
from gridprop.products.satellite.tec_maps import CACHED_BYTES, MapFile, TecMaps, read_map

CORRECTED = ("tec", "field_content", "tec_rate")
# The method was tested from the ground to navigation satellites, of which GLONASS is the lowest.
HIGHEST_START_KM, LOWEST_END_KM = 10.0, 19000.0
MOST_DAYS_UNWARNED = 3
VERTICAL_EFFORT_S = 4e-7

# It fills the outputs with NeQuick's results, which no map has corrected.
Evaluate = Callable[[Backend, SatelliteInputs, Outputs], None]


def _is_tested(inputs: SatelliteInputs) -> Array:
    """Return whether each path is corrected, in the shape (heights, 1 or lanes)."""
    return (inputs.height_km <= HIGHEST_START_KM) & (inputs.end_km >= LOWEST_END_KM)


def _times_s(inputs: SatelliteInputs) -> Array:
    assert inputs.when.day is not None  # `check` has seen to it
    return np.round(DAY_S * inputs.when.day + HOUR_S * inputs.hour.astype(float), 3)


def check(inputs: SatelliteInputs) -> None:
    """Refuse maps without a day, and warn of the paths that they do not correct."""
    if (maps := inputs.tec_maps) is None:
        return
    if inputs.when.day is None:
        raise InputError(f"tec_maps needs a day, and not only a month. Its maps run {maps.span}.")
    if not _is_tested(inputs).all():
        warn(
            f"tec_maps corrects only paths from a height of {HIGHEST_START_KM:g} km or less to "
            f"{LOWEST_END_KM:,.0f} km or more. The other paths here are not corrected."
        )


def notices(evaluations: Iterable[SatelliteInputs]) -> list[str]:
    """Return sentences that name the days which the maps serve badly, or not at all."""
    missed: dict[str, set[str]] = {}  # Both hold the days for each span of maps.
    aged: dict[str, set[str]] = {}
    for inputs in evaluations:
        if (maps := inputs.tec_maps) is None or inputs.when.day is None:
            continue
        day = str(np.datetime64(int(inputs.when.day), "D"))
        age_days = tec_correction.age_days(maps.epochs, _times_s(inputs))
        if np.isinf(age_days).any():
            missed.setdefault(maps.span, set()).add(day)
        if np.any(np.isfinite(age_days) & (age_days > MOST_DAYS_UNWARNED)):
            aged.setdefault(maps.span, set()).add(day)
    no_map = (
        f"tec_maps has no map of that day or of the {MOST_DAYS_BEFORE} days before. They get the "
        "background, uncorrected."
    )
    old_map = (
        f"the latest map in tec_maps is more than {MOST_DAYS_UNWARNED} days old, so the "
        "correction is worth less."
    )
    return [
        f"For times on {first_few(sorted(days))}, {fault} Its maps run {span}."
        for fault, by_span in ((no_map, missed), (old_map, aged))
        for span, days in by_span.items()
    ]


def effort_s(inputs: SatelliteInputs, names: Collection[str]) -> float:
    """Return roughly what the correction adds to each hour and height of a lane."""
    if inputs.tec_maps is None:
        return 0.0
    return VERTICAL_EFFORT_S * (1 + 3 * ("tec_rate" in names)) * any(n in CORRECTED for n in names)


@dataclass(frozen=True)
class _Background:
    """This gives NeQuick's vertical TEC from the ground, which is what a map measures."""

    evaluate: Evaluate
    backend: Backend

    def above(self, inputs: SatelliteInputs, lat: Array, lon: Array) -> Array:
        """Return it at the inputs' hours, in the shape (hours, places)."""
        upward = replace(
            inputs,
            lat=lat,
            lon=lon,
            height_km=np.zeros((1, 1)),
            top_km=None,
            azimuth=None,
            elevation=None,
            sat_lat=None,
            sat_lon=None,
            sat_height_km=None,
        )
        shapes = {"tec": (len(inputs.hour), 1, 1)}
        effort_s = VERTICAL_EFFORT_S * len(inputs.hour)
        found = Outputs(shapes, len(lat), {}, self.backend.table_dtype, effort_s)
        self.evaluate(self.backend, upward, found)
        return by_entry(found.arrays["tec"]).astype(float)


@cached(
    LRUCache(CACHED_BYTES, lambda ratio: ratio.layers.nbytes),
    key=lambda background, one, file, time_s: (background, one.flux.item(), file, time_s),
    condition=threading.Condition(),
)
def _ratio_map(
    background: _Background, one: SatelliteInputs, file: MapFile, time_s: int
) -> RatioMap:
    """Return a map's ratio to the background of its own time, at the flux of the lane `one`.

    All tiles share it, and the cache holds enough for a day and the days before.
    """
    _, nodes, tecu = read_map(file, time_s)
    day, seconds = divmod(time_s, DAY_S)
    month = np.datetime64(day, "D").item().month
    then = replace(
        one,
        when=replace(one.when, day=float(day), month=month),
        hour=np.full((1, 1), seconds / HOUR_S),
    )
    lat, lon = np.meshgrid(nodes.latitudes, nodes.longitudes, indexing="ij")
    plain = background.above(then, lat.ravel(), lon.ravel())
    return RatioMap.of(nodes, tecu, plain.reshape(tecu.shape))


def _log_ratio(
    background: _Background, inputs: SatelliteInputs, maps: TecMaps, lat: Array, lon: Array
) -> Array:
    """Return ρ in the shape (hours, lanes). Each solar flux has a background of its own."""

    def ratio_map(one: SatelliteInputs, position: int) -> RatioMap:
        return _ratio_map(background, one, maps.file_of_map[position], maps.times_s[position])

    rho = np.empty((len(inputs.hour), len(lat)))
    for flux in np.unique(inputs.flux):
        lanes = np.flatnonzero(np.broadcast_to(inputs.flux == flux, len(lat)))
        some = inputs.take(lanes)
        of_position = partial(ratio_map, some.take(slice(0, 1)))
        places = lat[lanes], lon[lanes]
        for row, time_s in zip(rho, _times_s(some), strict=True):
            stopping.check()
            row[lanes] = tec_correction.log_ratio(maps.epochs, of_position, time_s, *places)
    return rho


def _added_tecu(background: _Background, inputs: SatelliteInputs, plain: Array) -> Array:
    """Return what the maps add to each path: the vertical change at the shell, times sec i."""
    assert inputs.tec_maps is not None
    heights, lanes = plain.shape[-2:]
    place, secant = inputs.path.piercing(SHELL_KM)
    lat, lon, secant = (
        np.broadcast_to(by_entry(np.atleast_1d(each)), (heights, lanes))
        for each in (place.lat_deg, place.lon_deg, secant)
    )
    is_corrected = _is_tested(inputs) & np.isfinite(secant)
    is_whole_column = (
        inputs.sat_lat is None and inputs.azimuth is None and inputs.top_km is None
    )  # Then the path's own TEC is the vertical one, as there are no electrons near the ground.
    added = np.zeros(plain.shape, plain.dtype)
    for height in np.flatnonzero(is_corrected.any(axis=1)):
        chosen = np.flatnonzero(is_corrected[height])
        some = inputs.take(chosen)
        shell = (lat[height, chosen], lon[height, chosen])
        vertical = (
            plain[:, 0, height, chosen] if is_whole_column else background.above(some, *shell)
        )
        rho = _log_ratio(background, some, inputs.tec_maps, *shell)
        change = tec_correction.added_tecu(vertical, rho)
        added[:, 0, height, chosen] = secant[height, chosen] * change
    return added


def evaluate(
    plainly: Evaluate, backend: Backend, inputs: SatelliteInputs, outputs: Outputs
) -> None:
    """Fill in the variables of the path. `plainly` does so without `tec_background` or any map."""
    names = set(outputs.arrays)
    is_corrected = inputs.tec_maps is not None and not names.isdisjoint(CORRECTED)
    if not is_corrected and "tec_background" not in names:
        plainly(backend, inputs, outputs)
        return
    shapes = {name: shape for name, shape in outputs.shapes.items() if name != "tec_background"}
    plain = outputs.alike(
        shapes | {"tec": (len(inputs.hour), 1, len(inputs.height_km))}, outputs.lanes
    )
    plainly(backend, inputs, plain)
    results = plain.arrays | {"tec_background": (tec := plain.arrays["tec"])}
    if is_corrected:
        results["tec"] = np.maximum(
            tec + _added_tecu(_Background(plainly, backend), inputs, tec), 0
        )
    if is_corrected and "field_content" in names:
        ratio = np.divide(results["tec"], tec, out=np.ones_like(tec), where=tec > 0)
        results["field_content"] = results["field_content"] * ratio
    for name, array in outputs.arrays.items():
        array[...] = results[name]  # Those that are packed are so already.
