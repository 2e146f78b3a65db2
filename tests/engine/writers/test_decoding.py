"""Attributes by which a reader changes the stored numbers."""

import pytest

import gridprop


@pytest.fixture(params=["lazy", "loaded"])
def cube(request):
    cube = gridprop.cube(
        "ionosphere", gridprop.Grid(30), variables=["fof2"], month=1, hour=0, r12=9
    )
    return cube.load() if request.param == "loaded" else cube


@pytest.mark.parametrize("name", ["scale_factor", "add_offset"])
def test_scaling_is_warned_of(cube, name, tmp_path):
    cube["fof2"].attrs[name] = 2.0
    with pytest.warns(gridprop.GridpropWarning, match=f"{name} = 2.0 of fof2"):
        gridprop.write(cube, tmp_path / "a.nc")


@pytest.mark.parametrize("name", ["_FillValue", "missing_value", "scale_factor"])
def test_text_is_refused(cube, name, tmp_path):
    cube["fof2"].attrs[name] = "x"
    with pytest.raises(gridprop.InputError, match="must be a number"):
        gridprop.write(cube, tmp_path / "a.zarr")
