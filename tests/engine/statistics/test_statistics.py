"""A statistic is a variable like any other, and a bad one is refused at once."""

import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import SITE, SMALL_INPUTS, finished_tiles, write_job

import gridprop
from gridprop.engine.runs import pipeline
from gridprop.products import PRODUCTS

STATISTICS = {
    "hours_open": ["bcr", "max over frequency", ">= 50", "sum over hour", "mean over month"],
    "best_band": ["snr", "mean over hour, month", "argmax over frequency"],
    "served": ["field_strength", ">= 0", "share over area"],
    "typical": ["basic_muf", "median over lon", "max over month"],
}
REGIONS = ["Nigeria", "ciraf:46"]


def small(**more):
    options = {"statistics": STATISTICS, "regions": REGIONS} | SMALL_INPUTS | more
    return gridprop.cube("hf", gridprop.Grid(10), **options)


def test_what_a_statistic_says_of_itself():
    cube = small()
    assert {name: (each.units, each.dims) for name, each in cube.items()} == {
        "hours_open": ("1", ("lat", "lon")),
        "best_band": ("MHz", ("lat", "lon")),
        "served": ("percent", ("month", "hour", "frequency", "region")),
        "typical": ("MHz", ("hour", "lat")),
    }
    assert cube.hours_open.long_name.endswith(
        "max over frequency, >= 50, sum over hour, mean over month"
    )
    assert cube.served.cell_methods.startswith("area: mean")
    assert list(cube.region.values) == REGIONS
    assert tomllib.loads(cube.job)["statistics"] == STATISTICS


def test_a_share_over_area_is_that_of_the_command_area():
    cells = gridprop.cube("hf", gridprop.Grid(10), variables="field_strength", **SMALL_INPUTS)
    expected = gridprop.area(cells, "field_strength", at_least=0, region=REGIONS).share_percent
    assert 0 < expected.mean() < 100
    np.testing.assert_allclose(small().served.values.ravel(), expected, atol=1e-4)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_it_is_written_sliced_and_made_again_from_its_job(cli, tmp_path, suffix):
    cube = small(variables="snr", tile_points=100)
    whole = small(variables="snr").compute()
    stored = xr.load_dataset(gridprop.write(cube, f"out{suffix}"))
    assert (stored.snr.encoding["dtype"], stored.served.encoding["dtype"]) == (np.int16, np.float32)
    xr.testing.assert_allclose(stored, whole, atol=0.051)
    some = {"region": 1, "hour": [1], "lat": slice(3, 9)}
    for names in (["served"], ["typical"], ["hours_open", "served"]):
        part = cube[names].isel(some, missing_dims="ignore")
        path = gridprop.write(part, f"part{suffix}", overwrite=True)
        xr.testing.assert_allclose(
            xr.load_dataset(path), whole[names].isel(some, missing_dims="ignore")
        )
    (tmp_path / "again.toml").write_text(stored.job)
    xr.testing.assert_allclose(xr.load_dataset("again.toml", engine="gridprop"), whole)


def test_the_workers_leave_no_mark(tmp_path):
    one, three = (
        xr.load_dataset(gridprop.write(small(tile_points=50), tmp_path / f"{n}.nc", workers=n))
        for n in (1, 3)
    )
    xr.testing.assert_identical(one, three)


def test_only_the_cells_of_the_regions_are_computed(monkeypatch):
    lanes, hf = [], PRODUCTS["hf"]
    compute = type(hf).compute
    monkeypatch.setattr(type(hf), "compute", lambda *a, **k: lanes.append(a[4]) or compute(*a, **k))
    small(statistics={"served": STATISTICS["served"]}, regions="Nigeria").compute()
    assert lanes == [3, 3]  # 0° and 10° E at 10° N, and its coast, which is south of 5° N


@pytest.mark.parametrize("output", ["out.nc", "out.zarr", "out.csv"])
def test_it_resumes(cli, tmp_path, monkeypatch, output):
    job = write_job(tmp_path, step=10, statistics=STATISTICS, regions=REGIONS, tile_points=72)
    started, compute_tile = [], pipeline.compute_tile

    def stopping_once(*arguments, **options):
        started.append(1)
        if len(started) == 7:
            raise KeyboardInterrupt
        return compute_tile(*arguments, **options)

    monkeypatch.setattr(pipeline, "compute_tile", stopping_once)
    assert cli("run", job, "-o", output, "--workers", 1).status == 130
    assert len(finished_tiles(tmp_path)) == 6
    assert cli("run", job, "-o", output).status == 0
    assert len(started) == 11
    assert cli("run", job, "-o", f"whole-{output}").status == 0
    read = pd.read_csv if output.endswith("csv") else xr.load_dataset
    assert read(output).equals(read(f"whole-{output}"))


def test_a_ranked_table(cli, refused, tmp_path):
    statistics = {
        "reached": ["snr", ">= 10", "share over area, hour", "min over month"],
        "best_site": ["snr", "mean over area, hour, month", "argmax over tx"],
    }
    inputs = {"tx_lat": None, "tx_lon": None, "tx": ["JO22", "KM18"], "power_w": [5, 500]}
    job = write_job(tmp_path, step=5, inputs=inputs, statistics=statistics, regions=["Chad"])
    assert cli("run", job, "-o", "plans.csv", "--sort-by", "reached").status == 0
    table, cube = pd.read_csv("plans.csv"), xr.load_dataset(job, engine="gridprop")
    assert list(table) == ["tx", "power_w", "frequency", "region", "reached", "best_site"]
    assert (len(table), set(table.best_site)) == (8, {"KM18"})
    assert table.reached.is_monotonic_decreasing and table.reached.nunique() > 2
    for row in table.itertuples():
        own = cube.reached.sel(tx=row.tx, power_w=row.power_w, frequency=row.frequency)
        assert own.item() == pytest.approx(row.reached)
    assert "Did you mean 'reached'" in refused("run", job, "-o", "b.csv", "--sort-by", "reach")
    assert ".csv" in refused("run", job, "--sort-by", "reached")
    assert "rows" in refused("run", write_job(tmp_path, step=0.1), "-o", "b.csv")


