"""The correction of a day by ionosondes, which is solved once and then serves every tile."""

import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from gridprop.declare.product import Setup
from gridprop.p1239 import NumericalMap
from gridprop.p1239.assimilation import Correction
from gridprop.p1239.background import Background
from gridprop.p1239.interpolation import Interpolation
from gridprop.p1239.numerical_map import built_in_map
from gridprop.products.ionosphere.coefficients import CoefficientFolder
from gridprop.products.ionosphere.ionosondes import (
    KEPT_DAYS,
    IonosondeInputs,
    Ionosondes,
    selection_of,
)
from gridprop.products.solar.inputs import SolarInputs

MATRICES_AT_ONCE = 2  # So many are being inverted, and so many are kept, whatever the workers.
_inverting = threading.Semaphore(MATRICES_AT_ONCE)


class CorrectedDay(NamedTuple):
    """All that a correction depends on."""

    ionosondes: Ionosondes
    day: float
    r12: float
    coefficients: str | CoefficientFolder

    @classmethod
    def of(
        cls, given: IonosondeInputs, when: SolarInputs, coefficients: str | CoefficientFolder
    ) -> "CorrectedDay":
        """Return the correction for the first lane of inputs that have ionosondes."""
        assert given.ionosondes
        return cls(given.ionosondes, given.day(when), float(when.r12.flat[0]), coefficients)

    def map_of(self, name: str, month: int) -> NumericalMap:
        if isinstance(self.coefficients, CoefficientFolder):
            return self.coefficients.maps(month)[name]
        is_ursi = (self.coefficients, name) == ("ursi", "fof2")
        return built_in_map("fof2_ursi" if is_ursi else name, month)

    def unsolved(self) -> Correction:
        background = Background(self.r12, not self.ionosondes.soundings.are_medians, self.map_of)
        return Correction(selection_of(self.ionosondes, self.day), background)


@cached(LRUCache(MATRICES_AT_ONCE), condition=threading.Condition())
def whole_correction(day: CorrectedDay) -> Correction:
    """Return the correction with the inverse for foF2, which is large, and gives the deciles."""
    correction = day.unsolved()
    with _inverting:
        _ = correction.fof2
    return correction


@cached(LRUCache(2 * KEPT_DAYS), condition=threading.Condition())
def weights_of(day: CorrectedDay, name: str) -> Interpolation:
    """Return the solution for "fof2" or "m3000" without its inverse, so that it is small."""
    if name == "fof2":
        solved = whole_correction(day).fof2
    else:
        with _inverting:
            solved = day.unsolved().m3000
    return replace(solved, inverse=np.empty((0, 0)))


def solving_seconds(count: int) -> float:
    """Return roughly how long one quantity of so many soundings takes to solve."""
    return 5e-3 + 2.5e-8 * count**2 + 6e-11 * count**3


def setup(given: IonosondeInputs, when: SolarInputs) -> Setup:
    """Return what it takes to solve a day."""
    if (selection := given.selection(when)) is None:
        return Setup()
    count = len(selection.used)
    of_m3000 = int(np.isfinite(selection.used.m3000).sum())
    matrices = 2.5 * MATRICES_AT_ONCE  # Half a matrix more is needed while one is inverted.
    return Setup(solving_seconds(count) + solving_seconds(of_m3000), int(8 * matrices * count**2))
