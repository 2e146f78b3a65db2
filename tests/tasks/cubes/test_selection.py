"""An exact label wins."""

import numpy as np
import pytest
import xarray as xr

from gridprop import InputError
from gridprop.tasks.cubes.selection import narrowed


def chosen(name, labels, wanted):
    values = xr.DataArray(range(len(labels)), {name: labels}, name="v")
    return narrowed(values, values.to_dataset(), {name: wanted}).values.tolist()


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("frequency", [10.1387, 10.13875]),
        ("r12", np.float32([165.23, 190.61, 190.611])),
        ("r12", ["165.23", "190.61"]),
        ("power_w", [100000.0, 100000.5]),
        ("case", ["all", "west", "West", "a,b"]),
    ],
)
def test_each_label_can_be_chosen(name, labels):
    assert [chosen(name, labels, str(label)) for label in labels] == list(range(len(labels)))


def test_what_is_not_exact():
    assert chosen("case", ["all", "west"], "ALL") == [0, 1]
    assert chosen("case", ["all", "west"], "WEST") == 1
    with pytest.raises(InputError, match=r"any of 10\.1387, 10\.13875"):
        chosen("frequency", [10.1387, 10.13875], "10.13872")
