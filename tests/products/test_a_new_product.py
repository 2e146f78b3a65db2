"""The product of docs/extending.md takes one folder, and one name in a list."""

import re
import sys

import pytest
import xarray as xr
from cases import ROOT

import gridprop
from gridprop import products


def test_the_manuals_product_runs_in_a_job_and_in_a_table(cli, tmp_path, monkeypatch):
    manual = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    (tmp_path / "sunlight").mkdir()
    (tmp_path / "sunlight/product.py").write_text(re.findall("```python(.*?)```", manual, re.S)[0])
    monkeypatch.setattr(products, "__path__", [*products.__path__, str(tmp_path)])
    monkeypatch.setattr(products, "NAMES", (*products.NAMES, "sunlight"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    (tmp_path / "job.toml").write_text('product = "sunlight"\n[inputs]\nmonth = 3\nhour = "all"')
    assert cli("run", "job.toml").status == 0
    assert xr.load_dataset("job.nc").sunlight.max() == pytest.approx(1361, rel=1e-3)
    row = gridprop.points("sunlight", {"lat": 58, "lon": 0, "month": 3, "hour": 12, "area_m2": 2})
    assert row.sunlight[0] == pytest.approx(1361, rel=0.02)  # the sun is 60° from the zenith
    assert "area of the panel" in cli("info", "sunlight").out
