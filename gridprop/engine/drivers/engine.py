"""`xarray.open_dataset("job.toml", engine="gridprop")`.

xarray imports every engine when it opens any file, so this one imports the rest only when used.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from gridprop.errors import InputError


class _Computed(BackendArray):
    def __init__(self, array: Any) -> None:
        self.array, self.shape, self.dtype = array, array.shape, array.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._compute)

    def _compute(self, key: tuple[Any, ...]) -> Any:
        array = self.array
        for axis in reversed(range(len(key))):
            array = array[(slice(None),) * axis + (key[axis],)]
        return np.asarray(array.compute())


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
    ) -> xr.Dataset:
        from gridprop.engine.drivers.cube import lazy_cube
        from gridprop.engine.jobs.job_file import JobFile

        if not isinstance(filename_or_obj, str | os.PathLike):
            raise InputError("The engine gridprop needs the path of a job file.")
        file = JobFile.read(Path(filename_or_obj).expanduser())
        if "reanalysis" in file.settings:
            raise InputError(f"{file.path} is a reanalysis job, which gridprop run computes.")
        cube = lazy_cube(file.job(), backend, file.settings.get("tile_points"))
        cube = cube.drop_vars(drop_variables or [], errors="ignore")
        return cube.assign(
            {
                name: xr.Variable(
                    values.dims,
                    indexing.LazilyIndexedArray(_Computed(values.data)),
                    values.attrs,
                    {"preferred_chunks": dict(values.chunksizes)},
                )
                for name, values in cube.data_vars.items()
            }
        )
