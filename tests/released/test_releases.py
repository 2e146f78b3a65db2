"""What was released keeps working. Never remake a release's files: they stand for users' own."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from cases import write_job
from released.interface import describe

from gridprop.products import PRODUCTS

HERE = Path(__file__).parent
CUBES = sorted(HERE.glob("*/*.nc"))


def breaks(old, new, where=""):
    """Anything may be added but a required argument, and what was required may become optional."""
    if not isinstance(old, dict):
        return [] if repr(old) == repr(new) else [f"{where} was {old!r}, and is {new!r}"]
    if old.get("required") and not new["required"]:
        new = new | {"required": True, "default": old["default"]}
    found = [f"{where}/{key} is gone" for key in old if key not in new]
    if where.endswith("/arguments"):
        found += [f"{where}/{k} is needed" for k in new if k not in old and new[k]["required"]]
    for key in old.keys() & new.keys():
        found += breaks(old[key], new[key], f"{where}/{key}")
    return found


@pytest.mark.parametrize(
    "pinned", sorted(HERE.glob("*/interface.json")), ids=lambda p: p.parent.name
)
def test_the_interface_is_kept(pinned):
    assert breaks(json.loads(pinned.read_text()), describe()) == []


def test_the_check_sees_a_break():
    old, new = describe(), describe()
    del new["commands"]["run"]["arguments"]["--workers"]
    new["products"]["hf"]["arguments"]["power_kw"]["default"] = 2
    new["python"]["gridprop.write"]["arguments"]["more"] = {"required": True}
    assert len(breaks(old, new)) == 3


@pytest.mark.parametrize("release", sorted({path.parent.name for path in CUBES}))
def test_every_released_product_has_a_stored_cube(release):
    pinned = json.loads((HERE / release / "interface.json").read_text())
    assert {path.stem for path in (HERE / release).glob("*.nc")} >= set(pinned["products"])


@pytest.mark.parametrize("path", CUBES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_cube_opens_and_its_job_gives_it_again(cli, path):
    stored = xr.load_dataset(path)
    assert stored.attrs["format_version"] == tomllib.loads(stored.attrs["job"])["format_version"]
    assert cli("run", path.with_suffix(".toml"), "-o", "new.nc").status == 0
    new = xr.load_dataset("new.nc")
    assert list(new.data_vars) == list(stored.data_vars)
    for name, values in stored.variables.items():
        assert (new[name].dims, new[name].attrs.get("units")) == (
            values.dims,
            values.attrs.get("units"),
        )
        if name in stored.coords:
            np.testing.assert_array_equal(new[name], values)
        else:
            declared = PRODUCTS[stored.attrs["product"]].variable_by_name.get(name)
            step = (declared and declared.resolution) or 0  # a statistic is stored as it is
            rtol, atol = 1e-4, 1.1 * step
            if stored.attrs["product"] == "satellite":
                # The kernel interpolates along a slant path, within the manual's 0.16 %.
                # For what passes through zero, that is a share of the peak.
                rtol = 1.6e-3
                atol += rtol * float(abs(values).max()) * bool(values.min() < 0 < values.max())
            np.testing.assert_allclose(new[name], values, rtol=rtol, atol=atol, err_msg=name)
    assert stored.attrs["product"] in cli("info", path).out
    assert cli("plot", path, next(iter(stored.data_vars)), "-o", "old.png").status == 0


def test_a_later_format_is_refused(refused, tmp_path):
    xr.load_dataset(HERE / "0.1.0/hf.nc").assign_attrs(format_version=2).to_netcdf(
        tmp_path / "later.nc"
    )
    assert "newer gridprop" in refused("info", "later.nc")
    assert "newer gridprop" in refused("run", write_job(tmp_path, format_version=2))
