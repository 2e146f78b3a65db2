"""The grid driver and the writers."""

import os
import shutil
import subprocess
import sys

import dask
import numpy as np
import pytest
import xarray as xr
from cases import ROOT, SITE, SMALL_INPUTS, write_job

import gridprop
from gridprop.drivers import cube as cube_driver
from gridprop.drivers.tiles import Layout, bytes_per_point
from gridprop.jobs.job import make_job
from gridprop.products import PRODUCTS

TIME = {"month": [1, 7], "hour": [0, 13]}
EVERY_PRODUCT = {
    "hf": SITE | TIME | {"r12": [20, 120], "frequency_mhz": [5, 14.1]},
    "ionosphere": TIME | {"r12": 70},
    "noise": TIME | {"frequency_mhz": [2, 20]},
    "satellite": TIME | {"f107": [80, 150], "height_km": [0, 400], "frequency_mhz": 400},
    "lfmf": SITE | TIME | {"frequency_khz": [200, 900], "r12": [0, 100]},
    "refractivity": {"percent": [1, 40]},
}


def variables_of(product):
    needs_files = ("virtual_height", "surface_duct", "elevated_duct")
    return [
        v.name for v in PRODUCTS[product].public_variables if not v.name.startswith(needs_files)
    ]


def small_cube(product="hf", **options):
    return gridprop.cube(
        product,
        gridprop.Grid(36),
        variables=variables_of(product),
        **EVERY_PRODUCT[product] | options,
    )


@pytest.mark.parametrize("product", EVERY_PRODUCT)
def test_a_cube_equals_points_at_its_cells(product, backend):
    backend = "numpy" if product in ("lfmf", "refractivity") else backend
    names = [
        n
        for n in variables_of(product)
        if n not in ("best_frequency", "luf") and not n.startswith("mode_")
    ]
    inputs = EVERY_PRODUCT[product]
    rows = (
        gridprop.cube(product, gridprop.Grid(36), variables=names, backend=backend, **inputs)
        .compute()
        .to_dataframe()
        .reset_index()
    )
    columns = {
        "height": "height_km",
        "frequency": "frequency_khz" if product == "lfmf" else "frequency_mhz",
    }
    columns |= {"lat": "rx_lat", "lon": "rx_lon"} if "tx_lat" in inputs else {}
    table = rows.drop(columns=[*names, "sunspots_v2"], errors="ignore").rename(columns=columns)
    got = gridprop.points(
        product,
        table,
        variables=names,
        backend=backend,
        **{n: v for n, v in inputs.items() if n not in table},
    )
    if product == "hf":
        got["dominant_mode"] = got.dominant_mode.map(
            {name: i for i, name in enumerate(gridprop.p533.MODE_NAMES)}
        )
    for name in names:
        # The kernels give the very same bits. NumPy's float64 is rounded for the cube.
        np.testing.assert_allclose(
            rows[name],
            got[name].astype(float),
            rtol=1e-5 if backend == "numpy" else 0,
            atol=1e-5 if backend == "numpy" else 0,
            err_msg=name,
        )


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("product", EVERY_PRODUCT)
def test_what_is_written_is_the_cube(product, suffix, tmp_path):
    cube = small_cube(product)
    computed = cube.compute()
    exact = xr.load_dataset(gridprop.write(cube, tmp_path / f"exact{suffix}", precision="float32"))
    xr.testing.assert_equal(exact, computed)
    packed = xr.load_dataset(gridprop.write(cube, tmp_path / f"packed{suffix}"))
    for name, values in computed.items():
        step = PRODUCTS[product].variable_by_name[name].step or 0
        assert packed[name].encoding["dtype"] == (np.int16 if step else np.float32)
        np.testing.assert_allclose(packed[name], values, rtol=0, atol=0.505 * step, err_msg=name)
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"exact{suffix}", f"packed{suffix}"]


@pytest.mark.parametrize(
    ("tile_points", "workers", "compress"), [(3, 2, True), (25, 1, False), (40, 3, True)]
)
def test_tiling_and_workers_change_nothing(tmp_path, tile_points, workers, compress):
    whole = xr.load_dataset(gridprop.write(small_cube(), tmp_path / "whole.nc"))
    tiled = small_cube(tile_points=tile_points)
    xr.testing.assert_identical(
        xr.load_dataset(
            gridprop.write(tiled, tmp_path / "tiled.nc", workers=workers, compress=compress)
        ),
        whole,
    )
    xr.testing.assert_identical(tiled.compute(), small_cube().compute())


