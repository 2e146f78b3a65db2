"""The kernels pass over frequencies that a bound rules out. The result is the whole sweep's."""

import numpy as np
import pytest
from cases import SITE

import gridprop

DIGITAL = {"amplitude_ratio_db": 6, "time_window_ms": 1, "frequency_window_hz": 9}


@pytest.mark.parametrize(
    "inputs",
    [
        {"power_kw": 5},
        {"method": "p533-9", "noise": "quiet", "required_snr_db": 5},
        {
            "tx_antenna": "HR 4/4/0.5",
            "rx_antenna": "dipole",
            "tx_bearing": 70,
            "system": "am",
            "power_kw": 250,
        },
        {"modulation": "digital", "rx_antenna": "vertical", "noise": "quiet_rural"} | DIGITAL,
    ],
)
def test_luf_is_the_first_frequency_that_is_enough(inputs):
    sweep = np.arange(20, 301) / 10
    time = {"month": 7, "hour": [1, 9, 17], "r12": 90, "frequency_mhz": sweep}
    cube = gridprop.cube(
        "hf", gridprop.Grid(9), variables="luf,snr", backend="cpu", **SITE | time | inputs
    ).compute()
    met = cube.snr >= inputs.get("required_snr_db", 34 if "system" in inputs else 10)
    first = cube.frequency[met.argmax("frequency")].where(met.any("frequency"))
    assert 0.05 < first.notnull().mean() < 1
    np.testing.assert_allclose(cube.luf, first, atol=1e-5)
