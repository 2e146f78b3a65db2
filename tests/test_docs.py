"""The docs' commands run, their tables are the code's, and their links lead somewhere."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import ROOT

from gridprop import __version__
from gridprop.backends.interface import kernel_folder
from gridprop.cli import main
from gridprop.cli.examples import EXAMPLES
from gridprop.cli.parser import COMMANDS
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


def check_outputs(script, folder):
    shell(script, folder)
    named = re.findall(r" -o (\S+)", script)
    assert named
    assert [name for name in named if (folder / name).stat().st_size < 100] == []


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("page", ["coverage", "antennas", *PRODUCTS])
def test_the_commands_of_a_page(page, tmp_path):
    if page == "coverage" and not (shutil.which("gdalwarp") and shutil.which("cdo")):
        pytest.skip("there is no GDAL or no CDO")
    check_outputs("\n".join(blocks(ROOT / f"docs/{page}.md", "sh")), tmp_path)


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize(
    "recipe", blocks(ROOT / "docs/recipes.md", "sh"), ids=lambda r: r.split()[2]
)
def test_each_recipe_stands_alone(recipe, tmp_path):
    check_outputs(recipe, tmp_path)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_each_help_ends_with_its_example(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert capsys.readouterr().out.splitlines()[-1].startswith(f"  gridprop {command}")


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("command", EXAMPLES)
def test_each_example_runs_and_warns_of_nothing(command, tmp_path, capfd):
    shell("\n".join(EXAMPLES[command]), tmp_path)
    assert "warning" not in capfd.readouterr().err


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")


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
def test_each_page_ends_with_its_products_tables(product):
    """`python -m tools.tables` brings them up to date."""
    tables_of = runpy.run_path(ROOT / "tools/tables.py")["tables_of"]
    assert (ROOT / f"docs/{product}.md").read_text(encoding="utf-8").endswith(tables_of(product))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_each_header_of_physics_has_its_python_twin():
    # These are an entry, and two shortcuts that are tested against the plain way.
    without_twin = {"p531/satellite", "p531/quartic", "p533/reach"}
    headers = {
        h.relative_to(kernel_folder()).with_suffix("").as_posix()
        for h in kernel_folder().glob("*/*.h")
    }
    physics = {name for name in headers if not name.startswith(("lanes", "cpu"))} - without_twin
    assert len(physics) > 25
    assert [name for name in physics if not (ROOT / f"gridprop/{name}.py").exists()] == []
