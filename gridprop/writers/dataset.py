"""Any dataset to NetCDF or Zarr."""

import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from gridprop.backends.launch import PACKED_FILL, PACKED_LIMIT
from gridprop.errors import require_extra
from gridprop.products import PRODUCTS
from gridprop.writers import staging
from gridprop.writers.netcdf import failures_as_os_errors


def write_through_xarray(
    cube: xr.Dataset, path: Path, *, overwrite: bool, packed: bool, compress: bool = True
) -> None:
    """For a dataset that is not a job's own tiles. It cannot resume."""
    if zarr := staging.is_zarr(path):
        require_extra("zarr", extra="zarr", purpose="Zarr output")
    product = PRODUCTS.get(cube.attrs.get("product", ""))
    cube = cube.copy()
    for name, values in list(cube.data_vars.items()):
        known = product.variable_by_name.get(str(name)) if product and packed else None
        encoding: dict[str, object] = {} if zarr else {"zlib": compress, "complevel": 1}
        if known and known.step:  # xarray's own packing would wrap round
            cube[name] = values.clip(
                -PACKED_LIMIT * known.step, PACKED_LIMIT * known.step, keep_attrs=True
            )
            encoding |= {
                "dtype": "int16",
                "scale_factor": np.float32(known.step),
                "_FillValue": PACKED_FILL,
            }
        cube[name].encoding = encoding
    for coordinate in cube.coords.values():
        coordinate.encoding["_FillValue"] = None
    with staging.whole_or_nothing(path, overwrite=overwrite) as made, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*Zarr (format 3|V3) specification")
        if zarr:
            from gridprop.writers.zarr import with_plain_labels

            with_plain_labels(cube).chunk(
                {name: max(sizes) for name, sizes in cube.unify_chunks().chunks.items()}
            ).to_zarr(made)
        else:
            with failures_as_os_errors():
                cube.to_netcdf(made, engine="netcdf4")
