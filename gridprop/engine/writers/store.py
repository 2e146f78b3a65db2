"""What the run needs of a file format."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from gridprop.backends.launch import PACKED_FILL
from gridprop.core.arrays import Array
from gridprop.declare.product import Variable
from gridprop.engine.drivers.labels import empty_cube, variable_attributes
from gridprop.engine.drivers.tiles import Layout, Tile

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass
class Store(ABC):
    """A cube in the making. It is sent to the workers, which call `encode` alone."""

    path: Path
    layout: Layout
    compress: bool

    encodes_into_the_file: ClassVar[bool] = False  # so `encode` must wait for `create`

    @abstractmethod
    def create(self, cube: "Dataset | None") -> None:
        """Lay out coordinates, attributes and empty variables: the cube's, or else the job's."""

    @abstractmethod
    def encode(
        self, tile: Tile, arrays: dict[str, Array], part: int = 0, parts: int = 1
    ) -> list[Any]:
        """What of writing can be done in parallel. The lists of all the parts are joined."""

    @abstractmethod
    def add(self, tile: Tile, encoded: list[Any]) -> Any:
        """The rest, one tile at a time. Returns a receipt for the journal."""

    @abstractmethod
    def salvage(
        self, old_path: Path, receipts: Mapping[Tile, Any]
    ) -> Iterator[tuple[Tile, list[Any]]]:
        """What `encode` gave in an earlier run, for each tile that is undamaged.

        When the next is asked for, the last one's room is given back to the disk.
        """

    @abstractmethod
    def finish(self, backend: str) -> None: ...

    @abstractmethod
    def abandon(self) -> None: ...

    @abstractmethod
    def encoding(self, variable: Variable) -> dict[str, Any]:
        """Its chunks and compression, as xarray takes them."""

    def skeleton(self, cube: "Dataset | None") -> "Dataset":
        """The cube as it will be stored, with variables that take no memory."""
        job = self.layout.job
        labels = empty_cube(job, "") if cube is None else cube.drop_vars(list(cube.data_vars))
        # Else Zarr would leave a lazy coordinate unwritten, and HDF5 wait for its own lock.
        labels = labels.compute()
        variables = {}
        for variable in job.variables:
            step = job.step(variable)
            fill = np.int16(PACKED_FILL) if step else np.float32(np.nan)
            attributes = (
                variable_attributes(variable) if cube is None else cube[variable.name].attrs
            )
            attributes = attributes | {"_FillValue": fill}
            if step and step != 1:
                attributes["scale_factor"] = np.float32(step)
            if "flag_values" in attributes:
                attributes["flag_values"] = np.asarray(attributes["flag_values"], dtype=fill.dtype)
            empty = np.broadcast_to(fill, job.shape(variable))
            variables[variable.name] = (
                job.dimensions(variable),
                empty,
                attributes,
                self.encoding(variable),
            )
        return labels.assign(variables)


def share_of(items: list[Any], part: int, parts: int) -> list[Any]:
    return items[len(items) * part // parts : len(items) * (part + 1) // parts]
