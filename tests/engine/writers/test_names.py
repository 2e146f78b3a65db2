"""An output neither destroys an input nor lies about what it is."""

import os

import numpy as np
import pytest
import xarray as xr
from cases import SMALL_INPUTS, TYPE_11, write_job

import gridprop


def test_no_file_that_is_read_is_replaced(cli, refused, samples):
    assert cli("run", "make_atlas.toml", "-o", "atlas.nc").status == 0
    assert "an input too" in refused("run", "uses_atlas.toml", "-o", "atlas.nc", "--overwrite")
    cube = gridprop.cube("hf", gridprop.Grid(60), atlas="atlas.nc", **SMALL_INPUTS | {"month": 3})
    for each in (cube, cube.snr.isel(hour=0) + 1):
        with pytest.raises(gridprop.InputError, match="an input too"):
            gridprop.write(each, "atlas.nc", overwrite=True)
    (samples / "whip").write_text(TYPE_11)
    (samples / "in.csv").write_text(
        "tx,rx,month,hour,r12,frequency_mhz,tx_antenna\nJO22,JN61,1,1,1,7,whip"
    )
    assert "an input too" in refused("points", "hf", "in.csv", "-o", "whip", "--overwrite")


def test_replacing_keeps_a_link_and_a_mode(cli, tmp_path):
    (tmp_path / "real.nc").touch(0o600)
    (tmp_path / "link.nc").symlink_to("real.nc")
    assert cli("run", write_job(tmp_path), "-o", "link.nc", "--overwrite").status == 0
    assert (tmp_path / "link.nc").is_symlink()
    assert (tmp_path / "real.nc").stat().st_mode & 0o777 == 0o600
    assert "snr" in xr.load_dataset("real.nc")


def test_a_suffix_does_not_lie(cli, refused, samples):
    assert "gridprop export" in refused("run", "one_map.toml", "-o", "m.tif")
    assert ".csv" in refused("points", "ionosphere", "foes.csv", "-o", "out.xlsx")
    assert cli("run", "one_map.toml", "-o", "m.v2").status == 0


@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.filterwarnings("ignore:basic_muf goes beyond")
def test_a_cube_in_another_unit_is_not_spoilt_by_packing(tmp_path, factor):
    cube = gridprop.cube("hf", gridprop.Grid(60), variables="basic_muf", **SMALL_INPUTS)
    cube["basic_muf"] = cube.basic_muf * factor
    stored = xr.load_dataset(gridprop.write(cube, tmp_path / "out.nc", precision="packed"))
    np.testing.assert_allclose(stored.basic_muf, cube.basic_muf, rtol=1e-6)


def test_a_latin_1_folder_and_an_array_with_no_name(cli, tmp_path):
    folder = tmp_path / os.fsdecode(b"caf\xe9")
    folder.mkdir()
    assert cli("run", write_job(folder), "-o", folder / "out.nc", "-q").status == 0
    assert "snr" in cli("info", folder / "out.nc").out
    assert xr.load_dataarray(gridprop.write(xr.DataArray([1.5]), tmp_path / "x.nc")).item() == 1.5
