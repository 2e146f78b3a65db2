"""The checks that refuse a job, or warn of it, before any work is done."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from gridprop.declare.form import Given
from gridprop.declare.inputs import Inputs
from gridprop.declare.stamps import DATE, DAY
from gridprop.engine.jobs.axes import Axis, label_of
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.plan import bytes_per_point, gathered_bytes
from gridprop.engine.jobs.statistics import REGION
from gridprop.engine.jobs.steps import Reduce
from gridprop.errors import InputError, NoEffectWarning, warn
from gridprop.products.solar.dates import DateRules, dated_by
from gridprop.products.solar.inputs import SolarInputs
from gridprop.products.solar.stamps import Stamp

MOST_CELLS = 10**12
MOST_COMBINATIONS = 100_000  # of the values of swept inputs that have no axis of their own
FEW_COMBINATIONS = 1000
MOST_VALUES_A_POINT = 2_000_000  # in one month, so that the smallest tile fits in memory
MOST_BYTES_A_POINT = 64 * 2**20
MOST_GATHERED_BYTES = 2 * 2**30
COORDINATES = ("lat", "lon", "crs", "time", "r12", "sunspots_v2", "f107", "forecast", REGION)


def check_names(job: Job) -> None:
    taken = {*COORDINATES, *(name for a in job.axes for name in (a.dimension, *a.coordinates))}
    steps = (step for statistic in job.statistics.values() for step in statistic.steps)
    taken |= {step.by for step in steps if isinstance(step, Reduce) and step.by}
    for name in job.names:
        if name in taken or job.names.count(name) > 1:
            what = "The statistic" if name in job.statistics else "The variable"
            raise InputError(f"{what} {name} has the name of a coordinate or of another variable.")


def check_size(job: Job) -> None:
    product = job.product
    if job.cells > MOST_CELLS:
        raise InputError(f"The job has {job.cells:,} cells. The limit is {MOST_CELLS:,}.")
    values = sum(
        math.prod(product.inner_shape(variable, job.first_inputs))
        for variable in product.with_ingredients(job.variables) + job.variables
    )
    if values > MOST_VALUES_A_POINT:
        raise InputError(
            f"The job has {values:,} values for each place and month. "
            f"The limit is {MOST_VALUES_A_POINT:,}."
        )
    if (held := bytes_per_point(job, packed=False)) > MOST_BYTES_A_POINT:
        raise InputError(
            f"The job would hold {held >> 20:,} MiB for each place, and the limit is "
            f"{MOST_BYTES_A_POINT >> 20}. Sweep fewer values, or fold some before a median."
        )
    for result in job.results.values():
        if (
            result.crossing is not None
            and (held := gathered_bytes(job, result)) > MOST_GATHERED_BYTES
        ):
            raise InputError(
                f"The statistic {result.name}, step {result.crossing + 1}, "
                f"{result.steps[result.crossing].text!r}: it would hold {held >> 20:,} MiB. The "
                f"limit is {MOST_GATHERED_BYTES >> 20:,}. Fold other dimensions first."
            )


def _positions_to_check(axis: Axis) -> Iterable[int]:
    """Return the positions along an axis that need checking.

    Each month may need a file of its own. Along the product's other axes, the two ends are the
    extremes, so they are enough.
    """
    if not axis.covers:
        return range(len(axis))
    if axis.dimension == DAY:  # One day stands for all that blend the same months.
        halves = [(label[5:7], np.sign(int(label[8:]) - 15)) for label in axis.labels]
        return sorted({half: position for position, half in enumerate(halves)}.values())
    return range(min(len(axis), 12)) if "month" in axis.covers else sorted({0, len(axis) - 1})


def _evaluations_to_check(job: Job) -> Iterable[Sequence[int]]:
    combinations = math.prod(len(axis) for axis in job.outer if not axis.covers)
    if combinations > MOST_COMBINATIONS:
        sizes = " × ".join(f"{len(a):,} {a.dimension}" for a in job.outer if not a.covers)
        raise InputError(
            f"The sweep of {sizes} has {combinations:,} combinations. "
            f"The limit is {MOST_COMBINATIONS:,}."
        )
    if combinations <= FEW_COMBINATIONS // 12:
        return itertools.product(*map(_positions_to_check, job.outer))
    in_first_month = itertools.product(*([0] if a.covers else range(len(a)) for a in job.outer))
    return itertools.chain(in_first_month, job.positions_along(a for a in job.outer if a.covers))


def _where(job: Job, positions: Sequence[int]) -> str:
    labels = [
        f"{axis.dimension} = {label_of(axis.labels[position].item())}"
        for axis, position in zip(job.outer, positions, strict=True)
        if not axis.covers
    ]
    return f"At {', '.join(labels)}: " if labels else ""


def _warn_of_unused_date(job: Job, given: Given, inputs: Inputs) -> None:
    if not dated_by(given):
        return
    idle = job.product.idle(inputs, [variable.name for variable in job.variables])
    for notice in DateRules(job.product).unused_parts(given, idle, is_row=job.is_dated_by_rows):
        warn(notice, NoEffectWarning)


def _crosses_lane_sweeps(job: Job, positions: Sequence[int]) -> bool:
    """Return whether two sweeps of plain numbers are both past their first values.

    Such evaluations are most of a long job's, and show no idle input that the others do not.
    """
    along = zip(job.outer, positions, strict=True)
    return sum(position > 0 and axis.dimension in job.lane_sweeps for axis, position in along) > 1


def check_cases(job: Job) -> None:
    """Let the product look at the rows of `cases` together, as it does at those of a table."""
    product = job.product
    cases = [axis for axis in job.outer if axis.dimension == "case"]
    if dates := [row[DATE] for axis in cases for row in axis.sets if DATE in row]:
        given = {*job.constants, *(name for axis in job.axes for name in axis.input_names)}
        for notice in DateRules(product).seams(Stamp(*np.concatenate(dates, axis=-1)), given):
            warn(notice)
    if product.check_cases and cases:
        rows = [product.complete(job.settled_at(each)) for each in job.positions_along(cases)]
        product.check_cases(rows, [variable.name for variable in job.variables])


def check_evaluations(job: Job) -> None:
    """Check the inputs of the evaluations, each as a job of its own would be checked."""
    product = job.product
    names = [variable.name for variable in job.variables]
    typed = {*job.constants, *(name for axis in job.axes for name in axis.input_names)}
    # Measurements may reach some days of a run and not others.
    is_measured = not typed.isdisjoint(SolarInputs.MEASUREMENTS)
    days = [axis for axis in job.outer if axis.dimension == DAY and is_measured]
    each_day = job.positions_along(days) if days else ()
    for positions in itertools.chain(_evaluations_to_check(job), each_day):
        try:
            inputs = product.complete(job.settled_at(positions))
            product.check(inputs, names)
            if not _crosses_lane_sweeps(job, positions):
                product.warn_of_idle(inputs, names, typed)
                _warn_of_unused_date(job, job.given_at(positions), inputs)
        except InputError as error:
            error.args = (f"{_where(job, positions)}{error}",)
            raise
    for positions in job.positions_along(job.outer):
        product.warn_of_values(job.settled_at(positions))
    for notice in product.measurement_notices(job.measured_evaluations):
        warn(notice)
