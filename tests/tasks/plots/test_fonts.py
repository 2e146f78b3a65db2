"""Titles in scripts that the font lacks."""

import pytest

import gridprop


def test_letters_that_the_font_lacks_get_one_warning(tmp_path):
    maps = gridprop.cube("ionosphere", gridprop.Grid(30), month=3, hour=0, r12=100)
    with pytest.warns(gridprop.GridpropWarning, match="font lacks") as caught:
        gridprop.plot(maps, "fof2", path=tmp_path / "a.png", title="北京")
    assert len(caught) == 1
