"""Fields whose variables lie on different pressure levels."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

pytestmark = pytest.mark.usefixtures("samples")


def test_two_axes_of_levels_become_one(cli, tmp_path):
    """The values are eqs. (2), (8) and (9) of P.453-14, as the package itur 0.4.0 gives them."""
    assert "3 levels that lev and lev2 share" in cli("run", "two_level_axes.toml", "-o", "n.nc").err
    n = xr.load_dataset(tmp_path / "n.nc")["n"]
    assert "lev2" not in n.dims
    first = n.isel({name: 0 for name in n.dims if name != "lev"})
    np.testing.assert_allclose(first.sel(lev=[1000, 700, 300]), [376.49, 220.37, 96.78], atol=0.02)


def test_levels_in_files_of_their_own(cli, tmp_path):
    """The value is that of the test above."""
    fields = xr.load_dataset("two_level_axes.nc")
    for name, each in fields.items():
        each.rename({"lev2": "lev"} if "lev2" in each.dims else {}).to_netcdf(f"part_{name}.nc")
    job = Path("two_level_axes.toml")
    job.write_text(job.read_text().replace("two_level_axes.nc", "part_*.nc"))
    assert "only the 3 levels" in cli("run", job, "-o", "n.nc").err
    assert xr.load_dataset("n.nc")["n"].sel(lev=300).values.flat[0] == pytest.approx(96.78, 1e-3)
