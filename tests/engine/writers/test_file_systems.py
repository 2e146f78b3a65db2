"""Threads, and file systems whose locks are mandatory or missing."""

import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import netCDF4
import pytest
import xarray as xr
from cases import ROOT, SMALL_INPUTS, write_job

import gridprop
from gridprop.engine.writers import hdf5, locks, staging


def test_many_threads_write_at_once(tmp_path):
    def write(number):
        cube = gridprop.cube("noise", gridprop.Grid(30), month=1 + number, hour=12, frequency_mhz=7)
        cube = cube.isel(lat=[1, 2]) if number % 2 else cube
        return cube, gridprop.write(cube, tmp_path / f"{number}.nc", precision="float32")

    with ThreadPoolExecutor(4) as pool:
        written = list(pool.map(write, range(12)))
    for cube, path in written:
        xr.testing.assert_equal(xr.load_dataset(path), cube.compute())


@pytest.mark.slow
@pytest.mark.parametrize("refusal", [None, errno.ENOLCK, errno.ENOSYS])
def test_mandatory_locks_and_none(tmp_path, refusal):
    library = tmp_path / "locks.so"
    source = ROOT / "tools/mandatory_locks.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-ldl"], check=True)
    script = f"""
import gridprop
cube = gridprop.cube("hf", gridprop.Grid(30), **{SMALL_INPUTS})
gridprop.write(cube, "whole.nc"), gridprop.write(cube.isel(month=1), "part.nc", precision="packed")
"""
    environment = os.environ | {"LD_PRELOAD": str(library)}
    environment |= {"FLOCK_ERRNO": str(refusal)} if refusal else {}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    whole, part = (xr.load_dataset(tmp_path / name) for name in ("whole.nc", "part.nc"))
    xr.testing.assert_allclose(whole.isel(month=1), part, atol=0.11)
    assert not list(tmp_path.glob("*.partial"))


def test_without_locks_a_live_run_is_seen_and_a_dead_one_is_not(cli, tmp_path, monkeypatch):
    def no_locks(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    job, folder = write_job(tmp_path), tmp_path / "job.nc.partial"
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    with staging.staging_folder(tmp_path / "job.nc"):
        assert "Another run is writing" in cli("run", job).err
    folder.mkdir()
    marker = str(folder / locks.MARKER_NAME)
    die = f"import filelock, os\nwith filelock.SoftFileLock({marker!r}): os._exit(0)"
    subprocess.run([sys.executable, "-c", die], check=True)
    assert (cli("run", job).status, folder.exists()) == (0, False)


def test_hdf5s_own_error_is_reported():
    with pytest.raises(OSError, match="No space left"), hdf5.hdf5_calls():
        raise RuntimeError("Unable to flush (file write failed: errno = 28, error message = '')")
    with pytest.raises(OSError, match="bad heap"), hdf5.hdf5_calls():
        raise RuntimeError("bad heap")


def test_the_netcdf_library_can_add_to_a_cube(cli, tmp_path):
    assert cli("run", write_job(tmp_path)).status == 0
    with netCDF4.Dataset("job.nc", "a") as file:
        file.createVariable("mine", "f4", ("lat",))[:] = 7
    assert list(xr.load_dataset("job.nc"))[-2:] == ["distance_km", "mine"]
