"""The ground wave of `lfmf`. It is a look-up in curves, on the host for every backend."""

import numpy as np

from gridprop.core.arrays import Array, of_lanes
from gridprop.earth.sphere import GreatCircle
from gridprop.p1147 import ground_wave
from gridprop.p1147.losses import RADIUS_KM
from gridprop.products.lfmf.inputs import LfmfInputs
from gridprop.products.lfmf.sea_mask import read_sea_mask


def _of_300_volts(inputs: LfmfInputs, frequencies_khz: Array, lanes: int) -> Array:
    """As (frequencies, lanes), for lanes that share their frequencies."""
    ends = inputs.tx_place, inputs.rx_place
    if len(inputs.tx_lat) > len(inputs.rx_lat):  # the paths from one place share their rays
        ends = ends[::-1]
    path = GreatCircle.between(*ends, radius_km=RADIUS_KM)
    distance_km = np.broadcast_to(path.length_km, lanes)
    in_range = distance_km <= ground_wave.FARTHEST_KM
    coasts = read_sea_mask().coasts(path, in_range * distance_km) if inputs.mixed_path else None
    fields_db = []
    for khz in frequencies_khz.tolist():
        land, sea = (
            ground_wave.curve_over(*each, khz) for each in (inputs.ground, ground_wave.SEA)
        )
        fields_db.append(
            ground_wave.mixed_path_db(distance_km, coasts, land, sea)
            if coasts
            else land(distance_km)
        )
    return np.where(in_range, fields_db, np.nan)


def ground_wave_db(inputs: LfmfInputs, lanes: int) -> Array:
    """As (1, frequencies, lanes)."""
    frequency_khz = inputs.frequency_khz
    fields_db = np.empty((len(frequency_khz), lanes))
    first_khz = np.broadcast_to(frequency_khz[0], lanes)
    for khz in np.unique(frequency_khz[0]):  # the rows of a table each have their own
        some = np.flatnonzero(first_khz == khz)
        fields_db[:, some] = _of_300_volts(
            inputs.take(some), of_lanes(frequency_khz, some)[:, 0], len(some)
        )
    return fields_db[None] + inputs.sky_wave.force_along_the_ground_db
