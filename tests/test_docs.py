"""The docs' commands run, their tables are the code's, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import ROOT

from gridprop.backends.interface import kernel_folder
from gridprop.declare.reference import reference_tables
from gridprop.products import PRODUCTS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def shell(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shutil.copytree(ROOT / "configs", folder / "configs")
    subprocess.run(["bash", "-ec", script], cwd=folder, env=os.environ | {"PATH": path}, check=True)


@pytest.mark.slow
@pytest.mark.long
def test_the_tutorial(tmp_path):
    shell("\n".join(blocks(ROOT / "docs/first-map.md", "sh")), tmp_path)
    assert {path.suffix for path in tmp_path.iterdir()} >= {".nc", ".png", ".gif", ".csv"}


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("coverage", "shares.csv served.geojson mercator.tif means.nc"),
        ("network", "servers.png day.csv channels.csv"),
        ("statistics", "hours_open.png plans.csv published.nc climate.png together.png margin.png"),
        ("lfmf", "mf_coverage.png"),
        ("satellite", "scintillation.png"),
        ("refractivity", "n0.png"),
        ("antennas", "antenna.png antenna.csv"),
    ],
)
def test_the_commands_of_a_page(page, made, tmp_path):
    if page == "coverage" and not (shutil.which("gdalwarp") and shutil.which("cdo")):
        pytest.skip("there is no GDAL or no CDO")
    shell("\n".join(blocks(ROOT / f"docs/{page}.md", "sh")), tmp_path)
    assert all((tmp_path / name).stat().st_size > 200 for name in made.split())


@pytest.mark.slow
def test_the_readmes_first_command_ends_with_a_picture(tmp_path):
    command = blocks(PAGES[0], "sh")[0]
    shell(command[command.index("gridprop run") :], tmp_path)
    with xr.open_dataset(tmp_path / "world.nc") as world:
        assert (world.snr.size, world.attrs["backend"]) in (
            (187_660_800, "cpu"),
            (187_660_800, "cuda"),
        )
    assert (tmp_path / "world.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "world.nc").unlink()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    time = {"time": pd.date_range("2020-01-01", periods=3, freq="20D")}
    fields = {"t2m": (288.0, "K"), "d2m": (280.0, "K"), "sp": (1e5, "Pa")}
    xr.Dataset(
        {n: ("time", np.full(3, v), {"units": u}) for n, (v, u) in fields.items()}, time
    ).to_netcdf("era5.nc")
    exec("\n".join(blocks(page, "python")), {})


@pytest.mark.parametrize("product", PRODUCTS)
def test_each_page_has_its_products_tables(product):
    """To bring a page up to date, paste in what `gridprop info PRODUCT` prints."""
    assert reference_tables(PRODUCTS[product]) in (ROOT / f"docs/{product}.md").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_each_header_of_physics_has_its_python_twin():
    entry_only = {"p531/satellite"}
    headers = {
        h.relative_to(kernel_folder()).with_suffix("").as_posix()
        for h in kernel_folder().glob("*/*.h")
    }
    physics = {name for name in headers if not name.startswith(("lanes", "cpu"))} - entry_only
    assert len(physics) > 25
    assert [name for name in physics if not (ROOT / f"gridprop/{name}.py").exists()] == []
