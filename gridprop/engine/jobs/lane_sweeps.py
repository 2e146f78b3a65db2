"""Finds the sweeps whose values can lie side by side on the lanes of one evaluation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.form import Form
from gridprop.declare.inputs import Shape
from gridprop.declare.stamps import DATE
from gridprop.engine.jobs.axes import Axis

# The inputs that change along a sweep, by name. Each has the sweep's positions as its last axis.
LaneSweep = Mapping[str, Array]


def _are_alike(values: list[Any]) -> bool:
    first = values[0]
    if all(each is first for each in values):
        return True
    if isinstance(first, np.ndarray):
        return all(np.array_equal(each, first, equal_nan=True) for each in values)
    try:
        return len(set(values)) == 1
    except TypeError:  # What holds arrays, as a file's contents do, has no plain equality.
        return False


def lane_sweep_of(product: Form[Any], axis: Axis) -> LaneSweep | None:
    """Return the inputs that change along an axis, or None unless each can differ by lane.

    All its positions must give the same inputs, since a product may ask which ones were given.
    """
    if any(given.keys() != axis.input_names for given in axis.sets):
        return None
    changing = {}
    for name in axis.sets[0]:
        values = [given[name] for given in axis.sets]
        if _are_alike(values):
            continue
        # A date gives the month, which all the lanes share.
        if product.input_by_name[name].shape is not Shape.PER_LANE or name == DATE:
            return None
        changing[name] = np.concatenate(values, axis=-1)
    return changing
