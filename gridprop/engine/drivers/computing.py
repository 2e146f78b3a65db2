"""The results of one tile."""

import itertools
import math
from functools import partial
from typing import Any

import numpy as np

from gridprop.backends import Backend
from gridprop.backends.folds import Workspace
from gridprop.backends.launch import pack
from gridprop.core.arrays import Array
from gridprop.declare.inputs import Inputs
from gridprop.declare.product import MEMO_LANES
from gridprop.declare.variables import Variable
from gridprop.engine.drivers.batching import evaluations_in, given_for
from gridprop.engine.drivers.tiles import Tile, cells_of, region, results_in, spans_of
from gridprop.engine.jobs.job import Job, Result
from gridprop.engine.statistics.chain import Chain

# By name: an array in the shape of its region, or a `Partial` if the tile cannot finish the result.
Outcomes = dict[str, Any]


def _places_of(job: Job, tile: Tile, cells: Array) -> tuple[Array, Array]:
    lat, lon = job.grid.latitudes, job.grid.longitudes
    if job.needed_cells is not None:
        rows, columns = np.divmod(cells, len(lon))
        return lat[rows], lon[columns]
    lat, lon = lat[tile.rows.start : tile.rows.stop], lon[tile.columns.start : tile.columns.stop]
    return lat.repeat(len(lon)), np.tile(lon, len(lat))


def _in_the_jobs_terms(
    job: Job,
    base: Variable,
    cells: Any,
    inputs: Inputs,
    workspace: Workspace,
    lanes: tuple[int, ...],
) -> Any:
    """Return the cells with the job's inner axes and labels, and with lanes of this shape."""
    inner_axes = [axis for axis in job.axes_of(base) if axis in job.inner]
    for axis in inner_axes:
        # An evaluation gives all of a fixed axis, of which a part of a job may want less.
        fixed = job.product.fixed_axes.get(axis.dimension)
        if fixed and tuple(axis.labels) != fixed.labels:
            kept = [fixed.labels.index(label) for label in axis.labels]
            cells = workspace.fetch(cells).take(kept, job.product.inner_axes.index(axis.dimension))
    if base.labels_from and (own := base.labels_from(inputs)) != base.labels[: len(own)]:
        numbers = dict(zip(base.labels, itertools.count()))
        cells = workspace.fetch(cells)
        known = cells >= 0  # neither NaN nor the fill value
        cells[known] = np.array([numbers[label] for label in own])[cells[known].astype(int)]
    return cells.reshape(*map(len, inner_axes), *lanes)


def _finished(job: Job, tile: Tile, result: Result, chain: Chain, *, packed: bool) -> Any:
    if not isinstance(values := chain.outcome, np.ndarray):
        return values
    if packed and result.resolution and values.dtype != np.int16:
        values = pack(values, result.resolution)
    return values.reshape([len(span) for span in region(job, tile, result)])


def _for_every_launch(job: Job) -> list[Variable]:
    """Return the variables of the whole job, so that a GPU compiles once for all its parts."""
    if job.questions or not job.whole_variables:
        return job.asked_variables
    return [job.product.variable_by_name[name] for name in job.whole_variables]


def _compute(job: Job, tile: Tile, backend: Backend, *, packed: bool) -> Outcomes:
    product = job.product
    workspace = backend.workspace
    results = results_in(job, tile)
    cells = cells_of(job, tile)
    lat, lon = _places_of(job, tile, cells)
    spans = spans_of(job, tile)
    batch = dict(tile.batch)
    chains = {each.name: Chain(job, each, workspace, cells, spans, [*batch]) for each in results}
    costly = [axis.dimension for axis in job.outer if not job.is_cheap(axis)]
    for of_costly, alike in itertools.groupby(
        evaluations_in(job, spans, batch), lambda covered: [covered[name] for name in costly]
    ):
        memo: dict[str, Any] = {MEMO_LANES: len(cells) * math.prod(map(len, of_costly))}
        for covered in alike:
            moved = {name for name, span in covered.items() if span.start}
            if not (wanted := [each for each in results if moved <= each.stages[0].keys()]):
                continue
            bases = {each.name: each for each in map(job.asked_for, wanted)}
            variables = list(bases.values())
            if backend.compiles_for_outputs:
                variables = _for_every_launch(job)
            inputs = product.complete(given_for(job, covered, lat, lon))
            lanes = *(len(covered[name]) for name in batch), len(cells)
            arrays = product.compute(
                backend,
                inputs,
                variables,
                math.prod(lanes),
                packed=packed and not job.has_statistics,
                may_stay=job.has_statistics,
                memo=memo,
            )
            made = {
                n: _in_the_jobs_terms(job, v, arrays[n], inputs, workspace, lanes)
                for n, v in bases.items()
            }
            for result in wanted:
                own = made[job.asked_for(result).name]
                key = {
                    name: span if name in batch else span.start
                    for name, span in covered.items()
                    if name in result.stages[0]
                }
                chains[result.name].start(key, workspace.hold(own) if result.steps else own)
    return {
        each.name: _finished(job, tile, each, chains[each.name], packed=packed) for each in results
    }


def compute_tile(job: Job, tile: Tile, backend: Backend, *, packed: bool) -> Outcomes:
    work = partial(_compute, job, tile, packed=packed)
    return backend.resident(work) if job.has_statistics else work(backend)
