"""The atlas that an evaluation of `hf` starts from: that of a month, or the blend for a day."""

import threading
from typing import NamedTuple, Protocol

from cachetools import LRUCache, cached

from gridprop.backends import Backend
from gridprop.errors import InputError
from gridprop.p1239 import Atlas
from gridprop.p1239.blending import blended_atlas, month_of_day
from gridprop.products.hf.tables import KEPT_DAYS, atlas_for, day_atlas
from gridprop.products.solar.inputs import SolarInputs

BLEND_S = 7e-3


class Atlases(Protocol):
    def month(self, month: int) -> Atlas: ...


class LoadedAtlas(NamedTuple):
    """It holds the one atlas that an evaluation needs, so that it is read or made once."""

    atlas: Atlas

    def month(self, month: int) -> Atlas:
        return self.atlas


@cached(LRUCache(KEPT_DAYS), condition=threading.Condition())
def _own_day_atlas(atlases: Atlases, day: float) -> Atlas:
    atlases.month(int(month_of_day(day)))  # A fault in the day's own month needs no more words.
    try:
        return blended_atlas(atlases.month, day)
    except InputError as error:
        raise InputError(
            f"{error} A day blends the two nearest months. For one month alone, give date."
        ) from None


def own_atlas(atlases: Atlases, when: SolarInputs) -> Atlas:
    """Return the user's own atlas for the month or the day."""
    if when.day is None or isinstance(atlases, LoadedAtlas):
        return atlases.month(when.month)
    return _own_day_atlas(atlases, when.day)


def blend_effort(when: SolarInputs) -> float:
    """Return roughly how many seconds it takes to blend the atlas of the day, if there is one."""
    return 0.0 if when.day is None else BLEND_S


def background_atlas(backend: Backend, atlases: Atlases | None, when: SolarInputs) -> Atlas:
    """Return the atlas for the month or the day, from the user's `atlases` or the CCIR maps."""
    if atlases:
        return own_atlas(atlases, when)
    return atlas_for(backend, when.month) if when.day is None else day_atlas(backend, when.day)
