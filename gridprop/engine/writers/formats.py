"""What a file's suffix promises, so that no output takes a name that lies."""

from pathlib import Path

from gridprop.errors import InputError

CUBE = (".nc", ".zarr", ".nc4", ".cdf", ".h5", ".hdf5")
TABLE = (".csv", ".txt")
JOB = (".toml", ".txt")
PICTURE = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
PAGE = (".html", ".htm")
EXPORTED = (".tif", ".tiff", ".geojson", ".json", ".kml", ".csv", ".nc")
OTHERS = [
    ".gif",
    ".bmp",
    ".webp",
    ".xlsx",
    ".xls",
    ".ods",
    ".tsv",
    ".parquet",
    ".feather",
    ".kmz",
    ".shp",
    ".gpkg",
    ".grib",
    ".grb",
    ".grib2",
    ".grb2",
    ".asc",
    ".npy",
    ".npz",
    ".mat",
    ".pkl",
    ".zip",
    ".gz",
    ".xml",
    ".yaml",
    ".docx",
    ".sqlite",
    ".fits",
]
KNOWN = {*CUBE, *TABLE, *JOB, *PICTURE, *PAGE, *EXPORTED, *OTHERS}


def check_suffix(path: Path, own: tuple[str, ...], *, or_table: bool = False) -> None:
    """Refuse a name whose suffix promises another format. An unknown suffix is allowed.

    With `or_table`, the advice names .csv too, which the caller writes in another way.
    """
    suffix = path.suffix.lower()
    if suffix in KNOWN and suffix not in own:
        advice = (
            " gridprop export makes that from a cube." if own == CUBE and suffix in EXPORTED else ""
        )
        endings = " or ".join(own[:2]) + (", or in .csv for a table" if or_table else "")
        raise InputError(f"{path} would not be a {suffix} file. End its name in {endings}.{advice}")
