import io
import json

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from cases import SMALL_INPUTS

import gridprop
from gridprop.earth import ciraf
from gridprop.engine.jobs.shapes import country
from gridprop.tasks.cubes import selection
from gridprop.tasks.gis import coverage


def by_place(step=1.0, **extent):
    """A cube whose variables are its own latitude and longitude."""
    grid = gridprop.Grid(step, **extent)
    lat, lon = np.meshgrid(grid.latitudes, grid.longitudes, indexing="ij")
    return xr.Dataset(
        {"north": (("lat", "lon"), lat), "east": (("lat", "lon"), lon)},
        {"lat": grid.latitudes, "lon": grid.longitudes},
    )


def share(cube, variable, at_least, region):
    return gridprop.area(cube, variable, at_least=at_least, region=region).share_percent.item()


@pytest.fixture
def box(tmp_path):
    def write(*bounds, name="box"):
        feature = {"type": "Feature", "geometry": shapely.geometry.mapping(shapely.box(*bounds))}
        (tmp_path / f"{name}.geojson").write_text(json.dumps(feature))
        return tmp_path / f"{name}.geojson"

    return write


def test_shares_are_by_area_on_the_sphere(box):
    # The cells of 30° and more begin at 29.5°.
    assert share(by_place(), "north", 30, box(0, 0, 40, 90)) == pytest.approx(
        100 * (1 - np.sin(np.radians(29.5)))
    )
    assert share(by_place(), "east", 0, box(170, 0, 190, 9)) == pytest.approx(100 * 9.5 / 20)


def test_a_region_smaller_than_a_cell_and_one_off_the_grid(box):
    assert [share(by_place(10), "east", x, box(11, 1, 11.1, 1.1)) for x in (10, 11)] == [100, 0]
    with pytest.raises(gridprop.InputError, match=r"Only 50\.0 % of box"):
        share(by_place(lon=(0, 20)), "east", 0, box(10.5, 0, 30.5, 9))
    for region in ("Brazil", "ciraf:28"):
        with pytest.raises(gridprop.InputError, match="on the cube's grid"):
            share(by_place(lat=(48, 60)), "east", 0, region)


def test_countries():
    assert share(by_place(), "east", 0, "russian federation") == pytest.approx(99.3, abs=0.3)
    assert share(by_place(lon=(0, 360)), "east", 181, "USA") > 99.9
    assert not country("South Africa")[1].contains(shapely.Point(28.2, -29.5))  # Lesotho
    assert country("cote d ivoire")[0] == "Côte d'Ivoire"
    with pytest.raises(gridprop.InputError, match="Did you mean 'Germany'"):
        country("Germny")


def test_ciraf_zones():
    counts = {"28": 21, "41N": 11, "46E": 10, "27,28SW, 18-20": 46, "4,9,27,37-39": 98, "1-85": 911}
    assert {target: len(ciraf.points_in(target)) for target in counts} == counts
    assert list(ciraf.points_in("5N")) == list(ciraf.points_in("5"))
    assert share(by_place(), "north", 40, "ciraf:27") == 100
    assert share(by_place(), "north", 30, "ciraf:1-85") == pytest.approx(
        50 * (1 - np.sin(np.radians(29.5)))
    )


def test_the_command(cli, refused, box):
    gridprop.write(gridprop.cube("hf", gridprop.Grid(10), **SMALL_INPUTS), "cube.nc")
    asked = "area", "cube.nc", "snr", "--at-least", "-5", "--region"
    table = pd.read_csv(
        io.StringIO(cli(*asked, box(19, 39, 21, 41, name="=A1"), "--region", "Spain").out)
    )
    assert list(table) == ["month", "hour", "frequency", "region", "share_percent"]
    reached = xr.load_dataset("cube.nc").snr.sel(lat=40, lon=20).values.ravel() >= -5
    assert table.share_percent[table.region == "'=A1"].tolist() == (100.0 * reached).tolist()
    assert "1 to 85" in refused(*asked, "ciraf:86")
    assert "degrees" in refused(*asked, box(0, 0, 5e5, 5e6))


@pytest.mark.parametrize("region", ["France", "Fiji"])
def test_only_the_cells_about_a_regions_parts_are_read(region, monkeypatch):
    """France has French Guiana, and Fiji lies at both ends of the grid."""
    cube, read, maps_of = by_place(0.25), [], selection.maps_of
    monkeypatch.setattr(coverage, "SMALL_BOX_CELLS", 10**9)
    in_one_box = share(cube, "east", 0, region)
    monkeypatch.setattr(coverage, "SMALL_BOX_CELLS", 100)
    monkeypatch.setattr(selection, "maps_of", lambda box: read.append(box.size) or maps_of(box))
    assert 50 < share(cube, "east", 0, region) == pytest.approx(in_one_box) != 100
    assert sum(read) < 3000  # the box of either has over 10,000
