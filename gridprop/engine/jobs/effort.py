"""Roughly how long one core takes over a job, or over a part of it.

The constants are from an AMD EPYC with AVX2. `python -m benchmarks estimates` checks them.
"""

import math
from collections.abc import Mapping

from gridprop.declare.stamps import DAY
from gridprop.engine.jobs.job import Job

EVALUATION_S = 4e-4  # what the engine spends on an evaluation, whatever its number of places
STEP_S = 3e-5  # what each step of a statistic adds to that
FOLDED_CELL_S = 2e-9


def _fixed_seconds(job: Job) -> float:
    return EVALUATION_S + STEP_S * sum(len(result.steps) for result in job.results.values())


def _folding_seconds(job: Job) -> float:
    """Return what the statistics take for one place of one evaluation."""
    folded = (job.asked_for(result) for result in job.results.values() if result.steps)
    shapes = (job.product.inner_shape(base, job.first_inputs) for base in folded)
    return FOLDED_CELL_S * sum(map(math.prod, shapes))


def seconds_for(
    job: Job, counts: Mapping[str, int], places: float, slowness: float, batch: Mapping[str, int]
) -> float:
    """Return the time for so many places, at so many values of each outer axis in `counts`.

    `batch` says how many values of an axis share an evaluation, if more than one do.
    """
    costly = [axis.dimension for axis in job.outer if not job.is_cheap(axis)]
    parts = {name: math.ceil(count / batch.get(name, 1)) for name, count in counts.items()}
    evaluations = math.prod(parts.values())
    whole_evaluations = math.prod(parts.get(name, 1) for name in costly)
    values = math.prod(counts.values())
    whole = math.prod(counts.get(name, 1) for name in costly)
    effort = job.efforts
    of_lanes_s = whole * effort.lane_s + (values - whole) * effort.cheap_lane_s
    # NumPy is not as much slower in its calls as it is in its lanes.
    fixed_s = evaluations * _fixed_seconds(job)
    fixed_s += whole_evaluations * effort.fixed_s * math.sqrt(slowness)
    fixed_s += effort.day_s * (whole_evaluations if counts.get(DAY, 1) > 1 else 1)
    return fixed_s + places * (slowness * of_lanes_s + values * _folding_seconds(job))
