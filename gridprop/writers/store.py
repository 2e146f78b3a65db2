"""What the run needs of a file format."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridprop.arrays import Array
from gridprop.backends.launch import PACKED_FILL
from gridprop.drivers.labels import coordinates_of, variable_attributes
from gridprop.drivers.tiles import Layout, Tile
from gridprop.products.declaration import Variable

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass
class Store(ABC):
    """A cube in the making. It is sent to the workers, which call `encode` alone."""

    path: Path
    layout: Layout
    compress: bool

    @abstractmethod
    def create(self, cube: "Dataset | None") -> None:
        """Lay out coordinates, attributes and empty variables: the cube's, or else the job's."""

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

    def stored_as(self, variable: Variable, cube: "Dataset | None") -> tuple[Any, dict[str, Any]]:
        """The fill value, in the stored type, and the attributes."""
        job = self.layout.job
        if cube is None:
            attributes = variable_attributes(variable)
            coordinates = {name: entry[0] for name, entry in coordinates_of(job).items()}
        else:
            attributes = dict(cube[variable.name].attrs)
            coordinates = {str(name): coordinate.dims for name, coordinate in cube.coords.items()}
        step, dimensions = job.step(variable), set(job.dimensions(variable))
        fill = np.int16(PACKED_FILL) if step else np.float32(np.nan)
        if step and step != 1:
            attributes["scale_factor"] = np.float32(step)
        if "flag_values" in attributes:
            attributes["flag_values"] = np.asarray(attributes["flag_values"], dtype=fill.dtype)
        extra = [
            name
            for name, along in coordinates.items()
            if along != (name,) and set(along) <= dimensions
        ]
        return fill, attributes | ({"coordinates": " ".join(extra)} if extra else {})


def without_variables(cube: "Dataset") -> "Dataset":
    """Coordinates that are not indexes become plain variables, which `stored_as` names."""
    return cube.drop_vars(list(cube.data_vars)).reset_coords()
