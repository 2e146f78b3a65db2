"""gridprop plot"""

from argparse import Namespace
from typing import Any

from gridprop.cli.parser import selectors
from gridprop.tasks.cubes.selection import open_cube
from gridprop.tasks.plots.charts import chart
from gridprop.tasks.plots.maps import plot


def main(arguments: Namespace) -> None:
    with open_cube(arguments.cube) as cube:
        sizes = cube[arguments.variable].sizes if arguments.variable in cube else cube.sizes
    one_place = sizes.get("lat") == sizes.get("lon") == 1 or not {"lat", "lon"} <= sizes.keys()
    where = arguments.cube, arguments.variable, arguments.output
    options: dict[str, Any] = selectors(arguments) | {"limits": arguments.range}
    options |= {name: getattr(arguments, name) for name in ("threshold", "title", "overwrite")}
    if arguments.at or one_place:
        chart(*where, at=arguments.at, **options)
    else:
        plot(*where, projection=arguments.projection, **options)
