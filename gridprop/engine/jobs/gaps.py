"""The warning for a statistic of a variable that is NaN where its method does not apply."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from gridprop.core.arrays import Array
from gridprop.declare.variables import Gap
from gridprop.earth.sphere import Place
from gridprop.engine.jobs.job import PLACE, Job, Result
from gridprop.engine.jobs.steps import Compare
from gridprop.errors import warn

SPREAD_PLACES = 4001
MOST_COMBINATIONS = 1000


def _hides(job: Job, result: Result, gap: Gap) -> bool:
    """Return whether a step gives a number where a part of what it takes is in the gap."""
    # Along these a place is in the gap throughout or not at all, so NaN stays NaN.
    alike = {a.dimension for a in job.axes if a.covers and {*a.covers}.isdisjoint(gap.axes)}
    for step, before in zip(result.steps, result.stages, strict=False):
        if isinstance(step, Compare):
            return True
        if step.word == "count":
            return False
        if any(len(before[name].values) > 1 for name in step.dimensions if name not in alike):
            return True
    return False


def _telling_places(job: Job, ends: Iterable[Place]) -> tuple[Array, Array]:
    """Return a spread of the job's places, with the nearest to each end and the farthest."""
    lat = job.grid.latitudes
    lon = job.grid.longitudes
    cells = job.needed_cells
    count = math.prod(job.shape)
    spread = np.linspace(0, count - 1, min(count, SPREAD_PLACES)).astype(np.int64)
    found = [spread if cells is None else cells[spread]]
    for end in ends:
        among = cells
        if among is None:  # in every row, the same two columns are the extremes
            along = np.cos(np.radians(lon - end.lon_deg))
            among = np.add.outer(len(lon) * np.arange(len(lat)), [along.argmax(), along.argmin()])
        rows, columns = np.divmod(among.ravel(), len(lon))
        cosines = np.ravel(end.up) @ np.array(Place(lat[rows], lon[columns]).up)
        found.append(among.ravel()[[cosines.argmax(), cosines.argmin()]])
    rows, columns = np.divmod(np.concatenate(found), len(lon))
    return lat[rows], lon[columns]


def _telling_positions(job: Job) -> Iterable[Sequence[int]]:
    positions = [range(1 if axis.covers else len(axis)) for axis in job.outer]
    if math.prod(map(len, positions)) <= MOST_COMBINATIONS:
        return itertools.product(*positions)
    return job.positions_along(axis for axis in job.outer if not axis.covers)


def _is_met(job: Job, gap: Gap) -> bool:
    product = job.product
    fixed = [prefix for prefix in product.places if prefix != job.moving]
    places: dict[tuple[float, ...], tuple[Array, Array]] = {}  # by where the fixed ends are
    for positions in _telling_positions(job):
        given = product.with_implied(job.settled_at(positions))
        ends = [Place(*(given[prefix + name] for name in PLACE)) for prefix in fixed]
        key = tuple(each.item() for end in ends for each in (end.lat_deg, end.lon_deg))
        if key not in places:
            places = {key: _telling_places(job, ends)}
        if np.any(gap.is_met(product.complete(job.settled_at(positions, *places[key])))):
            return True
    return False


def warn_of_gaps(job: Job) -> None:
    """Warn once for each variable, naming the statistics that hide its gap."""
    for variable in job.variables:
        if not (gap := variable.gap):
            continue
        own = (each for each in job.results.values() if each.base.name == variable.name)
        if (names := [each.name for each in own if _hides(job, each, gap)]) and _is_met(job, gap):
            message = (
                f"{variable.name} is NaN {gap.where}, as in a part of this job. There, "
                f"{' and '.join(names)} may mislead: a fold skips NaN, and a comparison gives 0. "
                f"{gap.advice}"
            )
            warn(message.strip())
