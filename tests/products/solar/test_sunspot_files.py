"""Files of solar activity as their publishers serve them."""

import pandas as pd
import pytest
import xarray as xr

import gridprop

pytestmark = pytest.mark.usefixtures("samples")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("points ionosphere august.csv --set sunspot_factor=0.9", "sunspot_factor does nothing"),
    ],
)
def test_warnings(cli, command, words):
    result = cli(*command.split())
    assert result.status == 0
    assert words in result.err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("points ionosphere august.csv --set sunspot_file=sunspots_cut.txt", "is cut short"),
        # Python 3.14 reads so deep, and finds the file cut short. Earlier versions give up.
        ("points ionosphere august.csv --set sunspot_file=deep.json", "error: deep.json"),
    ],
)
def test_refusals(refused, command, words):
    assert words in refused(*command.split())


def test_celestrak_as_csv(tmp_path):
    """The flux is always 120, and by hand 63.7 + 0.728 R + 0.00089 R² = 120 at R = 71.15."""
    given = {"date": "2022-08", "hour": 1, "sunspot_file": tmp_path / "SW-made-up.csv"}
    r12 = gridprop.points("ionosphere", {"site": "FN31"}, **given)["r12"][0]
    assert r12 == pytest.approx(71.15, abs=0.01)


def test_a_time_stamp_is_a_date_and_a_forecast_is_read(samples, monkeypatch):
    monkeypatch.setenv("HOME", str(samples))
    when = {"date": pd.Timestamp("2021-03-04 05:00"), "sunspot_file": "~/KFprediCM.txt", "hour": 0}
    gridprop.write(gridprop.cube("ionosphere", gridprop.Grid(90), **when), "~/out.nc")
    assert xr.load_dataset(samples / "out.nc").sunspots_v2.item() == 22.5


def test_unsmoothed_sunspots_are_refused_under_any_name(refused, samples):
    (samples / "SN_m_tot_V2.0.txt").rename(samples / "spots.txt")
    job = samples / "unsmoothed.toml"
    job.write_text(job.read_text().replace("SN_m_tot_V2.0", "spots"))
    assert "SN_ms_tot" in refused("run", job)
