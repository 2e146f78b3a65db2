"""Any input can be a dimension, and each step gives the numbers of a job of its own."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import EVERY_PRODUCT, SMALL_INPUTS, TRANSMITTERS, write_job

import gridprop

GRID = gridprop.Grid(45)
SWEEPS = [
    ("hf", "power_kw", [10, 0.01], "luf,operational_muf"),
    ("hf", "power_w", [5, 100], "snr"),
    ("hf", "method", ["p533-9", "p533-14"], "snr"),
    ("hf", "tx_antenna", ["vertical", "AHR4/4/0.5", "dipole"], "snr"),
    ("hf", "noise", ["city", 150], "snr"),
    ("hf", "noise", [160, 150], "snr"),
    ("hf", "system", ["ft8", "am"], "bcr"),
    ("hf", "long_path", [True, False], "distance_km"),
    ("hf", "tx_lat", [10, "52N30"], "snr"),
    ("network", "wanted", ["four", "Radio One"], "icr,best_server"),
    ("network", "protection_db", [0, 30], "icr"),
    ("network", "relative_am_drm_db", [[0, 0, 0, 0, 0], [0, -30, -40, -50, -60]], "icr"),
    ("ionosphere", "coefficients", ["ursi", "ccir"], "fof2"),
    ("noise", "noise", ["quiet rural", "city"], "noise_total"),
    ("satellite", "top_km", [1000, 500], "tec,scintillation_index"),
    ("lfmf", "tx_pattern", [[[0, 3], [180, -3]], [[0, 0]]], "field_strength"),
    ("lfmf", "year", [1960, 2020], "polarization_loss"),
    ("refractivity", "surface_n", [300, 350], "gradient_100m"),
]


@pytest.mark.parametrize(("product", "name", "values", "variables"), SWEEPS)
def test_each_step_is_a_job_of_its_own(product, name, values, variables, tmp_path):
    inputs = EVERY_PRODUCT[product] | {"variables": variables, "precision": "float32"}
    cube = gridprop.cube(product, GRID, **inputs | {name: values})
    swept = xr.load_dataset(gridprop.write(cube, tmp_path / "swept.nc"))
    xr.testing.assert_equal(swept, cube.compute())
    is_numeric = swept[name].dtype.kind in "fib"
    order = (
        np.argsort([52.5 if v == "52N30" else v for v in values])
        if is_numeric
        else range(len(values))
    )
    own = [gridprop.cube(product, GRID, **inputs | {name: values[i]}).compute() for i in order]
    assert not own[0].equals(own[1])
    for variable in swept:
        assert swept[variable].dims[0] == name
        # The field of several years is worked out in float64, and that of one by the kernel.
        rtol = 1e-5 if (product, name) == ("lfmf", "year") else 0
        np.testing.assert_allclose(swept[variable], [each[variable] for each in own], rtol=rtol)


def hf(**changes):
    return gridprop.cube("hf", GRID, variables="snr", **SMALL_INPUTS | changes)


def test_what_is_one_value_stays_one():
    no_site = {"tx_lat": None, "tx_lon": None, "tx_antenna": "vertical"}
    assert hf(tx=[52, -1], tx_ground=[15, 0.005], **no_site).snr.dims == hf().snr.dims
    cube = hf(tx_ground=[[15, 0.005], "sea"], tx=["JO22", [52, -1]], **no_site)
    assert cube.snr.dims[:3] == ("tx_ground", "tx", "month")
    assert (list(cube.tx.values), list(cube.tx_lat.values.round(9))) == (
        ["JO22", "52, -1"],
        [52.5, 52],
    )
    assert "tx_lat" not in cube.attrs


def test_a_range_has_both_ends():
    cube = hf(
        tx_bearing={"start": 0, "stop": 0.3, "step": 0.1},
        hour={"start": 18, "stop": 6, "step": -6},
        tx_antenna="dipole",
    )
    assert (list(cube.tx_bearing.values), list(cube.hour.values)) == (
        [0, 0.1, 0.2, 0.3],
        [6, 12, 18],
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tx_bearing": {"start": 0, "stop": 25, "step": 10}}, "does not end at 25"),
        ({"tx_bearing": {"start": 0, "stop": 10, "step": 0}}, "does not end"),
        ({"tx_bearing": {"start": 0, "stop": 360, "step": 1e-9}}, "limit of 4096"),
        ({"tx_bearing": {"start": 0, "end": 10}}, "a start, a stop and a step"),
        ({"power_kw": []}, "empty list"),
        ({"power_kw": [1, 1e9]}, "power_kw = 1000000000 is outside"),
        (
            {"modulation": ["analog", "digital"]},
            "At modulation = digital: Digital modulation needs",
        ),
        ({"tx_bearing": range(360), "rx_bearing": range(360)}, "129,600 combinations"),
        ({"cases": [{"name": "a", "powr_kw": 1}]}, "Did you mean 'power_kw'"),
        ({"cases": [{"name": "a", "power_kw": 1}] * 2}, "case 2: the name 'a' is taken"),
        ({"cases": [{"hour": 3}]}, "hour is set by cases"),
        ({"cases": [{"power_kw": 1}, {"power_kw": "x"}]}, "case 2: power_kw = 'x'"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(gridprop.InputError, match=message):
        hf(**changes)


def test_cases_in_each_form(tmp_path):
    rows = [
        {"name": "Low é", "tx": "JO22", "frequency_mhz": 7.1, "power_w": 50, "date": "2020-01"},
        {"name": "High", "frequency_mhz": 21, "tx_antenna": "dipole", "date": "2014-06"},
    ]
    common = {"tx_lat": 40, "tx_lon": 0, "power_kw": 2, "hour": [0, 12], "variables": "snr"}
    own = [
        {"tx": "JO22", "frequency_mhz": 7.1, "power_w": 50, "date": "2020-01", "hour": [0, 12]},
        common | {"frequency_mhz": 21, "tx_antenna": "dipole", "date": "2014-06"},
    ]
    expected = [gridprop.cube("hf", GRID, **each).snr.squeeze() for each in own]
    pd.DataFrame(rows).to_csv(tmp_path / "cases.csv", index=False, sep=";", decimal=",")
    for cases in (rows, pd.DataFrame(rows), tmp_path / "cases.csv"):
        cube = gridprop.cube("hf", GRID, cases=cases, **common)
        assert cube.snr.dims == ("case", "hour", "lat", "lon")
        assert (list(cube.case.values), list(cube.power_kw.values)) == (
            ["Low é", "High"],
            [0.05, 2],
        )
        np.testing.assert_array_equal(cube.snr, expected)
        np.testing.assert_array_equal(cube.r12, [each.r12 for each in expected])
        (tmp_path / "again.toml").write_text(cube.job, encoding="utf-8")
        xr.testing.assert_equal(xr.load_dataset(tmp_path / "again.toml", engine="gridprop"), cube)
    with pytest.warns(gridprop.GridpropWarning, match="not used: 'owner'"):
        gridprop.cube("hf", GRID, cases=pd.DataFrame(rows).assign(owner="me"), **common)


def test_a_list_of_the_place_that_a_grid_would_give(tmp_path):
    sites = ["JN61", "FN31"]
    cube = gridprop.cube("hf", rx=sites, variables="snr", **SMALL_INPUTS)
    stored = xr.load_dataset(gridprop.write(cube, tmp_path / "out.nc", precision="float32"))
    assert stored.snr.dims == ("rx", "month", "hour", "frequency")
    own = [gridprop.cube("hf", rx=site, **SMALL_INPUTS).snr.squeeze() for site in sites]
    np.testing.assert_array_equal(stored.snr, own)
    inputs = {"month": 1, "hour": 0, "r12": 9}
    grid = gridprop.cube("ionosphere", lat=[30, 0], lon=[0, 30, 60], **inputs)
    xr.testing.assert_equal(
        grid, gridprop.cube("ionosphere", gridprop.Grid(30, (0, 30), (0, 60)), **inputs)
    )


def test_the_solar_labels_follow_every_input_that_moves_them():
    cube = hf(r12=None, sunspots_v2=[100, 200], sunspot_factor=[0.6, 0.7])
    assert cube.r12.dims == ("sunspot_factor", "sunspots_v2")
    np.testing.assert_allclose(cube.r12, [[60, 120], [70, 140]])
    dated = hf(month=None, date="2020-03", r12=[10, 100]).snr.sel(r12=100)
    np.testing.assert_array_equal(dated, hf(month=3).snr)


def test_names_that_differ_from_step_to_step():
    inputs = {"month": 7, "hour": 14, "r12": 90, "variables": "best_server"}
    cube = gridprop.cube(
        "network", GRID, transmitters=[TRANSMITTERS[:2], TRANSMITTERS[3:]], **inputs
    )
    assert cube.best_server.flag_meanings.split()[2] == "four"
    assert np.nanmin(cube.best_server[1]) == np.nanmax(cube.best_server[1]) == 2


def test_set_and_the_selectors(cli, refused, tmp_path):
    job = write_job(tmp_path, step=10, inputs={"power_kw": 5})
    settings = ["tx=JN45", "power_w=[5,500]", "tx_bearing={start=0,stop=90,step=90}", "hour=12"]
    settings += ["tx_antenna=dipole,HR 2/2/0.5", "date=2020-01", "frequency_mhz=20m"]
    assert cli("run", job, *(f"--set={each}" for each in settings)).status == 0
    cube = xr.load_dataset("job.nc")
    assert cube.snr.dims[:4] == ("power_w", "tx_bearing", "tx_antenna", "date")
    assert (cube.tx_lat, cube.frequency.item()) == (45.5, 14.1)
    chosen = ["--tx-bearing", 90, "--tx_antenna", "hr 2/2/0.5", "--power-w=500"]
    expected = cube.snr.sel(tx_bearing=90, tx_antenna="HR 2/2/0.5", power_w=500)
    assert cli("export", *chosen, "job.nc", "snr", "-o", "one.csv").status == 0
    np.testing.assert_allclose(pd.read_csv("one.csv").snr, expected.values.ravel(), rtol=1e-6)
    shares = cli("area", "job.nc", "snr", "--at-least", 10, "--region", "Chad", *chosen).out
    assert shares.splitlines()[1].startswith("500,90,HR 2/2/0.5,")
    figure = gridprop.plot("job.nc", "snr", tx_bearing="all", power_w=5, tx_antenna="dipole")
    assert [axes.get_title() for axes in figure.axes[:2]] == ["tx_bearing = 0", "tx_bearing = 90"]
    assert "tx_antenna = dipole" in figure.get_suptitle()
    assert "Did you mean 'tx_bearing'" in refused(
        "plot", "job.nc", "snr", "--tx-baring", 0, "-o", "a.png"
    )
    assert "one number or two" in refused("run", job, "--set", "power_kw=1,5", "-o", "b.nc")
    assert "twice" in refused("run", job, "--set", "hour=1", "--set", "hour=2", "-o", "b.nc")
