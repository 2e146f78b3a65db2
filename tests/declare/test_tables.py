"""One table, given to `points`, to `cases` and as `transmitters`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridprop
from gridprop import GridpropWarning, InputError
from gridprop.declare.stamps import DayOrder
from gridprop.readers.text import in_iso_order

TIME = {"month": 3, "hour": 12, "r12": 50}
CLEAN = {"tx_lat": 52.3, "tx_lon": -2.1, "frequency_mhz": 9.5, "power_kw": 2.0}
CIRCUIT = {"tx": "IO91", "rx": "JN58", "frequency_mhz": 8.4, "variables": "snr"}


def by_points(path, **more):
    found = gridprop.points("hf", path, rx="JN58", variables="field_strength", **TIME, **more)
    return found.field_strength.item()


def by_cases(path, **more):
    cube = gridprop.cube("hf", cases=path, rx="JN58", variables="field_strength", **TIME, **more)
    return cube.field_strength.values.item()


def by_transmitters(path, **more):
    found = gridprop.points("network", {"rx": "JN58"}, transmitters=path, **TIME, **more)
    return found.best_field_strength.item()


def written(folder, text, encoding="utf-8"):
    (folder / "t.csv").write_text(text, encoding=encoding)
    return folder / "t.csv"


# By hand, 2 kW is 33.0103 dBW and 63.0103 dBm.
TABLES = [
    "name,Latitude,Longitude,kHz,watts,_note\nA,52.3,-2.1,9500,2000,ours",
    "name,tx_lat,tx_lon,frequency_hz,power_dbm\nA,52.3,-2.1,9500000,63.0103",
    "name;TX Lat;TX Lon;Freq (Hz);Power [dBW]\nA;52,3;-2,1;9 500 000;33,0103",
    "name,lat,lon,Frequency,Power\n,deg,°E,kHz,(W)\nA,52.3,-2.1,9 500,2 000 W",
    "name,tx_lat,tx_lon,frequency_khz,power_w\n,-,-,-,w\nA,52.3,-2.1,9500,2000",
]


@pytest.mark.parametrize("text", TABLES)
def test_the_same_table_gives_the_same_field_in_all_three(tmp_path, text):
    expected = by_points(CLEAN)
    path = written(tmp_path, text)
    found = [by_points(path, keep="name"), by_cases(path), by_transmitters(path)]
    assert found == pytest.approx([expected] * 3, abs=0.01)


@pytest.mark.parametrize("read", [by_points, by_cases, by_transmitters])
def test_a_row_of_units_must_agree_with_the_headings(tmp_path, read):
    path = written(tmp_path, "name,tx,frequency_mhz,power_kw\n,,MHz,W\nA,IO91,9.5,500")
    with pytest.raises(InputError, match=r"line 2, column 4 .* says 'W'"):
        read(path)


def test_the_encoding_reaches_every_table(tmp_path):
    path = written(tmp_path, "name,tx,frequency_mhz\nСевер,IO91,9.5", "cp1251")
    common = TIME | {"encoding": "cp1251"}
    names = [
        gridprop.points("hf", path, rx="JN58", keep="name", **common).name.item(),
        gridprop.cube("hf", cases=path, rx="JN58", **common).case.item(),
        gridprop.points("network", {"rx": "JN58"}, transmitters=path, **common).best_server.item(),
    ]
    assert names == ["Север"] * 3


def test_an_empty_cell_is_refused_by_points_and_is_a_default_elsewhere(tmp_path):
    path = written(tmp_path, "name,tx_lat,tx_lon,frequency_mhz,power_dbw\nA,52.3,-2.1,9.5,")
    of_one_kw = pytest.approx(by_points(CLEAN | {"power_kw": 1}), abs=0.01)
    with pytest.raises(InputError, match="power_dbw is empty"):
        by_points(path, keep="name")
    assert by_cases(path) == of_one_kw
    with pytest.warns(GridpropWarning, match="the power is empty"):
        assert by_transmitters(path) == of_one_kw


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time\n2024/06/21,11:02:00\n2024/06/02,17:41:10",
        "date,UTC\n21/06/2024,1102\n02/06/2024,1741",
        "date,Time (UTC)\n06/21/2024,11:02 AM\n06/02/2024,5:41 pm",
        "time\n2024-06-21T11:02Z\n2024-06-02T17:41Z",
    ],
)
def test_a_time_is_read_beside_a_date_or_in_its_place(tmp_path, text):
    expected = gridprop.points("hf", {"hour": [11, 18]}, date="2024-06", **CIRCUIT)
    path = written(tmp_path, text)
    for table in (path, pd.read_csv(path)):
        np.testing.assert_allclose(gridprop.points("hf", table, **CIRCUIT).snr, expected.snr)
    as_cases = gridprop.cube("hf", cases=path, **CIRCUIT).snr.values.ravel()
    np.testing.assert_allclose(as_cases, expected.snr, atol=0.01)


def test_columns_that_older_tables_passed_through_still_pass():
    expected = gridprop.points("hf", TIME, **CIRCUIT).snr.item()
    for more in ({"time": "2024-06-21 23:00"}, {"power_kw": 1, "power_dbm": 23}):
        with pytest.warns(GridpropWarning, match="passed through"):
            assert gridprop.points("hf", TIME | more, **CIRCUIT).snr.item() == expected
    with pytest.warns(GridpropWarning) as caught:  # This is a received power.
        assert gridprop.points("hf", TIME | {"power_dbm": -97}, **CIRCUIT).snr.item() == expected
    assert "power_dbm is only passed through, because" in str(caught[0].message)
    kept = gridprop.points("hf", TIME | {"power_dbm": 23}, keep="power_dbm", **CIRCUIT)
    assert kept.snr.item() == expected


@pytest.mark.parametrize("heading", ["dbm", "erp_w", "power_mw", "height_ft", "bw_khz", "gain_dbd"])
def test_no_suggestion_changes_the_unit(heading):
    with pytest.warns(GridpropWarning) as caught:
        gridprop.points("hf", TIME | {heading: 3}, **CIRCUIT)
    suggested = str(caught[0].message).partition("Did you mean '")[2].partition("'")[0]
    assert suggested == {"dbm": "power_dbm", "erp_w": "power_w"}.get(heading, "")


def test_a_value_of_the_job_that_no_case_takes_is_named():
    cases = [{"power_kw": 1}, {"power_w": 10}]
    with pytest.warns(GridpropWarning, match="power_kw does nothing, since every row"):
        gridprop.cube("hf", cases=cases, power_kw=500, **TIME, **CIRCUIT)
    gridprop.cube("hf", cases=[*cases, {"tx_gain_db": 3}], power_kw=500, **TIME, **CIRCUIT)


def test_a_list_for_all_rows_gives_a_row_for_each_value():
    table = pd.DataFrame({"rx": ["JN58", "IM58"]}, index=["a", "b"])
    common = TIME | {"tx": "IO91", "variables": "snr"}
    powers = {"start": 10, "stop": 30, "step": 10}
    found = gridprop.points("hf", table, frequency_mhz=[5.6, 8.9], power_w=powers, **common)
    assert list(found.index) == ["a"] * 6 + ["b"] * 6
    assert list(found.power_w) == [10, 20, 30] * 4
    assert list(found.frequency_mhz) == ([5.6] * 3 + [8.9] * 3) * 2
    as_columns = gridprop.points("hf", found.drop(columns="snr"), **common)
    np.testing.assert_allclose(found.snr, as_columns.snr, atol=1e-3)


def test_two_months_for_all_rows_are_a_first_and_a_last():
    found = gridprop.points("hf", {"hour": 3}, date=["2024-11", "2025-01"], **CIRCUIT)
    assert list(found.date) == ["2024-11", "2024-12", "2025-01"]


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.dates(pd.Timestamp("1960").date(), pd.Timestamp("2050").date()), st.booleans())
def test_a_slashed_date_is_read_rightly_or_not_at_all(day, day_first):
    text, telling = (
        (f"{day:%d/%m/%Y}", "31/01/2020") if day_first else (f"{day:%m/%d/%Y}", "1/31/2020")
    )
    is_certain = day.day > 12 or day.day == day.month
    assert in_iso_order(text) == (day.isoformat() if is_certain else text)
    assert in_iso_order(DayOrder().settle([text, telling])[0]) == day.isoformat()
