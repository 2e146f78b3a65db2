"""A product that can make nothing without a frequency says so."""

import pytest

import gridprop


@pytest.mark.parametrize("variables", ["all", None])
def test_the_frequency_is_named(variables):
    with pytest.raises(gridprop.InputError, match="noise needs frequency_mhz"):
        gridprop.cube("noise", gridprop.Grid(30), variables=variables, month=1, hour=0)
