"""Global maps and climatologies from the ITU-R propagation methods.

Start with `help(gridprop.cube)`. `info` lists the products, with their inputs and variables.

`cube` runs a product over a `Grid`, `write` stores it, and `plot` and `chart` draw it. `points`
runs a product over a table. `export` converts a cube for a GIS, `area` finds the share of a region
that is served, and `view` shows a map in a browser. `antenna` gives an antenna's pattern, and
`schedule` gives the coverage of a broadcast season.

The formulas are in the packages p533, p1239, p372, p531, p842, p1147, p453 and antennas.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from gridprop.errors import GridpropWarning, InputError, MissingExtraError
from gridprop.version import __version__

# Python started in a clone imports the clone, which has no library. This finds the installed one.
__path__ = pkgutil.extend_path(__path__, __name__)

if TYPE_CHECKING:
    from gridprop.engine.drivers.cube import cube
    from gridprop.engine.drivers.table import points
    from gridprop.engine.jobs.grid import Grid
    from gridprop.engine.runs.write import write
    from gridprop.tasks.antenna import antenna
    from gridprop.tasks.gis.coverage import area
    from gridprop.tasks.gis.files import export
    from gridprop.tasks.info import info
    from gridprop.tasks.plots.charts import chart
    from gridprop.tasks.plots.maps import plot
    from gridprop.tasks.schedules.season import schedule
    from gridprop.tasks.viewer.server import view

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Grid": "engine.jobs.grid",
    "antenna": "tasks.antenna",
    "area": "tasks.gis.coverage",
    "chart": "tasks.plots.charts",
    "export": "tasks.gis.files",
    "info": "tasks.info",
    "view": "tasks.viewer.server",
    "cube": "engine.drivers.cube",
    "plot": "tasks.plots.maps",
    "points": "engine.drivers.table",
    "schedule": "tasks.schedules.season",
    "write": "engine.runs.write",
}
_PHYSICS = ("antennas", "p372", "p453", "p531", "p533", "p842", "p1147", "p1239")

__all__ = [
    "Grid",
    "GridpropWarning",
    "InputError",
    "MissingExtraError",
    "__version__",
    "antenna",
    "area",
    "chart",
    "cube",
    "export",
    "info",
    "plot",
    "points",
    "schedule",
    "view",
    "write",
]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"gridprop.{_HOMES[name]}"), name)
    if name in _PHYSICS:
        return importlib.import_module(f"gridprop.{name}")
    raise AttributeError(f"module 'gridprop' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PHYSICS]
