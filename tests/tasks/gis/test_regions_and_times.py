"""Regions in the formats of GIS programs, and the times of exported maps."""

import json
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
import xarray as xr
from rasterio.warp import transform_geom

import gridprop

pytestmark = pytest.mark.usefixtures("samples")


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    path = tmp_path_factory.mktemp("maps") / "maps.nc"
    inputs = {"tx": "JO22", "date": "2026-07", "hour": [0, 6, 18], "frequency_mhz": 14.1}
    gridprop.cube("hf", gridprop.Grid(10), variables=["snr"], **inputs).to_netcdf(path)
    return path


@pytest.mark.parametrize("hour", ["1800", "18:00", "18"])
def test_an_exported_map_has_its_own_time(maps, tmp_path, hour):
    path = gridprop.export(maps, "snr", tmp_path / "a.json", levels=[0], hour=hour, date="2026-7")
    (feature,) = json.loads(path.read_text())["features"]
    assert feature["properties"]["time"] == "2026-07-15T18:00:00"


def test_exported_times_rise_and_a_forecast_is_marked(maps, cli, refused, tmp_path):
    assert "outside 0 to 24" in refused("export", maps, "snr", "--hour", 30, "-o", "a.csv")
    cli("export", maps, "snr", "--hour", "18,0,6", "-o", "a.nc")
    assert list(xr.load_dataset(tmp_path / "a.nc")["time"].dt.hour) == [0, 6, 18]
    cli("export", maps, "snr", "-o", "a.csv")
    assert set(pd.read_csv(tmp_path / "a.csv")["forecast"]) == {1}
    assert gridprop.area(maps, "snr", at_least=0, region="Mali")["forecast"].all()


def test_names_are_not_amounts():
    sites = {"name": ["A", "B"], "tx": ["JO22", "FN31"], "frequency_mhz": 9.6}
    cube = gridprop.cube("network", gridprop.Grid(30), transmitters=sites, month=1, hour=1, r12=9)
    with pytest.raises(gridprop.InputError, match="holds names"):
        gridprop.area(cube, "best_server", at_least=1, region="Mali")


def test_regions_in_gis_formats(cli, refused, tmp_path):
    """Each file holds the same box, and so must give the share that it gives as GeoJSON."""
    world = gridprop.cube("ionosphere", gridprop.Grid(2), month=3, hour=12, r12=100)[["fof2"]]
    world.to_netcdf(tmp_path / "world.nc")
    with zipfile.ZipFile(tmp_path / "box.zip", "w") as archive:
        for part in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"box.{part}", f"folder/box.{part}")
    box = shapely.from_wkb(pyogrio.raw.read("box.shp")[2][0])
    mercator = shapely.geometry.shape(transform_geom("EPSG:4326", "EPSG:3857", box))
    layer = {"crs": "EPSG:3857", "geometry_type": "Polygon", "driver": "GPKG"}
    pyogrio.raw.write("box.gpkg", shapely.to_wkb([mercator]), [], [], **layer)
    (tmp_path / "a.json").write_text(shapely.to_geojson(box))
    regions = ["box.shp", "box.zip", "box.gpkg", "box.kml", "DE", "no", "fr", "GB"]
    table = gridprop.area("world.nc", "fof2", at_least=10, region=regions)
    plain = gridprop.area("world.nc", "fof2", at_least=10, region="a.json")["share_percent"][0]
    assert 0 < plain < 100
    np.testing.assert_allclose(table["share_percent"][:4], plain, atol=0.01)
    assert list(table["region"][4:]) == ["Germany", "Norway", "France", "United Kingdom"]
    area = ("area", "world.nc", "fof2", "--at-least", 10, "--region")
    assert "crosses itself" in refused(*area, "unordered.geojson")
    assert "no country '99'" in refused(*area, "99")


def test_exported_kml_is_read_by_gdal_as_the_same_region(maps, tmp_path):
    paths = [tmp_path / "a.kml", tmp_path / "a.geojson"]
    for path in paths:
        gridprop.export(maps, "snr", path, levels=[10], hour=18)
    shares = gridprop.area(maps, "snr", at_least=20, region=paths, hour=18)["share_percent"]
    assert 0 < shares[0] < 100
    assert shares[0] == pytest.approx(shares[1], abs=1e-3)


def test_a_worlds_geotiff_has_values_on_both_sides_of_the_date_line(tmp_path):
    world = gridprop.cube("ionosphere", gridprop.Grid(2), month=3, hour=12, r12=100)
    on_the_line = world["fof2"].sel(lat=-18, lon=-180).values.item()
    with rasterio.open(gridprop.export(world, "fof2", tmp_path / "a.tif")) as file:
        east, west = file.sample([(179.5, -17.5), (-179.5, -17.5)])
    assert east == west == pytest.approx(on_the_line, abs=0.01)
