"""A calendar day. Expected values are months' results, weighted by hand."""

import numpy as np
import pytest

import gridprop

BACKENDS = ["cpu", "numpy"]
HF = {"tx": "JO22", "rx": "JN58", "frequency_mhz": 7}
PLACE = {"site": "JO22"}
SLANT = {"site": "11.95S 76.87W", "azimuth": 90, "elevation": 20}
# Each has a day, an hour, its month, the other month, and (day + hour/24 − 15.5)/30.4.
MOMENTS = [
    ("2024-03-31", 18, 3, 4, 16.25 / 30.4),
    ("2024-01-02", 6, 1, 12, 13.25 / 30.4),
    ("2024-12-15", 6, 12, 11, 0.25 / 30.4),
    ("2024-12-15", 18, 12, 1, 0.25 / 30.4),
]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("product", "inputs", "names"),
    [
        ("hf", HF, ["mid_fof2", "mid_m3000"]),
        ("ionosphere", PLACE, ["fof2", "m3000", "foes"]),
        ("satellite", SLANT | {"year": 2024, "frequency_mhz": 250}, ["tec", "equatorial_s4"]),
    ],
)
def test_a_day_blends_the_two_nearest_months(product, inputs, names, backend):
    days, hours, months, others, weights = map(list, zip(*MOMENTS, strict=True))

    def rows(**when):
        table = when | {"hour": hours}
        found = gridprop.points(product, table, r12=90, variables=names, backend=backend, **inputs)
        return found[names].to_numpy().T

    expected = (1 - np.array(weights)) * rows(month=months) + weights * rows(month=others)
    np.testing.assert_allclose(rows(day=days), expected, rtol=2e-5, atol=1e-6)
    cube = gridprop.cube(
        product, day=days[2], hour=[6, 18], r12=90, variables=names, precision="float32", **inputs
    )
    np.testing.assert_allclose(cube[names[0]].values.ravel(), expected[0, 2:], rtol=1e-3)
