"""A real scheduler and two worker processes, on loopback."""

import pickle
import subprocess
import sys
from types import SimpleNamespace

import pytest
import xarray as xr
from cases import SMALL_INPUTS, finished_tiles, slow_job, wait_until, write_job

import gridprop
from gridprop.engine.drivers import workers as cluster_driver

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "scheduler.json",
    ]

    def start(role, *options):
        command = [sys.executable, "-m", "dask", role, *local, *options]
        return subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    scheduler = start("scheduler", "--port", "0")
    workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        wait_until((folder / "scheduler.json").exists, scheduler)
        with distributed.Client(
            scheduler_file=str(folder / "scheduler.json"), set_as_default=False
        ) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield SimpleNamespace(address=address, workers=workers, scheduler=scheduler)
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.long
def test_a_worker_killed_in_mid_run(cluster, cli, spawn, tmp_path, suffix):
    job = slow_job(tmp_path)
    process = spawn("run", job, "-o", f"out{suffix}", "--scheduler", cluster.address, "-q")
    wait_until(lambda: len(finished_tiles(tmp_path)) >= 8, process)
    cluster.workers[0].kill()
    assert process.poll() is None
    assert process.wait(timeout=180) == 0, process.stderr.read()
    assert cli("run", job, "-o", f"local{suffix}").status == 0
    xr.testing.assert_identical(xr.load_dataset(f"out{suffix}"), xr.load_dataset(f"local{suffix}"))


def test_an_active_client_is_used(cluster, tmp_path):
    expected = gridprop.cube("hf", gridprop.Grid(10), **SMALL_INPUTS).compute()
    with (
        distributed.Client(cluster.address) as client,
        distributed.get_task_stream(client) as stream,
    ):
        cube = gridprop.cube("hf", gridprop.Grid(10), **SMALL_INPUTS)
        assert len(pickle.dumps(dict(cube.__dask_graph__()))) < 20_000  # no table travels
        stored = xr.load_dataset(gridprop.write(cube, tmp_path / "out.nc", precision="float32"))
        xr.testing.assert_equal(cube.compute(), expected)
    with distributed.Client(cluster.address):
        sliced = xr.load_dataset(gridprop.write(cube.isel(hour=1), tmp_path / "sliced.nc"))
    xr.testing.assert_equal(sliced, expected.isel(hour=1))
    xr.testing.assert_equal(stored, expected)
    assert stored.attrs["backend"] == "cpu"  # what auto became on the workers
    assert sum(str(task["key"]).startswith("encode") for task in stream.data) == 2


def test_a_scheduler_that_does_not_answer(refused, tmp_path, monkeypatch):
    import socket

    monkeypatch.setattr(cluster_driver, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "No dask scheduler answers" in refused(
            "run", write_job(tmp_path), "--scheduler", address
        )


def test_the_job_travels_once_and_a_changed_cube_is_computed_once(cluster, tmp_path):
    names = ["snr", "bcr", "field_strength"]
    cube = gridprop.cube("hf", gridprop.Grid(20), variables=names, tile_points=40, **SMALL_INPUTS)
    changed, tiles = cube - cube.mean(), cube.snr.data.npartitions
    with (
        distributed.Client(cluster.address, set_as_default=False) as client,
        distributed.get_task_stream(client) as stream,
    ):
        gridprop.write(cube.isel(hour=[1]), tmp_path / "part.nc", scheduler=cluster.address)
        for name in ("changed.nc", "changed.zarr"):
            path = gridprop.write(changed, tmp_path / name, scheduler=cluster.address)
            xr.testing.assert_allclose(xr.load_dataset(path), changed.compute())
    keys = [str(task["key"]) for task in stream.data]
    counts = [sum(word in key for key in keys) for word in ("loads-", "compute-", "tiles-")]
    assert counts == [1, tiles, 2 * tiles]


def test_a_lost_scheduler_ends_with_advice(cluster, spawn, tmp_path):
    process = spawn("run", slow_job(tmp_path), "--scheduler", cluster.address, "-q")
    wait_until(lambda: finished_tiles(tmp_path), process)
    cluster.scheduler.kill()
    _, errors = process.communicate(timeout=180)
    assert (process.returncode, "Traceback" in errors) == (1, False), errors
    assert "The same command resumes" in errors


def test_statistics_on_a_cluster(cluster, tmp_path):
    statistics = {"share": ["snr", "> 0", "share over area"], "best": ["snr", "max over month"]}
    cube = gridprop.cube(
        "hf", gridprop.Grid(10), statistics=statistics, tile_points=200, **SMALL_INPUTS
    )
    there = gridprop.write(cube, tmp_path / "there.nc", scheduler=cluster.address)
    xr.testing.assert_identical(xr.load_dataset(there), cube.compute())
