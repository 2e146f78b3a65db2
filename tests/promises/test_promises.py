"""What the manual promises of a run holds for every job.

CI takes the files of configs/ and a sample of random jobs. For more of those:

    pytest tests/promises -m "long or model" --jobs 300
"""

import json
import os
import random
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w
import xarray as xr
from cases import finished_tiles, model_environment
from promises import random_jobs
from promises.random_jobs import CONFIGS, EVERY_INPUT, copy_files_that_jobs_name, job_of

import gridprop
from gridprop.engine.drivers import sizing
from gridprop.engine.drivers.labels import class_names

JOBS_IN_A_BATCH = 10
SUFFIXES = [".nc", ".zarr", ".csv"]
SMALL_CARD_GIB = 1.0  # little more than the least that gridprop accepts


def pytest_generate_tests(metafunc):
    """A batch shares the start of its processes."""
    if "batch" in metafunc.fixturenames:
        jobs = [*sorted(CONFIGS), *range(metafunc.config.getoption("--jobs"))]
        batches = [jobs[i : i + JOBS_IN_A_BATCH] for i in range(0, len(jobs), JOBS_IN_A_BATCH)]
        metafunc.parametrize("batch", batches, ids=[f"{b[0]}-to-{b[-1]}" for b in batches])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    copy_files_that_jobs_name(folder)
    return folder


@pytest.fixture
def jobs(batch, files, tmp_path):
    """The settings of each job of the batch, by a folder that holds it as job.toml."""
    made = {}
    for name in batch:
        draw = random_jobs.small_config if name in CONFIGS else random_jobs.random_job
        folder = tmp_path / str(name)
        copy_files_that_jobs_name(folder)
        made[folder] = draw(name, files)
        (folder / "job.toml").write_text(tomli_w.dumps(made[folder]))
    return made


@pytest.fixture
def in_fresh_processes(tmp_path, request):
    """Carries out commands, and returns a report of each, or None for one that was killed."""

    def carry_out(commands, environment=os.environ):
        for number, command in enumerate(commands):
            command |= {"folder": str(command["folder"]), "report": f"{tmp_path}/{number}.json"}
            Path(command["report"]).unlink(missing_ok=True)
        (tmp_path / "commands.json").write_text(json.dumps(commands))
        script = Path(__file__).with_name("commands.py")
        environment = {**environment, "PYTHONHASHSEED": "random", "OPENBLAS_NUM_THREADS": "1"}
        if other := request.config.getoption("--other-gridprop"):
            environment["PYTHONPATH"] = other
        subprocess.run(
            [sys.executable, script, tmp_path / "commands.json"], env=environment, check=True
        )
        paths = (Path(command["report"]) for command in commands)
        return [json.loads(path.read_text()) if path.exists() else None for path in paths]

    return carry_out


def tile_seconds(folder):
    """Half of the jobs get tiles so short that their folds are divided, as a long job's are."""
    return random.Random(folder.name).choice([0.002, sizing.TILE_SECONDS])


def run(folder, output, job="job.toml", flags=(), **stopping):
    words = ["run", job, "-o", output, *flags]
    return {"folder": folder, "words": words, "tile_seconds": tile_seconds(folder), **stopping}


def opened(path):
    with warnings.catch_warnings(action="ignore"):
        return xr.load_dataset(path, decode_timedelta=False)


def assert_succeeded(report):
    assert report["status"] == 0, f"the run failed: {report['status']} {report['errors']}"


def check_resumed(folder, suffix, kept, report):
    assert_succeeded(report)
    total = int(re.search(r"([\d,]+) tiles? on", report["errors"])[1].replace(",", ""))
    assert kept > 0, "no tile was kept"
    assert report["computed"] == total - kept, f"not all {kept} finished tiles were reused"
    assert f"Resuming: {kept} of {total}" in report["errors"]
    assert not list(folder.glob("*.partial"))
    if suffix == ".csv":
        assert (folder / "resumed.csv").read_bytes() == (folder / "whole.csv").read_bytes()
    else:
        xr.testing.assert_identical(
            *(opened(folder / f"{n}{suffix}") for n in ("resumed", "whole"))
        )


