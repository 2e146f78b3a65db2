"""gridprop plot"""

from argparse import Namespace
from typing import Any

from gridprop.cli.parser import selectors
from gridprop.readers.netcdf import open_netcdf
from gridprop.tasks.plots.charts import chart
from gridprop.tasks.plots.maps import plot


def main(arguments: Namespace) -> None:
    with open_netcdf(arguments.cube) as cube:
        one_place = cube.sizes.get("lat") == cube.sizes.get("lon") == 1
    where = arguments.cube, arguments.variable, arguments.output
    options: dict[str, Any] = selectors(arguments) | {"limits": arguments.range}
    options |= {name: getattr(arguments, name) for name in ("threshold", "overwrite")}
    if arguments.at or one_place:
        chart(*where, at=arguments.at, **options)
    else:
        plot(*where, projection=arguments.projection, **options)
