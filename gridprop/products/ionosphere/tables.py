"""The physics' tables as the kernels read them. Each is made once, so a GPU can keep its copy."""

import threading
from functools import cache, lru_cache

import numpy as np
from cachetools import LRUCache, cached

from gridprop import data
from gridprop.backends.base import KernelBackend
from gridprop.backends.launch import Call, Outputs
from gridprop.core.arrays import Array, Values
from gridprop.earth.field import model_igrf
from gridprop.p531.nequick import padded_modip_table
from gridprop.p531.tec import FARADAY_FIELD_DEGREE
from gridprop.p1239 import Atlas, NumericalMap
from gridprop.p1239.atlas import ATLAS_SHAPE, QUANTITIES, atlas_places
from gridprop.p1239.numerical_map import built_in_map

PADDING = np.zeros(8)  # `sum_geography` and `look_up_few` read whole vectors


def _joined(*parts: Values) -> Array:
    return np.concatenate([np.ravel(part) for part in parts]).astype(np.float32)


@cache
def constant_tables() -> dict[str, Array]:
    exponent = data.table("absorption_exponent", "polynomial").reshape(12, -1).T
    return {
        "absorption_noon": _joined(data.table("absorption_noon")),
        "absorption_exponent": _joined(data.table("absorption_exponent", "break_deg"), exponent),
        "auroral_loss": _joined(data.table("auroral_loss")),
        "fof2_deciles": _joined(data.table("fof2_deciles")),
        "signal_deciles": _joined(
            *(data.table("signal_deciles", side) for side in ("upper", "lower")), PADDING
        ),
    }


@cache
def modip_table() -> Array:
    return _joined(padded_modip_table())


@lru_cache(maxsize=16)
def igrf_table(year: float) -> Array:
    return _joined(model_igrf(year, FARADAY_FIELD_DEGREE))


@cache
def noise_table(month: int) -> Array:
    fakp, fakabp, fam, dud = (
        data.coefficients(f"noise_{n}")[month - 1] for n in ("fakp", "fakabp", "fam", "dud")
    )
    return _joined(fakp, fakabp, fam, dud[:2])


@cache
def _powers_to_chebyshev(count: int) -> Array:
    columns = [np.polynomial.chebyshev.poly2cheb(np.eye(count)[q]) for q in range(count)]
    return np.array([np.pad(column, (0, count - len(column))) for column in columns]).T


@lru_cache(maxsize=128)
def map_table(numerical_map: NumericalMap) -> Array:
    """See `NumericalMap` in kernels/p1239/numerical_map.h."""
    rows = numerical_map.coefficients.transpose(1, 0, 2)
    blocks, start = [], 0
    for order, count in enumerate(numerical_map.powers_by_order):
        size = count * (2 if order else 1)
        if count:
            blocks.append(
                _powers_to_chebyshev(count) @ rows[start : start + size].reshape(count, -1)
            )
        start += size
    return _joined(rows.shape[2], len(rows), numerical_map.powers_by_order, *blocks, PADDING)


@lru_cache(maxsize=32)
def f2_map_tables(month: int, only_hour: float | None = None) -> dict[str, Array]:
    """For a single hour, the series is cut to a tenth of its terms."""
    maps = {name: built_in_map(name, month) for name in QUANTITIES}
    return {
        name: map_table(m if only_hour is None else m.frozen_at(only_hour))
        for name, m in maps.items()
    }


@cached(LRUCache(12), condition=threading.Condition())
def build_atlas(backend: KernelBackend, month: int) -> Atlas:
    """`p1239.build_atlas`, by the series kernel."""
    places = atlas_places()
    outputs = Outputs({"nodes": (96,)}, len(places.lat_deg), {})
    inputs = {"lat": places.lat_deg, "lon": places.lon_deg}
    backend.launch(Call("atlas", inputs, f2_map_tables(month)), outputs)
    nodes = np.empty((outputs.lanes, 96), np.float32)
    for start in range(0, len(nodes), 256):  # in blocks that stay in the cache
        nodes[start : start + 256] = outputs.arrays["nodes"][:, start : start + 256].T
    return Atlas(nodes.reshape(*ATLAS_SHAPE, 2, 2, 24))
