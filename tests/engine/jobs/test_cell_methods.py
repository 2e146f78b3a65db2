"""The expected words follow section 7.3 of the CF conventions."""

import pytest

from gridprop.engine.jobs.cell_methods import statistic_attributes
from gridprop.engine.jobs.steps import parse_step


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("mean over lon", "longitude: mean"),
        ("max over lat and lon", "latitude: longitude: maximum"),
        ("median over date by month", "time: median"),
        ("max over frequency; >= 10; share over area; min over date", "area: mean time: minimum"),
        ("max over hour; mean over date", "time: mean"),
        ("percentile 90 over area", None),
        ("mean over area; > 5", None),
        ("mean over hour; argmax over frequency", None),
        ("max over frequency", None),
    ],
)
def test_cell_methods(steps, expected):
    attributes = statistic_attributes(tuple(map(parse_step, steps.split("; "))))
    said = steps.replace("; ", ", then ")
    assert attributes.get("cell_methods") == (expected and f"{expected} ({said})")
    assert said in attributes["comment"]
