"""What the run needs of a file format."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from gridprop.arrays import Array
from gridprop.backends.launch import PACKED_FILL
from gridprop.drivers.tiles import Layout, Tile
from gridprop.products.declaration import Variable

if TYPE_CHECKING:
    from xarray import Dataset


class Labels(NamedTuple):
    """A cube without its variables, and the attributes of each."""

    cube: "Dataset"
    attributes: dict[str, dict[str, Any]]


@dataclass
class Store(ABC):
    """A cube in the making. It is sent to the workers, which call `encode` alone."""

    path: Path
    layout: Layout
    compress: bool
    encodes_before_creation: ClassVar[bool] = False

    @abstractmethod
    def create(self, labels: Labels) -> None:
        """Lay out coordinates, attributes and empty variables."""

    @abstractmethod
    def encode(self, tile: Tile, arrays: dict[str, Array]) -> Any:
        """The part of writing that can be done in parallel."""

    @abstractmethod
    def add(self, tile: Tile, encoded: Any) -> Any:
        """The rest, one tile at a time. Returns a receipt for the journal."""

    @abstractmethod
    def recover(self, old_path: Path, tile: Tile, receipt: Any) -> Any:
        """What `encode` gave in an earlier run, or None if it is lost or damaged."""

    @abstractmethod
    def finish(self, backend: str) -> None: ...

    @abstractmethod
    def abandon(self) -> None: ...

    def stored_as(self, variable: Variable, labels: Labels) -> tuple[np.generic, dict[str, Any]]:
        """The fill value, in the stored type, and the attributes."""
        job = self.layout.job
        step, dimensions = job.step(variable), set(job.dimensions(variable))
        fill = np.int16(PACKED_FILL) if step else np.float32(np.nan)
        attributes = dict(labels.attributes[variable.name])
        if step and step != 1:
            attributes["scale_factor"] = np.float32(step)
        if "flag_values" in attributes:
            attributes["flag_values"] = np.asarray(attributes["flag_values"], dtype=fill.dtype)
        extra = [
            str(n)
            for n, c in labels.cube.coords.items()
            if n not in labels.cube.dims and set(c.dims) <= dimensions
        ]
        return fill, attributes | ({"coordinates": " ".join(extra)} if extra else {})