def test_more_frequencies_than_the_kernel_keeps_at_once(kernel_backend):
    inputs = SMALL_INPUTS | {
        "variables": ["snr", "bcr", "noise_man_made"],
        "backend": kernel_backend,
    }
    many = gridprop.cube(
        "hf", gridprop.Grid(45), **inputs | {"frequency_mhz": np.arange(4, 41) / 2}
    )
    few = gridprop.cube("hf", gridprop.Grid(45), **inputs | {"frequency_mhz": [2, 10, 20]})
    xr.testing.assert_equal(many.sel(frequency=[2, 10, 20]), few)


def test_dimensions():
    cube = small_cube()
    assert cube.snr.dims == ("r12", "month", "hour", "frequency", "lat", "lon")
    assert cube.basic_muf.dims == ("r12", "month", "hour", "lat", "lon")
    assert cube.mode_delay.dims == ("r12", "month", "hour", "frequency", "mode", "lat", "lon")
    assert cube.distance_km.dims == ("lat", "lon")
    xr.testing.assert_equal(cube.mode_muf.sel(mode="2F2", drop=True), cube.muf_2F2)
    assert gridprop.cube("hf", **SMALL_INPUTS | {"month": 6, "hour": [24, 3]}).snr.sizes == {
        "month": 1,
        "hour": 2,
        "frequency": 2,
        "lat": 181,
        "lon": 360,
    }


@pytest.mark.parametrize(
    ("grid", "lat", "lon"),
    [
        (gridprop.Grid(90), [-90, 0, 90], [-180, -90, 0, 90]),
        (gridprop.Grid(10, (0, 15), (170, -165)), [0, 10], [170, 180, 190]),
        (gridprop.Grid(0.1, (0, 0.3), (359.9, 0.1)), [0, 0.1, 0.2, 0.3], [-0.1, 0, 0.1]),
        (gridprop.Grid(120, (5, 5), (0, 360)), [5], [0, 120, 240]),
    ],
)
def test_grids(grid, lat, lon):
    assert (list(grid.latitudes), list(grid.longitudes)) == (lat, lon)


def test_a_grid_across_the_date_line_is_part_of_the_world():
    world, pacific = (
        gridprop.cube("hf", gridprop.Grid(30, lon=lon), **SMALL_INPUTS).snr
        for lon in ((-180, 180), (150, -150))
    )
    np.testing.assert_array_equal(pacific, world.sel(lon=[150, -180, -150]))


def test_a_cube_is_lazy_and_computes_only_the_tiles_it_needs(monkeypatch):
    calls, compute_tile = [], cube_driver.compute_tile

    def noted(job, tile, variables, *rest, **options):
        calls.append((tile.steps, {variable.name for variable in variables}))
        return compute_tile(job, tile, variables, *rest, **options)

    monkeypatch.setattr(cube_driver, "compute_tile", noted)
    cube = gridprop.cube(
        "hf", gridprop.Grid(30), variables=["snr", "bcr", "basic_muf", "luf"], **SMALL_INPUTS
    )
    assert dask.is_dask_collection(cube)
    assert not calls
    cube.basic_muf.sel(month=7, hour=12).compute()
    cube[["snr", "bcr"]].sel(month=1).compute()
    assert calls == [((1,), {"basic_muf"}), ((0,), {"snr", "bcr"})]


