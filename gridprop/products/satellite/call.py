"""A path as a call of the `satellite` kernel."""

from functools import cache, lru_cache

import numpy as np

from gridprop.backends.interface import Kernel
from gridprop.backends.launch import (
    Call,
    Stage,
    as_table,
    by_entry,
    place_inputs,
)
from gridprop.core.arrays import Array, Values
from gridprop.earth.field import model_igrf
from gridprop.p531 import SlantPath, VerticalPath
from gridprop.p531.nequick import padded_modip_table
from gridprop.p531.tec import FARADAY_FIELD_DEGREE
from gridprop.products.ionosphere.tables import f2_map_tables

KERNEL = Kernel("satellite", "p531/satellite.h")


@cache
def modip_table() -> Array:
    return as_table(padded_modip_table())


@lru_cache(maxsize=16)
def igrf_table(year: float) -> Array:
    return as_table(model_igrf(year, FARADAY_FIELD_DEGREE))


def satellite_call(path: SlantPath | VerticalPath, year: float) -> Call:
    epoch = path.epoch
    inputs: dict[str, Values] = place_inputs(path.start) | {
        "month": epoch.month,
        "f107": epoch.f107,
    }
    inputs |= {"hour": by_entry(epoch.hour), "height_km": by_entry(path.start_km)}
    if isinstance(path, SlantPath):
        ends = {
            name: by_entry(np.atleast_1d(v)) for name, v in place_inputs(path.end, "sat_").items()
        }
        inputs |= ends | {"sat_height_km": path.end_km}
    else:
        inputs |= {"top_km": path.top_km}
    own = {"modip": modip_table(), "field": igrf_table(year)}
    only_hour = epoch.hour.item() if epoch.hour.size == 1 else None
    stages = Stage("places"), Stage("cells", len(inputs["hour"]) * len(inputs["height_km"]))
    own |= f2_map_tables(epoch.month, only_hour)
    return Call(KERNEL, inputs, own, {"slant": isinstance(path, SlantPath)}, stages)
