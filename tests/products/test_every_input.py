"""Changing any input of any product changes a result, or gets a warning or a refusal."""

import warnings

import numpy as np
import pytest
from cases import ROOT, TRANSMITTERS, variables_of

import gridprop
from gridprop.products import PRODUCTS

WHEN = {"month": 6, "hour": 22, "r12": 100}
WAVE = {"frequency_mhz": 9.6}
ENDS = {"tx_lat": 52, "tx_lon": -1, "rx_lat": 40, "rx_lon": 20}
PLACE = {"lat": 5, "lon": -30}
PLAINEST = {
    "hf": ENDS | WHEN | WAVE,
    "network": {"rx_lat": 40, "rx_lon": 20, "transmitters": TRANSMITTERS} | WHEN,
    "ionosphere": PLACE | WHEN,
    "noise": PLACE | WAVE | {"month": 6, "hour": 19},
    "satellite": PLACE | WHEN | {"frequency_mhz": 400},
    "lfmf": {"tx_lat": 30, "tx_lon": -1, "rx_lat": 40, "rx_lon": 20, "frequency_khz": 900},
    "refractivity": PLACE,
}
WINDOWS = {"amplitude_ratio_db": 15, "time_window_ms": 3, "frequency_window_hz": 3}
BEAMS = {"tx_antenna": "AHR(S)4/4/0.5", "rx_antenna": "dipole", "rx_bearing": 120}
# Each brings more of a product's inputs into play.
SETTINGS = [
    *((product, {}) for product in PLAINEST),
    ("hf", BEAMS | WINDOWS | {"tx_bearing": 40, "modulation": "digital"}),
    ("hf", {"tx_antenna": "vertical", "rx_antenna": "HR 2/2/0.5"}),
    ("network", {"wanted": "Zwei é", "hour": 19}),
    ("satellite", {"s4": 0.1, "s4_frequency_mhz": 1500, "azimuth": 9, "elevation": 40}),
    ("lfmf", {"frequency_khz": 200}),
    ("lfmf", WHEN | {"tx_pattern": [[0, 0], [180, -9]], "tx_sea_km": 1, "tx_land_km": 9}),
]
SUNSPOTS = ROOT / "tests/products/solar/inputs/SW-made-up.csv"
# By an input's name, or by what follows its tx_ or rx_. Of a tuple, any one may tell.
CHANGES = {
    "lat": 20, "lon": 9, "tx": "IN70", "rx": "KP20", "site": "KP20", "long_path": True,
    "month": 11, "hour": 3, "r12": 30, "sunspots_v2": 30, "f107": 80, "sunspot_factor": 0.9,
    "date": "2022-08", "sunspot_file": SUNSPOTS, "year": 1960, "day_of_year": 30,
    "frequency_mhz": 14.2, "frequency_khz": (250, 1400), "power_kw": 7, "power_w": 50,
    "antenna": "AHR2/2/0.5", "bearing": 77, "gain_db": 4, "height_m": 21, "ground": "sea",
    "design_mhz": 12, "slew": 20, "floor_db": 3, "bandwidth_hz": 500, "required_snr_db": 44,
    "system": "am", "noise": "city", "method": "p533-9", "modulation": ("digital", "analog"),
    "amplitude_ratio_db": 0.1, "time_window_ms": 0.1, "percent_days": 60,
    "frequency_window_hz": (0.01, 900),
    "atlas": "absent.nc", "maps": "absent", "coefficients": "ursi", "edition": 10,
    "transmitters": TRANSMITTERS[1:], "wanted": "four", "on_air_date": "2026-07-15",
    "skip_bad_rows": True, "circuit_reliability": ("ocr", "supported_reliability"),
    "threshold_percent": (1, 100), "day_to_day": False, "protection_db": 3,
    "protection_drm_am_db": 30, "protection_drm_drm_db": 30,
    **{f"relative_{a}_{b}_db": [9] * 5 for a in ("am", "drm") for b in ("am", "drm")},
    "height_km": 400, "top_km": 500, "azimuth": 200, "elevation": 20, "sat_lat": 3, "sat_lon": 3,
    "sat_height_km": 900, "absorption_30mhz_db": 2, "s4": 0.05, "s4_frequency_mhz": 900,
    "percent": 5, "surface_n": 380, "cymomotive_v": 900, "mast_height_m": 120,
    "mast_height_wavelengths": 0.5, "pattern": [[0, 3]], "sea_gain": True, "land_fraction": 0.9,
    "sea_gain_curve": [[0, 1]], "vertical_gain_curve": [[0, 1]], "solar_factor": 3,
    "reflection_km": 220, "dip": 5, "declination": 40, "sea_km": 0, "land_km": 2,
    "mixed_path": True, "s4_threshold": 0.1, "fade_db": 1,
}  # fmt: skip
# Near and far, and on coasts, so that no result is at its limit in every row.
ROWS = {"rx_lat": [40, -5.9, 55, -30, 60, 0], "rx_lon": [20, 12.4, 25, 20, -90, -60]}


def outcome(product, inputs):
    """None if the user is told something."""
    rows = {name: values for name, values in ROWS.items() if inputs.get(name) == values[0]}
    constants = {name: value for name, value in inputs.items() if name not in rows}
    needs = {v.name: v.needs for v in PRODUCTS[product].variables}
    names = [name for name in variables_of(product) if {*needs[name]} <= inputs.keys()]
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            table = gridprop.points(product, rows | {"_row": [0] * 6}, variables=names, **constants)
        except gridprop.InputError:
            return None
    return None if caught else table.drop(columns=[*rows])


@pytest.mark.parametrize(("product", "more"), SETTINGS)
def test_no_input_is_ignored_in_silence(product, more):
    inputs = PLAINEST[product] | more
    before = outcome(product, inputs)
    assert before is not None
    ignored = []
    for name in PRODUCTS[product].input_by_name:
        change = CHANGES[name if name in CHANGES else name[3:]]
        change = 2 if (product, name) == ("refractivity", "height_km") else change
        values = change if isinstance(change, tuple) else [change]
        changed = (PRODUCTS[product].overridden(inputs, {name: value}) for value in values)
        if all(before.equals(outcome(product, each)) for each in changed):
            ignored.append(name)
    assert not ignored, " ".join(ignored)


def test_a_job_warns_of_an_idle_input_but_not_of_a_default():
    inputs = PLAINEST["hf"] | {"tx_antenna": "vertical", "tx_height_m": 10}
    assert np.isfinite(gridprop.cube("hf", **inputs)["snr"].values.item())
    with pytest.warns(gridprop.GridpropWarning, match="tx_bearing does nothing to this tx_antenna"):
        gridprop.cube("hf", tx_bearing=[10, 20], **inputs)
