import numpy as np
import pytest
from cases import SMALL_INPUTS

import gridprop


@pytest.mark.parametrize(
    ("grid", "lat", "lon"),
    [
        (gridprop.Grid(90), [-90, 0, 90], [-180, -90, 0, 90]),
        (gridprop.Grid(10, (0, 15), (170, -165)), [0, 10], [170, 180, 190]),
        (gridprop.Grid(0.1, (0, 0.3), (359.9, 0.1)), [0, 0.1, 0.2, 0.3], [-0.1, 0, 0.1]),
        (gridprop.Grid(120, (5, 5), (0, 360)), [5], [0, 120, 240]),
    ],
)
def test_grids(grid, lat, lon):
    assert (list(grid.latitudes), list(grid.longitudes)) == (lat, lon)


def test_a_grid_across_the_date_line_is_part_of_the_world():
    world, pacific = (
        gridprop.cube("hf", gridprop.Grid(30, lon=lon), **SMALL_INPUTS).snr
        for lon in ((-180, 180), (150, -150))
    )
    np.testing.assert_array_equal(pacific, world.sel(lon=[150, -180, -150]))
