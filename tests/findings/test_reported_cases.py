"""Files that were once misread or refused. The right values are those of the reports."""

import io
import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
import xarray as xr
from cases import ROOT
from matplotlib.text import Text
from rasterio.warp import transform_geom

import gridprop
from gridprop import p842
from gridprop.errors import UnusedColumnsWarning
from gridprop.readers.sites import to_site
from gridprop.tasks.schedules.channels import channels_khz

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
        (f"points hf khz_column.csv {WHEN} --variables snr", "snr", 23.78),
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
        ("points ionosphere own_ssn.csv", "'ssn' is only passed through. Did you mean 'r12'?"),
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
        (f"points ionosphere site_forms.csv {WHEN} --variables tec", "in the product satellite"),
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


def test_a_worlds_geotiff_has_values_on_both_sides_of_the_date_line(tmp_path):
    world = gridprop.cube("ionosphere", gridprop.Grid(2), month=3, hour=12, r12=100)
    with rasterio.open(gridprop.export(world, "fof2", tmp_path / "a.tif")) as file:
        east, west = file.sample([(179.5, -17.5), (-179.5, -17.5)])
    assert east == west == pytest.approx(9.28, abs=0.01)


def test_headings_in_other_styles():
    row = {"TxLat": 52, "TxLon": 0, "rx": "JN58", "FreqMHz": 9.6, "month": 1, "hour": 1, "r12": 9}
    with pytest.warns(UnusedColumnsWarning, match="'TxPower'.*'power_kw'.*Write the hemisphere"):
        gridprop.points("hf", row | {"TxPower": 5, "Longitude (W)": 3})


def test_a_cell_merged_across_counts_in_each_column_that_has_a_heading(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["lat", "lon", "r12", None, "month", "hour"])
    book.active.append([20, None, 50, None, 3, 12])
    for cells in ("A2:B2", "C1:D1", "C2:D2"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    row = gridprop.points("ionosphere", tmp_path / "a.xlsx").iloc[0]
    assert (row["lon"], row[""]) == ("20", "")


def test_levels_in_files_of_their_own(cli, tmp_path):
    fields = xr.load_dataset("two_level_axes.nc")
    for name, each in fields.items():
        each.rename({"lev2": "lev"} if "lev2" in each.dims else {}).to_netcdf(f"part_{name}.nc")
    job = Path("two_level_axes.toml")
    job.write_text(job.read_text().replace("two_level_axes.nc", "part_*.nc"))
    assert "only the 3 levels" in cli("run", job, "-o", "n.nc").err
    assert xr.load_dataset("n.nc")["n"].sel(lev=300).values.flat[0] == pytest.approx(96.78, 1e-3)


def test_a_season_gives_sites_months_and_captions(tmp_path):
    season = {"transmitters": ROOT / "configs/season", "system": "am", "hour": 18}
    season |= {"on_air_date": "2026-07-15", "date": "B26", "grid": gridprop.Grid(30)}
    by_code, by_name, by_place = (
        gridprop.cube("network", tx=tx, frequency_mhz=9.6, **season)["field_strength"].compute()
        for tx in ("nor", "North", "52N00 005E00")
    )
    assert by_code.equals(by_place)
    assert by_name.equals(by_place)
    assert list(by_code["date"].values[[0, -1]]) == ["2026-11", "2027-03"]
    with pytest.raises(gridprop.InputError, match="Did you mean 'North'"):
        gridprop.cube("network", tx="Norht", frequency_mhz=9.6, **season)
    cube = gridprop.cube("network", wanted="2", **season | {"date": "2026-07"})
    figure = gridprop.plot(cube, "worst_interferer")
    texts = [text.get_text() for text in figure.findobj(Text)]
    assert any(re.search(r"for \w+ from \w+ on \d+ kHz", " ".join(t.split())) for t in texts)
    assert any(re.fullmatch(r"\w+ from \w+ on \d+ kHz \(\d+\)", text) for text in texts)


def test_several_bands():
    assert channels_khz("19m,16m") == [*range(15105, 15800, 5), *range(17485, 17900, 5)]
    wide = channels_khz("11600-17900")
    assert (wide[0], wide[-1], 14200 in wide) == (11605, 17895, False)


def test_letters_that_the_font_lacks_get_one_warning(maps, tmp_path):
    with pytest.warns(gridprop.GridpropWarning, match="font lacks") as caught:
        gridprop.plot(maps, "snr", path=tmp_path / "a.png", hour=0, title="北京")
    assert len(caught) == 1


def test_a_table_says_forecast_though_its_dates_are_folded_away(cli, tmp_path):
    (tmp_path / "job.toml").write_text(
        'product = "ionosphere"\n[grid]\nstep = 90\n[inputs]\ndate = ["2025-11", "2026-02"]\n'
        'hour = 12\n[statistics]\nleast = ["fof2", "min over date"]\n'
    )
    assert cli("run", "job.toml", "-o", "out.csv").status == 0
    assert set(pd.read_csv(tmp_path / "out.csv")["forecast"]) == {1}
