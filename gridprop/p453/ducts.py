"""Ducts in a profile of modified refractivity. P.453 §5 names the types; the procedure is ours."""

from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Values, lerp
from gridprop.errors import InputError


class Duct(NamedTuple):
    """A layer of air that traps rays, as `find_ducts` reports it.

    Args:
        type: "surface", "elevated-surface" or "elevated".
        base_m: Height of the base, in metres.
        max_m_height_m: Height at which modified refractivity M is greatest, in metres.
        top_m: Height of the top, in metres.
        thickness_m: Distance from the base to the top, in metres.
        strength: Fall of M within the duct, in M-units.
        cut_off: Whether M was still falling at the profile's last level.

    Example:
        >>> from gridprop.p453 import find_ducts
        >>> duct = find_ducts(height_m=[0, 50, 200], modified_n=[330, 320, 340])[0]
        >>> duct.thickness_m, duct.strength
        (50.0, 10.0)
    """

    type: str  # surface, elevated-surface or elevated
    base_m: float
    max_m_height_m: float
    top_m: float
    thickness_m: float
    strength: float  # in M-units
    cut_off: bool  # M was still falling at the last level


def find_ducts(*, height_m: Values, modified_n: Values, least_strength: float = 0.0) -> list[Duct]:
    """Return the ducts of a profile from the bottom up. One may lie inside another.

    Args:
        height_m: Rising heights of the levels, in metres. The first level is the ground.
        modified_n: Modified refractivity at each level, in M-units.
        least_strength: Strength below which a duct is left out, in M-units.

    Example:
        >>> from gridprop.p453 import find_ducts
        >>> ducts = find_ducts(height_m=[0, 50, 200], modified_n=[330, 320, 340])
        >>> [(duct.type, duct.top_m) for duct in ducts]
        [('surface', 50.0)]
    """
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
