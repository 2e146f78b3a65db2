"""Folders and patterns stand for their files, as the input `ionosondes` shows."""

import pytest
import xarray as xr

import gridprop

SOUNDING = "station,lat,lon,time,fof2\n{},50,4,2026-09-09T12:00,6.8\n"
PLACE = {"lat": 50, "lon": 4, "hour": 12, "variables": "fof2"}
JOB = """product = "ionosphere"
variables = ["fof2"]
[inputs]
lat = 50
lon = 4
day = "2026-09-09"
hour = 12
"""
pytestmark = pytest.mark.filterwarnings("ignore:.*soundings? of")


def folder_of(folder, *stations):
    folder.mkdir(parents=True)
    for station in stations:
        (folder / f"{station}.csv").write_text(SOUNDING.format(station))
    return folder


def files_read(ionosondes):
    cube = gridprop.cube("ionosphere", day="2026-09-09", ionosondes=ionosondes, **PLACE)
    return sorted(cube.attrs["ionosonde_files"].split(", "))


@pytest.mark.parametrize("typed", ["data", "data/*.csv", "data/here.csv"])
def test_a_command_finds_them_where_it_is_typed(cli, tmp_path, typed):
    folder_of(tmp_path / "data", "here")
    folder_of(tmp_path / "jobs/data", "there")
    (tmp_path / "jobs/job.toml").write_text(JOB)
    assert not cli("run", "jobs/job.toml", "--set", f"ionosondes={typed}", "-o", "out.nc").status
    with xr.open_dataset("out.nc") as cube:
        assert cube.attrs["ionosonde_files"] == "here.csv"


def test_inner_folders_are_named_and_the_advice_reads_them(tmp_path):
    outer = folder_of(tmp_path / "outer", "a")
    folder_of(outer / "inner", "b")
    with pytest.warns(gridprop.GridpropWarning, match="such as inner, are not read"):
        assert files_read(outer) == ["a.csv"]
    assert files_read(outer / "**" / "*") == ["a.csv", "b.csv"]


def test_a_file_of_no_bytes_is_named_and_left_out(tmp_path):
    folder = folder_of(tmp_path / "data", "a")
    (folder / "failed.txt").touch()
    with pytest.warns(gridprop.GridpropWarning, match="failed.txt"):
        assert "a.csv" in files_read(folder)


def test_a_blank_name_is_not_the_current_folder():
    with pytest.raises(gridprop.InputError, match="is not a path"):
        files_read("")
