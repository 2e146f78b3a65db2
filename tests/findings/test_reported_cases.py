"""Files that were once misread or refused. The right values are those of the reports."""

import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
import xarray as xr
from rasterio.warp import transform_geom

import gridprop
from gridprop import p842
from gridprop.errors import UnusedColumnsWarning
from gridprop.readers.sites import to_site

INPUTS = Path(__file__).parent / "inputs"
WHEN = "--set month=3 --set hour=12 --set r12=100"
NET = "points network rx.csv --set date=2026-07 --set hour=18 --set system=am --set transmitters="


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    path = tmp_path_factory.mktemp("maps") / "maps.nc"
    inputs = {"tx": "JO22", "date": "2026-07", "hour": [0, 6, 18], "frequency_mhz": 14.1}
    gridprop.cube("hf", gridprop.Grid(10), variables=["snr"], **inputs).to_netcdf(path)
    return path


def table_of(result):
    assert result.status == 0, result.err
    return pd.read_csv(io.StringIO(result.out))


@pytest.mark.parametrize(
    ("command", "column", "right"),
    [
        (
            "points satellite az_el_brackets.csv --set month=6 --set hour=18 --set f107=100",
            "tec",
            42.5,
        ),
        (
            f"{NET}merged.xlsx --set wanted=A --variables interference_margin",
            "interference_margin",
            -9.46,
        ),
        ("points ionosphere dotted_time.csv --variables zenith", "zenith", 48.62),
        ("ducts igra2_no_heights.txt", "strength", 38.3),
    ],
)
def test_right_values(cli, command, column, right):
    assert table_of(cli(*command.split()))[column][0] == pytest.approx(right, abs=0.02)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{NET}azimuth.csv", "'azimuth' is not used. Did you mean 'tx_bearing'?"),
        (f"{NET}cp1251.csv", "is not UTF-8"),
        (f"points network receiver.csv {WHEN} --set transmitters=powr_transmitters.csv", "'POWR'"),
        (f"points hf azimuth_circuit.csv {WHEN}", "Did you mean 'tx_bearing'?"),
        ("points ionosphere own_ssn.csv", "passed through: 'ssn'"),
        ("points ionosphere august.csv --set sunspot_factor=0.9", "sunspot_factor does nothing"),
        ("points lfmf hemisphere_columns.csv --set rx=FN42", "Write the hemisphere with"),
        ("run setting_after_transmitters.toml", "go above the first [[inputs.transmitters]]"),
        ("antenna vertical --frequency 9.6 --height 50", "height_m does nothing"),
    ],
)
def test_warnings(cli, command, words):
    result = cli(*command.split())
    assert result.status == 0
    assert words in result.err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("points hf date_and_time.xlsx --set tx=JO22 --set frequency_mhz=14.1", "no time of day"),
        (f"{NET}formula.xlsx", "'=100+30' is not a number"),
        (f"points ionosphere far_row.xlsx {WHEN}", "past Excel's last"),
        ("points ionosphere august.csv --set sunspot_file=sunspots_cut.txt", "is cut short"),
        ("points ionosphere august.csv --set sunspot_file=deep.json", "nested too deeply"),
        ("points ionosphere site_forms.csv --set date=2026-03-04+02:00", "no clear time of day"),
        (f"points ionosphere site_forms.csv {WHEN} --keep form", "no column 'form' to keep"),
        ("schedule season_twice --date 2026-07-15 --id 8", "NOR twice, in lines 3 and 5"),
        ("schedule damaged_lzma.zip --date 2026-07-15", "cannot be unpacked"),
        ("antenna directive_gain.nec --frequency 7.1", "Run NEC on it first"),
        ("ducts ZZM00000001-data.txt.zip", "unpack a zip"),
    ],
)
def test_refusals(refused, command, words):
    assert words in refused(*command.split())


def test_one_warning_names_unused_columns_and_defaults_until_they_are_kept():
    row = {"site": "FN31", "Call": "W1AW", "note": "x", "_mine": 1, "month": 1, "hour": 1, "r12": 1}
    with pytest.warns(
        UnusedColumnsWarning, match="'Call', 'note'. Left .*coefficients = ccir"
    ) as w:
        gridprop.points("ionosphere", row)
    assert len(w) == 1
    assert gridprop.points("ionosphere", row, keep="call, note")["Call"][0] == "W1AW"


