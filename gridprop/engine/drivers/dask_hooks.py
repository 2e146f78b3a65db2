"""A dask array whose slices are smaller jobs. All our use of dask's private parts is here.

dask has no public way to hand a slice down to an array's source, and without one a point's year
costs the whole world's. So this subclasses its array, and relies on:

- `Array(graph, name, chunks, meta)` being how an array is made;
- `Array._vindex` being where scattered points are selected;
- xarray telling kinds of array apart by the equality of their types.

Each has a test. If they fail, as under dask's `array.query-planning`, cubes get plain arrays.
"""

import functools
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from gridprop.engine.drivers.lazy import Part


class _EqualToDasks(type(da.Array)):  # type: ignore[misc]
    """This makes our type of array equal to dask's, since xarray refuses to compute two types."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is da.Array

    def __hash__(cls) -> int:
        return hash(da.Array)


def _for_each_axis(index: Any, ndim: int) -> list[Any] | None:
    """Return an index for each axis if `index` picks a rectangle, and else None.

    It does if it has only numbers, slices and at most one list.
    """
    given = list(index) if isinstance(index, tuple) else [index]
    kinds = int | np.integer | slice | list | np.ndarray | type(...)
    lists = [each for each in given if isinstance(each, list | np.ndarray)]
    if not all(isinstance(each, kinds) and not isinstance(each, bool) for each in given):
        return None
    if [np.ndim(each) for each in lists] not in ([], [0], [1]) or not all(map(np.size, lists)):
        return None
    rest = next((i for i, each in enumerate(given) if each is ...), len(given))
    before = given[:rest]
    after = given[rest + 1 :]
    if len(before) + len(after) > ndim:
        return None
    return [*before, *[slice(None)] * (ndim - len(before) - len(after)), *after]


class JobArray(da.Array, metaclass=_EqualToDasks):
    """This dask array turns an index into a smaller job. All else gives a plain dask array."""

    _part: Part
    _name_as_made: str

    @classmethod
    def of(cls, part: Part) -> "JobArray":
        graph, name = part.graph()
        made = cls(graph, name, part.chunks, meta=np.empty((0,) * part.ndim, part.dtype))
        made._part = part
        made._name_as_made = name
        return made

    @property
    def part(self) -> Part | None:
        """Return the part behind this array, or None if an assignment has changed it in place."""
        return self._part if self.name == self._name_as_made else None

    def copy(self) -> da.Array:
        return JobArray.of(self.part) if self.part else super().copy()

    def __getitem__(self, index: Any) -> da.Array:
        if self.part and (indices := _for_each_axis(index, self.ndim)) is not None:
            narrowed = self.part.narrowed(indices)
            if 0 not in narrowed.shape:
                return JobArray.of(narrowed)
        return super().__getitem__(index)

    def _vindex(self, key: Any) -> da.Array:
        """Select scattered points, at the cost of the rows and columns that they lie on."""
        key = list(key) if isinstance(key, tuple) else [key]
        array: da.Array = self
        if self.part and all(isinstance(each, slice | np.ndarray) for each in key):
            for axis, each in enumerate(key):
                if isinstance(each, np.ndarray) and each.size and each.dtype.kind in "iu":
                    kept, places = np.unique(each, return_inverse=True)
                    array = array[(slice(None),) * axis + (kept,)]
                    key[axis] = places.reshape(each.shape)
        return da.Array._vindex(array, tuple(key))


@functools.cache
def hooks_hold() -> bool:
    try:
        ours = JobArray({("ours", 0): np.zeros(1)}, "ours", ((1,),), meta=np.empty(0))
        both = xr.Dataset({"ours": ("x", ours), "plain": ("x", da.zeros(1))})
        kinds = {type(values.data) for values in both.values()}
    except Exception:  # whatever another dask or xarray makes of it
        return False
    return len(kinds) == 1 and both["ours"].data is ours and hasattr(da.Array, "_vindex")


def dask_array_of(part: Part) -> da.Array:
    return JobArray.of(part) if hooks_hold() else part.as_plain_dask_array()


def part_behind(array: Any) -> Part | None:
    return array.part if type(array) is JobArray else None
