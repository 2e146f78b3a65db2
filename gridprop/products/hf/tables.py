"""The tables of P.533, as the `hf` kernel reads them."""

import threading
from functools import cache, partial

import numpy as np
from cachetools import LRUCache, cached

from gridprop import data
from gridprop.backends import Backend, KernelBackend, probe
from gridprop.backends.interface import Kernel
from gridprop.backends.launch import (
    TABLE_PADDING,
    Call,
    Outputs,
    as_table,
)
from gridprop.core.arrays import Array
from gridprop.p1239 import Atlas
from gridprop.p1239.atlas import ATLAS_SHAPE, atlas_places
from gridprop.p1239.atlas import build_atlas as in_numpy
from gridprop.p1239.blending import blended_atlas
from gridprop.products.ionosphere.tables import decile_table, f2_map_tables

ATLAS_KERNEL = Kernel("atlas", "p1239/atlas.h")
KEPT_DAYS = 4  # Tiles of neighbouring days are computed at once.


@cache
def constant_tables() -> dict[str, Array]:
    exponent = data.table("absorption_exponent", "polynomial").reshape(12, -1).T
    return {
        "absorption_noon": as_table(data.table("absorption_noon")),
        "absorption_exponent": as_table(data.table("absorption_exponent", "break_deg"), exponent),
        "auroral_loss": as_table(data.table("auroral_loss")),
        "fof2_deciles": decile_table(),
        "signal_deciles": as_table(
            *(data.table("signal_deciles", side) for side in ("upper", "lower")), TABLE_PADDING
        ),
    }


def atlas_for(backend: Backend, month: int) -> Atlas:
    """The host makes it, since a card would have to send all 11 MB back to be reordered."""
    maker = probe("cpu") if backend.name == "cuda" else backend
    return build_atlas(maker, month) if isinstance(maker, KernelBackend) else in_numpy(month)


@cached(LRUCache(KEPT_DAYS), condition=threading.Condition())
def day_atlas(backend: Backend, day: float) -> Atlas:
    """Return the built-in atlas of a day since 1970, with the two nearest months blended."""
    return blended_atlas(partial(atlas_for, backend), day)


@cached(LRUCache(12), condition=threading.Condition())
def build_atlas(backend: KernelBackend, month: int) -> Atlas:
    """`p1239.build_atlas`, by the series kernel."""
    places = atlas_places()
    outputs = Outputs({"nodes": (96,)}, len(places.lat_deg), {})
    inputs = {"lat": places.lat_deg, "lon": places.lon_deg}
    backend.launch(Call(ATLAS_KERNEL, inputs, f2_map_tables(month)), outputs)
    nodes = np.empty((outputs.lanes, 96), np.float32)
    for start in range(0, len(nodes), 256):  # in blocks that stay in the cache
        nodes[start : start + 256] = outputs.arrays["nodes"][:, start : start + 256].T
    return Atlas(nodes.reshape(*ATLAS_SHAPE, 2, 2, 24))
