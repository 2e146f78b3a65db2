"""`gridprop.area`: the share of a region where a variable reaches a threshold."""

from typing import Any

import numpy as np
import pandas as pd

from gridprop.backends.folds import Marks, Share
from gridprop.declare.kinds import ANY_NUMBER, parse_named
from gridprop.engine.jobs.regions import EvenGrid, RegionName, regions_on
from gridprop.engine.writers.origin import marks_in
from gridprop.tasks.cubes import selection


def area(
    cube: selection.Source,
    variable: str,
    *,
    at_least: float,
    region: RegionName | list[RegionName],
    **choices: Any,
) -> pd.DataFrame:
    """A row for each map and region, with `share_percent` by area. NaN does not reach.

    A region is a country, `ciraf:27,28SW` or a file of polygons. `choices` are those of `plot`.
    """
    least = selection.least_reaching(parse_named("at_least", ANY_NUMBER, at_least))
    dataset, values = selection.variable_of(cube, variable)
    selection.check_is_amount(values)
    dimensions = [str(name) for name in values.dims if name not in ("lat", "lon")]
    values = selection.in_rising_order(selection.narrowed(values, dataset, choices))
    grid = EvenGrid(values["lat"].values, values["lon"].values, selection.steps_of(values, dataset))
    regions = regions_on(grid, region)
    places = [np.divmod(each.cells, len(grid.lon)) for each in regions]
    rows, columns = (slice(used.min(), used.max() + 1) for used in np.concatenate(places, axis=1))
    marks = ["forecast"] if selection.has_forecast(values) else []
    table = []
    for one in selection.maps_of(values.isel(lat=rows, lon=columns)):
        labels = [one[name].values[()] for name in dimensions]
        for each, (row, column) in zip(regions, places, strict=True):
            reached = one.values[row - rows.start, column - columns.start] >= least
            state = Share().of(reached, (0,), Marks(weights=each.weights))
            share = round(float(Share().finish(state)), 6)
            table.append((*labels, each.name, share, *(one[name].item() for name in marks)))
    header = [*dimensions, "region", "share_percent", *marks]
    shares = pd.DataFrame(table, columns=header).infer_objects()
    shares.attrs.update(marks_in(dataset.attrs))
    return shares
