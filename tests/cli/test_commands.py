import os
import subprocess
import sys

import pytest
from cases import write_job


def test_help_imports_nothing_heavy():
    script = (
        "import sys, gridprop.cli as c; c.build_parser().format_help(); "
        "print({'numpy', 'xarray', 'dask'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_info(cli):
    assert "which auto takes" in cli("info").out
    assert "| `frequency_mhz` | frequency | 1.6 to 30 MHz" in cli("info", "hf").out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "nowhere/out.nc"], "no folder nowhere"),
        (["-o", "."], "is a folder"),
        (["-o", "job.toml/out.nc"], "cannot be written"),
        (["-o", "x" * 300 + ".nc"], "cannot be written"),
        (["-o", "job.toml", "--overwrite"], "is an input too"),
        (["-o", "taken.nc"], "Give --overwrite"),
        (["-o", "mine.zarr", "--overwrite"], "is a folder"),
        (["--workers", "0"], "workers = 0"),
        (["--workers", "many"], "invalid int"),
        (["--backend", "gpu"], "not known"),
    ],
)
def test_bad_flags(refused, tmp_path, flags, message):
    (tmp_path / "taken.nc").write_text("precious")
    (tmp_path / "mine.zarr").mkdir()
    assert message in refused("run", write_job(tmp_path), *flags)


def test_an_ascii_locale_prints_what_it_can(spawn):
    process = spawn("info", "hf", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "?dBW/Hz" in process.communicate()[0]
