"""Job files: bad ones, and good ones as people really write them."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr
from cases import ROOT, SMALL_INPUTS, write_job

import gridprop
from gridprop import backends
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.runs.fingerprint import digest_of


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inputs": {"tx_lat": 95}}, "tx_lat = 95 is outside -90 to 90"),
        ({"inputs": {"tx_lat": float("nan")}}, "tx_lat = nan is not a number"),
        ({"inputs": {"tx_lat": True}}, "is not a number"),
        ({"inputs": {"tx_lon": None}}, "needs tx_lon"),
        ({"inputs": {"tx_lat": None, "tx_lon": None}}, "one fixed end"),
        ({"inputs": {"tx": "JO22"}}, "Give tx_lat or tx, not both"),
        ({"inputs": {"rx_lat": 0, "rx_lon": 0}}, "The grid supplies"),
        ({"inputs": {"powr_kw": 1}}, "Did you mean 'power_kw'"),
        ({"inputs": {"power_kw": 0}}, "power_kw = 0 is outside"),
        ({"inputs": {"power_kw": [1, [2]]}}, "is not a number"),
        ({"inputs": {"month": []}}, "month is an empty list"),
        ({"inputs": {"month": [[1]]}}, "not a number"),
        ({"inputs": {"hour": 1.5}}, "not a whole number"),
        ({"inputs": {"sunspots_v2": 150}}, "Give r12 or sunspots_v2, not both"),
        (
            {"inputs": {"frequency_mhz": [7.1, 14100]}},
            "14100 is outside 1.6 to 30 MHz. If that is in kHz, give 14.1",
        ),
        ({"inputs": {"frequency_mhz": 1.5}}, "outside 1.6 to 30"),
        ({"inputs": {"noise": "rurall"}}, "Did you mean 'rural'"),
        ({"inputs": {"tx_antenna": "dipol"}}, "Did you mean 'dipole'"),
        ({"inputs": {"tx_antenna": ["dipole", "dipol"]}}, "tx_antenna"),
        ({"inputs": {"variables": ["snr"]}}, "belongs at the top"),
        ({"inputs": {"date": "2026-06"}}, "Give date or month"),
        ({"step": 0}, "step = 0 is outside"),
        ({"step": 1e-9}, "step = 1e-09 is outside"),
        ({"step": 0.002}, "The limit is 1,000,000,000"),
        (
            {
                "step": 0.01,
                "inputs": {"month": "all", "hour": "all", "frequency_mhz": list(range(2, 30))},
            },
            "cells. The limit",
        ),
        ({"grid": {"stepp": 1}}, "Did you mean 'step'"),
        ({"grid": {"lat": [10, 0]}}, "south to north"),
        ({"grid": {"lat": 10}}, "must be a pair"),
        ({"grid": 5}, "must be a table"),
        ({"product": "vhf"}, "Did you mean 'hf'"),
        ({"variables": ["snrr"]}, "Did you mean 'snr'"),
        ({"variables": []}, "empty list"),
        ({"variables": 3}, "not a list"),
        ({"precision": "double"}, "Choose from packed, float32"),
        ({"r12": 3}, "belongs under [inputs]"),
    ],
)
def test_bad_jobs(refused, tmp_path, changes, message):
    assert message in refused("run", write_job(tmp_path, **changes))


def test_files_that_are_not_jobs(refused, tmp_path):
    assert "does not exist" in refused("run", "gone.toml")
    for content, message in [
        (b'product = "hf"\nstep 1', "line 2, column 6"),
        (b"\0\1\2" * 99, "not a text file"),
        (b" " * 2**21, "limit"),
    ]:
        (tmp_path / "job.toml").write_bytes(content)
        assert message in refused("run", "job.toml")


def test_a_job_that_cannot_fit_the_disk(refused, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: type("Usage", (), {"free": 10**6}))
    assert "its disk has 1.0 MB free" in refused("run", write_job(tmp_path, step=0.5))


def test_backends_that_are_missing(cli, refused, tmp_path, monkeypatch):
    assert "numpy backend alone" in refused(
        "run", write_job(tmp_path, inputs={"method": "iturhfprop"}), "--backend", "cpu"
    )
    assert "on numpy" in cli("run", "job.toml", "--dry-run").out
    monkeypatch.setattr(backends, "probe", lambda name: f"no {name} today.")
    assert "no cuda today" in refused("run", write_job(tmp_path), "--backend", "cuda")
    assert (
        cli("run", "job.toml").err.count(
            "Running on NumPy, which is many times slower, because no cpu today"
        )
        == 1
    )


def test_below_2_mhz_warns_once(cli, tmp_path):
    result = cli("run", write_job(tmp_path, inputs={"frequency_mhz": 1.8}), "-q")
    assert (result.status, len(result.err.splitlines())) == (0, 1)
    assert "below 2 MHz" in result.err


CLEAN = """\
product = "hf"
compress = true
[grid]
step = 22.5
[inputs]
tx_lat = 52.5
tx_lon = -1.0
month = [3, 6]
hour = 12
r12 = 100
frequency_mhz = [7.1, 14.1]
noise = "quiet_rural"
"""


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
        f"# Tromsø\n{CLEAN}".encode("cp1252"),
        *(
            CLEAN.replace(old, new).encode()
            for old, new in [
                ("\n", "  \r\n\r\n"),
                ("product", "Our summer schedule\n\nProduct"),
                ("[inputs]\ntx_lat", "[Inputs]\n  TX_Lat"),
                ("[3, 6]", '["June", " mar "]'),
                ("52.5", "52,5"),
                ("52.5", '"52N30"'),
                ("[7.1, 14.1]", "[7,1; 14,1]"),
                ('"quiet_rural"', "“Quiet Rural”"),
                ("true", "True"),
            ]
        ),
    ],
)
def test_jobs_as_people_save_them(tmp_path, content):
    def meaning(text):
        (tmp_path / "job.toml").write_bytes(text)
        job = JobFile.read(tmp_path / "job.toml").job()
        return digest_of(job.constants, job.grid, job.outer, job.inner)

    assert (
        meaning(content) == meaning(CLEAN.encode()) != meaning(CLEAN.replace("100", "101").encode())
    )


def test_longitudes_to_360():
    west, east = (
        gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS | {"tx_lon": lon})
        for lon in (-1, 359)
    )
    xr.testing.assert_equal(west, east)


SILSO = (
    "2025 11 2025.873  120.0  9.1  900\n2025 12 2025.958  100.0 9.0 901 *\n"
    "2026 01 2026.042   -1.0 -1.0 -1 *\n"
)
SWPC = [
    {"time-tag": "2025-11", "ssn": 3, "smoothed_ssn": 120.0},
    {"time-tag": "2025-12", "smoothed_ssn": -1, "predicted_ssn": 100},
    {"time-tag": "2026-01", "smoothed_ssn": -1.0},
]


@pytest.mark.parametrize(
    "content",
    [
        SILSO,
        "Sunspots\n"
        + "\r\n".join(";".join(line.replace(".", ",").split()) for line in SILSO.splitlines()),
        json.dumps(SWPC),
    ],
)
def test_dates(cli, refused, tmp_path, content):
    (tmp_path / "sn.txt").write_text(content)
    dated = {"month": None, "r12": None, "sunspot_file": "sn.txt"}
    assert (
        cli(
            "run",
            write_job(
                tmp_path, inputs=dated | {"date": ["2025-11", "2025-12"]}, precision="float32"
            ),
        ).status
        == 0
    )
    cube = xr.load_dataset("job.nc")
    assert (list(cube.month), list(cube.r12), list(cube.sunspots_v2)) == (
        [11, 12],
        [72, 60],
        [120, 100],
    )
    expected = gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS | {"month": 12, "r12": 60})
    np.testing.assert_array_equal(cube.snr.sel(date=["2025-12"]), expected.snr)
    assert cli("plot", "job.nc", "snr", "--date", "2025-12", "-o", "map.png").status == 0
    assert (
        cli("plot", "job.nc", "snr", "--month", "11", "--at", "JO22", "-o", "chart.png").status == 0
    )
    assert "number for 2026-01" in refused(
        "run", write_job(tmp_path, "late.toml", inputs=dated | {"date": "2026-01"})
    )
    assert "must be a month" in refused(
        "run", write_job(tmp_path, "late.toml", inputs=dated | {"date": "2025-13"})
    )
    assert "Give date or r12" in refused(
        "run", write_job(tmp_path, "late.toml", inputs=dated | {"date": "2025-11", "r12": 4})
    )


def test_a_bad_row_of_sunspots_is_named(tmp_path):
    (tmp_path / "sn.txt").write_text(SILSO.replace("100.0", "1OO"))
    with pytest.raises(gridprop.InputError, match="line 2"):
        gridprop.cube("ionosphere", date="2025-11", sunspot_file=tmp_path / "sn.txt", hour=0)


@pytest.mark.parametrize(
    "job", sorted((ROOT / "configs").glob("*.toml")), ids=lambda path: path.stem
)
def test_every_sample_job_is_valid(cli, tmp_path, job):
    result = cli("run", job, "--dry-run")
    # A job always counts its soundings.
    warnings = [line for line in result.err.splitlines() if " soundings of " not in line]
    assert (result.status, warnings) == (0, [])
    assert all(word in result.out for word in ("cells", "tile", "size", "memory"))
    assert ("187,660,800 cells" in result.out) == (job.stem == "world")
    assert not list(tmp_path.iterdir())
