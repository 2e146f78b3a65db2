"""What a written cube holds, and who can read it."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from cases import EVERY_PRODUCT, SITE, SMALL_INPUTS, cf_messages, small_cube, write_job

import gridprop
from gridprop.products import PRODUCTS


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("product", EVERY_PRODUCT)
def test_what_is_written_is_the_cube(product, suffix, tmp_path):
    cube = small_cube(product)
    computed = cube.compute()
    exact = xr.load_dataset(gridprop.write(cube, tmp_path / f"exact{suffix}", precision="float32"))
    xr.testing.assert_equal(exact, computed)
    packed = xr.load_dataset(gridprop.write(cube, tmp_path / f"packed{suffix}"))
    for name, values in computed.items():
        step = PRODUCTS[product].variable_by_name[name].resolution or 0
        assert packed[name].encoding["dtype"] == (np.int16 if step else np.float32)
        np.testing.assert_allclose(packed[name], values, rtol=0, atol=0.505 * step, err_msg=name)
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"exact{suffix}", f"packed{suffix}"]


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
        # The checker is slow, and many variables differ only in their names.
        kinds = {(v.dims, v.units, *v.attrs): name for name, v in cube.items()}
        cube = cube[list(kinds.values())]
    messages = cf_messages(gridprop.write(cube, tmp_path / "cube.nc"))
    # The checker subtracts a coordinate's values, and `date` is text so that xarray can plot it.
    expected = ["check_coordinate_variables_strict_monotonicity"] * (product == "dated")
    assert [message for message in messages if '"dB' not in message] == expected
    assert (messages != expected) == (product not in ("ionosphere", "refractivity", "dated"))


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


def test_packed_zarr_and_netcdf_read_alike(tmp_path):
    cube = gridprop.cube("hf", gridprop.Grid(10), variables="snr,bcr,basic_muf", **SMALL_INPUTS)
    for name, each in (("whole", cube), ("changed", cube + 0)):
        each.attrs = cube.attrs
        paths = (tmp_path / f"{name}{suffix}" for suffix in (".nc", ".zarr"))
        netcdf, zarr = (xr.load_dataset(gridprop.write(each, p, precision="packed")) for p in paths)
        for variable, values in zarr.items():
            np.testing.assert_allclose(values, netcdf[variable], rtol=2e-7)
            whole = abs(values - values.round()) < 1e-4
            assert whole.any()
            for read in (values, netcdf[variable]):
                np.testing.assert_array_equal(read == read.round(), whole)
