"""A slice of a lazy cube is that slice of the whole, and costs what it holds."""

import copy
import functools
import math
import os
import pickle
import subprocess
import sys

import dask
import numpy as np
import pytest
import xarray as xr
from cases import EVERY_PRODUCT, ROOT, SMALL_INPUTS, small_cube, write_job
from hypothesis import given, settings
from hypothesis import strategies as st

import gridprop
from gridprop.engine.drivers import dask_hooks, lazy


@pytest.fixture
def computed_cells(monkeypatch):
    """For each tile that is computed, the size of each variable in it."""
    tiles, compute_tile = [], lazy.compute_tile

    def noted(*arguments, **options):
        arrays = compute_tile(*arguments, **options)
        tiles.append({name: values.size for name, values in arrays.items()})
        return arrays

    monkeypatch.setattr(lazy, "compute_tile", noted)
    return tiles


@functools.cache
def lazy_and_whole(product):
    cube = small_cube(product, tile_points=30)
    cube = cube.drop_vars([name for name in cube if name.endswith(("E", "F2"))][1:])
    return cube, cube.compute()


def indexers(sizes):
    def along(size):
        steps = st.integers(-size, size - 1)
        return steps | st.slices(size) | st.lists(steps, min_size=1, max_size=4)

    return st.fixed_dictionaries({}, optional={name: along(n) for name, n in sizes.items()})


@pytest.mark.parametrize("product", EVERY_PRODUCT)
@settings(max_examples=12)
@given(data=st.data())
def test_any_slice_equals_that_of_the_computed_cube(product, data):
    cube, whole = lazy_and_whole(product)
    names = data.draw(st.lists(st.sampled_from(list(cube)), min_size=1, max_size=5, unique=True))
    cube, whole = cube[names], whole[names]
    for _ in range(2):
        chosen = data.draw(indexers({name: n for name, n in cube.sizes.items() if n}))
        cube, whole = cube.isel(chosen), whole.isel(chosen)
    assert all(dask.is_dask_collection(values) for values in cube.values())
    # For a single hour, satellite sums its series in another order.
    error = 2e-4 if product == "satellite" else 0
    xr.testing.assert_allclose(cube.compute(), whole, rtol=error, atol=error)


def test_a_slice_computes_its_own_cells_alone(computed_cells):
    cube = xr.open_dataset(ROOT / "configs/world.toml", engine="gridprop")
    world = gridprop.cube("hf", **SMALL_INPUTS | {"month": "all", "hour": "all"})
    assert not computed_cells
    track = {name: xr.DataArray([10, 20, 30]) for name in ("lat", "lon")}
    for part, cells in [
        (world.snr.sel(lat=40, lon=-74), 12 * 24 * 2),
        (world.snr.sel(month=3).copy().sel(hour=[12, 3]).sel(frequency=14.1), 2 * 181 * 360),
        (world.snr.sel(month=1, hour=0).sel(track), 2 * 9),
        (cube.snr.sel(lat=40, lon=-74), 12 * 24 * 10),
    ]:
        computed_cells.clear()
        assert np.isfinite(part.values).any()
        assert sum(tile["snr"] for tile in computed_cells) == cells


def test_variables_share_their_tiles_but_wait_for_no_costlier_one(computed_cells):
    names = ["snr", "bcr", "basic_muf", "luf"]
    cube = gridprop.cube("hf", gridprop.Grid(30), variables=names, **SMALL_INPUTS)
    cube.basic_muf.sel(month=7, hour=12).compute()
    cube[["snr", "bcr"]].sel(month=1).compute()
    assert [set(tile) for tile in computed_cells] == [{"basic_muf"}, {"snr", "bcr"}]