def test_a_changed_cube_is_written_as_changed(tmp_path):
    cube = gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS)
    changes = {
        "sum": cube.assign(snr=cube.snr + 1),
        "slice": cube.isel(month=[1]),
        "swap": cube.assign(snr=cube.bcr),
        "turned": cube.transpose("lon", ...),
        "fewer": cube[["basic_muf"]].assign_attrs(title="Mine").assign_coords(lon=cube.lon + 360),
    }
    for name, changed in changes.items():
        stored = xr.load_dataset(
            gridprop.write(changed, tmp_path / f"{name}.nc", precision="float32")
        )
        xr.testing.assert_equal(stored, changed.compute())
        assert stored.title == changed.title
    cube.to_netcdf(tmp_path / "plain.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "plain.nc"), cube.compute())


def test_memory_depends_on_the_tile_alone():
    def tile_bytes(step):
        job = make_job(
            "hf", gridprop.Grid(step), SMALL_INPUTS | {"hour": "all", "frequency_mhz": range(2, 31)}
        )
        layout = Layout.of(job, gridprop.backends.Backend(), packed=True)
        return layout.tile_rows * layout.columns * bytes_per_point(job, packed=True)

    assert max(map(tile_bytes, (1, 0.3, 0.05, 0.01))) <= 128 * 2**20


def test_a_cube_records_the_job_that_remakes_it(cli, tmp_path):
    assert (
        cli(
            "run", write_job(tmp_path, inputs={"method": "p533-14", "tx_antenna": "HR 2/2/0.5"})
        ).status
        == 0
    )
    first = xr.load_dataset("job.nc")
    assert [
        first.attrs[key] for key in ("method", "backend", "gridprop_version", "format_version")
    ] == ["p533-14", "cpu", gridprop.__version__, 1]
    (tmp_path / "again.toml").write_text(first.attrs["job"])
    assert cli("run", "again.toml").status == 0
    xr.testing.assert_identical(xr.load_dataset("again.nc"), first)
    assert "p533-14" in cli("info", "job.nc").out


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_the_command_writes_what_xarray_lays_out(cli, tmp_path, suffix):
    (tmp_path / "sn.txt").write_text("2025 12 2025.958 100.0\n2026 01 2026.042 90.0\n")
    dated = SITE | {
        "date": ["2025-12", "2026-01"],
        "sunspot_file": "sn.txt",
        "hour": 1,
        "frequency_mhz": 9,
    }
    for name, inputs in {"dated": dated, "plain": SMALL_INPUTS}.items():
        cube = gridprop.cube(
            "hf", gridprop.Grid(60), variables=["mode_muf", "dominant_mode"], **inputs
        )
        (tmp_path / "job.toml").write_text(cube.attrs["job"])
        assert cli("run", "job.toml", "-o", name + suffix).status == 0
        paths = name + suffix, gridprop.write(cube, f"{name}-xarray{suffix}")
        xr.testing.assert_identical(*(xr.load_dataset(path, decode_cf=False) for path in paths))
        assert xr.load_dataset(paths[0]).mode_muf.sel(mode="2F2").notnull().any()


@pytest.mark.parametrize("product", [*EVERY_PRODUCT, "dated"])
def test_cubes_follow_cf(product, tmp_path):
    from compliance_checker.suite import CheckSuite

    if product == "dated":
        (tmp_path / "sn.txt").write_text("2025 12 2025.958 100.0\n2026 01 2026.042 90.0\n")
        cube = gridprop.cube(
            "ionosphere",
            gridprop.Grid(45),
            date=["2025-12", "2026-01"],
            sunspot_file=tmp_path / "sn.txt",
            hour=0,
        )
    else:
        cube = small_cube(product)
        # The checker is slow, and the variables of each mode differ only in name.
        cube = cube.drop_vars([name for name in cube if name.endswith(("E", "F2"))])
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(gridprop.write(cube, tmp_path / "cube.nc"))) as dataset:
        results, errors = suite.run_all(dataset, ["cf:1.11"], skip_checks=[])["cf:1.11"]
    assert len(results) > 5
    assert not errors
    failed = [
        r
        for r in results
        if r.value is False or (isinstance(r.value, tuple) and r.value[0] < r.value[1])
    ]
    assert [message for result in failed for message in result.msgs if '"dB' not in message] == []
    has_decibels = product not in ("ionosphere", "refractivity", "dated")
    assert bool(failed) == has_decibels


def test_other_readers_need_no_plug_in(tmp_path):
    cube = gridprop.cube("hf", gridprop.Grid(60), variables="basic_muf", **SMALL_INPUTS)
    path, last = (
        gridprop.write(cube, tmp_path / "cube.nc"),
        round(float(cube.basic_muf[-1, -1, -1, -1]) * 100),
    )
    clean = {name: value for name, value in os.environ.items() if name != "HDF5_PLUGIN_PATH"}
    script = f"import h5py; print(h5py.File({str(path)!r})['basic_muf'][-1, -1, -1, -1])"
    assert int(subprocess.check_output([sys.executable, "-c", script], env=clean)) == last
    if not shutil.which("ncdump"):
        pytest.skip("ncdump is not installed")
    assert subprocess.check_output(["ncdump", path], env=clean, text=True).split()[-3] == str(last)


@pytest.mark.parametrize(
    "job", sorted((ROOT / "configs").glob("*.toml")), ids=lambda path: path.stem
)
def test_every_sample_job_is_valid(cli, tmp_path, job):
    result = cli("run", job, "--dry-run")
    assert (result.status, result.err) == (0, "")
    assert all(word in result.out for word in ("cells", "tile", "size", "memory"))
    assert ("187,660,800 cells" in result.out) == (job.stem == "world")
    assert not list(tmp_path.iterdir())
