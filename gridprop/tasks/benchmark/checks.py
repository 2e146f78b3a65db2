"""Small jobs that between them launch every kernel, and how they are compared with NumPy."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from gridprop.engine.drivers.cube import cube
from gridprop.engine.jobs.grid import Grid
from gridprop.products import product_named

# In float32 a few cells fall on the other side of a method's own thresholds.
LEAST_SHARE = 0.995
SHARE_OF_PEAK = 0.02  # for a statistic, since one such cell moves it


class Check(NamedTuple):
    product: str
    grid: Grid
    options: dict[str, Any]

    def computed(self, backend: str) -> xr.Dataset:
        return cube(self.product, self.grid, backend=backend, **self.options).compute()


COARSE = Grid(15, lat=(-82, 83), lon=(-172, 173))
TROPICS = Grid(10, lat=(-32, 28), lon=(-172, 178))
DAY = {"month": 3, "hour": [2, 8, 14, 20], "r12": 100}
BANDS = DAY | {"frequency_mhz": [3.6, 7.1, 14.1, 28.5]}
ENGLAND = {"tx_lat": 52.0, "tx_lon": -1.0}
LINK = DAY | {"frequency_mhz": 1575.42}
STATIONS = {
    "name": ["West", "East"],
    "tx_lat": [52.0, 45.0],
    "tx_lon": [-1.0, 30.0],
    "power_kw": [100.0, 250.0],
    "frequency_mhz": [9.5, 9.5],
}
FOLDS = {
    "best": ["snr", "max over frequency", "mean over hour"],
    "share": ["snr", ">= 10", "mean over area"],
}
CHECKS = {
    "hf": Check("hf", COARSE, BANDS | ENGLAND | {"tx_antenna": "dipole"}),
    "ionosphere": Check("ionosphere", COARSE, DAY),
    "noise": Check("noise", COARSE, {name: BANDS[name] for name in BANDS if name != "r12"}),
    "satellite": Check("satellite", TROPICS, LINK),
    "equatorial": Check("satellite", TROPICS, LINK | {"variables": ["equatorial_s4"]}),
    "lfmf": Check("lfmf", COARSE, ENGLAND | {"frequency_khz": 1000, "r12": 50, "sea_gain": False}),
    "folds": Check("hf", COARSE, BANDS | ENGLAND | {"statistics": FOLDS}),
    "network": Check("network", COARSE, DAY | {"transmitters": STATIONS, "wanted": "West"}),
}


def share_that_agrees(got: xr.Dataset, expected: xr.Dataset) -> float:
    """Return the share of cells that agree within the resolution, in the worst variable."""
    declared = product_named(expected.attrs["product"]).variable_by_name
    shares = []
    for name, values in expected.data_vars.items():
        resolution = declared[str(name)].resolution if name in declared else None
        ours = got[name].values
        theirs = values.values
        tolerance = resolution or SHARE_OF_PEAK * np.nanmax(np.abs(theirs), initial=0)
        both_absent = np.isnan(ours) & np.isnan(theirs)
        shares.append(np.mean((np.abs(ours - theirs) <= tolerance) | both_absent))
    return float(min(shares))


@cache
def _in_numpy(name: str) -> xr.Dataset:
    return CHECKS[name].computed("numpy")


def agreement(name: str, backend: str) -> float:
    return share_that_agrees(CHECKS[name].computed(backend), _in_numpy(name))
