"""`xarray.open_dataset("job.toml", engine="gridprop")`.

xarray imports every engine when it opens any file, so this one imports the rest only when used.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from gridprop.errors import InputError

if TYPE_CHECKING:
    from gridprop.engine.drivers.lazy import Part


class _Computed(BackendArray):
    def __init__(self, part: "Part") -> None:
        self.part = part
        self.shape = part.shape
        self.dtype = part.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self.part.__getitem__)


class JobEngine(BackendEntrypoint):
    description = "Open a gridprop job file as its cube, which is computed as it is read"

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        is_path = isinstance(filename_or_obj, str | os.PathLike)
        return is_path and str(filename_or_obj).lower().endswith(".toml")

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        backend: str = "auto",
        decode_times: Any = True,
        mask_and_scale: Any = True,
        decode_timedelta: Any = None,
        concat_characters: Any = True,
        use_cftime: Any = None,
        decode_coords: Any = True,
    ) -> xr.Dataset:
        """Open a job as its cube. Nothing is encoded, so only `decode_times` counts."""
        from gridprop.engine.drivers.cube import lazy_cube
        from gridprop.engine.jobs.job_file import JobFile

        if not isinstance(filename_or_obj, str | os.PathLike):
            raise InputError("The engine gridprop needs the path of a job file.")
        file = JobFile.read(Path(filename_or_obj).expanduser())
        if "reanalysis" in file.settings:
            raise InputError(f"{file.path} is a reanalysis job, which gridprop run computes.")
        chunks = {}

        def array_of(part: "Part") -> Any:
            chunks[part.name] = part.chunks
            return indexing.LazilyIndexedArray(_Computed(part))

        cube = lazy_cube(file.job(), backend, file.settings.get("tile_points"), array_of)
        for name, sizes in chunks.items():
            values = cube.variables[name]
            values.encoding["preferred_chunks"] = dict(zip(values.dims, sizes, strict=True))
        if "time" in cube.coords and not decode_times:
            cube.coords["time"] = xr.coders.CFDatetimeCoder().encode(cube["time"].variable)
        return cube.drop_vars(drop_variables or [], errors="ignore")
