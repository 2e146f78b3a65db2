"""The atlas of a day, as ionosondes correct it."""

import threading

import numpy as np
from cachetools import LRUCache, cached

from gridprop.backends import Backend
from gridprop.p1239 import Atlas
from gridprop.p1239.atlas import QUANTITIES, atlas_places
from gridprop.p1239.background import value_and_slope
from gridprop.p1239.blending import month_of_day
from gridprop.products.hf import tables
from gridprop.products.ionosphere.corrections import CorrectedDay, weights_of
from gridprop.products.ionosphere.ionosondes import KEPT_DAYS
from gridprop.readers.scratch import Scratch

ATLAS_SECONDS = 0.3  # This is roughly what the departures of one day take.


def _background(backend: Backend, day: CorrectedDay) -> Atlas:
    if day.ionosondes.soundings.are_medians:
        return tables.atlas_for(backend, int(month_of_day(day.day)))
    return tables.day_atlas(backend, day.day)


@cached(LRUCache(KEPT_DAYS), condition=threading.Condition())
def _stored_departures(backend: Backend, day: CorrectedDay) -> Scratch:
    """Return a temporary file of ln(corrected / background), by node, quantity and hour.

    A statistic over days takes each tile through all of them. On disk, each day is made once and
    yet memory does not grow with the days. Half precision keeps foF2 to 0.03 %.
    """
    places = atlas_places()
    nodes = _background(backend, day).nodes.reshape(-1, 2, len(QUANTITIES), 24)
    time = 24.0 * day.day + np.arange(24.0)[:, None]
    departures = np.empty((len(nodes), len(QUANTITIES), 24), np.float16)
    for i, name in enumerate(QUANTITIES):
        _, slope = value_and_slope(name, nodes[:, 0, i].T, nodes[:, 1, i].T, day.r12)
        found = weights_of(day, name).departure(places.lat_deg, places.lon_deg, time, slope)
        departures[:, i] = found.T
    stored = Scratch()
    departures.tofile(stored.path)
    return stored


@cached(LRUCache(tables.KEPT_DAYS), condition=threading.Condition())
def corrected_atlas(backend: Backend, day: CorrectedDay) -> Atlas:
    """Return the corrected atlas, which holds only at the R12 for which it is made."""
    stored = _stored_departures(backend, day)
    nodes = _background(backend, day).nodes
    departures = np.fromfile(stored.path, np.float16).astype(np.float32)
    return Atlas(nodes * np.exp(departures).reshape(*nodes.shape[:2], 1, len(QUANTITIES), 24))
