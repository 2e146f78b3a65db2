"""Values as Python programs and typed job files have them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import SMALL_INPUTS

import gridprop

JOB = 'product = "hf"\n[inputs]\ntx = "JO22"\nrx = "JN61"\nr12 = 100\n'


def frequencies(given):
    return gridprop.cube("hf", **SMALL_INPUTS | {"frequency_mhz": given}).frequency.values.tolist()


@pytest.mark.parametrize("kind", [pd.Series, pd.Index, xr.DataArray, np.float32])
def test_any_array_is_a_list(kind):
    assert frequencies(kind([7.1, 14.1])) == [7.1, 14.1]


def test_single_values_and_steps_that_overshoot():
    assert frequencies(np.array(14.1)) == frequencies(xr.DataArray(np.float32(14.1))) == [14.1]
    assert frequencies(np.arange(2, 30.1, 0.1)) == [tenths / 10 for tenths in range(20, 301)]


def test_numbers_that_toml_forbids(cli, tmp_path):
    lines = "month = 03\nhour = [00, 06, 1200]\nfrequency_mhz = [\n07.1, 14.,\n]\npower_kw = .1\n"
    (tmp_path / "job.toml").write_text(JOB + lines.replace("1200", "0900"))
    assert cli("run", "job.toml").status == 0
    cube = xr.load_dataset("job.nc")
    assert [cube[name].values.tolist() for name in ("month", "hour", "frequency")] == [
        [3],
        [0, 6, 9],
        [7.1, 14],
    ]
    assert "power_kw = 0.1" in cube.job


@pytest.mark.parametrize(
    "lines", ["frequency_mhz = [3,6, 14,2]", "frequency_mhz = [14,2]\npower_kw = 0,5"]
)
def test_a_list_that_may_have_decimal_commas(refused, tmp_path, lines):
    (tmp_path / "job.toml").write_text(f"{JOB}month = [1,2, 7,8]\nhour = 1\n{lines}\n")
    assert "line 8: the commas in frequency_mhz" in refused("run", "job.toml")


@pytest.mark.parametrize("form", ["{}", "[{}]", "1,{}", "{{start=1, stop={}, step=1}}"])
@pytest.mark.parametrize("number", ["9" * 5000, "9_" * 5000 + "9", "0x" + "f" * 5000], ids=len)
def test_a_number_of_thousands_of_digits(form, number, refused, tmp_path):
    job, typed = tmp_path / "job.toml", form.format(number)
    job.write_text(f"{JOB}month = 1\nhour = 1\nfrequency_mhz = 7\n")
    assert "300 digits" in refused("run", job, "--set", f"power_w={typed}")
    job.write_text(f"{job.read_text()}power_w = {typed}")
    refused("run", job)


@pytest.mark.parametrize("name", ["power_kw", "tx_antenna", "tile_points", "cases"])
def test_such_a_number_from_python(name):
    with pytest.raises(gridprop.InputError, match="300 digits"):
        gridprop.cube("hf", **SMALL_INPUTS | {name: 10**5000})
