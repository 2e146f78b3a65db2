"""What Windows and macOS do differently. The same tests run there, and under Wine."""

import gc
import io
import os
import sys
from pathlib import Path

import pytest
import xarray as xr
from cases import write_job

from gridprop.readers.scratch import Scratch

TABLE = "tx,rx,month,hour,r12,frequency_mhz,_name\nIO92,FN31,3,12,100,14.1,Łódź\n"


def test_a_scratch_file_can_be_opened_again_and_then_goes():
    scratch = Scratch()
    (path := scratch.path).write_text("kept")
    assert path.read_text() == "kept"
    del scratch
    gc.collect()
    assert not path.exists()


def test_a_table_from_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode())))
    assert "Łódź" in cli("points", "hf", "-").out


def test_a_cube_whose_path_is_not_ascii(cli, tmp_path):
    assert cli("run", write_job(tmp_path), "-o", "Łódź é.nc").status == 0
    assert "product: hf" in cli("info", "Łódź é.nc").out


def test_an_output_that_is_open_elsewhere_is_kept_and_so_is_the_work(cli, tmp_path, monkeypatch):
    job, replace = write_job(tmp_path), Path.replace
    (tmp_path / "job.nc").write_text("old")

    def as_on_windows(self, target):
        raise PermissionError(13, "Access is denied")

    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", as_on_windows)
    with (tmp_path / "job.nc").open() as held:
        done = cli("run", job, "--overwrite", "-q")
        assert (done.status, "open in another program" in done.err, held.read()) == (1, True, "old")
    monkeypatch.setattr(Path, "replace", replace)
    assert "Resuming: " in cli("run", job, "--overwrite").err
    with xr.open_dataset(tmp_path / "job.nc") as cube:
        assert cube.attrs["product"] == "hf"


def test_a_backslash_that_toml_took_for_a_tab(refused, tmp_path):
    job = Path(tmp_path, write_job(tmp_path))
    job.write_text(job.read_text().replace("[inputs]", '[inputs]\ntx_antenna = "maps\\ten.13"'))
    assert "Write a Windows path with /" in refused("run", job)


@pytest.mark.slow
def test_what_is_printed_into_a_file_is_utf8(spawn):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    printed = spawn("info", "hf", env=environment, text=False).communicate()[0]
    assert "−dBW/Hz" in printed.decode()
