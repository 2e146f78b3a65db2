"""The variables of `satellite` that depend on frequency, each derived from those of the path."""

from collections.abc import Callable

import numpy as np

from gridprop.core.arrays import Array, cos_deg
from gridprop.declare.variables import Derivation, Variable
from gridprop.p531 import effects, scintillation
from gridprop.p531.equatorial import SCREEN_KM
from gridprop.p531.nequick import RADIUS_KM
from gridprop.products import common
from gridprop.products.satellite.inputs import SatelliteInputs

PATH = ("r12", "month", "hour", "height")

WAVE = (*PATH, "frequency")
AIMED = ("frequency", "height")


def _frequency(inputs: SatelliteInputs) -> Array:
    assert inputs.frequency_mhz is not None  # `check` has seen to it
    return common.on_axis(inputs.frequency_mhz, 1, 3)


def _of_tec(effect: Callable[..., Array]) -> Derivation:
    return Derivation(
        ("tec",), lambda inputs, tec: effect(tec_tecu=tec, frequency_mhz=_frequency(inputs))
    )


def _rotation_deg(inputs: SatelliteInputs, field_content: Array) -> Array:
    return effects.faraday_rotation_deg(
        tec_tecu=field_content, field_microtesla=1.0, frequency_mhz=_frequency(inputs)
    )


def _absorption_db(inputs: SatelliteInputs, secant: Array) -> Array:
    return effects.absorption_db(
        vertical_30_mhz_db=inputs.absorption_30mhz_db,
        secant=secant,
        frequency_mhz=_frequency(inputs),
    )


def _auroral_db(inputs: SatelliteInputs, secant: Array) -> Array:
    return effects.auroral_absorption_by_secant_db(
        percent=inputs.percent, secant=secant, frequency_mhz=_frequency(inputs)
    )


def _rough_maximum(name: str, unit: str, what: str, at_1_ghz: float) -> Variable:
    def scaled(inputs: SatelliteInputs, secant: Array) -> Array:
        return np.where(np.isnan(secant), np.nan, at_1_ghz * (1000.0 / _frequency(inputs)) ** 2)

    return Variable(
        name,
        unit,
        f"rough maximum of {what}",
        AIMED,
        derivation=Derivation(("shell_secant",), scaled),
    )


def _s4(inputs: SatelliteInputs, elevation_deg: Array, secant: Array) -> Array:
    """Ours: the laws for weak scatter, held at the Rayleigh limit. NaN off the screen."""
    assert inputs.s4 is not None  # `check` has seen to it
    start_km = common.on_axis(inputs.height_km, 2, 3)
    crosses = ((start_km < SCREEN_KM) != (inputs.end_km < SCREEN_KM)) & ~np.isnan(secant)
    sin_zenith = (RADIUS_KM + start_km) * cos_deg(elevation_deg) / (RADIUS_KM + SCREEN_KM)
    zenith_deg = np.degrees(np.arcsin(np.minimum(sin_zenith, 0.995)))
    vertical = scintillation.s4_at_frequency(
        s4=inputs.s4, from_mhz=inputs.s4_frequency_mhz, to_mhz=_frequency(inputs)
    )
    slant = scintillation.s4_at_zenith_angle(vertical_s4=vertical, zenith_deg=zenith_deg)
    return np.where(crosses, np.minimum(slant, np.maximum(inputs.s4, 1.0)), np.nan)


def _fade_db(inputs: SatelliteInputs, *path: Array) -> Array:
    return scintillation.fade_depth_db(s4=_s4(inputs, *path), fraction=inputs.percent / 100.0)


def _range_rate(inputs: SatelliteInputs, tec_rate: Array) -> Array:
    return effects.range_rate_m_per_s(
        tec_rate_tecu_per_s=tec_rate, frequency_mhz=_frequency(inputs)
    )


EFFECTS = [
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
        common.DB_RESOLUTION,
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
]
FURTHER_EFFECTS = [
    Variable(
        "range_rate",
        "m s-1",
        "apparent range rate from tec_rate",
        WAVE,
        derivation=Derivation(("tec_rate",), _range_rate),
    ),
    Variable(
        "auroral_absorption",
        "dB",
        "auroral absorption exceeded for percent of the time",
        (*AIMED, "percent"),
        derivation=Derivation(("shell_secant",), _auroral_db),
        needs=("percent",),
    ),
    _rough_maximum("refraction", "mrad", "refraction", effects.REFRACTION_MRAD),
    _rough_maximum(
        "arrival_angle",
        "arc_minute",
        "the change in the angle of arrival",
        effects.ARRIVAL_ANGLE_ARCMIN,
    ),
    _rough_maximum("polar_cap_absorption", "dB", "polar-cap absorption", effects.POLAR_CAP_DB),
    Variable(
        "scintillation_index",
        "1",
        "S4 on the path, from s4",
        AIMED,
        derivation=Derivation(("elevation", "shell_secant"), _s4),
        default_with=("s4",),
        needs=("s4",),
    ),
    Variable(
        "fade_depth",
        "dB",
        "scintillation fade exceeded for percent of the time",
        (*AIMED, "percent"),
        derivation=Derivation(("elevation", "shell_secant"), _fade_db),
        default_with=("s4", "percent"),
        needs=("s4",),
    ),
]
