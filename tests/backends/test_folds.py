"""Each fold of a card gives what that of the host gives, on awkward cells too."""

import numpy as np
import pytest

from gridprop import backends
from gridprop.backends import folds
from gridprop.backends.folds import LaneSet, Marks, Workspace
from gridprop.engine.jobs.steps import FOLDS

EVERY_FOLD = [*FOLDS.values(), folds.AnyOf()]


def cells_and_marks():
    rng = np.random.default_rng(0)
    cells, ties = rng.integers(-3, 4, (2, 3, 4, 600)).astype(np.float32)
    cells[rng.random(cells.shape) < 0.3] = np.nan
    cells[..., 5] = np.nan
    cells[0, :, 7] = -2500, -2510, -3000, np.nan
    ties[rng.random(ties.shape) < 0.2] = np.nan
    return cells, ties


def folded(workspace, fold):
    cells, ties = map(workspace.hold, cells_and_marks())
    accumulator = workspace.accumulator(fold, (3, 600))
    for first in (4, 0):
        accumulator.add(cells, (1,), Marks(labels=first + np.arange(4)[:, None], ties=ties))
    lanes = np.arange(600)
    groups = [LaneSet(some, 1.0 + some % 3, some) for some in (lanes[1::2], lanes[5:6], lanes)]
    across = [fold.finish(state) for state in workspace.across(fold, cells, (1,), groups)]
    return workspace.fetch(accumulator.finish()), across


@pytest.mark.gpu
@pytest.mark.parametrize("fold", EVERY_FOLD, ids=lambda fold: fold.name)
def test_a_card_folds_as_the_host_does(fold):
    if isinstance(cuda := backends.probe("cuda"), str):
        pytest.skip(cuda)
    got = cuda.resident(lambda card: folded(card.workspace, fold))
    for ours, expected in zip(got, folded(Workspace(), fold), strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-5, atol=1e-5)


def test_powers_too_faint_for_a_float32_still_add_up():
    state = folds.PowerSum().of(np.array([-900, -900, np.nan], np.float32), (0,))
    assert folds.PowerSum().finish(state) == pytest.approx(-900 + 3.0103)
