"""A planned transmitter gives what the same row in the list would give."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import ROOT, TRANSMITTERS

import gridprop
from gridprop.products.network import others

GRID, TIME = gridprop.Grid(30), {"month": 7, "hour": [2, 14], "r12": 90, "system": "am"}
PLAN = {"tx": "JN45", "power_kw": 50, "tx_antenna": "AHR2/2/0.5"}
SEASON = {"date": "2026-07-15", "hour": [6, 18], "system": "am"}


def assert_same(got, expected):
    assert list(got) == list(expected)
    for name in got:
        np.testing.assert_allclose(got[name], expected[name], atol=2e-3, err_msg=name)


def test_a_sweep_of_plans(backend, monkeypatch):
    inputs = TIME | {"backend": backend}
    swept = {"tx_bearing": [0, 170], "frequency_mhz": [9.6, 9.61, 15.2]}
    cube = gridprop.cube("network", GRID, transmitters=TRANSMITTERS, **PLAN, **swept, **inputs)
    assert cube.icr.dims == ("tx_bearing", "month", "hour", "frequency", "lat", "lon")
    computed, predict = [], others.predict
    monkeypatch.setattr(others, "predict", lambda *a: computed.extend(a[2]) or predict(*a))
    cube = cube.compute()
    assert len(computed) == len(TRANSMITTERS)
    for bearing, mhz in [(0, 9.6), (170, 9.61), (170, 15.2)]:
        row = PLAN | {"name": "planned", "tx_bearing": bearing, "frequency_mhz": mhz}
        listed = gridprop.cube(
            "network", GRID, transmitters=[*TRANSMITTERS, row], wanted="planned", **inputs
        )
        assert_same(cube.sel(tx_bearing=bearing, frequency=mhz), listed.compute())
        assert cube.best_server.flag_meanings == listed.best_server.flag_meanings


def test_beside_wanted_they_change_that_row():
    changes = {"power_w": 5000, "frequency_mhz": 9.605, "tx_bearing": 10}
    inputs = TIME | {"wanted": "Radio One"}
    changed = gridprop.cube("network", GRID, transmitters=TRANSMITTERS, **changes, **inputs)
    row = TRANSMITTERS[0] | {"power_kw": 5, "frequency_mhz": 9.605, "tx_bearing": 10}
    rows = [row, *TRANSMITTERS[1:]]
    assert_same(
        changed.compute(), gridprop.cube("network", GRID, transmitters=rows, **inputs).compute()
    )


def test_many_transmitters_share_a_launch(kernel_backend):
    rng = np.random.default_rng(0)
    rows = [
        {"name": n, "tx_lat": rng.uniform(-50, 50), "tx_lon": rng.uniform(0, 90), "power_kw": 1 + n}
        | {
            "frequency_mhz": 9.6 + 0.005 * (n % 3),
            "tx_bearing": rng.uniform(0, 360) if n % 2 else None,
        }
        | {"tx_antenna": ["AHR(S)4/4/0.5", "RH155/68/40", "dipole"][n % 3]}
        | {"tx_height_m": 5 + n if n % 3 == 2 else None}
        for n in range(12)
    ]
    got, one_by_one = (
        gridprop.cube("network", GRID, transmitters=rows, wanted=0, backend=name, **TIME).compute()
        for name in (kernel_backend, "numpy")
    )
    for name in got:
        assert np.isclose(got[name], one_by_one[name], atol=0.1, equal_nan=True).mean() > 0.98, name


@pytest.mark.filterwarnings("ignore::gridprop.GridpropWarning")
def test_a_season_with_ones_own_table(tmp_path):
    season = ROOT / "configs/season"
    mine = PLAN | {"name": "mine", "frequency_mhz": 9.6}
    pd.DataFrame([mine]).to_csv(tmp_path / "mine.csv", index=False)
    planned = gridprop.cube(
        "network", GRID, transmitters=season, frequency_mhz=9.6, **PLAN, **SEASON
    )
    assert planned.interference_margin.notnull().any()
    for own in (tmp_path / "mine.csv", mine, pd.DataFrame([mine])):
        both = gridprop.cube("network", GRID, transmitters=[season, own], wanted="mine", **SEASON)
        xr.testing.assert_equal(both, planned)
    with pytest.raises(gridprop.InputError, match="two seasons"):
        gridprop.cube("network", GRID, transmitters=[season, season], **SEASON)


def test_a_plan_needs_a_site_and_a_frequency():
    with pytest.raises(gridprop.InputError, match=r"To be planned, .* needs frequency_mhz"):
        gridprop.cube("network", GRID, transmitters=TRANSMITTERS, **PLAN, **TIME)


def of_one_row(folder, antenna, azimuth, slew, **changes):
    """The field of a season's only row."""
    row = (
        " 9600 1700 1930 28,37-39                       NOR  250 {:3}     {:3} 218 1234567 290326 "
    )
    row += "241026 D  9000 Eng        XXX AAA XXX     1\n"
    (folder / "A26.txt").write_text(row.format(azimuth, slew))
    (folder / "antenna.txt").write_text(f"218 {antenna}\n")
    (folder / "site.txt").write_text("NOR North                          XXX 52N00 005E00\n")
    inputs = SEASON | {"hour": 18, "transmitters": folder, "wanted": "1"} | changes
    return gridprop.cube(
        "network", GRID, variables="field_strength", **inputs
    ).field_strength.values


@pytest.mark.parametrize("slew", [0, 30])
@pytest.mark.parametrize(
    "names",
    ["slew", "design_mhz", "bearing", "antenna slew design_mhz", "antenna slew design_mhz bearing"],
)
def test_repeating_what_a_row_has_changes_nothing(names, slew, tmp_path):
    own = {"antenna": "AHR(S)4/4/0.5", "slew": slew, "design_mhz": 9, "bearing": 130}
    row = tmp_path, own["antenna"], 130, slew
    repeated = {f"tx_{name}": own[name] for name in names.split()}
    np.testing.assert_array_equal(of_one_row(*row, **repeated), of_one_row(*row))


def test_another_antenna_for_a_slewed_row_has_its_peak_on_the_azimuth(tmp_path):
    changes = {"tx_antenna": "AHR(S)4/2/0.5", "tx_slew": -15, "tx_design_mhz": 9}
    np.testing.assert_array_equal(
        of_one_row(tmp_path, "AHR(S)4/4/0.5", 130, 30, **changes),
        of_one_row(tmp_path, "AHR(S)4/2/0.5", 130, -15),
    )


def test_a_dipole_with_no_azimuth_stays_averaged_until_it_has_a_bearing(tmp_path):
    row, named = (tmp_path, "CH1/1/0.3", 0, 0), {"tx_antenna": "CH1/1/0.3", "tx_design_mhz": 9}
    np.testing.assert_array_equal(of_one_row(*row, **named), of_one_row(*row))
    np.testing.assert_array_equal(
        of_one_row(*row, tx_bearing=40), of_one_row(tmp_path, "CH1/1/0.3", 40, 0)
    )
