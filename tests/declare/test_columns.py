"""Tables as people bring them."""

import io
import os
import threading

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from cases import CIRCUIT, random_circuits

import gridprop

FIXED = {"tx": "JO22", "month": 3, "hour": 12, "r12": 100, "frequency_mhz": 14.1}
SET = [f"--set={name}={value}" for name, value in FIXED.items()]
SKY = {"month": 6, "hour": 18, "f107": 100}


def field(columns, **inputs):
    return gridprop.points("hf", columns, **FIXED | inputs).field_strength[0]


@pytest.mark.parametrize(
    "column", [{"tx_power_kw": 0.1}, {"watts": 100}, {"Power (W)": 100}, {"power_w": 100}]
)
def test_a_column_whose_meaning_is_certain_is_used(column):
    assert field({"rx": "FN31"} | column) == pytest.approx(field({"rx": "FN31"}) - 10, abs=1e-4)
    with pytest.warns(gridprop.GridpropWarning, match="only passed through"):
        assert field({"rx": "FN31"} | column, power_kw=1) == field({"rx": "FN31"})


@pytest.mark.parametrize(
    ("name", "meant"), [("antenna", "tx_antenna"), ("mode", "system"), ("ERP", "power_kw")]
)
def test_a_doubtful_column_gets_a_warning_and_the_desamples(cli, tmp_path, name, meant):
    (tmp_path / "in.csv").write_text(f"rx,{name}\nFN31,x\n")
    said = cli("points", "hf", "in.csv", *SET).err
    assert f"Did you mean '{meant}'" in said
    assert "power_kw = 1," in said


def test_latitude_and_longitude_are_those_of_the_free_end():
    assert field({"Latitude": 41.5, "Longitude": -73}) == field({"rx": "FN31"})


@pytest.mark.parametrize(
    ("text", "bandwidth"),
    [
        ("rx;bandwidth_hz\nFN31;3.000\nFN31;500", None),
        ("rx\tbandwidth_hz\nFN31\t3.000", None),
        ("rx;bandwidth_hz;note\nFN31;3.000;1.5", 3),
        ("rx,bandwidth_hz\nFN31,3.000", 3),
        ("rx;bandwidth_hz;percent_days\nFN31;3;50.000", 3),
        ("rx;bandwidth_hz;percent_days\nFN31;3;90%", 3),
    ],
)
def test_a_mark_that_may_be_thousands(cli, refused, tmp_path, text, bandwidth):
    (tmp_path / "in.csv").write_text(text)
    if bandwidth is None:
        assert "decimals or thousands" in refused("points", "hf", "in.csv", *SET)
    else:
        got = pd.read_csv(io.StringIO(cli("points", "hf", "in.csv", *SET).out))
        assert got.bandwidth_hz[0] == bandwidth


@pytest.mark.parametrize(
    ("site", "place"),
    [
        ("0045N 00120E", (0.75, 1 + 1 / 3)),
        ("5208.5N 00438.2E", (52 + 8.5 / 60, 4 + 38.2 / 60)),
        ("520830N 0043815W", (52 + 8.5 / 60, -4 - 38.25 / 60)),
        ("N52°08.5' E004°38.2'", (52 + 8.5 / 60, 4 + 38.2 / 60)),
        ("52º08'N 4º38'E", (52 + 8 / 60, 4 + 38 / 60)),
        ("(52.13, 4.63)", (52.13, 4.63)),
        ((52, -1), (52, -1)),
        ("0045 00120", None),
        ("0045N 0120E", None),
    ],
)
def test_sites(site, place):
    inputs = {"month": 1, "hour": 0, "r12": 0, "site": site}
    if place is None:
        with pytest.raises(gridprop.InputError, match="not a site"):
            gridprop.cube("ionosphere", **inputs)
    else:
        cube = gridprop.cube("ionosphere", **inputs)
        assert (cube.lat.item(), cube.lon.item()) == pytest.approx(place)


def test_an_hour_of_four_digits_has_minutes():
    zenith = gridprop.points(
        "ionosphere", {"hour": ["0015", "0.25", "1530", "15.5"]}, site="JO22", month=1, r12=0
    ).zenith
    assert zenith[0] == zenith[1] != zenith[2] == zenith[3]


def test_our_own_output_is_read_again(cli, samples):
    assert cli("points", "hf", "southern_site.csv", *SET, "-o", "once.csv").status == 0
    assert cli("points", "hf", "once.csv", *SET, "-o", "twice.csv").status == 0
    twice = pd.read_csv("twice.csv")
    assert (twice.rx[0], twice.snr[0]) == ("'-33.87, 151.21", twice.snr_input[0])