def check_zarr(folder):
    """Users compare with round numbers, so the two must fall on the same side of those too."""
    netcdf, zarr = (opened(folder / f"whole{suffix}") for suffix in (".nc", ".zarr"))
    assert zarr.attrs.keys() == netcdf.attrs.keys()
    xr.testing.assert_allclose(zarr, netcdf, rtol=2e-7, atol=0)  # NetCDF unpacks in float32
    for name, values in netcdf.items():
        finite = np.unique(np.round(values.values[np.isfinite(values.values)]))
        for limit in map(float, finite[:: len(finite) // 50 + 1]):
            assert (zarr[name] >= limit).equals(values >= limit), f"Zarr differs: {name} >= {limit}"


def check_table(folder):
    cube = opened(folder / "whole.nc")
    table = pd.read_csv(folder / "whole.csv", keep_default_na=False, dtype=str)
    order = [name for name in table if name in cube.dims]
    for name, values in zip(cube, xr.broadcast(*cube.values()), strict=True):
        stored = values.transpose(*order).values.ravel()
        if labels := class_names(cube[name]):
            expected = ["" if np.isnan(each) else labels[int(each)] for each in stored]
            assert [cell.removeprefix("'") for cell in table[name]] == expected
            continue
        numbers = table[name].replace("", "nan").astype(float).to_numpy()
        # CSV has float32 whatever the job's precision, and a packed value saturates.
        is_packed = cube[name].encoding["dtype"] == np.int16
        step = cube[name].encoding.get("scale_factor", 1.0) if is_packed else 0.0
        numbers = numbers.clip(-32767 * step, 32767 * step) if is_packed else numbers
        np.testing.assert_allclose(
            numbers, stored, rtol=2e-6, atol=0.51 * step + 1e-37, err_msg=name
        )


def check_made_again(folder, report):
    assert_succeeded(report)
    again, whole = opened(folder / "again.nc"), opened(folder / "whole.nc")
    assert again.attrs["job"] == whole.attrs["job"]
    # The attribute leaves out tile_points, and the tiles have a say in how sums are rounded.
    xr.testing.assert_allclose(again, whole, rtol=1e-4, atol=1e-4)


def check_marks(folder):
    cube = opened(folder / "whole.nc")
    words = [cube.attrs["method"], cube.attrs["gridprop_version"], cube.attrs["source"][-30:]]
    words += [cube.attrs["forecast"]] if "forecast" in cube.attrs else []
    # The last result is a statistic, if there is one, and it may have lost the dates.
    name = list(cube)[-1]
    values = cube[name]
    is_map = min(values.sizes.get("lat", 0), values.sizes.get("lon", 0)) > 1
    suffixes = [".csv", ".nc", *[".tif"] * is_map]
    suffixes += [".geojson", ".kml"] * (is_map and not class_names(values))
    last = {d: values[d].values.tolist()[-1] for d in values.dims if d not in ("lat", "lon")}
    for suffix in suffixes:
        path = folder / f"exported{suffix}"
        levels = 1 if suffix in (".geojson", ".kml") else None
        with warnings.catch_warnings(action="ignore"):
            gridprop.export(folder / "whole.nc", name, path, levels=levels, **last)
        marked = Path(f"{path}-metadata.json") if suffix == ".csv" else path
        text = marked.read_bytes().decode(errors="replace")
        assert [word for word in words if word not in text] == [], f"{suffix} lacks marks"
    if "forecast" in cube.attrs:
        assert "forecast" in pd.read_csv(folder / "whole.csv", nrows=1), "CSV lacks the forecast"
        if "cell_methods" in values.attrs and re.search(r"date|(over|and) day\b", values.long_name):
            assert "forecast" in pd.read_csv(folder / "exported.csv", nrows=1)


class Faults(list):
    """Collects the failures of a batch, so that one job does not hide another's."""

    def check(self, function, folder, *arguments):
        try:
            function(folder, *arguments)
        except Exception as error:
            message = f"{type(error).__name__}: {error}"[:600]
            self.append(f"{folder / 'job.toml'}: {function.__name__}: {message}")
            print(self[-1])


@pytest.mark.long
def test_stopping_formats_origin_and_marks(jobs, in_fresh_processes):
    suffixes, stops = {}, []
    for folder in jobs:
        rng = random.Random(folder.name)
        # The shipped jobs are run as the README runs them, and have all their tiles at stake.
        is_shipped = folder.name in CONFIGS
        suffixes[folder] = ".nc" if is_shipped else rng.choice(SUFFIXES)
        share = 1 if is_shipped else rng.uniform(0.3, 1)
        output = f"resumed{suffixes[folder]}"
        stops.append(run(folder, output, stop_at_share=share, signal="SIGKILL"))
    in_fresh_processes(stops)
    kept = {folder: len(finished_tiles(folder)) for folder in jobs}

    commands = [run(folder, f"resumed{suffixes[folder]}") for folder in jobs]
    for command in commands[::2]:  # a user may come back to the job from another folder
        _, job, _, output = command["words"]
        command["words"] = ["run", f"../{job}", "-o", f"../{output}"]
        command["folder"] /= "elsewhere"
        command["folder"].mkdir()
    commands += [run(folder, f"whole{suffix}") for folder in jobs for suffix in SUFFIXES]
    reports = in_fresh_processes(commands)
    failed = [
        f"{command['folder']}: {report}"
        for command, report in zip(commands, reports, strict=True)
        if not report or report["status"]
    ]
    assert not failed, "\n".join(failed)
    for folder in jobs:
        (folder / "again.toml").write_text(opened(folder / "whole.nc").attrs["job"])
    made_again = in_fresh_processes([run(folder, "again.nc", "again.toml") for folder in jobs])

    faults = Faults()
    for folder, resumed, again in zip(jobs, reports, made_again, strict=False):
        faults.check(check_resumed, folder, suffixes[folder], kept[folder], resumed)
        faults.check(check_zarr, folder)
        faults.check(check_table, folder)
        faults.check(check_made_again, folder, again)
        faults.check(check_marks, folder)
    assert not faults, "\n".join(faults)


def check_within_the_plan(folder, report):
    assert report["status"] in (0, 130), f"{report['status']} {report['errors']}"
    number, unit = re.search(r"at most ([\d.,]+) (MB|GB) on a card", report["errors"]).groups()
    planned = (float(number.replace(",", "")) + 0.05) * {"MB": 1e6, "GB": 1e9}[unit]
    assert 0 < report["card_peak"] <= planned


@pytest.mark.model
def test_the_peak_on_a_card_is_within_the_plan(jobs, in_fresh_processes):
    """The grid is made fine and the card is small, so that the plan's limits come into play."""
    commands = []
    for folder, settings in jobs.items():
        job = job_of(settings, folder)
        if job.numpy_only:
            continue
        del settings["tile_points"]
        if "grid" in settings and "regions" not in settings:
            finer = max((np.prod(job.shape) / 60_000) ** 0.5 * settings["grid"]["step"], 0.01)
            settings["grid"] = settings["grid"] | {"step": round(finer, 2)}
        (folder / "job.toml").write_text(tomli_w.dumps(settings))
        flags = "--backend", "cuda", "--workers", "2"
        commands.append(run(folder, "out.nc", flags=flags, stop_at_share=1e-9, signal="SIGINT"))
        del commands[-1]["tile_seconds"]
    environment = model_environment(FAKE_EXECUTE=0, FAKE_GIB=SMALL_CARD_GIB)
    faults = Faults()
    for command, report in zip(commands, in_fresh_processes(commands, environment), strict=True):
        faults.check(check_within_the_plan, Path(command["folder"]), report)
    assert not faults, "\n".join(faults)


def test_every_input_that_takes_no_file_can_be_drawn(files):
    """If this fails, give the input's kind `examples`, or use the input in a job of configs/."""
    undrawn = [
        f"{product.name}: {each.name}"
        for product, each in EVERY_INPUT
        if not (each.kind.is_file or random_jobs.can_be_drawn(product, each, files))
    ]
    assert undrawn == []
