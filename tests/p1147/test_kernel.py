import numpy as np
import pytest
from cases import assert_rows_agree, random_circuits

import gridprop

CURVES = {
    "sea_gain_curve": [[0, 1], [900, 6], [5000, 2]],
    "vertical_gain_curve": [[100, -9], [2000, 2]],
}


@pytest.mark.parametrize(
    "inputs",
    [
        {"mast_height_m": 100, "year": 1975},
        {"month": 12, "tx_pattern": [[10, 3], [100, -9], [300, 0]], "tx_bearing": -70},
        {"day_of_year": 170, "cymomotive_v": 900, "tx_dip": 20, "rx_declination": 30},
        {"sea_gain": True, "solar_factor": 2, "reflection_km": 220},
        CURVES | {"tx_sea_km": 2, "tx_land_km": 9, "land_fraction": 0.8},
    ],
)
def test_the_kernel_gives_every_term_as_numpy_does(kernel_backend, inputs):
    count = 300 if kernel_backend == "cuda" else 3000
    table = random_circuits(7, count, 70).drop(columns="month")
    table["frequency_khz"] = 66 * table.pop("frequency_mhz") + 20
    table["hour"] += 0.37
    if not inputs.keys() & {"month", "day_of_year"}:
        del table["hour"]
    got, expected = (
        gridprop.points("lfmf", table, variables="all", backend=backend, **inputs)
        for backend in (kernel_backend, "numpy")
    )
    assert expected["field_strength"].notna().mean() > 0.9
    # A row may lie on one of the method's steps, to within float32.
    assert_rows_agree(got, expected, dict.fromkeys(expected, (0.05,)), 0.999)


def test_rows_may_differ_in_their_years(kernel_backend):
    table = random_circuits(8, 60, 20).iloc[:, :4].assign(year=np.linspace(1950, 2029, 60))
    got, expected = (
        gridprop.points("lfmf", table, frequency_khz=900, backend=b)
        for b in (kernel_backend, "numpy")
    )
    assert_rows_agree(got, expected, {"polarization_loss": (0.01,)}, 1.0)
