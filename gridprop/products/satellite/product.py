"""The variables of `satellite`, and how they are computed."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gridprop import p531
from gridprop.backends import Backend, KernelBackend
from gridprop.backends.launch import (
    Outputs,
)
from gridprop.core import ranges
from gridprop.core.arrays import Array, lerp
from gridprop.declare.product import Product
from gridprop.declare.variables import Reach, Variable
from gridprop.earth.field import igrf_interval, models_igrf
from gridprop.errors import InputError, require_extra
from gridprop.p531 import effects
from gridprop.p531.nequick import GREATEST_FLUX
from gridprop.p531.tec import FARADAY_FIELD_DEGREE, StraightPath
from gridprop.products import common
from gridprop.products.satellite import correction, equatorial
from gridprop.products.satellite.blend import evaluate_blended, months_evaluated
from gridprop.products.satellite.call import satellite_call
from gridprop.products.satellite.effects import EFFECTS, FURTHER_EFFECTS, PATH
from gridprop.products.satellite.inputs import CAPPED, SatelliteInputs
from gridprop.products.satellite.motion import warn_of_motion

AURORAL_SHARE = ranges.Range("%", effects.AURORAL_PERCENT[0], effects.AURORAL_PERCENT[-1])

# Most of these span many decades, so they are never packed.
VARIABLES = [
    Variable("tec", "1e16 m-2", "total electron content along the path, in TECU", PATH),
    Variable(
        "tec_background",
        "1e16 m-2",
        "tec without tec_maps",
        PATH,
        default_with=("tec_maps",),
        needs=("tec_maps",),
    ),
    Variable("electron_density", "m-3", "electron density at height_km", PATH),
    Variable(
        "elevation",
        "degree",
        "elevation of the path at its start",
        ("height",),
        common.DEGREE_RESOLUTION,
    ),
    Variable(
        "penetration_frequency",
        "MHz",
        "lowest frequency that passes the F2 peak",
        PATH,
        common.MHZ_RESOLUTION,
    ),
    Variable("tec_rate", "1e16 m-2 s-1", "change of TEC on the fixed path, in TECU a second", PATH),
    *EFFECTS,
    *FURTHER_EFFECTS,
    *equatorial.VARIABLES,
    Variable(
        "field_content",
        "1e10 T m-2",
        "integral of density times the field along the path",
        PATH,
        internal=True,
    ),
    Variable("shell_secant", "1", "obliquity at 100 km", ("height",), internal=True),
]
DEFAULT_EFFECTS = tuple(variable.name for variable in EFFECTS)
RATE_STEP_HOURS = 0.05
REACHES = [
    # One of these two is required, whatever the variables are.
    Reach("r12 f107", " ".join(variable.name for variable in VARIABLES)),
    Reach("tec_maps", " ".join(correction.CORRECTED)),
    Reach("absorption_30mhz_db", "absorption"),
    Reach("s4 s4_frequency_mhz", "scintillation_index fade_depth"),
    Reach("s4_threshold", "equatorial_s4_occurrence"),
    Reach("fade_db", "equatorial_fade_occurrence"),
    Reach("year", " ".join(["field_content", *equatorial.NAMES])),
    Reach(
        "top_km azimuth elevation sat_lat sat_lon sat_height_km",
        " ".join(variable.name for variable in VARIABLES if variable.name != "electron_density"),
    ),
]


def check(inputs: SatelliteInputs, names: Collection[str]) -> None:
    if (inputs.when.f107 is None) == (inputs.when.r12 is None):
        raise InputError("satellite needs a date, or exactly one of f107, r12 and sunspots_v2.")
    given = [each is not None for each in (inputs.sat_lat, inputs.sat_lon, inputs.sat_height_km)]
    if any(given) and (not all(given) or inputs.top_km is not None):
        raise InputError(
            "Give all of sat_lat, sat_lon, sat_height_km for a slant path, or top_km for a "
            "vertical one."
        )
    aimed = [each is not None for each in (inputs.azimuth, inputs.elevation)]
    if any(aimed) and (not all(aimed) or any(given)):
        raise InputError(
            "Give both azimuth and elevation, and then no sat_lat, sat_lon or sat_height_km."
        )
    if any(aimed) and np.any(inputs.end_km <= inputs.height_km):
        raise InputError("A path by azimuth and elevation needs a top_km above height_km.")
    has_tec = "tec" in names or "tec_background" in names
    if inputs.top_km is not None and has_tec and np.any(inputs.top_km < inputs.height_km):
        raise InputError("top_km is below height_km.")
    if inputs.frequency_mhz is None and (
        tuned := [v.name for v in VARIABLES if "frequency" in v.axes and v.name in names]
    ):
        raise InputError(f"{tuned[0]} needs frequency_mhz.")
    scintillates = [name for name in ("scintillation_index", "fade_depth") if name in names]
    if scintillates and (inputs.s4 is None or inputs.s4_frequency_mhz is None):
        raise InputError(f"{scintillates[0]} needs s4 and s4_frequency_mhz.")
    for name in {"fade_depth", "equatorial_fade_occurrence"}.intersection(names):
        require_extra("scipy", extra="scintillation", purpose=name)
    if "auroral_absorption" in names:
        AURORAL_SHARE.checked("For auroral_absorption, percent", inputs.percent)
    correction.check(inputs)
    warn_of_motion([inputs], names)


def _credits(inputs: SatelliteInputs) -> list[str]:
    kind = "vertical" if inputs.sat_lat is None and inputs.azimuth is None else "slant"
    ends_km = np.unique(inputs.end_km)  # the rows of a table may differ
    end = f"a height of {ends_km[0]:,g} km" if len(ends_km) == 1 else "each row's own height"
    return [
        "Electron density is NeQuick 2's, on the CCIR maps, and the magnetic field is IGRF-14.",
        f"TEC is along a {kind} path to {end}.",
        *inputs.when.credits,
        *([inputs.tec_maps.credit] if inputs.tec_maps else []),
        *([f"{CAPPED} That happens here."] if np.any(inputs.flux > GREATEST_FLUX) else []),
    ]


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


def effort(inputs: SatelliteInputs, names: Collection[str]) -> float:
    integral_s = 4e-7 if inputs.sat_lat is None and inputs.azimuth is None else 8e-6
    has_tec = "tec" in names or "tec_background" in names
    integrals = (1.5 if "field_content" in names else 1 if has_tec else 0.1) + 3 * (
        "tec_rate" in names
    )
    belt_s = 8e-8 * any(name in equatorial.NAMES for name in names)
    cells = len(inputs.hour) * len(inputs.height_km) * months_evaluated(inputs)
    return cells * (integral_s * integrals + belt_s + correction.effort_s(inputs, names))


def _on_kernels(backend: KernelBackend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    """A launch has one field. Between two epochs of the IGRF, its effect is linear in the year."""
    years = inputs.year
    if "field_content" not in outputs.arrays or np.ptp(years) == 0.0:
        backend.launch(satellite_call(inputs.path, float(years[0])), outputs)
        return
    shapes = outputs.shapes
    earlier, later, weight = igrf_interval(years)
    for epoch in np.unique(earlier):
        lanes = np.flatnonzero(earlier == epoch)
        ends = [Outputs(shapes, len(lanes), {}, lane_effort_s=outputs.lane_effort_s) for _ in "ab"]
        for year, end in zip((epoch, later[lanes[0]]), ends, strict=True):
            backend.launch(satellite_call(inputs.take(lanes).path, year), end)
        for name in shapes:
            outputs.put(
                name, lerp(ends[0].arrays[name], ends[1].arrays[name], weight[lanes]), lanes
            )


def _path_in_a_month(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    if isinstance(backend, KernelBackend):
        _on_kernels(backend, inputs, outputs)
        return
    for block, some in common.lane_blocks(inputs, outputs):
        results = _on_numpy(some.path, outputs.arrays, some.year)
        for name in outputs.arrays:
            outputs.put(name, results[name], block)


def _evaluate_path(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    evaluate_blended(_path_in_a_month, backend, inputs, outputs)


def _evaluate_belt(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    evaluate_blended(equatorial.evaluate, backend, inputs, outputs)


def _corrected_path(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    correction.evaluate(_evaluate_path, backend, inputs, outputs)


def _tec_rate(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> Array:
    """From a parabola through three moments, all of one day: NeQuick's sun jumps at 0 UT."""
    middle = np.clip(inputs.hour, RATE_STEP_HOURS, 24.0 - 1.01 * RATE_STEP_HOURS)
    tec = []
    for steps in (-1, 0, 1):
        shape = outputs.arrays["tec_rate"].shape[:-1]
        moment = Outputs(
            {"tec": shape}, outputs.lanes, {}, backend.table_dtype, outputs.lane_effort_s
        )
        _corrected_path(backend, replace(inputs, hour=middle + steps * RATE_STEP_HOURS), moment)
        tec.append(moment.arrays["tec"])
    before, now, after = tec
    off = common.on_axis(inputs.hour - middle, 0, 3) / RATE_STEP_HOURS
    return ((after - before) / 2.0 + off * (after - 2.0 * now + before)) / (
        3600.0 * RATE_STEP_HOURS
    )


