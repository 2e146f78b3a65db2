"""A date is enough."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import CIRCUIT
from matplotlib.figure import Figure

import gridprop

PATH = {"tx": "JO22", "rx": "JN61", "frequency_mhz": 14.1}


def test_the_built_in_series(reference):
    expected = pd.read_csv(reference / "solar_series.csv")
    dates = {"date": [f"{row.year}-{row.month}" for row in expected.itertuples()]}
    got = gridprop.points("ionosphere", dates, site="JO22", hour=0)
    np.testing.assert_allclose(got.r12, expected.r12, atol=0.011)
    assert list(got.solar_source) == [
        "observed" if o else "forecast of 2026-07-01" for o in expected.observed
    ]


def test_a_series_by_date_plots_and_selects_by_time(tmp_path):
    cube = gridprop.cube("hf", date=["2025-11", "2026-12"], hour=12, **PATH)
    stored = xr.load_dataset(gridprop.write(cube, tmp_path / "cube.nc"))
    assert stored.forecast.values.tolist() == [0, 0] + [1] * 12
    assert stored.forecast.date_of_issue == "2026-07-01"
    assert stored.r12.sel(date="2026-12") == pytest.approx(71.7, abs=0.05)
    assert stored.snr.set_xindex("time").sel(time="2026").size == 12
    for series in (stored.snr.squeeze(), cube.snr.squeeze()):
        assert len(series.plot(ax=Figure().subplots())[0].get_xdata()) == 14
    assert len(gridprop.chart(stored, "snr").axes[0].lines[0].get_xdata()) == 14


@pytest.mark.parametrize(
    "stamps",
    [
        ["2026-12-31T23:40", "2026-12-02 14:10+02:00"],
        pd.to_datetime(["2026-12-31 23:40", "2026-12-02 12:10"]),
        ["2026/12/31 0:10", "2.12.2026 12:10"],
        ["31-Dec-2026 23:40", "December 2, 2026 12:10"],
    ],
)
def test_a_time_stamp_gives_the_hour(stamps):
    got = gridprop.points("hf", {"date": stamps}, **PATH)
    expected = gridprop.points("hf", {"hour": [0, 12]}, month=12, r12=got.r12[0], **PATH)
    np.testing.assert_allclose(got.snr, expected.snr, atol=1e-3)


def test_what_the_user_gives_wins(samples):
    plain = gridprop.points("hf", CIRCUIT).snr[0]
    for more in ({"date": "not known"}, {"f107": 999}, {"sunspot_factor": "x"}):
        assert gridprop.points("hf", CIRCUIT | more, keep=list(more)).snr[0] == plain
    dated = {name: value for name, value in CIRCUIT.items() if name != "month"} | {
        "date": "1900-06"
    }
    assert gridprop.points("hf", dated).snr[0] == pytest.approx(plain)
    assert gridprop.cube("hf", **dated).snr.values.item() == pytest.approx(plain, abs=1e-3)
    own = {"sunspot_file": samples / "KFprediCM.txt", "sunspot_factor": 0.7, "hour": 0}
    assert gridprop.points("hf", {"date": "2021-03"}, **PATH | own).r12[0] == pytest.approx(
        0.7 * 22.5
    )


def test_a_newer_file_of_fluxes(tmp_path):
    rows = "".join(f"{2050 + m // 12}{m % 12 + 1:3}  1{'':102} 145.4\n" for m in range(13))
    (tmp_path / "sw.txt").write_text(
        f"UPDATED 2051 Feb 03 10:00\nBEGIN OBSERVED\n{rows}END OBSERVED\n"
    )
    cube = gridprop.cube("hf", date="2050-07", hour=0, sunspot_file=tmp_path / "sw.txt", **PATH)
    assert cube.r12.item() == pytest.approx(100, abs=0.02)


@pytest.mark.parametrize(
    ("date", "message"),
    [
        ("1950-01-01 00:00", "1958-04 to 2041-04"),
        ("01/02/2027", "not a date"),
        ("2027-01", "time of day"),
    ],
)
def test_bad_dates(date, message):
    with pytest.raises(gridprop.InputError, match=message):
        gridprop.points("hf", {"date": date}, **PATH)


@pytest.mark.parametrize(
    "index", [{"f107": 145.4}, {"f107": [145.4, 200]}, {"sunspots_v2": 125, "sunspot_factor": 0.8}]
)
def test_other_indices_and_the_name_of_a_band(index):
    cube = gridprop.cube("hf", month=6, hour=12, **PATH | index | {"frequency_mhz": "20m"})
    expected = gridprop.points("hf", PATH, month=6, hour=12, r12=100).snr[0]
    assert (cube.r12.values.flat[0], cube.snr.values.flat[0]) == pytest.approx(
        (100, expected), abs=0.02
    )


@pytest.mark.parametrize(
    "text",
    [
        '[{"time-tag": "2028-01", "smoothed_ssn": 50, "predicted_ssn": 49},'
        '{"time-tag": "2028-02", "smoothed_ssn": -1, "predicted_ssn": 46},'
        '{"time-tag": "2028-03", "predicted_ssn": 44}]',
        "2028 01 2028.042 50.0 4.0 900\n2028 02 2028.125 : 46.0 9\n2028 03 2028.208 : 44.0 9\n",
        "2028;01;2028.042;50;4;900;0\n2028;02;2028.125;46;9\n2028;03;2028.208;44;9\n",
    ],
)
def test_a_forecast_in_the_users_series_is_called_one(text, tmp_path):
    (tmp_path / "mine").write_text(text)
    own = {"site": "JO22", "hour": 12, "sunspot_file": tmp_path / "mine"}
    cube = gridprop.cube("ionosphere", date=["2028-01", "2028-03"], **own)
    assert cube["forecast"].values.tolist() == [0, 1, 1]
    later = gridprop.cube("ionosphere", date="2028-03", **own)
    assert later.attrs["forecast"].startswith("from 2028-02")
    rows = gridprop.points("ionosphere", {"date": ["2028-01", "2028-03"]}, **own)
    assert list(rows.solar_source) == ["sunspot_file", "forecast in sunspot_file"]


def test_a_forecast_is_marked_beside_a_case_with_its_own_index():
    cases = [{"name": "fixed", "r12": 50}, {"name": "dated", "hour": 1}]
    cube = gridprop.cube("ionosphere", site="JO22", hour=0, date="2025-12..2026-01", cases=cases)
    assert cube["forecast"].transpose("case", "date").values.tolist() == [[0, 0], [0, 1]]