def test_it_is_a_dask_array_like_any_other():
    cube, whole = (each.snr for each in lazy_and_whole("hf"))
    plain = cube.chunk(lat=2) * 1
    track = {name: xr.DataArray([3, -1, 3]) for name in ("lat", "lon")}
    for change in [
        lambda snr: snr.isel(track),
        lambda snr: xr.Dataset({"ours": snr, "dasks": snr + 1}),
        lambda snr: (plain.data + snr.data) - np.maximum(snr, plain),
        lambda snr: xr.concat([snr, plain], "copy").where(snr > 0).max("hour"),
        lambda snr: pickle.loads(pickle.dumps(copy.deepcopy(snr))).isel(lat=1),
        lambda snr: snr.isel(lon=(snr.lon > 0).values).expand_dims("new"),
    ]:
        xr.testing.assert_equal(change(cube).compute(), change(whole).compute())
    changed = cube.copy()
    changed[{"lat": 0}] = math.pi
    assert (changed.isel(lat=0, hour=1).values == np.float32(math.pi)).all()
    xr.testing.assert_equal(cube.isel(lat=0).compute(), whole.isel(lat=0))


@pytest.mark.parametrize("chunks", [None, {}])
def test_xarray_opens_a_job(tmp_path, chunks):
    job = write_job(tmp_path)
    opened = xr.open_dataset(job, engine="gridprop", chunks=chunks, drop_variables="bcr")
    expected = gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS).drop_vars("bcr").compute()
    some = {"lat": [4, 1], "lon": [2, 3, 9], "hour": 1}
    xr.testing.assert_equal(opened.isel(some).compute(), expected.isel(some))
    xr.testing.assert_equal(xr.load_dataset(gridprop.write(opened, tmp_path / "a.nc")), expected)
    with pytest.raises(gridprop.InputError, match="tx_lat = 95"):
        xr.open_dataset(write_job(tmp_path, inputs={"tx_lat": 95}), engine="gridprop")


def test_xarrays_own_reading_shares_the_work_and_takes_its_options(tmp_path, computed_cells):
    job = write_job(tmp_path, inputs={"month": None, "r12": None, "date": "2020-03"})
    opened = xr.open_dataset(job, engine="gridprop", decode_times=False, mask_and_scale=False)
    assert opened.time.item() == (np.datetime64("2020-03-15") - np.datetime64(0, "D")).astype(int)
    opened[["snr", "bcr", "field_strength"]].load()
    assert len(computed_cells) == 1
    assert opened.basic_muf.isel(lat=slice(0, 0)).values.size == 0


def test_the_private_hooks_hold():
    cube = small_cube()
    assert dask_hooks.hooks_hold()
    assert dask_hooks.part_behind(cube.snr.isel(hour=1).copy().data).shape == (2, 2, 2, 6, 10)
    assert dask_hooks.part_behind((cube.snr + 1).data) is None
    assert len({type(cube.snr.data), type((cube.snr + 1).data)}) == 1


def test_without_the_hooks_a_cube_is_a_plain_dask_array(monkeypatch, tmp_path):
    whole = lazy_and_whole("hf")[1][["snr", "mode_muf"]]
    monkeypatch.setattr(dask_hooks, "hooks_hold", lambda: False)
    cube = small_cube(tile_points=30)[["snr", "mode_muf"]]
    assert dask_hooks.part_behind(cube.snr.data) is None
    some = {"lat": [4, 1], "hour": 1, "mode": slice(2, 5)}
    stored = xr.load_dataset(gridprop.write(cube.isel(some), tmp_path / "out.nc"))
    xr.testing.assert_equal(stored, whole.isel(some))


@pytest.mark.slow
def test_under_dasks_query_planning(tmp_path):
    script = f"""
import gridprop
cube = gridprop.cube("hf", gridprop.Grid(30), **{SMALL_INPUTS})
gridprop.write(cube.isel(lat=2), "out.nc")
"""
    environment = os.environ | {"DASK_ARRAY__QUERY_PLANNING": "True"}
    subprocess.run([sys.executable, "-c", script], env=environment, cwd=tmp_path, check=True)
    cube = gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out.nc"), cube.isel(lat=2).compute())
