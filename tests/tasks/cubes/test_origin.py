import pytest
from cases import SMALL_INPUTS

import gridprop
from gridprop.tasks.cubes.origin import goes_the_long_way


@pytest.mark.parametrize("given", [True, 1, "yes", "TRUE", False, "no", None])
def test_the_long_path_in_any_spelling(given):
    cube = gridprop.cube("hf", gridprop.Grid(60), long_path=given, **SMALL_INPUTS)
    assert goes_the_long_way(cube) == (given not in (False, "no", None))


def test_an_empty_selection_is_refused(tmp_path):
    empty = gridprop.cube("hf", gridprop.Grid(30), **SMALL_INPUTS).sel(lat=slice(60, 30))
    with pytest.raises(gridprop.InputError, match="no lat left"):
        gridprop.export(empty, "snr", tmp_path / "out.tif")
    with pytest.raises(gridprop.InputError, match="no lat left"):
        gridprop.area(empty, "snr", at_least=10, region="Spain")
