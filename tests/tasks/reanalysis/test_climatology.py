import numpy as np
import pandas as pd
import pytest
import tomli_w
import xarray as xr


def reanalysis_job(folder, pressure_unit="Pa", temperature=15.0, **table):
    coordinates = {
        "valid_time": pd.date_range("2020-01-30", periods=8, freq="12h"),
        "latitude": [10.0, 0],
        "longitude": [0.0, 10],
    }

    def field(values, unit):
        return xr.DataArray(
            np.broadcast_to(np.reshape(values, (-1, 1, 1)), (8, 2, 2)),
            coordinates,
            attrs={"units": unit},
        )

    fields = {
        "t2m": field(temperature, "degC"),
        "sp": field(1e5, pressure_unit),
        "e": field([8, 12, 8, 12, 20, 20, 20, 20], "hPa"),
    }
    xr.Dataset(fields).to_netcdf(folder / "era.nc")
    table = {
        "file": "era.nc",
        "temperature": "t2m",
        "pressure": "sp",
        "vapour_pressure": "e",
    } | table
    (folder / "job.toml").write_text(
        tomli_w.dumps({"product": "refractivity", "reanalysis": table})
    )


def test_a_reanalysis_becomes_a_climatology(cli, tmp_path):
    reanalysis_job(tmp_path)
    assert cli("run", "job.toml").status == 0
    result = xr.load_dataset("job.nc")
    np.testing.assert_allclose(
        result.nwet.sel(latitude=0, longitude=0), [47.66, 2 * 47.66], atol=0.02
    )
    np.testing.assert_allclose(result.n, result.ndry + result.nwet, rtol=1e-6)
    assert cli("plot", "job.nc", "n", "--month", "feb", "-o", "n.png").status == 0
    reanalysis_job(tmp_path, average="month_and_hour")
    assert cli("run", "job.toml", "--overwrite").status == 0
    assert xr.load_dataset("job.nc").nwet.sel(
        month=1, hour=12, latitude=0, longitude=0
    ) == pytest.approx(1.2 * 47.66, abs=0.02)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pressure_unit": "hPa"}, "Is it in Pa"),
        ({"pressure_unit": "furlongs"}, "has the units 'furlongs'"),
        ({"temperature": [288, 289, 290, 291] * 2}, "temperature_k = 561.15"),
        ({"pressure": "ps"}, "no variable 'ps'"),
    ],
)
def test_a_reanalysis_with_wrong_units_is_refused(refused, tmp_path, change, message):
    reanalysis_job(tmp_path, **change)
    assert message in refused("run", "job.toml")


@pytest.mark.parametrize("average", ["month", "month_and_hour", "hour", "all", "none"])
def test_the_grid_keeps_its_units_and_its_coordinate_system(cli, tmp_path, average):
    reanalysis_job(tmp_path, average=average)
    assert cli("run", "job.toml").status == 0
    assert cli("export", "job.nc", "n", "-o", "out.nc").status == 0
    cube, out = map(xr.load_dataset, ("job.nc", "out.nc"))
    assert (cube.latitude.units, out.lon.units) == ("degrees_north", "degrees_east")
    assert cube.crs.grid_mapping_name == "latitude_longitude"
    assert ("climatology_bounds" in out) == ("month" in average)