def test_a_single_number(cli, tmp_path):
    steps = ["basic_muf", "max over month, hour, area"]
    assert cli("run", write_job(tmp_path, statistics={"top": steps}), "-o", "a.csv").status == 0
    cells = gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS).basic_muf
    assert pd.read_csv("a.csv").top.item() == pytest.approx(float(cells.max()))


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (
            ["snr", "max over hour", "mean over hour"],
            "mine, step 2, 'mean over hour': .* no dimension",
        ),
        (["snr", "maen over hour"], "mine, step 1.*Did you mean 'mean'"),
        (["snr", "share over hour"], "after a comparison"),
        (["snr", "> 1", "sum over hour", "share over month"], "step 3.*after a comparison"),
        (["snr", ">= ten"], "needs a number"),
        (["snr", "percentile 101 over hour"], "0 to 100"),
        (["snr", "argmax over hour, month"], "one dimension"),
        (["snr", "argmax over area"], "one dimension"),
        (["snr", "mean over area, lat"], "lat twice"),
        (["bcr", "power sum over hour"], "needs a level in dB"),
        (["basic_muf", "max over frequency"], "no dimension 'frequency'"),
        (["snr", "mean over month by year"], "only date"),
        (["snr", 3], "a step is text"),
        (["sn", "max over hour"], "mine: hf has no variable 'sn'"),
        (["snr"], "a variable and 1 to 20 steps"),
    ],
)
def test_a_bad_statistic(steps, message):
    with pytest.raises(gridprop.InputError, match=message):
        small(statistics={"mine": steps}, regions=None)


def test_other_refusals():
    for name in ("hour", "lat", "snr", "two words"):
        with pytest.raises(gridprop.InputError, match="The statistic"):
            small(statistics={name: ["snr", "max over month"]}, variables="snr", regions=None)
    with pytest.warns(gridprop.GridpropWarning, match="regions is not used"):
        small(statistics=None)
    with pytest.raises(gridprop.InputError, match="step 1, 'median over area': it would hold"):
        inputs = SMALL_INPUTS | {"hour": "all", "statistics": {"a": ["snr", "median over area"]}}
        gridprop.cube("hf", gridprop.Grid(0.05), **inputs)
    with pytest.raises(gridprop.InputError, match="MiB for each place"):
        inputs = {
            "date": ["1960-01", "2040-01"],
            "hour": "all",
            "frequency_mhz": np.arange(2, 30, 0.1),
        }
        gridprop.cube("hf", statistics={"a": ["snr", "median over date"]}, **SITE, **inputs)


def test_a_dry_run_says_the_cells_the_size_and_the_time(cli, tmp_path):
    job = write_job(tmp_path, step=1, statistics={"hours_open": STATISTICS["hours_open"]})
    printed = cli("run", job, "--dry-run").out
    assert "521,280 cells of hours_open" in printed
    assert "size 182.4 kB" in printed and "time about" in printed


def test_pictures(cli):
    gridprop.write(small(), "cube.nc")
    title = gridprop.plot("cube.nc", "hours_open").get_suptitle().replace("\n", " ")
    assert ">= 50, sum over hour" in title
    assert gridprop.plot("cube.nc", "best_band", title="Mine $").get_suptitle().startswith("Mine $")
    lines = gridprop.chart("cube.nc", "served", month=7, frequency=14.1).axes[0].lines
    assert [line.get_label() for line in lines] == REGIONS
    assert cli("plot", "cube.nc", "typical", "--title", "Mine", "-o", "zonal.png").status == 0
    assert cli("export", "cube.nc", "served", "--region", "Nigeria", "-o", "served.csv").status == 0
    np.testing.assert_allclose(
        pd.read_csv("served.csv").served, small().served[..., 0].values.ravel()
    )


@pytest.mark.parametrize(
    "steps",
    [
        ["dominant_mode", "median over hour"],
        ["dominant_mode", ">= 2"],
        ["dominant_mode", "max over hour", "mean over tx"],
        ["snr", "argmax over tx", "mean over hour"],
    ],
)
def test_arithmetic_on_names_is_warned_of(steps):
    inputs = {"tx": ["JO22", "FN31"], "rx": "JN61", "month": 1, "r12": 50, "hour": [0, 12]}
    inputs |= {"frequency_mhz": 7}
    gridprop.cube("hf", statistics={"quiet": ["dominant_mode", "count over hour"]}, **inputs)
    with pytest.warns(gridprop.GridpropWarning, match="names, not amounts"):
        gridprop.cube("hf", statistics={"odd": steps}, **inputs)


def test_a_table_of_one_missing_value_keeps_its_row(cli, tmp_path):
    """A path of over 9,000 km has no dominant mode, and so no elevation."""
    job = 'product = "hf"\n[inputs]\ntx = "JO22"\nrx = "QF56"\nmonth = 1\nhour = 0\nr12 = 9\n'
    steps = '["elevation", "max over month and hour and frequency and lat and lon"]'
    (tmp_path / "job.toml").write_text(f"{job}frequency_mhz = 9\n[statistics]\na = {steps}\n")
    assert cli("run", "job.toml", "-o", "out.csv").status == 0
    assert (tmp_path / "out.csv").read_text() == 'a\n""\n'
