"""Impossible values and time bounds in reanalyses."""

import numpy as np
import pytest
import xarray as xr

pytestmark = pytest.mark.usefixtures("samples")
# The package itur 0.4.0 gives these for 295 and 298 K, at 1000 hPa and 80 %.
JUNE_AND_JULY = [353.35, 366.47]


@pytest.mark.parametrize("calendar", ["noleap", "standard"])
@pytest.mark.parametrize("average", ["month", "month_and_hour", "none"])
def test_bounds_decide_the_month(cli, samples, calendar, average):
    fields = xr.load_dataset("stamped_at_month_end.nc", decode_times=False)
    fields["time"].attrs |= {"calendar": calendar, "units": "days since 2001-01-01"}
    fields.to_netcdf("stamped_at_month_end.nc")
    job = samples / "month_end.toml"
    job.write_text(f'{job.read_text()}\naverage = "{average}"\n')
    assert cli("run", job).status == 0
    n = xr.load_dataset("month_end.nc")["n"].isel(lat=0, lon=0).squeeze()
    months = n["time"].dt.month if average == "none" else n["month"]
    np.testing.assert_allclose(n.values[months.isin([6, 7])], JUNE_AND_JULY, atol=0.02)


def test_grams_are_a_unit(cli):
    assert cli("run", "grams.toml").status == 0


def test_one_foggy_cell_is_missing_and_is_located(cli):
    """The fields are the same at all times, so the mean of the others equals its neighbour's."""
    said = cli("run", "foggy.toml").err
    assert "1 impossible value" in said
    assert "2024-01-01 12:00:00, latitude 60, longitude 180" in said
    n = xr.load_dataset("foggy.nc")["n"].sel(latitude=60)
    np.testing.assert_allclose(n.sel(longitude=180), n.sel(longitude=0), rtol=1e-6)
    assert cli("run", "foggy.toml", "--dry-run").status == 0
