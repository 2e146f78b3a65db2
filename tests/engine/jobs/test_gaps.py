"""A variable that is NaN where its method does not apply is never folded in silence."""

import tomllib

import numpy as np
import pytest
from cases import ROOT

import gridprop
from gridprop.products import PRODUCTS

NEAR, FAR = (gridprop.Grid(0.25, (50, 54), lon) for lon in ((-4, 0), (4, 8)))
STATIONS = {"tx": ["41N20 019E30", "52N18 002W06"], "frequency_khz": [900, 1089]}


def folded(grid, steps, **more):
    return gridprop.cube("lfmf", grid, statistics={"s": steps}, **STATIONS | more)


@pytest.mark.parametrize(
    "steps",
    [
        ["field_strength", "argmax over tx"],
        ["field_strength_10", "max over frequency", "power sum over tx"],
        ["field_strength_noon", "min over area"],
        ["field_strength", ">= 60"],
    ],
)
def test_a_statistic_warns_only_if_the_job_meets_the_gap(steps):
    with pytest.warns(gridprop.GridpropWarning, match=f"{steps[0]} is NaN .*within 50 km"):
        folded(NEAR, steps)
    folded(FAR, steps)


def test_steps_that_hide_nothing():
    assert folded(NEAR, ["field_strength", "max over frequency"]).s.isnull().any()
    assert folded(NEAR, ["field_strength", "count over tx"]).s.min() == 1


def test_only_the_regions_count():
    grid, steps = gridprop.Grid(0.1), ["field_strength", "mean over area"]
    folded(grid, steps, regions="France")
    with pytest.warns(gridprop.GridpropWarning, match="within 50 km"):
        folded(grid, steps, regions=["France", "UK"])


def test_high_ground():
    with pytest.warns(gridprop.GridpropWarning, match="gradient_100m is NaN on high ground"):
        gridprop.cube("refractivity", statistics={"s": ["gradient_100m", "mean over area"]})


def test_lfmf_declares_just_where_it_is_nan():
    product, lon = PRODUCTS["lfmf"], np.array([0.1, 0.5, 80, 100, 120])
    for khz in (200, 900):
        given = {"tx_lat": 0, "tx_lon": 0, "rx_lat": 0, "frequency_khz": khz, "ground": "good"}
        table = gridprop.points("lfmf", {"rx_lon": lon}, variables="all", **given)
        inputs = product.complete(
            {n: product.parse(n, v) for n, v in given.items()} | {"rx_lon": lon}
        )
        for each in product.public_variables:
            in_gap = each.gap.is_met(inputs) if each.gap else False
            assert (table[each.name].isna().to_numpy() == in_gap).all(), each.name


def test_area_warns_of_a_gap_in_the_region():
    grid = gridprop.Grid(0.25, (49, 60), (-11, 3))
    given = {"tx": "52N18 002W06", "frequency_khz": [900, 1089], "ground": "good"}
    best = {"best": ["field_strength", "max over frequency"]}
    cube = gridprop.cube("lfmf", grid, variables="all", statistics=best, **given)
    for name in ("field_strength", "best"):
        # A disc of 50 km has 7,850 km², and the country about 245,000.
        with pytest.warns(gridprop.GridpropWarning, match=r"up to 3\.\d+ % of United Kingdom"):
            gridprop.area(cube, name, at_least=60, region=["Ireland", "UK"])
    gridprop.area(cube, "field_strength", at_least=60, region="Ireland")
    gridprop.area(cube, "total_field_strength", at_least=60, region="UK")


def test_in_the_recipe_each_station_is_the_strongest_beside_its_mast():
    job = tomllib.loads((ROOT / "configs/mf_stations.toml").read_text())
    grid = gridprop.Grid(**job["grid"])
    cube = gridprop.cube("lfmf", grid, statistics=job["statistics"], **job["inputs"]).compute()
    for number, (lat, lon) in enumerate([(52.25, -2), (41.25, 19.5), (58, 24)]):
        assert cube.strongest.sel(lat=lat, lon=lon) == number
        assert cube.together.sel(lat=lat, lon=lon) > 100  # 1 kW gives 89.5 at 10 km, with no loss
