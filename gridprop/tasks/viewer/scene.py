"""What the page shows: a job or a cube."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gridprop.errors import InputError
from gridprop.tasks.viewer.packets import Packet
from gridprop.tasks.viewer.request import FieldError, Request

MOST_POINTS = 70_000  # the world at 1°
DAY_VALUES = 4_200_000  # 24 hours on ten bands, at 2°
SAVED_VALUES = 20_000_000
MOST_MAPS_AT_A_POINT = 1500


class Selector(NamedTuple):
    """A layer's entry in the page's menu."""

    title: str
    has_button: bool = False
    is_saved: bool = False


def held_dimensions(sizes: Mapping[str, int], most_maps: float) -> list[str]:
    """Return as many dimensions as fit whole in a packet, the hour and the frequency first."""
    held: list[str] = []
    first = [name for name in ("hour", "frequency") if name in sizes]
    for name in dict.fromkeys([*first, *reversed([*sizes])]):
        if math.prod(sizes[each] for each in (*held, name)) <= max(most_maps, 1):
            held.append(name)
    return held


class Scene(ABC):
    title: str
    key = ""  # under which the browser remembers changes to it
    layers: dict[str, Selector]  # the first is shown first
    files: tuple[Path, ...] = ()

    @property
    def description(self) -> dict[str, Any]:
        """Return what the page needs in order to start."""
        layers = {name: each._asdict() for name, each in self.layers.items()}
        return {"title": self.title, "key": self.key, "layers": layers, "fields": [], "at": {}}

    def check_layer(self, request: Request) -> None:
        if request.layer not in self.layers:
            raise FieldError("layer", f"There is no layer {request.layer!r}.")

    @abstractmethod
    def packet(self, request: Request, is_stale: Callable[[], bool] = bool) -> Packet:
        """Return the answer to a request, which may hold more layers than the one that is asked
        for.
        """

    def job_text(self, request: Request) -> str:
        raise InputError("A stored cube has no job to change.")
