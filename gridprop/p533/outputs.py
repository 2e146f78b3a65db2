"""The name of each result of a prediction. `kernels/interface.h` has the same names."""

from collections.abc import Callable

import numpy as np

from gridprop.core.arrays import Array
from gridprop.p533.luf import lowest_usable_frequency_mhz
from gridprop.p533.mode_signal import LossTerms, ModeSignal
from gridprop.p533.prediction import MISSING, Prediction


def _if_it_counts(value: Callable[[ModeSignal], Array]) -> Callable[[Prediction], Array]:
    return lambda p: p.by_mode(lambda signal: np.where(signal.counts, value(signal), np.nan))


def _loss_term(name: str) -> Callable[[Prediction], Array]:
    return lambda p: p.of_dominant_mode(lambda signal: getattr(signal.loss_terms_db, name))


OUTPUTS: dict[str, Callable[[Prediction], Array]] = {
    "distance_km": lambda p: p.path.distance_km,
    "azimuth": lambda p: p.path.circle.azimuth_deg,
    "basic_muf": lambda p: p.propagation.basic_muf_mhz,
    "muf90": lambda p: p.propagation.muf_mhz(operational=False, decile=0),
    "muf10": lambda p: p.propagation.muf_mhz(operational=False, decile=1),
    "operational_muf": lambda p: p.propagation.muf_mhz(operational=True, decile=None),
    "operational_muf90": lambda p: p.propagation.muf_mhz(operational=True, decile=0),
    "operational_muf10": lambda p: p.propagation.muf_mhz(operational=True, decile=1),
    "luf": lowest_usable_frequency_mhz,
    "support_probability": lambda p: p.support_percent,
    "field_strength": lambda p: p.field_db,
    "field_strength_exceeded": lambda p: p.exceeded_db(p.field_db),
    "received_power": lambda p: p.received_power_dbw,
    "received_power_exceeded": lambda p: p.exceeded_db(p.received_power_dbw),
    "snr": lambda p: p.snr_db,
    "snr90": lambda p: p.snr_db - p.snr_deciles_db[1],
    "snr_exceeded": lambda p: p.exceeded_db(p.snr_db, p.snr_deciles_db),
    "snr_upper_decile": lambda p: p.snr_deciles_db[0],
    "snr_lower_decile": lambda p: p.snr_deciles_db[1],
    "daily_upper_decile": lambda p: p.daily_deciles_db[0],
    "daily_lower_decile": lambda p: p.daily_deciles_db[1],
    "bcr": lambda p: p.bcr_percent,
    "sir": lambda p: p.channel.interference_ratio_db if p.channel else MISSING,
    "multimode_reliability": lambda p: p.multimode_percent,
    "scatter_probability": lambda p: 100.0 * p.propagation.scatter_probability,
    "ocr": lambda p: p.ocr_percent,
    "supported_reliability": lambda p: np.minimum(p.ocr_percent, p.support_percent),
    "noise_atmospheric": lambda p: p.noise.atmospheric.median_db,
    "noise_man_made": lambda p: p.noise.man_made.median_db,
    "noise_galactic": lambda p: p.noise.galactic.median_db,
    "noise_total": lambda p: p.noise.total.median_db,
    "dominant_mode": lambda p: p.of_dominant_mode(lambda signal: signal.mode.index),
    "elevation": lambda p: p.of_dominant_mode(lambda signal: signal.ray.elevation_deg),
    "takeoff_angle": lambda p: p.takeoff_deg,
    "transmission_loss": lambda p: p.transmission_loss_db,
    **{f"{term}_loss": _loss_term(term) for term in LossTerms._fields},
    "e_short": lambda p: p.modes_field_db,
    "e_long": lambda p: p.composite_field_db,
    "f_m": lambda p: p.propagation.long.upper_frequency_mhz if p.propagation.composite else MISSING,
    "f_l": lambda p: p.propagation.long.lower_frequency_mhz if p.propagation.composite else MISSING,
    "dmax": lambda p: p.propagation.modes.dmax_km if p.propagation.modes else MISSING,
    "mid_lat": lambda p: p.path.middle.place.lat_deg,
    "mid_lon": lambda p: p.path.middle.place.lon_deg,
    "mid_fof2": lambda p: p.path.middle.layer.fof2_mhz,
    "mid_m3000": lambda p: p.path.middle.layer.m3000,
    "mid_foe": lambda p: p.path.middle.foe_mhz,
    "mid_zenith": lambda p: p.path.middle.zenith_deg,
    "mid_fh300": lambda p: p.path.middle.high_field.gyrofrequency_mhz,
    "mode_muf": lambda p: p.by_mode(lambda signal: signal.mode.muf_mhz),
    "mode_screening": lambda p: p.by_mode(lambda signal: signal.screening_mhz),
    "mode_support_probability": lambda p: p.by_mode(p.mode_support_percent),
    "mode_field_strength": _if_it_counts(lambda signal: signal.field_db),
    "mode_elevation": _if_it_counts(lambda signal: signal.ray.elevation_deg),
    "mode_transmission_loss": _if_it_counts(lambda signal: signal.transmission_loss_db),
    "mode_received_power": lambda p: _if_it_counts(p.mode_power_dbw)(p),
    "mode_mirror_height": _if_it_counts(lambda signal: signal.mirrored_ray.height_km),
    "mode_delay": _if_it_counts(lambda signal: signal.delay_ms),
}
