"""The `satellite` product: ITU-R P.531, on NeQuick 2."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from gridprop import p531, ranges
from gridprop.arrays import Array, lerp
from gridprop.backends import Backend, KernelBackend
from gridprop.backends.calls import satellite_call
from gridprop.backends.launch import Outputs
from gridprop.earth.field import igrf_interval, models_igrf
from gridprop.errors import InputError
from gridprop.p531 import effects
from gridprop.p531.nequick import GREATEST_FLUX
from gridprop.p531.tec import FARADAY_FIELD_DEGREE, StraightPath
from gridprop.p1239.solar import flux_from_r12
from gridprop.products import common
from gridprop.products.declaration import Derivation, Input, Inputs, Product, Variable
from gridprop.products.kinds import Number

PATH = ("r12", "month", "hour", "height")
WAVE = (*PATH, "frequency")
DEFAULT_TOP_KM = 20200.0
SATELLITE_INPUTS = ("sat_lat", "sat_lon", "sat_height_km")
HEIGHT = Number.within(ranges.HEIGHT)
CAPPED = f"NeQuick 2 takes a flux above {GREATEST_FLUX:g} (an r12 above 150) as {GREATEST_FLUX:g}."


def _is_aimed(given: Collection[str], variables: Collection[str] | None) -> bool:
    """An elevation alone may be the station's height."""
    return {"azimuth", "elevation"} <= set(given) and "sat_lat" not in given


INPUTS = [
    *common.ONE_PLACE,
    Input(
        "height_km",
        "height of the path's start, and of electron_density",
        HEIGHT,
        0,
        axis="height",
        axis_only_for_list=True,
    ),
    common.MONTH,
    common.HOUR,
    Input(
        "f107",
        "solar flux at 10.7 cm; or give r12 or sunspots_v2",
        Number.within(ranges.F107),
        None,
        axis="r12",
        axis_only_for_list=True,
        caution=(lambda flux: flux > GREATEST_FLUX, CAPPED),
    ),
    replace(
        common.R12,
        description="smoothed sunspot number, version 1 scale",
        default=None,
        caution=(lambda r12: flux_from_r12(r12) > GREATEST_FLUX, CAPPED),
    ),
    common.SUNSPOTS_V2,
    Input(
        "top_km",
        f"top of a vertical path, or of one by azimuth; {DEFAULT_TOP_KM:,.0f} if not given",
        Number.within(ranges.TOP),
        None,
    ),
    Input(
        "azimuth",
        "bearing of a slant path at its start, from true north",
        Number("degrees", -360, 360),
        None,
        counts_as_column=_is_aimed,
    ),
    Input(
        "elevation",
        "its angle above the horizon",
        Number("degrees", -90, 90),
        None,
        counts_as_column=_is_aimed,
    ),
    Input("sat_lat", "latitude under the far end of a slant path", common.LATITUDE, None),
    Input("sat_lon", "longitude under it", common.LONGITUDE, None),
    Input("sat_height_km", "its height", HEIGHT, None),
    Input(
        "frequency_mhz",
        "frequency, for the effects",
        Number.within(ranges.SATELLITE_FREQUENCY),
        None,
        axis="frequency",
        caution=(lambda f: f < 100.0, "P.531's effects are meant for 100 MHz and up."),
    ),
    Input("absorption_30mhz_db", "vertical absorption at 30 MHz", Number("dB", 0, 100), 0.5),
    common.YEAR,
]


def _frequency(inputs: Inputs) -> Array:
    return common.on_axis(inputs["frequency_mhz"], 1, 3)


def _of_tec(effect: Callable[..., Array]) -> Derivation:
    return Derivation(
        ("tec",), lambda inputs, tec: effect(tec_tecu=tec, frequency_mhz=_frequency(inputs))
    )


def _rotation_deg(inputs: Inputs, field_content: Array) -> Array:
    return effects.faraday_rotation_deg(
        tec_tecu=field_content, field_microtesla=1.0, frequency_mhz=_frequency(inputs)
    )


