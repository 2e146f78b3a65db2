"""`gridprop.area`: the share of a region where a variable reaches a threshold."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gridprop.core.arrays import Array
from gridprop.declare.kinds import ANY_NUMBER, parse_named
from gridprop.engine.jobs.regions import EvenGrid, Region, RegionName, regions_on
from gridprop.engine.writers.origin import marks_in
from gridprop.errors import InputError, warn
from gridprop.tasks.cubes import selection
from gridprop.tasks.cubes.origin import gap_of

SMALL_BOX_CELLS = 20_000  # a smaller box is read whole, since each reading has a cost of its own
Box = tuple[slice, slice]


def _boxes(rows: Array, columns: Array) -> Iterator[Box]:
    """Yield boxes that hold each of these cells once. A large, mostly empty box is halved."""
    south, west = rows.min(), columns.min()
    height, width = rows.max() + 1 - south, columns.max() + 1 - west
    if height * width <= max(SMALL_BOX_CELLS, 4 * len(rows)):
        yield slice(south, south + height), slice(west, west + width)
        return
    is_first = rows < south + height // 2 if height > width else columns < west + width // 2
    for half in (is_first, ~is_first):
        yield from _boxes(rows[half], columns[half])


def _part_in(box: Box, region: Region, width: int) -> tuple[tuple[Array, Array], Array]:
    """Return the rows and columns of a region's cells in a box, and each one's percent of it."""
    lat, lon = box
    band = slice(*np.searchsorted(region.cells, [lat.start * width, lat.stop * width]))
    rows, columns = np.divmod(region.cells[band], width)
    inside = (columns >= lon.start) & (columns < lon.stop)
    percent = 100.0 * region.weights[band][inside] / region.weights.sum()
    return (rows[inside] - lat.start, columns[inside] - lon.start), percent


def _shares(values: xr.DataArray, regions: Sequence[Region], least: float) -> Array:
    """Return the percent that reaches `least` and the percent that is NaN, by map and region."""
    width = values.sizes["lon"]
    cells = np.unique(np.concatenate([region.cells for region in regions]))
    shares = np.zeros((2, values.size // (values.sizes["lat"] * width), len(regions)))
    for box in _boxes(*np.divmod(cells, width)):
        parts = [_part_in(box, region, width) for region in regions]
        for i, one in enumerate(selection.maps_of(values.isel(lat=box[0], lon=box[1]))):
            for j, (places, percent) in enumerate(parts):
                found = one.values[places]
                shares[:, i, j] += percent[found >= least].sum(), percent[np.isnan(found)].sum()
    return shares


def _warn_of_gap(cube: xr.Dataset, variable: str, regions: Sequence[Region], nan: Array) -> None:
    if nan.any() and (gap := gap_of(cube, variable)):
        message = (
            f"{variable} is NaN {gap.where}. That is up to {nan.max():.3g} % of "
            f"{regions[nan.max(axis=0).argmax()].name}, which counts as not reached. {gap.advice}"
        )
        warn(message.strip())


def area(
    cube: selection.Source,
    variable: str,
    *,
    at_least: float,
    region: RegionName | list[RegionName] | None = None,
    regions: RegionName | list[RegionName] | None = None,
    **choices: Any,
) -> pd.DataFrame:
    """Return the share of each region's area where a variable reaches a threshold.

    The table has a row for each map and region, with the column `share_percent`. NaN counts as not
    reached.

    Args:
        cube: A cube, or the path of a stored one.
        variable: Name of a variable of the cube.
        at_least: The threshold, in the variable's unit.
        region: A country, CIRAF zones such as "ciraf:27,28SW", a file of polygons, or a list of
            these.
        regions: The same as `region`, under the name that `cube` has for it.
        **choices: Values to keep along the cube's dimensions, such as `hour=12` or `frequency=[7,
            14]`.

    Example:
        Galactic noise at 10 MHz is 29 dB everywhere.

        >>> import gridprop
        >>> cube = gridprop.cube(
        ...     "noise", month=1, hour=12, frequency_mhz=10, variables="noise_galactic"
        ... )
        >>> shares = gridprop.area(cube, "noise_galactic", at_least=20, regions="France")
        >>> shares["share_percent"].tolist()
        [100.0]
    """
    wanted = regions if region is None else region
    if wanted is None or (region is not None and regions is not None):
        raise InputError("Give either region or regions. The two mean the same.")
    least = selection.least_reaching(parse_named("at_least", ANY_NUMBER, at_least))
    dataset, values = selection.variable_of(cube, variable)
    selection.check_is_amount(values)
    selection.warn_of_unused([values], dataset, choices)
    dimensions = [str(name) for name in values.dims if name not in ("lat", "lon")]
    values = selection.in_rising_order(selection.narrowed(values, dataset, choices))
    grid = EvenGrid(
        values["lat"].values, values["lon"].values, selection.spacings_of(values, dataset)
    )
    found = regions_on(grid, wanted)
    reached, nan = _shares(values, found, least)
    _warn_of_gap(dataset, variable, found, nan)
    marks = ["forecast"] if selection.has_forecast(values) else []
    others = values.isel(lat=0, lon=0)  # only for its labels, so nothing is computed
    table = []
    for index, of_map in zip(np.ndindex(others.shape), reached.round(6).tolist(), strict=True):
        one = others[index]
        labels = [one[name].values[()] for name in dimensions]
        for each, share in zip(found, of_map, strict=True):
            table.append((*labels, each.name, share, *(one[name].item() for name in marks)))
    header = [*dimensions, "region", "share_percent", *marks]
    shares = pd.DataFrame(table, columns=header).infer_objects()
    shares.attrs.update(marks_in(dataset.attrs))
    return shares