def test_a_workbook_and_a_pipe(cli, spawn, tmp_path):
    text = "name,rx,percent_days\nÅs,FN31,90%\n"
    (tmp_path / "in.csv").write_text(text, encoding="utf-8")
    expected = cli("points", "hf", "in.csv", *SET).out
    book = openpyxl.Workbook()
    for row in (["Links"], ["name", "rx", "percent_days"], ["Ås", "FN31", 0.9]):
        book.active.append(row)
    book.active["C3"].number_format = "0%"
    book.save(tmp_path / "in.xlsx")
    assert cli("points", "hf", "in.xlsx", *SET).out == expected
    if not hasattr(os, "mkfifo"):
        pytest.skip("there are no named pipes")
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[text.encode()]).start()
    assert cli("points", "hf", "pipe", *SET).out == expected
    assert spawn("points", "hf", "-", *SET, stdin=-1).communicate(text)[0] == expected


def test_other_kinds_of_table(tmp_path):
    pd.DataFrame([CIRCUIT]).to_csv(tmp_path / "in.csv", index=False)
    tables = [[CIRCUIT], CIRCUIT, xr.Dataset(CIRCUIT), tmp_path / "in.csv"]
    assert len({gridprop.points("hf", table).snr[0] for table in tables}) == 1
    with pytest.raises(gridprop.InputError, match="rows and columns"):
        gridprop.points("hf", 5)


def test_a_path_by_azimuth_and_elevation(samples, backend):
    rows = pd.read_csv(samples / "az_el.csv")
    got = gridprop.points("satellite", rows, backend=backend, **SKY)
    np.testing.assert_allclose(got[["tec", "elevation"]], [[23.03, 27], [69.86, 5]], atol=0.03)
    aim = {"site": "JO22", "azimuth": 100, "elevation": 20, "height_km": [0, 400]}
    cube = gridprop.cube("satellite", variables="elevation", backend=backend, **aim | SKY)
    np.testing.assert_allclose(cube.elevation, 20, atol=0.01)


def test_an_elevation_alone_passes_through(samples):
    with pytest.warns(gridprop.GridpropWarning) as said:
        got = gridprop.points(
            "satellite", pd.read_csv(samples / "az_el.csv").drop(columns="azimuth"), **SKY
        )
    assert "height_km" in str(said[0].message)
    np.testing.assert_allclose(got.tec, 14.73, atol=0.01)


def test_a_slant_path_over_a_pole(backend):
    ends = {"lat": [90, 90, -90, -90], "sat_lat": [90, 90, -90, -90], "sat_lon": [0, 77, 0, 180]}
    for height_km in (100, 350, 20200):
        slant = gridprop.points(
            "satellite", ends, lon=0, sat_height_km=height_km, backend=backend, **SKY
        )
        up = gridprop.points("satellite", {"lat": ends["lat"]}, lon=0, top_km=height_km, **SKY)
        np.testing.assert_allclose(slant.tec, up.tec, rtol=0.01)


@pytest.mark.parametrize(
    ("product", "own", "inputs"),
    [
        ("hf", {"tx_height_m": [3, 11, 40]}, {"tx_antenna": "dipole", "power_kw": 0.2} | CIRCUIT),
        ("satellite", {"year": [1950, 1952.5, 2029]}, {"site": "GG11", "frequency_mhz": 400} | SKY),
        (
            "lfmf",
            {"year": [1950, 1952.5, 2029]},
            {"tx": "GI11", "rx": "GH55", "frequency_khz": 900},
        ),
    ],
)
@pytest.mark.parametrize("backend_name", ["numpy", "auto"])
def test_rows_that_differ_are_computed_together_as_they_are_alone(
    product, own, inputs, backend_name
):
    rows = pd.DataFrame(own)
    together, *alone = (
        gridprop.points(product, part, backend=backend_name, **inputs).select_dtypes("number")
        for part in (rows, rows[:1], rows[1:2], rows[2:])
    )
    np.testing.assert_allclose(together, pd.concat(alone), rtol=2e-4)
    assert not together.iloc[:, 1:].duplicated().any()


def test_a_closed_band_looks_closed(samples, backend):
    names = "ocr,supported_reliability,best_frequency"
    got = gridprop.points(
        "hf", samples / "ten_metres_at_night.csv", variables=names, backend=backend
    )
    assert got.ocr[0] == pytest.approx(84, abs=1)
    assert (got.supported_reliability == 0).all()
    assert got.best_frequency.isna().all()


def test_sporadic_e_is_in_order(backend):
    places = random_circuits(3, 3000).rename(columns={"rx_lat": "lat", "rx_lon": "lon"})
    got = gridprop.points(
        "ionosphere", places[["lat", "lon", "month", "hour", "r12"]], backend=backend
    )
    assert (np.diff(got[["foes_lower", "foes", "foes_upper"]], prepend=0) >= 0).all()


def test_an_unknown_variable_gets_a_few_names():
    with pytest.raises(gridprop.InputError, match="supported_reliability") as error:
        gridprop.points("hf", CIRCUIT, variables="reliability")
    assert len(str(error.value)) < 160


def test_an_unnamed_index_column_raises_no_doubt():
    assert gridprop.points("hf", [CIRCUIT | {"": 0}], variables="snr").snr.notna().all()
