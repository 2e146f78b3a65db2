"""The typed object that a product receives."""

import numpy as np

from gridprop.declare.inputs import Shape
from gridprop.products import PRODUCTS

HF = PRODUCTS["hf"]


def test_a_fields_type_says_its_shape_and_a_group_its_prefix():
    shapes = {name: HF.input_by_name[name].shape for name in ("month", "rx_bearing", "hour")}
    assert shapes == {"month": Shape.SHARED, "rx_bearing": Shape.PER_LANE, "hour": Shape.PER_ENTRY}
    assert HF.input_by_name["rx_antenna"].description == "receiving antenna"


def test_taking_lanes_leaves_what_they_share():
    written = {"tx": "JO22", "month": 3, "r12": 50, "hour": 6, "frequency_mhz": 7, "rx_lon": 0}
    given = {name: HF.parse(name, value) for name, value in written.items()}
    inputs = HF.complete(given | {"rx_lat": np.arange(5.0), "rx_bearing": 10 * np.arange(5.0)})
    reception = inputs.take(np.array([4, 1])).reception
    assert (list(reception.rx_lat), list(reception.antenna.bearing)) == ([4, 1], [40, 10])
    assert (reception.when.month, reception.hour.tolist(), list(reception.when.r12)) == (
        3,
        [[6]],
        [50],
    )
    assert reception.antenna.given == ("bearing", "lat", "lon")
