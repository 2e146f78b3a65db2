"""The marks of origin and of a forecast reach every output."""

import json
from pathlib import Path

import pandas as pd
import pytest
import rasterio
import xarray as xr

import gridprop

JOB = """product = "ionosphere"
variables = {variables}
[grid]
step = 30
[inputs]
date = ["2025-11", "2026-02"]
hour = 12
[statistics]
m = ["fof2", "mean over date{by}"]
"""
# The manual: the built-in series is a forecast after December 2025.
FORECAST = "from 2026-01, issued on 2026-07-01"
WORDS = (FORECAST, "CelesTrak", "method", gridprop.__version__)


def run(cli, output, variables='["fof2"]', by=""):
    text = JOB.format(variables=variables, by=by).replace("variables = None", "")
    Path("job.toml").write_text(text)
    assert cli("run", "job.toml", "-o", output).status == 0


def assert_marked(path):
    text = Path(path).read_bytes().decode("latin-1")
    assert [word for word in WORDS if word not in text] == []


@pytest.mark.parametrize("variables", [None, '["fof2"]'])
def test_every_export_of_folded_dates(cli, variables):
    run(cli, "cube.nc", variables)
    run(cli, "run.csv", variables)
    for suffix in ("csv", "nc", "tif", "geojson", "kml"):
        levels = "5" if suffix in ("geojson", "kml") else None
        gridprop.export("cube.nc", "m", f"m.{suffix}", levels=levels)
    cli("area", "cube.nc", "m", "--at-least", 5, "--region", "Mali", "-o", "area.csv")
    for name in ("run.csv", "m.csv", "area.csv"):
        assert set(pd.read_csv(name)["forecast"]) == {1}
        assert_marked(f"{name}-metadata.json")
    for name in ("m.nc", "m.tif", "m.geojson", "m.kml"):
        assert_marked(name)
    assert json.loads(Path("m.geojson").read_text())["features"][0]["properties"]["forecast"] == 1
    with rasterio.open("m.tif") as file:
        assert file.tags(1)["forecast"] == "1"
    assert xr.load_dataset("m.nc")["forecast"] == 1


def test_pictures(cli):
    run(cli, "cube.nc")
    for suffix in ("png", "svg", "pdf", "jpg", "gif"):
        figure = gridprop.plot("cube.nc", "m", f"m.{suffix}", title="Mine")
        assert_marked(f"m.{suffix}")
    assert "forecast" in figure.get_suptitle()
    assert "forecast" in gridprop.plot("cube.nc", "fof2", date="all").get_suptitle()
    assert "forecast" not in gridprop.plot("cube.nc", "fof2", date="2025-12").get_suptitle()
    assert "forecast" in gridprop.chart("cube.nc", "fof2", at="JO22").axes[0].get_title()


def test_only_the_years_that_rest_on_a_forecast_are_marked(cli):
    run(cli, "cube.nc", None, " by year")
    run(cli, "run.csv", None, " by year")
    for path in ("run.csv", gridprop.export("cube.nc", "m", "m.csv")):
        assert pd.read_csv(path).groupby("year")["forecast"].mean().to_dict() == {2025: 0, 2026: 1}


def test_a_row_is_marked_if_any_of_its_variables_is(cli):
    run(cli, "cube.nc")
    assert set(pd.read_csv(gridprop.export("cube.nc", "fof2,m", "m.csv"))["forecast"]) == {1}


def test_points_and_a_note_that_is_not_ours(cli):
    Path("in.csv").write_text("site,date,hour\nJO22,2030-01,12\n")
    assert cli("points", "ionosphere", "in.csv", "-o", "a.csv").status == 0
    assert_marked("a.csv-metadata.json")
    Path("b.csv-metadata.json").write_text("mine")
    run(cli, "cube.nc")
    with pytest.warns(gridprop.GridpropWarning, match="not gridprop's"):
        gridprop.export("cube.nc", "m", "b.csv")
    assert Path("b.csv-metadata.json").read_text() == "mine"


def run_groups(cli, output):
    more = ' by year"]\nclim = ["fof2", "mean over date by month'
    Path("job.toml").write_text(JOB.format(variables='["fof2"]', by=more))
    return cli("run", "job.toml", "-o", output)


def test_groups_beside_the_dates(cli):
    """The dates are November 2025 to February 2026."""
    run_groups(cli, "cube.nc")
    years = gridprop.area("cube.nc", "m", at_least=5, region="Mali")
    assert dict(zip(years.year, years.forecast, strict=True)) == {2025: 0, 2026: 1}
    months = pd.read_csv(gridprop.export("cube.nc", "clim", "clim.csv"))
    assert months.groupby("month").forecast.mean().to_dict() == {1: 1, 2: 1, 11: 0, 12: 0}


@pytest.mark.filterwarnings("always::gridprop.errors.GridpropWarning")
def test_a_table_of_unlike_dimensions(cli):
    assert "unlike dimensions" in str(run_groups(cli, "run.csv"))
    run_groups(cli, "cube.nc")
    with pytest.warns(gridprop.GridpropWarning, match="fof2 has date; m has year"):
        gridprop.export("cube.nc", "fof2,m,clim", "all.csv")
    for rows in map(pd.read_csv, ("run.csv", "all.csv")):
        assert (
            rows.forecast == ((rows.date > "2026") | (rows.year > 2025) | (rows.month < 3))
        ).all()


def test_a_selector_that_is_not_used(cli):
    run(cli, "cube.nc")
    gridprop.export("cube.nc", "fof2,m", "both.csv", date="2025-12")
    for use in (
        lambda **date: gridprop.export("cube.nc", "m", "m.csv", **date),
        lambda **date: gridprop.area("cube.nc", "m", at_least=5, region="Mali", **date),
        lambda **date: gridprop.plot("cube.nc", "m", **date),
    ):
        with pytest.warns(gridprop.GridpropWarning, match="not used.* has no date = 1999-08"):
            use(date="1999-08")


def test_each_band_of_names_has_the_legend(cli):
    text = JOB.format(variables='["fof2"]', by="").replace("mean", "argmax")
    Path("job.toml").write_text(text)
    cli("run", "job.toml", "-o", "cube.nc")
    with rasterio.open(gridprop.export("cube.nc", "m", "m.tif")) as file:
        assert file.tags(1)["class_1"] == file.tags()["class_1"] == "2025-12"
