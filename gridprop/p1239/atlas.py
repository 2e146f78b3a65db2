"""foF2 and M(3000)F2 on a grid, for each whole hour: what P.533 reads (P.1239 §3.1)."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from cachetools import LRUCache, cached

from gridprop.core.arrays import Array, Values, cell_and_weight, lerp
from gridprop.earth.sphere import Place
from gridprop.p1239.numerical_map import (
    built_in_map,
    geographic_functions,
    sin_modified_dip,
    time_functions,
)

ATLAS_SHAPE = (121, 241)  # every 1.5°
QUANTITIES = ("fof2", "m3000")

# Extrapolating far in R12 can drive either quantity toward zero, where P.533's formulas fail.
LEAST_FOF2_MHZ = 0.1
LEAST_M3000 = 1.0


@dataclass(frozen=True, eq=False)
class Atlas:
    """One month's foF2 and M(3000)F2 on a grid of the world, for each hour.

    Args:
        nodes: Values in float32, by latitude, longitude, level of R12, quantity (foF2 in MHz, then
            M(3000)F2) and hour. They run evenly from 90° S to 90° N and from 180° W to 180° E.
        r12_levels: The two sunspot numbers of the nodes. Values are linear in R12 between them, and
            beyond.

    Example:
        >>> from gridprop.p1239 import Atlas, Place
        >>> import numpy as np
        >>> atlas = Atlas(np.full((2, 2, 2, 2, 24), 3.0, np.float32))
        >>> fof2, m3000 = atlas.look_up(Place(50.0, 0.0), 12, r12_fof2=50, r12_m3000=50)
        >>> print(f"{fof2:.1f}")
        3.0
    """

    nodes: Array
    r12_levels: tuple[float, float] = (0.0, 100.0)

    def level(self, r12: Values) -> Array:
        low, high = self.r12_levels
        return (r12 - low) / (high - low)

    def _corners(self, place: Place) -> tuple[Array, Array, Array]:
        """The node to the south-west, counted row after row, and how far north and east of it."""
        rows, columns = self.nodes.shape[:2]
        row, north = cell_and_weight((place.lat_deg + 90.0) * ((rows - 1) / 180.0), rows)
        column, east = cell_and_weight((place.lon_deg + 180.0) * ((columns - 1) / 360.0), columns)
        return row * columns + column, north, east

    def look_up(
        self,
        place: Place,
        hour: Values,
        *,
        r12_fof2: Values,
        r12_m3000: Values,
        mirrored: bool = False,
    ) -> tuple[Array, Array]:
        """Bilinear foF2 and M(3000)F2. `mirrored` repeats ITURHFProp's slip in the weights."""
        columns = self.nodes.shape[1]
        (corner, north, east) = self._corners(place)
        if mirrored:
            north = np.where(place.lat_deg < 0.0, 1.0 - north, north)
            east = np.where(place.lon_deg < 0.0, 1.0 - east, east)
        flat = self.nodes.reshape(-1)
        node = self.nodes[0, 0].size
        south_west = corner * node + hour

        def plane(level: int, quantity: int) -> Array:
            start = flat[48 * level + 24 * quantity :]
            sw, se, nw, ne = [
                start[step * node :].take(south_west) for step in (0, 1, columns, columns + 1)
            ]
            return lerp(lerp(sw, se, east), lerp(nw, ne, east), north)

        fof2 = lerp(plane(0, 0), plane(1, 0), self.level(r12_fof2))
        m3000 = lerp(plane(0, 1), plane(1, 1), self.level(r12_m3000))
        return np.maximum(fof2, LEAST_FOF2_MHZ), np.maximum(m3000, LEAST_M3000)


def atlas_places() -> Place:
    """The built-in atlas's nodes, row after row."""
    lat, lon = np.linspace(-90, 90, ATLAS_SHAPE[0]), np.linspace(-180, 180, ATLAS_SHAPE[1])
    return Place(np.repeat(lat, len(lon)), np.tile(lon, len(lat)))


def _node_values(month: int, geography: Callable[[tuple[int, ...]], Array]) -> Array:
    """As [node][level][quantity][hour]."""
    quantities = []
    for numerical_map in (built_in_map(name, month) for name in QUANTITIES):
        hours = time_functions(numerical_map.harmonics, np.arange(24))
        values = geography(numerical_map.powers_by_order).T @ (numerical_map.coefficients @ hours)
        quantities.append(values.transpose(1, 0, 2))
    return np.stack(quantities, axis=2, dtype=np.float32)


@cache
def _geography(powers_by_order: tuple[int, ...]) -> Array:
    place = atlas_places()
    return geographic_functions(powers_by_order, place, sin_modified_dip(place))


@cached(LRUCache(12), condition=threading.Condition())
def build_atlas(month: int) -> Atlas:
    """Return the `Atlas` of the CCIR maps at every 1.5°, as the ITU tabulates them.

    Args:
        month: Month of the year, from 1 to 12.

    Example:
        >>> from gridprop.p1239 import build_atlas
        >>> build_atlas(1).nodes.shape
        (121, 241, 2, 2, 24)
    """
    return Atlas(_node_values(month, _geography).reshape(*ATLAS_SHAPE, 2, 2, 24))


@dataclass(frozen=True, eq=False)
class SparseAtlas(Atlas):
    """The same, for a few paths on NumPy: each node is summed when it is read."""

    month: int = 1

    @classmethod
    def of(cls, month: int) -> "SparseAtlas":
        return cls(np.zeros((*ATLAS_SHAPE, 2, 2, 24), np.float32), month=month)

    def _corners(self, place: Place) -> tuple[Array, Array, Array]:
        south_west, north, east = super()._corners(place)
        wanted = np.add.outer(south_west, [0, 1, ATLAS_SHAPE[1], ATLAS_SHAPE[1] + 1]).ravel()
        row, column = np.divmod(wanted, ATLAS_SHAPE[1])
        nodes = Place(1.5 * row - 90.0, 1.5 * column - 180.0)
        sin_modip = sin_modified_dip(nodes)
        self.nodes[row, column] = _node_values(
            self.month, lambda powers: geographic_functions(powers, nodes, sin_modip)
        )
        return south_west, north, east