def _absorption_db(inputs: Inputs, secant: Array) -> Array:
    return effects.absorption_db(
        vertical_30_mhz_db=inputs["absorption_30mhz_db"],
        secant=secant,
        frequency_mhz=_frequency(inputs),
    )


# Most of these span many decades, so they are never packed.
VARIABLES = [
    Variable("tec", "1e16 m-2", "total electron content along the path, in TECU", PATH),
    Variable("electron_density", "m-3", "electron density at height_km", PATH),
    Variable(
        "elevation", "degree", "elevation of the path at its start", ("height",), common.DEGREE_STEP
    ),
    Variable(
        "penetration_frequency",
        "MHz",
        "lowest frequency that passes the F2 peak",
        PATH,
        common.MHZ_STEP,
    ),
    Variable("group_delay", "ns", "group delay", WAVE, derivation=_of_tec(effects.group_delay_ns)),
    Variable(
        "range_error", "m", "excess group path", WAVE, derivation=_of_tec(effects.range_error_m)
    ),
    Variable(
        "phase_advance",
        "rad",
        "advance of the carrier's phase",
        WAVE,
        derivation=_of_tec(effects.phase_advance_rad),
    ),
    Variable(
        "dispersion",
        "ns MHz-1",
        "change of group delay with frequency",
        WAVE,
        derivation=_of_tec(effects.dispersion_ns_per_mhz),
    ),
    Variable(
        "faraday_rotation",
        "degree",
        "Faraday rotation, positive where the field points toward the far end",
        WAVE,
        derivation=Derivation(("field_content",), _rotation_deg),
    ),
    Variable(
        "xpd",
        "dB",
        "cross-polar discrimination of aligned linear antennas",
        WAVE,
        common.DB_STEP,
        derivation=Derivation(
            ("field_content",), lambda *given: effects.xpd_db(_rotation_deg(*given))
        ),
    ),
    Variable(
        "absorption",
        "dB",
        "absorption",
        ("frequency", "height"),
        derivation=Derivation(("shell_secant",), _absorption_db),
    ),
    Variable(
        "field_content",
        "1e10 T m-2",
        "integral of density times the field along the path",
        PATH,
        internal=True,
    ),
    Variable("shell_secant", "1", "obliquity at 100 km", ("height",), internal=True),
]
EFFECTS = tuple(variable.name for variable in VARIABLES if "frequency" in variable.axes)


def _top_km(inputs: Inputs) -> Array:
    return np.array([DEFAULT_TOP_KM]) if inputs["top_km"] is None else inputs["top_km"]


def check(inputs: Inputs, names: Collection[str]) -> None:
    if (inputs["f107"] is None) == (inputs["r12"] is None):
        raise InputError("satellite needs exactly one of f107, r12 and sunspots_v2.")
    given = [inputs[name] is not None for name in SATELLITE_INPUTS]
    if any(given) and (not all(given) or inputs["top_km"] is not None):
        raise InputError(
            f"Give all of {', '.join(SATELLITE_INPUTS)} for a slant path, or top_km for a "
            "vertical one."
        )
    aimed = [inputs[name] is not None for name in ("azimuth", "elevation")]
    if any(aimed) and (not all(aimed) or any(given)):
        raise InputError(
            "Give both azimuth and elevation, and then no sat_lat, sat_lon or sat_height_km."
        )
    if any(aimed) and np.any(_top_km(inputs) <= inputs["height_km"]):
        raise InputError("A path by azimuth and elevation needs a top_km above height_km.")
    if (
        inputs["top_km"] is not None
        and "tec" in names
        and np.any(inputs["top_km"] < inputs["height_km"])
    ):
        raise InputError("top_km is below height_km.")
    if inputs["frequency_mhz"] is None and (tuned := [name for name in names if name in EFFECTS]):
        raise InputError(f"{tuned[0]} needs frequency_mhz.")


