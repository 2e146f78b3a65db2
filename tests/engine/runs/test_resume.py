"""Nothing is lost, and nothing half-made is shown, however a run ends."""

import random
import shutil
import signal
import time
from types import SimpleNamespace

import pytest
import xarray as xr
from cases import TYPE_11, finished_tiles, slow_job, wait_until, write_job

import gridprop
from gridprop.engine.runs import attempt, fingerprint, pipeline
from gridprop.engine.writers import netcdf, staging

TILES = 24
suffixes = pytest.mark.parametrize("suffix", [".nc", ".zarr"])


def assert_as_unbroken(cli, job, output):
    unbroken = f"unbroken-{output}"
    assert cli("run", job, "-o", unbroken).status == 0
    xr.testing.assert_identical(xr.load_dataset(output), xr.load_dataset(unbroken))
    assert not list(job.parent.glob("*.partial"))


@pytest.fixture
def counted(monkeypatch):
    """Counts the tiles computed in this process, and stops the run after `limit` of them."""
    state, compute_tile = {"count": 0, "limit": None}, pipeline.compute_tile

    def compute(*arguments, **options):
        if state["count"] == state["limit"]:
            raise KeyboardInterrupt
        state["count"] += 1
        return compute_tile(*arguments, **options)

    monkeypatch.setattr(pipeline, "compute_tile", compute)
    return state


@pytest.fixture
def run(cli, counted):
    def count_tiles(job, output, *, stop_after=None):
        counted.update(count=0, limit=stop_after)
        result = cli("run", job, "-o", output, "--workers", 1)
        assert result.status == (0 if stop_after is None else 130)
        counted.update(limit=None, said=result.err)
        return counted["count"]

    return count_tiles


def quick_job(folder, **inputs):
    return write_job(
        folder, step=10, inputs={"month": "all", "hour": "all"} | inputs, tile_points=360
    )


@suffixes
def test_only_what_is_missing_is_computed(cli, run, tmp_path, suffix):
    job = quick_job(tmp_path)
    run(job, f"out{suffix}", stop_after=5)
    run(job, f"out{suffix}", stop_after=7)
    assert not (tmp_path / f"out{suffix}").exists()
    assert run(job, f"out{suffix}") == TILES - 12
    assert_as_unbroken(cli, job, f"out{suffix}")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("input", "the job has changed"),
        ("antenna file", "a file that the job reads has changed"),
        ("version", "another version of gridprop made them"),
    ],
)
def test_a_change_never_reuses_old_tiles(cli, run, counted, tmp_path, monkeypatch, change, reason):
    (tmp_path / "a.11").write_text(TYPE_11)
    job = quick_job(tmp_path, tx_antenna="a.11")
    run(job, "out.nc", stop_after=9)
    if change == "input":
        quick_job(tmp_path, tx_antenna="a.11", power_kw=2)
    elif change == "antenna file":
        (tmp_path / "a.11").write_text(TYPE_11.replace("2.00", "3.00"))
    else:
        monkeypatch.setattr(fingerprint, "__version__", "99")
    assert run(job, "out.nc") == TILES
    assert f"9 finished tiles that cannot be reused, because {reason}" in counted["said"]
    assert_as_unbroken(cli, job, "out.nc")


def test_a_slip_in_the_job_does_not_cost_the_tiles_of_the_right_one(cli, run, tmp_path):
    run(quick_job(tmp_path), "out.nc", stop_after=9)
    run(quick_job(tmp_path, power_kw=2), "out.nc", stop_after=1)
    assert run(quick_job(tmp_path), "out.nc") == TILES - 9


def test_another_output_of_the_same_name_says_that_it_deletes_the_tiles(run, tmp_path):
    run(quick_job(tmp_path), "out.nc", stop_after=3)
    with pytest.warns(gridprop.GridpropWarning, match="tiles of a stopped run .* are deleted"):
        gridprop.write(xr.Dataset({"a": ("x", [1.0])}), "out.nc")


def test_a_file_that_is_seldom_asked_for_its_chunks_loses_nothing(cli, run, tmp_path, monkeypatch):
    monkeypatch.setattr(netcdf, "FREE_ASKING_SECONDS", -1e9)
    job = quick_job(tmp_path)
    run(job, "out.nc", stop_after=5)
    run(job, "out.nc", stop_after=7)
    assert run(job, "out.nc") == TILES - 12
    assert_as_unbroken(cli, job, "out.nc")


def test_small_chunks_among_large_ones(cli, run, tmp_path):
    """HDF5 puts a chunk of under 2,048 bytes into a block, and the next into what is left of it."""
    job = write_job(tmp_path, step=1, inputs={"month": [1, 2, 3], "frequency_mhz": [3.5, 28]})
    run(job, "out.nc", stop_after=7)
    assert run(job, "out.nc") == 2


