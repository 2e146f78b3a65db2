"""Whatever a name or an attribute is, it is read back or refused."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from cases import write_job

import gridprop

NAMES = [
    "S/N",
    "",
    ".",
    "..",
    "a\\b",
    "a\0b",
    "a\nb",
    " a ",
    "é°",
    "x" * 300,
    "zarr.json",
    "\udce9",
]
NAMES += ["_nc4_non_coord_a", "NAME", "CLASS", "DIMENSION_LIST", "_NCProperties", "_Format"]
PLACES = {
    "variable": lambda name: xr.Dataset({name: ("x", [1.0])}),
    "coordinate": lambda name: xr.Dataset({"v": (name, [1.0])}, {name: [2]}),
    "dimension": lambda name: xr.Dataset({"v": (name, [1.0])}),
    "attribute": lambda name: xr.Dataset({"v": ("x", [1.0], {name: "a"})}, attrs={name: "b"}),
}


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("place", PLACES)
def test_a_name_is_kept_or_refused(place, suffix, tmp_path):
    kept = []
    for number, name in enumerate(NAMES):
        cube, path = PLACES[place](name), tmp_path / f"{number}{suffix}"
        try:
            gridprop.write(cube, path)
        except (gridprop.InputError, gridprop.GridpropWarning):  # a warning is raised in tests
            continue
        xr.testing.assert_identical(xr.load_dataset(path), cube)
        kept.append(path)
    assert len(kept) >= 3 and set(tmp_path.iterdir()) == set(kept)


def test_values_of_attributes(tmp_path):
    attributes = {"yes": True, "none": None, "words": np.array(["a", "bc"])}
    cube = xr.Dataset({"v": ("x", [1.0], attributes)}, attrs=attributes)
    with pytest.warns(gridprop.GridpropWarning, match="none is None"):
        stored = xr.load_dataset(gridprop.write(cube, tmp_path / "a.nc"))
    assert stored.attrs == stored.v.attrs == {"yes": "true", "words": ["a", "bc"]}
    stored = xr.load_dataset(gridprop.write(cube, tmp_path / "a.zarr"))
    assert stored.attrs == {"yes": True, "none": None, "words": ["a", "bc"]}
    refused = [(".nc", odd) for odd in ({"a": 1}, [[1], [2]], [1, "a"], "a\0b", Path(), 2**70)]
    for suffix, odd in [*refused, (".zarr", Path()), (".zarr", np.datetime64("2020-01-01"))]:
        with pytest.raises(gridprop.InputError, match="attribute odd"):
            gridprop.write(xr.Dataset(attrs={"odd": odd}), tmp_path / f"b{suffix}")


def test_a_job_with_an_attribute_that_netcdf_reserves(cli, refused, tmp_path):
    job = write_job(tmp_path, attributes={"NAME": "Our study"})
    before = set(tmp_path.iterdir())
    assert "attribute 'NAME'" in refused("run", job, "-o", "a.nc", "-q")
    assert set(tmp_path.iterdir()) == before
    assert cli("run", job, "-o", "a.zarr").status == 0