def _path(inputs: Inputs) -> p531.SlantPath | p531.VerticalPath:
    flux = flux_from_r12(inputs["r12"]) if inputs["f107"] is None else inputs["f107"]
    epoch = p531.Epoch(int(inputs["month"]), common.on_axis(inputs["hour"], 0, 3), flux)
    start = common.place(inputs), common.on_axis(inputs["height_km"], 2, 3)
    if inputs["sat_lat"] is not None:
        return p531.SlantPath(epoch, *start, common.place(inputs, "sat_"), inputs["sat_height_km"])
    if inputs["azimuth"] is not None:
        aim = {"azimuth_deg": inputs["azimuth"], "elevation_deg": inputs["elevation"]}
        return p531.SlantPath.aimed(epoch, *start, top_km=_top_km(inputs), **aim)
    return p531.VerticalPath(epoch, *start, _top_km(inputs))


def _on_numpy(path: StraightPath, names: Collection[str], year: Array) -> dict[str, Array]:
    results = {}
    if "tec" in names or "field_content" in names:
        model = models_igrf(year, FARADAY_FIELD_DEGREE) if "field_content" in names else None
        results["tec"], results["field_content"] = path.content(model)
    if "electron_density" in names:
        results["electron_density"] = p531.Profile.at(path.start, path.epoch).density_per_m3(
            path.start_km
        )
    if "penetration_frequency" in names:
        results["penetration_frequency"] = path.penetration_frequency_mhz
    return results | {"elevation": path.elevation_deg, "shell_secant": path.shell_secant}


def effort(inputs: Inputs, names: Collection[str]) -> float:
    integral_s = 4e-7 if inputs["sat_lat"] is None and inputs["azimuth"] is None else 1.3e-5
    integrals = 3 if "field_content" in names else 1 if "tec" in names else 0.1
    return len(inputs["hour"]) * len(inputs["height_km"]) * integral_s * integrals


def _on_kernels(backend: KernelBackend, inputs: Inputs, outputs: Outputs) -> None:
    """A launch has one field. Between two epochs of the IGRF, its effect is linear in the year."""
    years = inputs["year"]
    if "field_content" not in outputs.arrays or np.ptp(years) == 0.0:
        backend.launch(satellite_call(_path(inputs), float(years[0])), outputs)
        return
    shapes = {name: array.shape[:-1] for name, array in outputs.arrays.items()}
    earlier, later, weight = igrf_interval(years)
    for epoch in np.unique(earlier):
        lanes = np.flatnonzero(earlier == epoch)
        ends = [Outputs(shapes, len(lanes), {}, lane_effort_s=outputs.lane_effort_s) for _ in "ab"]
        for year, end in zip((epoch, later[lanes[0]]), ends, strict=True):
            backend.launch(satellite_call(_path(common.of_lanes(inputs, lanes)), year), end)
        for name in shapes:
            outputs.put(
                name, lerp(ends[0].arrays[name], ends[1].arrays[name], weight[lanes]), lanes
            )


def evaluate(backend: Backend, inputs: Inputs, outputs: Outputs) -> None:
    if isinstance(backend, KernelBackend):
        _on_kernels(backend, inputs, outputs)
        return
    for block, some in common.lane_blocks(inputs, outputs):
        results = _on_numpy(_path(some), outputs.arrays, some["year"])
        for name in outputs.arrays:
            outputs.put(name, results[name], block)


SATELLITE = Product(
    "satellite",
    "Satellite paths, ITU-R P.531 and NeQuick 2",
    INPUTS,
    VARIABLES,
    evaluate,
    sweeps=("hour", "frequency", "height"),
    cube_defaults=("tec", "penetration_frequency", *EFFECTS),
    table_defaults=("tec", "electron_density", "elevation", "penetration_frequency", *EFFECTS),
    check=check,
    effort=effort,
)
