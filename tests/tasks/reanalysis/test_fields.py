"""Reanalyses as the archives serve them."""

import zipfile

import numpy as np
import pytest
import xarray as xr

from gridprop.readers.netcdf_classic import stated_length


@pytest.fixture
def monthly(cli, samples):
    def run(file):
        text = (samples / "cut3u.toml").read_text().replace("'cut3u.nc'", repr(file))
        (samples / "job.toml").write_text(text)
        result = cli("run", "job.toml", "--overwrite")
        assert result.status == 0, result.err
        return xr.load_dataset("job.nc").n

    return run


def test_the_fields_are_never_replaced_by_the_output(refused, monthly):
    monthly("whole_of_cut3u.nc")
    assert "is an input too" in refused("run", "job.toml", "-o", "whole_of_cut3u.nc", "--overwrite")


def test_a_file_cut_short_and_a_zip(refused, monthly):
    assert "incomplete" in refused("run", "cut3u.toml", "-o", "out.nc")
    with zipfile.ZipFile("download.nc", "w") as archive:
        archive.write("whole_of_cut3u.nc")
    whole = monthly("whole_of_cut3u.nc")
    assert monthly("download.nc").equals(whole)
    with zipfile.ZipFile("parts.zip", "w") as archive:
        for name, field in xr.load_dataset("whole_of_cut3u.nc").items():
            field.to_netcdf(f"{name}.nc")
            archive.write(f"{name}.nc")
    np.testing.assert_allclose(monthly("parts.zip"), whole, rtol=1e-6)


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("unlimited", [[], ["time"]])
def test_the_header_states_the_length(samples, form, unlimited):
    fields = xr.load_dataset(samples / "whole_of_cut3u.nc", decode_times=False)
    fields.to_netcdf(samples / "x.nc", format=form, engine="netcdf4", unlimited_dims=unlimited)
    with (samples / "x.nc").open("rb") as file:
        assert 0 <= (samples / "x.nc").stat().st_size - stated_length(file) < 4


def test_final_and_preliminary_data_are_merged(monthly):
    n = monthly("old_expver.nc")
    assert n.dims == ("month", "latitude", "longitude")
    assert n.notnull().all()
    assert np.abs(n - 320.65).min() < 0.01


def test_several_files_and_other_ways_to_count_time(monthly):
    whole, fields = monthly("whole_of_cut3u.nc"), xr.load_dataset("whole_of_cut3u.nc")
    fields.isel(time=slice(5)).to_netcdf("part1.nc")
    fields.isel(time=slice(5, None)).to_netcdf("part2.nc")
    days = fields.time.dt.strftime("%Y%m%d").astype(int).values
    fields.rename(time="date").assign_coords(date=days).drop_encoding().to_netcdf("dates.nc")
    for file in (["part2.nc", "part1.nc"], "part?.nc", "dates.nc"):
        np.testing.assert_allclose(monthly(file), whole, rtol=1e-6)
    assert monthly("months_since.nc").month.values.tolist() == list(range(1, 13))
    assert monthly("time_step.nc").dims == whole.dims
