"""The ground wave of 300 V: the NTIA's smooth-earth model, and Millington's mixed paths."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from gridprop.core.arrays import Array, cell_and_weight, lerp
from gridprop.errors import MissingExtraError
from gridprop.p1147.coast import Coasts

Curve = Callable[[Array], Array]  # dB(µV/m), by the distance in km
SEA = 70.0, 5.0
NEAREST_KM, FARTHEST_KM = 0.001, 10000.0
NODES = 1000  # even in the logarithm of distance
SURFACE_N = 315.0


def smooth_earth_model() -> Any:
    try:
        from ITS.Propagation import LFMF
    except ImportError:
        raise MissingExtraError(
            "The ground wave needs the package proplib-lfmf. "
            'Install it from a clone of gridprop with: pip install ".[ground-wave]"'
        ) from None
    except (OSError, NotImplementedError, RuntimeError) as error:
        raise MissingExtraError(
            f"The ground wave needs proplib-lfmf, which has no library for this machine: {error}"
        ) from None
    return LFMF


@lru_cache(maxsize=512)
def curve_over(permittivity: float, conductivity_s_per_m: float, frequency_khz: float) -> Curve:
    """With both ends on the ground. A node is worked out when it is first needed."""
    model = smooth_earth_model()
    nodes_km = np.geomspace(NEAREST_KM, FARTHEST_KM, NODES)
    fields_db = np.full(NODES, np.nan)
    ground = permittivity, conductivity_s_per_m, model.Polarization.Vertical

    def field_db(distance_km: Array) -> Array:
        octaves = np.log2(np.clip(distance_km, NEAREST_KM, FARTHEST_KM) / NEAREST_KM)
        node, weight = cell_and_weight(
            octaves * ((NODES - 1) / np.log2(FARTHEST_KM / NEAREST_KM)), NODES
        )
        is_needed = np.zeros(NODES, bool)
        is_needed[node] = is_needed[node + 1] = True
        for i in np.flatnonzero(is_needed & np.isnan(fields_db)):
            found = model.LFMF(0, 0, frequency_khz / 1e3, 1e3, SURFACE_N, nodes_km[i], *ground)
            fields_db[i] = found.E__dBuVm
        return lerp(fields_db[node], fields_db[node + 1], weight)

    return field_db


def mixed_path_db(distance_km: Array, coasts: Coasts, land: Curve, sea: Curve) -> Array:
    """Millington's sum from each end, and their mean. Each coast adds the step between curves."""

    def land_over_sea_db(km: Array) -> Array:
        return land(km) - sea(km)

    def by_path(values: Array) -> Array:
        return np.bincount(coasts.path, values, len(distance_km))

    sign = np.where(coasts.to_sea, 1.0, -1.0)
    is_start = coasts.km == 0
    from_start_km = coasts.km - 0.5
    steps_db = land_over_sea_db(from_start_km) - land_over_sea_db(
        distance_km[coasts.path] - from_start_km
    )
    ends_at_sea = by_path(sign) + by_path(is_start)
    changes_db = by_path(sign * steps_db * ~is_start) - ends_at_sea * land_over_sea_db(distance_km)
    return land(distance_km) + changes_db / 2.0
