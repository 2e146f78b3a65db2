"""Each format, in the tool that it is meant for."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import rioxarray  # noqa: F401
import shapely
import xarray as xr
from cases import SMALL_INPUTS, small_cube

import gridprop


def tool(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"there is no {command[0]}")
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    assert command[0] != "cdo" or not done.stderr, done.stderr
    return done.stdout


@pytest.fixture
def cube(cli):
    """In the file cube.nc."""
    names = "snr,bcr,basic_muf,dominant_mode"
    return xr.load_dataset(
        gridprop.write(
            gridprop.cube("hf", gridprop.Grid(5), variables=names, **SMALL_INPUTS), "cube.nc"
        )
    )


def test_a_cube_says_where_it_is(cli, samples):
    assert cli("run", "one_map.toml").status == 0
    assert xr.load_dataset("one_map.nc").field_strength.rio.crs.to_epsg() == 4326
    assert small_cube().snr.rio.crs.to_epsg() == 4326
    tool("gdalwarp", "-q", "-t_srs", "EPSG:3857", "one_map.nc", "warped.tif")
    with rasterio.open("warped.tif") as warped:
        assert warped.bounds.left == pytest.approx(-15.5 * 111319.49, rel=1e-3)


def test_geotiff(cli, cube):
    assert (
        cli("export", "cube.nc", "snr", "--month", "Jul", "--hour", 12, "-o", "snr.tif").status == 0
    )
    expected = cube.snr.sel(month=7, hour=12)
    with rasterio.open("snr.tif") as file:
        assert (file.crs.to_epsg(), file.dtypes, file.units) == (
            4326,
            ("float32",) * 2,
            ("dB",) * 2,
        )
        assert "July, 12:00 UT, 14.1 MHz" in file.descriptions[1]
        np.testing.assert_array_equal(next(file.sample([(21, 41)])), expected.sel(lat=40, lon=20))
    tool("gdal_contour", "-q", "-b", 2, "-a", "snr", "-fl", 10, "snr.tif", "line.geojson")
    lon, lat = shapely.get_coordinates(shapely.from_geojson(Path("line.geojson").read_text())).T
    on_line = expected.sel(frequency=14.1).interp(lat=xr.DataArray(lat), lon=xr.DataArray(lon))
    assert np.nanmedian(np.abs(on_line - 10)) < 0.01


@pytest.mark.parametrize("lon", [(-180, 180), (0, 360), (150, -140)])
def test_geojson_is_valid_across_the_date_line_and_at_the_poles(lon, tmp_path):
    inputs = {"tx_lat": 70, "tx_lon": 179, "month": 1, "hour": 0, "r12": 50, "frequency_mhz": 7}
    cube = gridprop.cube("hf", gridprop.Grid(2, lon=lon), variables="distance_km", **inputs)
    cube["near"] = -cube.distance_km
    path = gridprop.export(cube, "near", tmp_path / "near.geojson", levels="-3000,-500,5")
    wide, narrow = (
        shapely.geometry.shape(f["geometry"]) for f in json.loads(path.read_text())["features"]
    )
    assert wide.is_valid and narrow.is_valid and wide.covers(narrow)
    assert (wide.bounds[0], *wide.bounds[2:]) == (-180, 180, 90)
    assert all(part.exterior.is_ccw for part in wide.geoms)
    # 500 km is 4.5° of latitude.
    assert shapely.contains_xy(narrow, [179, -179.5, 179, 0], [66, 70, 65, 70]).tolist() == [
        1,
        1,
        0,
        0,
    ]


def test_a_level_that_is_only_just_reached_counts(cli, cube):
    assert (
        cli("export", "cube.nc", "bcr", "--levels", "0", "--month", 1, "-o", "a.geojson").status
        == 0
    )
    features = json.loads(Path("a.geojson").read_text())["features"]
    assert [shapely.geometry.shape(f["geometry"]).area for f in features] == [360 * 180] * 4


def test_csv(cli, cube):
    for name in ("snr", "dominant_mode"):
        assert cli("export", "cube.nc", name, "--frequency", 14, "-o", f"{name}.csv").status == 0
    rows, expected = pd.read_csv("snr.csv"), cube.snr.sel(frequency=[14.1]).to_series()
    assert list(rows) == ["month", "hour", "frequency", "lat", "lon", "snr"]
    np.testing.assert_allclose(rows, expected.reset_index(), rtol=1e-6)
    assert "1F2" in set(pd.read_csv("dominant_mode.csv").dominant_mode)


@pytest.mark.parametrize(
    ("variable", "choices"),
    [("bcr", {}), ("basic_muf", {}), ("bcr", {"month": 7, "hour": 12, "frequency": 7.1})],
)
def test_cdo(cube, variable, choices):
    gridprop.export("cube.nc", variable, "cdo.nc", **choices)
    listed = tool("cdo", "-s", "sinfon", "cdo.nc")
    assert variable in listed and "2001-07-15 12:00:00" in listed and "lonlat" in listed
    means = tool("cdo", "-s", "outputf,%.4f,1", "-fldmean", "cdo.nc").split()
    values = cube[variable].sel(choices)
    expected = values.weighted(np.cos(np.radians(values.lat))).mean(["lat", "lon"])
    np.testing.assert_allclose(np.array(means, float), np.ravel(expected), rtol=2e-3)


def test_refusals(refused, cube):
    assert "an input too" in refused("export", "cube.nc", "snr", "-o", "cube.nc", "--overwrite")
    assert "--levels" in refused("export", "cube.nc", "snr", "-o", "a.geojson")
    assert "must end in" in refused("export", "cube.nc", "snr", "-o", "a.shp")
    with pytest.raises(gridprop.InputError, match="--r12"):
        gridprop.export(small_cube(), "snr", "a.nc")


@pytest.mark.parametrize("lon", [(150, -150), (0, 360), (200, 240)])
def test_a_geotiff_past_the_date_line_is_found_in_the_west(lon, tmp_path):
    grid = gridprop.Grid(10, lat=(-40, 10), lon=lon)
    cube = gridprop.cube("ionosphere", grid, variables="fof2", month=6, hour=12, r12=50)
    with rasterio.open(gridprop.export(cube, "fof2", tmp_path / "a.tif")) as file:
        assert -185 <= file.bounds.left < file.bounds.right <= 185
        for east in cube.lon.values:
            found = next(file.sample([((east + 180) % 360 - 180, -20)]))
            assert found == cube.fof2.sel(lat=-20, lon=east).values.ravel()
        assert np.isfinite(file.read(1)[0]).sum() <= cube.sizes["lon"] + 1


def test_a_geotiff_that_cannot_be_moved_says_so(tmp_path):
    grid = gridprop.Grid(7, lat=(0, 14), lon=(170, -169))
    cube = gridprop.cube("ionosphere", grid, variables="fof2", month=6, hour=12, r12=50)
    with pytest.warns(gridprop.GridpropWarning, match="past 180°"):
        gridprop.export(cube, "fof2", tmp_path / "a.tif")


@pytest.mark.parametrize("operator", ["zonmean", "mermean", "gridarea"])
def test_cdo_finds_one_grid_in_a_dated_export(operator, tmp_path):
    cube = gridprop.cube("ionosphere", gridprop.Grid(30), date="2025-01..2025-03", hour=12)
    path = gridprop.export(cube, "fof2", tmp_path / "a.nc")
    tool("cdo", "-s", operator, path, tmp_path / "b.nc")
    assert tool("cdo", "-s", "showname", path).split() == ["fof2"]


def test_cdo_reads_the_dates_and_places_of_a_models_calendar(tmp_path):
    times = xr.date_range("2000-01-01", periods=3, freq="59D", calendar="noleap", use_cftime=True)
    places = {"time": times, "lat": [0.0, 1.0], "lon": [0.0, 1.0]}
    path = gridprop.export(
        xr.DataArray(np.ones((3, 2, 2)), places, name="n"), "n", tmp_path / "a.nc"
    )
    assert tool("cdo", "-s", "showdate", path).split() == ["2000-01-01", "2000-03-01", "2000-04-29"]
    assert "lonlat" in tool("cdo", "-s", "griddes", path)
