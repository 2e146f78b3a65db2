"""A part of a job is written as a job is, and anything else is computed once."""

import numpy as np
import pytest
import xarray as xr
from cases import SITE, SMALL_INPUTS, finished_tiles, small_cube

import gridprop
from gridprop.engine.drivers import lazy
from gridprop.engine.runs import pipeline

suffixes = pytest.mark.parametrize("suffix", [".nc", ".zarr"])


@pytest.fixture
def tiles(monkeypatch):
    """How many each way has computed."""
    counts = {"fast": 0, "lazy": 0}
    for way, module in (("fast", pipeline), ("lazy", lazy)):

        def counted(*arguments, way=way, compute=module.compute_tile, **options):
            counts[way] += 1
            return compute(*arguments, **options)

        monkeypatch.setattr(module, "compute_tile", counted)
    return counts


@suffixes
@pytest.mark.parametrize(
    "some",
    [
        {"month": 1, "lat": slice(1, 4)},
        {"lon": [7, 2, 2], "mode": [8, 3], "r12": [1]},
        {"lat": 2, "mode": 4, "hour": slice(None, None, -1)},
        {"lat": 2, "lon": 3, "r12": 0, "month": 1, "hour": 0, "frequency": 1, "mode": 3},
    ],
)
def test_a_rectangle_takes_the_fast_way(tmp_path, tiles, suffix, some):
    cube = small_cube(tile_points=20)[["snr", "mode_muf", "distance_km"]]
    stored = xr.load_dataset(gridprop.write(cube.isel(some), tmp_path / f"out{suffix}"))
    assert (tiles["lazy"], bool(tiles["fast"])) == (0, True)
    xr.testing.assert_identical(stored, cube.compute().isel(some))


def test_a_variable_that_needs_all_of_a_cut_dimension_keeps_it(tmp_path):
    cube = small_cube()[["snr", "best_frequency"]]
    stored = xr.load_dataset(gridprop.write(cube.isel(frequency=0), tmp_path / "out.nc"))
    xr.testing.assert_equal(stored, cube.compute().isel(frequency=0))
    assert stored.best_frequency.max() == pytest.approx(14.1)


def test_a_part_resumes(tmp_path, monkeypatch, tiles):
    part, counted = small_cube(tile_points=10)[["snr"]].isel(month=1), pipeline.compute_tile

    def stopping(*arguments, **options):
        if tiles["fast"] == 5:
            raise KeyboardInterrupt
        return counted(*arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(pipeline, "compute_tile", stopping)
        gridprop.write(part, tmp_path / "out.nc", workers=1)
    assert len(finished_tiles(tmp_path)) == 5
    stored = xr.load_dataset(gridprop.write(part, tmp_path / "out.nc"))
    assert tiles["fast"] == 12
    xr.testing.assert_equal(stored, part.compute())


@suffixes
@pytest.mark.parametrize("precision", [None, "packed"])
def test_a_changed_cube_is_computed_once(tmp_path, tiles, capfd, suffix, precision):
    names = ["snr", "bcr", "field_strength"]
    cube = gridprop.cube("hf", gridprop.Grid(20), variables=names, tile_points=40, **SMALL_INPUTS)
    changed = (cube - cube.mean()).assign_attrs(cube.attrs)
    options = {"precision": precision, "workers": 1, "progress": True}
    stored = xr.load_dataset(gridprop.write(changed, tmp_path / f"out{suffix}", **options))
    assert tiles == {"fast": 0, "lazy": cube.snr.data.npartitions}
    assert "100%" in capfd.readouterr().err
    assert stored.snr.encoding["dtype"] == (np.int16 if precision else np.float32)
    xr.testing.assert_allclose(stored, changed.compute(), atol=0.051)


def test_our_own_zarr_is_written_again_and_without_compression(tmp_path):
    inputs = SITE | {"date": ["2020-01", "2020-03"], "hour": 0, "frequency_mhz": 7}
    first = gridprop.write(gridprop.cube("hf", gridprop.Grid(60), **inputs), tmp_path / "a.zarr")
    second = gridprop.write(xr.open_zarr(first), tmp_path / "b.zarr", compress=False)
    xr.testing.assert_identical(xr.load_dataset(second), xr.load_dataset(first))
    assert not xr.open_zarr(second).snr.encoding["compressors"]


@suffixes
def test_any_kind_of_label_comes_back(tmp_path, suffix):
    cube = xr.Dataset(
        {
            "count": (("when", "who"), np.arange(4).reshape(2, 2), {"comment": "é"}),
            "is_open": ("who", [True, False]),
            "remark": ("who", ["très bien", ""]),
            "single": ((), 1.5),
        },
        {
            "when": np.array(["2020-01-01T06:30", "2021-01-01"], "datetime64[ns]"),
            "lead": ("when", np.array([1, 6], "timedelta64[h]").astype("timedelta64[ns]")),
            "who": ["Zwei é", "a"],
            "alone": ("other", [1.0, np.nan]),
        },
    )
    path = gridprop.write(cube, tmp_path / f"out{suffix}")
    xr.testing.assert_identical(xr.load_dataset(path, decode_timedelta=True), cube)
