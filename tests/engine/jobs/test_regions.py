"""The cells of a region: what they cost, and the ground that a projected file means."""

import json
import tracemalloc
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely
from rasterio.warp import transform

import gridprop
from gridprop.earth import ciraf
from gridprop.earth.sphere import Place
from gridprop.engine.jobs.regions import EvenGrid, regions_on
from gridprop.engine.jobs.shapes import read_region
from gridprop.errors import GridpropWarning

RADIUS_M = 6_371_000


def even(step, **extent):
    grid = gridprop.Grid(step, **extent)
    return EvenGrid(grid.latitudes, grid.longitudes, (step, step))


def written(path, shape, crs):
    geometry = np.array([shapely.to_wkb(shape)], object)
    pyogrio.raw.write(str(path), geometry, [], [], geometry_type="Polygon", crs=crs)
    return path


def equal_areas(lat, lon=0, projection="laea"):
    return f"+proj={projection} +lat_0={lat} +lon_0={lon} +R={RADIUS_M}"


def disc(radius_km, x_km=0, y_km=0):
    return shapely.Point(1e3 * x_km, 1e3 * y_km).buffer(1e3 * radius_km, quad_segs=32)


@pytest.mark.parametrize(
    ("region", "step"), [("Luxembourg", 0.01), ("Fiji", 0.02), ("ciraf:27N", 0.05)]
)
def test_a_region_takes_less_than_a_byte_for_each_cell_of_the_grid(region, step):
    regions_on(even(1), region)  # what is loaded once
    grid = even(step)
    tracemalloc.start()
    regions_on(grid, region)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < len(grid.lat) * len(grid.lon)


@pytest.mark.parametrize("zones", ["27", "1,35", "75", "69-74", "56,62"])
@pytest.mark.parametrize("west", [-179.987, 0.013])
def test_zones_have_the_nodes_that_a_search_of_the_whole_grid_finds(zones, west):
    grid = even(2.3, lat=(-89.9, 90), lon=(west, west + 359))
    nodes = Place(*(each.ravel() for each in np.meshgrid(grid.lat, grid.lon, indexing="ij")))
    nearest = (np.array(nodes.up).T @ np.array(ciraf.all_points().place.up)).argmax(axis=1)
    (region,) = regions_on(grid, f"ciraf:{zones}")
    assert region.cells.tolist() == np.isin(nearest, ciraf.points_in(zones)).nonzero()[0].tolist()


@pytest.mark.parametrize(
    ("shape", "crs"),
    [
        (disc(2000), equal_areas(90)),
        (disc(2000, 900, -700), equal_areas(-90, 40)),
        (disc(5000), equal_areas(60, 11)),
        (disc(3000) - disc(1000, 300), equal_areas(90)),  # the pole is in a hole
        (disc(11000), equal_areas(5, 20)),  # both poles
        (shapely.box(0, -2e6, 3e6, 2e6), equal_areas(90)),  # an edge through the pole
        (shapely.box(1e3, -2e6, 3e6, 2e6), equal_areas(-90)),  # an edge just past it
        (disc(2000) - shapely.box(0, 0, 3e6, 3e6), equal_areas(-90, 10)),  # a corner on it
        (shapely.box(-3e6, -2e6, 3e6, 2e6), equal_areas(50, 175)),  # across the date line
        (shapely.box(-19e6, 1e6, 19e6, 3e6), equal_areas(0, 150, "cea")),
    ],
)
def test_a_projected_region(shape, crs, tmp_path):
    """On a map of equal areas, the ground has the polygon's own area."""
    grid = even(5)
    (region,) = regions_on(grid, written(tmp_path / "a.gpkg", shape, crs))
    assert np.radians(region.weights.sum()) * RADIUS_M**2 == pytest.approx(shape.area, rel=1e-4)
    inner = shapely.get_coordinates(shape.point_on_surface())
    (lon,), (lat,) = transform(crs, "EPSG:4326", *inner.T)
    assert round((lat + 90) / 5) * 72 + round((lon + 180) / 5) % 72 in region.cells


def test_a_projected_region_off_the_earth_is_refused(tmp_path):
    with pytest.raises(gridprop.InputError, match=r"a\.gpkg cannot be read"):
        regions_on(even(5), written(tmp_path / "a.gpkg", disc(20000), equal_areas(90)))


@pytest.mark.parametrize("name", ["go!now.gpkg", "a;b.shp", "x!y/a.shp", "a}b.zip"])
def test_a_path_is_no_uri(name, tmp_path):
    wanted = tmp_path / name
    wanted.parent.mkdir(exist_ok=True)
    plain = written(
        tmp_path / f"plain{wanted.suffix}".replace("zip", "gpkg"), disc(900), "EPSG:6931"
    )
    (expected,) = regions_on(even(5), plain)
    if wanted.suffix == ".zip":
        with zipfile.ZipFile(wanted, "w") as archive:
            archive.write(plain, "in!side.gpkg")
    else:
        for file in list(tmp_path.glob("plain.*")):
            file.rename(wanted.with_suffix(file.suffix))
    np.testing.assert_array_equal(regions_on(even(5), wanted)[0].weights, expected.weights)


@pytest.mark.parametrize(
    "poor",
    [
        {"type": "Point", "coordinates": [1, 1]},
        {"type": "Polygon", "coordinates": [[[0, 0], [1, 1]]]},
        {"type": "Polygon", "coordinates": [[[0, 0], [1, -999], [2, 0], [0, 0]]]},
        None,
    ],
)
def test_a_poor_shape_is_left_out_and_named(tmp_path, poor):
    box = shapely.box(0, 0, 2, 3)
    features = [
        {"geometry": shapely.geometry.mapping(box)},
        {"geometry": poor, "properties": {"name": "Pin"}},
    ]
    (path := tmp_path / "a.geojson").write_text(json.dumps({"features": features}))
    with pytest.warns(GridpropWarning, match=r"left out: shape 2 \('Pin'\)"):
        assert read_region(path).equals(box)
