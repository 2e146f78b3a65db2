"""No output is half written, takes the place of an input, or drops what it was given."""

import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import SMALL_INPUTS, TRANSMITTERS, write_job

import gridprop

ONE_MAP = ["--month", 1, "--hour", 0, "--frequency", 7.1]
# A command for each format of output.
COMMANDS = {
    "run.nc": ["run", "job.toml", "-q"],
    "run.zarr": ["run", "job.toml", "-q"],
    "export.nc": ["export", "cube.nc", "snr"],
    "export.csv": ["export", "cube.nc", "snr"],
    "export.tif": ["export", "cube.nc", "snr"],
    "export.geojson": ["export", "cube.nc", "snr", "--levels", 10],
    "area.csv": ["area", "cube.nc", "snr", "--at-least", 10, "--region", "ciraf:1-60"],
    "points.csv": ["points", "noise", "rows.csv"],
    **{
        f"plot{suffix}": ["plot", "cube.nc", "snr", *ONE_MAP]
        for suffix in (".png", ".svg", ".pdf", ".jpg", ".gif")
    },
}


@pytest.fixture
def inputs(cli, tmp_path):
    assert cli("run", write_job(tmp_path, step=10), "-o", "cube.nc").status == 0
    rows = {"lat": range(50), "lon": 0, "month": 1, "hour": 0, "frequency_mhz": 7}
    pd.DataFrame(rows).to_csv("rows.csv", index=False)


def contents(path):
    return {file: file.read_bytes() for file in (path, *path.rglob("*")) if file.is_file()}


@contextmanager
def files_of_at_most(size):
    resource = pytest.importorskip("resource")
    old = resource.getrlimit(resource.RLIMIT_FSIZE)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, old[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, old)


def run_with_limit(arguments, size):
    """In a process of its own, since the limit would hold for pytest's files too."""
    resource = pytest.importorskip("resource")
    return subprocess.run(
        [sys.executable, "-m", "gridprop", *map(str, arguments)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        capture_output=True,
        text=True,
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_every_format_keeps_the_old_file(cli, inputs, name):
    output = Path(name)
    command = [*COMMANDS[name], "-o", output, "--overwrite"]
    assert cli(*command).status == 0
    good = contents(output)

    # It is the last few bytes that a library may write as it closes the file.
    done = run_with_limit(command, max(map(len, good.values())) - 20)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    assert f"{name} could not be finished: File too large" in done.stderr
    assert contents(output) == good

    source = next(word for word in command if str(word) in ("job.toml", "cube.nc", "rows.csv"))
    as_input = output / source if output.is_dir() else output
    shutil.copy(source, as_input)
    before = contents(output)
    result = cli(*(as_input if word == source else word for word in command))
    assert (result.status, contents(output)) == (2, before)
    assert "is an input too" in result.err


def test_a_geotiff_too_large_for_memory_is_read_back(inputs, monkeypatch):
    from gridprop.tasks.gis import geotiff

    monkeypatch.setattr(geotiff, "MOST_VALUES_IN_MEMORY", 0)
    good = gridprop.export("cube.nc", "snr", "out.tif").read_bytes()
    for size in (len(good) - 20, len(good) // 2):
        with pytest.raises(OSError, match="File too large"), files_of_at_most(size):
            gridprop.export("cube.nc", "snr", "out.tif", overwrite=True)
        assert Path("out.tif").read_bytes() == good


@pytest.mark.parametrize("change", [lambda c: c, lambda c: c.compute(), lambda c: c.servers + 1])
def test_python_keeps_the_files_that_a_job_reads(tmp_path, change):
    inputs = {"month": 1, "hour": 0, "r12": 50}
    for name, write in {
        "tx.csv": lambda cube, path: gridprop.export(cube, "servers", path, overwrite=True),
        "tx.png": lambda cube, path: gridprop.plot(cube, "servers", path, overwrite=True),
        "tx.nc": lambda cube, path: gridprop.write(cube, path, overwrite=True),
    }.items():
        pd.DataFrame(TRANSMITTERS).to_csv(tmp_path / name, index=False)
        cube = gridprop.cube("network", gridprop.Grid(60), transmitters=tmp_path / name, **inputs)
        with pytest.raises(gridprop.InputError, match="an input too"):
            write(change(cube), tmp_path / name)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("chunks", [None, {}])
def test_a_coordinate_from_another_file_is_written(tmp_path, suffix, chunks):
    cube = gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS)
    xr.Dataset({"land": (("lat", "lon"), np.ones((7, 12)))}).to_netcdf(tmp_path / "mask.nc")
    with xr.open_dataset(tmp_path / "mask.nc", chunks=chunks) as mask:
        path = gridprop.write(cube.assign_coords(land=mask.land), tmp_path / f"out{suffix}")
    assert (xr.load_dataset(path).land == 1).all()
