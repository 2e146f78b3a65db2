"""What the run needs of a file format."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from gridprop.core.arrays import Array
from gridprop.engine.drivers.labels import variable_attributes
from gridprop.engine.drivers.tiles import Layout, Tile
from gridprop.engine.jobs.job import Result
from gridprop.engine.writers.header import Blank, Header, header_of_dataset, header_of_job

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass
class Store(ABC):
    """A store is a cube in the making. It is sent to the workers, which call only `encode`."""

    path: Path
    layout: Layout
    compress: bool
    # A checksum, or whatever else the format needs, for each tile that has no receipt yet.
    _added: dict[Tile, Any] = field(default_factory=dict)

    least_chunk_values: ClassVar[int]
    encodes_into_the_file: ClassVar[bool] = False  # so `encode` must wait for `create`

    @abstractmethod
    def create(self, cube: "Dataset | None") -> None:
        """Lay out coordinates, attributes and empty variables: the cube's, or else the job's."""

    @abstractmethod
    def encode(
        self, tile: Tile, arrays: dict[str, Array], part: int = 0, parts: int = 1
    ) -> list[Any]:
        """Do the part of writing a tile that workers can do at once, and return items for `add`.

        The work may be split into `parts`, whose lists are then joined.
        """

    @abstractmethod
    def add(self, tile: Tile, encoded: list[Any]) -> None:
        """Do the rest of the writing, which takes one tile at a time."""

    @abstractmethod
    def receipts(self, *, at_any_cost: bool) -> dict[Tile, Any]:
        """Return what `salvage` will need to find each tile that was added since the last call.

        Unless `at_any_cost`, a store for which that is slow may hold them back for a later call.
        """

    @abstractmethod
    def put(self, name: str, values: Array) -> None:
        """Write the whole of a result that has been joined from the tiles."""

    @abstractmethod
    def salvage(
        self, old_path: Path, receipts: Mapping[Tile, Any]
    ) -> Iterator[tuple[Tile, list[Any]]]:
        """Yield each undamaged tile of an earlier run, with what `encode` gave for it.

        When the next is asked for, the last one's room is given back to the disk.
        """

    @abstractmethod
    def finish(self, backend: str) -> None: ...

    @abstractmethod
    def abandon(self) -> None: ...

    def chunks(self, result: Result) -> tuple[int, ...]:
        return self.layout.chunk_shape(result, self.least_chunk_values)

    def header(self, cube: "Dataset | None") -> Header:
        job = self.layout.job
        blanks = {
            name: Blank.of_results(
                result.sizes,
                result.resolution,
                variable_attributes(result) if cube is None else cube[name].attrs,
                self.chunks(result),
            )
            for name, result in job.results.items()
        }
        return header_of_job(job, blanks) if cube is None else header_of_dataset(cube, blanks)


def share_of(items: list[Any], part: int, parts: int) -> list[Any]:
    return items[len(items) * part // parts : len(items) * (part + 1) // parts]
