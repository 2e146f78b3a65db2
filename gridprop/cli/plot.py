"""gridprop plot"""

from argparse import Namespace

from gridprop.cli.parser import PLOT_CHOICES
from gridprop.errors import InputError
from gridprop.plots.charts import chart
from gridprop.plots.maps import plot
from gridprop.readers.netcdf import open_netcdf


def main(arguments: Namespace) -> None:
    with open_netcdf(arguments.cube) as cube:
        one_place = cube.sizes.get("lat") == cube.sizes.get("lon") == 1
    where = arguments.cube, arguments.variable, arguments.output
    options = {name: getattr(arguments, name) for name in (*PLOT_CHOICES, "overwrite")} | {
        "limits": arguments.range
    }
    if not (arguments.at or one_place):
        plot(*where, hour=arguments.hour, projection=arguments.projection, **options)
    elif arguments.hour or arguments.frequency:
        raise InputError(
            "The chart of one place shows every hour and frequency. "
            "Leave out --hour and --frequency."
        )
    else:
        chart(*where, at=arguments.at, **options)
