"""What Python's functions take besides the arguments of the commands."""

import pandas as pd
import pytest

import gridprop
from gridprop.tasks.cubes.selection import open_cube
from gridprop.tasks.cubes.text import describe
from gridprop.tasks.plots.colours import Scale


@pytest.fixture
def cube():
    """Galactic noise is 52 − 23 log f by P.372: 52 dB at 1 MHz, and 29 dB at 10 MHz."""
    inputs = {"month": 1, "hour": 12, "frequency_mhz": [1, 10], "variables": "noise_galactic"}
    return gridprop.cube("noise", gridprop.Grid(10, (40, 50), (0, 10)), **inputs)


def test_a_cube_is_written_as_a_table_whether_or_not_it_was_changed(cube, tmp_path):
    made = pd.read_csv(gridprop.write(cube, tmp_path / "made.csv"))
    changed = pd.read_csv(gridprop.write(cube + 1, tmp_path / "changed.csv"))
    assert list(made) == ["frequency", "lat", "lon", "noise_galactic"]
    assert made["noise_galactic"].tolist() == pytest.approx([52] * 4 + [29] * 4, abs=1e-3)
    made["noise_galactic"] += 1
    pd.testing.assert_frame_equal(changed, made, check_dtype=False, atol=1e-3)
    with pytest.raises(gridprop.InputError, match="exists"):
        gridprop.write(cube + 1, tmp_path / "made.csv")


def test_a_dataset_is_viewed(cube, tmp_path):
    gridprop.view(cube.assign_attrs(title="Kept in memory"), path=tmp_path / "page.html")
    assert "Kept in memory" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("given", [{}, {"region": "France", "regions": "Spain"}])
def test_area_takes_one_name_for_its_regions(cube, given):
    with pytest.raises(gridprop.InputError, match="either region or regions"):
        gridprop.area(cube, "noise_galactic", at_least=30, **given)


def test_info_prints_what_the_command_does(capsys):
    gridprop.info()
    assert "Products:\n  hf " in capsys.readouterr().out
    with pytest.raises(gridprop.InputError, match="Did you mean 'noise'"):
        gridprop.info("nois")


@pytest.mark.parametrize("is_older", [False, True])
def test_no_meaning_rests_on_a_long_name(is_older):
    cube = gridprop.cube(
        "hf",
        gridprop.Grid(10, (40, 50), (0, 10)),
        tx="JO22",
        date=["2020-01", "2020-02"],
        hour=12,
        frequency_mhz=[7, 14],
        statistics={"best": ["snr", "mean over date by year", "argmax over frequency"]},
    )
    cube["best"].attrs["long_name"] = cube["year"].attrs["long_name"] = "renamed"
    if is_older:
        cube["best"].attrs["cell_methods"] = cube["best"].attrs.pop("steps")
        del cube["year"].attrs["grouped_from"]
    cube = open_cube(cube)
    assert Scale.suiting(cube["best"], cube, None).classes
    assert describe(cube["best"].isel(year=0)).startswith("2020")