def evaluate(backend: Backend, inputs: SatelliteInputs, outputs: Outputs) -> None:
    of_belt = [name for name in outputs.arrays if name in equatorial.NAMES]
    of_path = [name for name in outputs.arrays if name not in (*of_belt, "tec_rate")]
    for names, fill in ((of_path, _corrected_path), (of_belt, _evaluate_belt)):
        if names:
            with outputs.part(names) as part:
                fill(backend, inputs, part)
    if "tec_rate" in outputs.arrays:
        outputs.put("tec_rate", _tec_rate(backend, inputs, outputs))


PRODUCT = Product(
    name="satellite",
    title="Satellite paths, ITU-R P.531 and NeQuick 2",
    method=lambda inputs: "p531-14",
    inputs_type=SatelliteInputs,
    variables=VARIABLES,
    evaluate=evaluate,
    credits=_credits,
    attributes=lambda inputs: inputs.tec_maps.attributes if inputs.tec_maps else {},
    inner_axes=("hour", "frequency", "height"),
    cube_defaults=("tec", "penetration_frequency", *DEFAULT_EFFECTS),
    table_defaults=(
        "tec",
        "electron_density",
        "elevation",
        "penetration_frequency",
        *DEFAULT_EFFECTS,
    ),
    check=check,
    measurement_notices=correction.notices,
    check_cases=warn_of_motion,
    reaches=REACHES,
    effort=effort,
)
