import numpy as np
import pandas as pd
import pytest

import gridprop

NAMES = ["n0", "delta_n", "surface_refractivity"]


def test_the_vectors(reference):
    cases = pd.read_csv(reference / "p453/months.csv")
    got = gridprop.points("refractivity", cases[["lat", "lon", "month"]], variables=NAMES)
    np.testing.assert_allclose(
        got[NAMES], cases[["n0", "delta_n", "surface_n_at_map_height"]], atol=0.002
    )
    got = gridprop.points("refractivity", cases.iloc[:, :4], variables=NAMES)
    np.testing.assert_allclose(
        got["surface_refractivity"], cases["surface_n_at_height"], atol=0.002
    )


def test_the_score_at_weather_stations(shared):
    rows = pd.read_csv(shared / "data/scores/refractivity.csv").query("kind == 'typical year'")
    got = gridprop.points(
        "refractivity", rows[["lat", "lon", "height_km", "month"]], variables=NAMES
    )
    errors = got["surface_refractivity"] - rows["measured_surface_n"]
    assert (len(errors), np.sqrt(np.mean(errors**2)), errors.mean()) == pytest.approx(
        (288, 5.5, -1.5), abs=0.05
    )


def test_the_annual_mean_is_the_default_of_the_gradients():
    vienna = {"lat": 48.2, "lon": 16.37, "percent": 10}
    monthly = gridprop.cube("refractivity", site="48.2, 16.37", month="all", variables=NAMES)
    mean = float(monthly["surface_refractivity"].mean())
    default, given = (
        gridprop.points("refractivity", vienna, variables="gradient_100m", **more)["gradient_100m"][
            0
        ]
        for more in ({}, {"surface_n": mean})
    )
    assert default == pytest.approx(given, abs=1e-3)
    tibet = gridprop.points("refractivity", {"site": "33, 88"}, variables="gradient_100m")
    assert np.isnan(tibet["gradient_100m"][0])


def test_a_released_table_still_passes_its_month_through():
    assert "n0" not in gridprop.points("refractivity", {"site": "JO22", "month": "?"}, keep="month")
