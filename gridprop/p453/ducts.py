"""Ducts in a profile of modified refractivity. P.453 §5 names the types; the procedure is ours."""

from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Values, lerp
from gridprop.errors import InputError


class Duct(NamedTuple):
    type: str  # surface, elevated-surface or elevated
    base_m: float
    max_m_height_m: float
    top_m: float
    thickness_m: float
    strength: float  # in M-units
    cut_off: bool  # M was still falling at the last level


def find_ducts(*, height_m: Values, modified_n: Values, least_strength: float = 0.0) -> list[Duct]:
    """From the bottom up; one may lie inside another. The first level is the ground."""
    height, m = np.asarray(height_m, dtype=float), np.asarray(modified_n, dtype=float)
    if height.shape != m.shape or not (np.diff(height) > 0.0).all() or not np.isfinite(m).all():
        raise InputError("A profile needs heights that rise strictly, each with a finite M.")
    turns = np.diff((np.diff(m) < 0.0).astype(int), prepend=0, append=0)
    ducts = []
    for peak, top in zip(np.flatnonzero(turns > 0), np.flatnonzero(turns < 0), strict=True):
        under = np.flatnonzero(m[:peak] <= m[top])
        if len(under):
            i = under[-1]
            kind = "elevated"
            base = lerp(height[i], height[i + 1], (m[top] - m[i]) / (m[i + 1] - m[i]))
        else:
            kind = "elevated-surface" if peak else "surface"
            base = height[0]
        sizes = map(float, (base, height[peak], height[top], height[top] - base, m[peak] - m[top]))
        ducts.append(Duct._make((kind, *sizes, bool(top == len(m) - 1))))
    return [duct for duct in ducts if duct.strength >= least_strength]