def overwrite_part(path, start, size):
    content = bytearray(path.read_bytes())
    at = int(start * len(content))
    content[at : at + size] = bytes(255 - byte for byte in content[at : at + size])
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("suffix", "pattern", "damage", "lost"),
    [
        (".nc", "*.cube", lambda path: overwrite_part(path, 0.6, 4000), range(1, 3)),
        (".nc", "*.cube", lambda path: overwrite_part(path, 0, 2000), range(1)),
        (
            ".nc",
            "*.cube",
            lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]),
            range(4, 8),
        ),
        (".nc", "*.cube", lambda path: path.unlink(), [10]),
        (".nc", "*.journal", lambda path: overwrite_part(path, 0.45, 3), range(1, 3)),
        (".nc", "*.journal", lambda path: path.write_bytes(path.read_bytes()[:-9]), [1]),
        (".zarr", "*.cube/snr/c/0/0/0/0/0", lambda path: overwrite_part(path, 0.5, 50), [1]),
        (".zarr", "*.cube/snr/c/1", shutil.rmtree, [2]),
    ],
)
def test_a_damaged_partial_file(cli, run, counted, tmp_path, suffix, pattern, damage, lost):
    job = quick_job(tmp_path)
    run(job, f"out{suffix}", stop_after=10)
    damage(next(tmp_path.glob(f"*.partial/{pattern}")))
    again = run(job, f"out{suffix}") - (TILES - 10)
    assert again in lost
    assert ("damaged" in counted["said"]) == (again > 0)
    assert_as_unbroken(cli, job, f"out{suffix}")


@pytest.mark.slow
@suffixes
@pytest.mark.long
def test_real_kills_at_seeded_moments(cli, spawn, tmp_path, suffix):
    job, output, rng, kills = slow_job(tmp_path), f"out{suffix}", random.Random(suffix), 0
    for number in range(14 if suffix == ".nc" else 6):
        before, old = finished_tiles(tmp_path), set(tmp_path.glob("*.partial/*.cube"))
        process = spawn("run", job, "-o", output, "--workers", 2)
        if number % 3 == 2:  # while it lays out the file, or copies the old tiles
            wait_until(lambda old=old: set(tmp_path.glob("*.partial/*.cube")) - old, process)
        else:
            wait_until(lambda before=before: finished_tiles(tmp_path) > before, process)
        time.sleep(rng.uniform(0, 0.03))
        process.send_signal(
            sent := rng.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
        )
        _, errors = process.communicate()
        if (tmp_path / output).exists():
            break
        assert process.returncode == (130 if sent == signal.SIGINT else -sent)
        assert "Traceback" not in errors
        assert finished_tiles(tmp_path) >= before
        kills += 1
    else:
        assert "Resuming" in cli("run", job, "-o", output).err
    assert kills >= 4
    assert_as_unbroken(cli, job, output)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [3000, 5_000_000])
def test_a_disk_that_fills(cli, spawn, tmp_path, limit):
    resource = pytest.importorskip("resource")
    job = slow_job(tmp_path)
    process = spawn(
        "run",
        job,
        "-q",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    _, errors = process.communicate()
    assert (process.returncode, len(errors.splitlines())) == (1, 1), errors
    assert "job.nc could not be finished: File too large" in errors
    assert not (tmp_path / "job.nc").exists()
    assert ("Resuming" in cli("run", job).err) == (limit > 3000)
    assert_as_unbroken(cli, job, "job.nc")


@pytest.mark.slow
def test_two_runs_on_one_output(cli, spawn, tmp_path):
    job = slow_job(tmp_path)
    first = spawn("run", job, "-q")
    wait_until(lambda: finished_tiles(tmp_path), first)
    first.send_signal(signal.SIGSTOP)
    second = cli("run", job, "--overwrite")
    first.send_signal(signal.SIGCONT)
    assert (second.status, first.wait()) == (2, 0)
    assert "Another run" in second.err
    assert_as_unbroken(cli, job, "job.nc")


@suffixes
def test_the_old_output_stays_until_the_new_is_whole(cli, counted, tmp_path, suffix):
    output = f"out{suffix}"
    assert cli("run", quick_job(tmp_path), "-o", output).status == 0
    counted.update(count=0, limit=3)
    assert (
        cli("run", quick_job(tmp_path, r12=5), "-o", output, "--overwrite", "--workers", 1).status
        == 130
    )
    assert xr.load_dataset(output).r12 == 100
    counted["limit"] = None
    assert cli("run", "job.toml", "-o", output, "--overwrite").status == 0
    assert xr.load_dataset(output).r12 == 5


def test_a_file_that_appears_meanwhile_is_not_replaced(cli, tmp_path, monkeypatch):
    compute_tile = pipeline.compute_tile

    def intrude(*arguments, **options):
        (tmp_path / "job.nc").write_text("mine")
        return compute_tile(*arguments, **options)

    monkeypatch.setattr(pipeline, "compute_tile", intrude)
    assert cli("run", write_job(tmp_path)).status == 2
    assert (tmp_path / "job.nc").read_text() == "mine"


@suffixes
def test_resuming_needs_no_room_for_a_second_copy(cli, run, tmp_path, monkeypatch, suffix):
    job, output, used, append = quick_job(tmp_path), f"out{suffix}", [], attempt.append_entry
    run(job, output, stop_after=22)
    before = staging.bytes_staged(tmp_path / output)

    def measured(*arguments):
        append(*arguments)
        used.append(staging.bytes_staged(tmp_path / output))

    monkeypatch.setattr(attempt, "append_entry", measured)
    assert run(job, output) == 2
    assert max(used) < 1.2 * before
    assert_as_unbroken(cli, job, output)


def test_resuming_on_a_full_disk_says_what_it_needs(run, cli, tmp_path, monkeypatch):
    job = quick_job(tmp_path)
    run(job, "out.nc", stop_after=22)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=50_000))
    before = finished_tiles(tmp_path)
    result = cli("run", job, "-o", "out.nc")
    assert (result.status, finished_tiles(tmp_path)) == (2, before)
    assert "its disk has" in result.err