@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("521625N0024942W", (52.2736, -2.8283)),
        ("1746S06311W", (-17.7667, -63.1833)),
        ("41 30 N 73 00 W", (41.5, -73.0)),
        ("40 45 N   73 58 W", (40.75, -73.9667)),
        ("52 04 30 E", None),
    ],
)
def test_sites_of_station_lists(text, site):
    assert to_site(text) == (site and pytest.approx(site, abs=1e-4))


def test_units_in_any_spelling():
    circuit = {"tx": "IO82", "rx": "JN58", "frequency_mhz": 9.6, "month": 3, "hour": 12, "r12": 9}
    table = {"tx_bearing": ["130°", "130 deg", "130"], "power_w": ["1500 w", "1500W", "1500"]}
    assert gridprop.points("hf", table, tx_antenna="dipole", **circuit)["snr"].nunique() == 1


def test_empty_cells_far_to_the_right_are_no_columns(cli):
    table = table_of(cli(*f"points ionosphere far_column.xlsx {WHEN} --variables fof2".split()))
    assert len(table) >= 4999
    assert table.shape[1] <= 3


def test_celestrak_as_csv(tmp_path):
    given = {"date": "2022-08", "hour": 1, "sunspot_file": tmp_path / "SW-made-up.csv"}
    r12 = gridprop.points("ionosphere", {"site": "FN31"}, **given)["r12"][0]
    assert r12 == pytest.approx(71.15, abs=0.01)


def test_nec_gains(cli):
    assert "peak -1.8 dBi" in cli("antenna", "directive_gain.out", "--frequency", 7.1).err
    both_ways = cli("antenna", "theta_both_ways.out", "--frequency", 7.1).err
    assert "peak 5.8 dBi" in both_ways
    assert "free space" not in both_ways


def test_a_digital_deck_needs_no_windows(cli, tmp_path):
    assert cli("iturhfprop", "-s", "-c", "digital_no_windows.in", "report.csv").status == 0
    assert "11,20,21.07,-9.91,58.45" in (tmp_path / "report.csv").read_text()


def test_two_axes_of_levels_become_one(cli, tmp_path):
    assert "3 levels that lev and lev2 share" in cli("run", "two_level_axes.toml", "-o", "n.nc").err
    n = xr.load_dataset(tmp_path / "n.nc")["n"]
    assert "lev2" not in n.dims
    first = n.isel({name: 0 for name in n.dims if name != "lev"})
    np.testing.assert_allclose(first.sel(lev=[1000, 700, 300]), [376.49, 220.37, 96.78], atol=0.02)


def test_interferers_lie_along_the_first_axis():
    found = p842.compatibility(
        signal_db=[-80, -80],
        upper_decile_db=5,
        lower_decile_db=5,
        bcr_percent=90,
        interferer_db=[[-100, -100], [-130, -130]],
        protection_db=[17, -18],
        interferer_upper_db=5,
        interferer_lower_db=5,
    )
    np.testing.assert_allclose(found[0], [3.0, 3.0], atol=0.01)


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
    world = gridprop.cube("ionosphere", gridprop.Grid(2), month=3, hour=12, r12=100)[["fof2"]]
    world.to_netcdf(tmp_path / "world.nc")
    with zipfile.ZipFile(tmp_path / "box.zip", "w") as archive:
        for part in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"box.{part}", f"folder/box.{part}")
    box = shapely.from_wkb(pyogrio.raw.read("box.shp")[2][0])
    mercator = shapely.geometry.shape(transform_geom("EPSG:4326", "EPSG:3857", box))
    layer = {"crs": "EPSG:3857", "geometry_type": "Polygon", "driver": "GPKG"}
    pyogrio.raw.write("box.gpkg", shapely.to_wkb([mercator]), [], [], **layer)
    regions = ["box.shp", "box.zip", "box.gpkg", "box.kml", "DE", "no", "fr", "GB"]
    table = gridprop.area("world.nc", "fof2", at_least=10, region=regions)
    np.testing.assert_allclose(table["share_percent"][:4], 71.85, atol=0.01)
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
