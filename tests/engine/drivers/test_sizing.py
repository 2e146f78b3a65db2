"""A long job has several tiles, whatever its shape, and a run stops in the middle of one."""

import threading

import pytest
from cases import ROOT

import gridprop
from gridprop import backends
from gridprop.backends.cards import Budget
from gridprop.core import stopping
from gridprop.engine.drivers.computing import compute_tile
from gridprop.engine.drivers.sizing import tile_size
from gridprop.engine.drivers.workers import Task, on_threads
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.jobs.making import make_job
from gridprop.engine.jobs.plan import bytes_per_point

MIB = 2**20


class SmallCard(backends.KernelBackend):
    lanes_that_fill = 120_000
    resident_tile_bytes = 128 * MIB
    launch = None


def config(name, **changes):
    return JobFile.read(ROOT / f"configs/{name}.toml").job(changes)


def long_sweep_of_one_place(word):
    inputs = {"site": "JO22", "date": ["1960-01", "2020-12"], "hour": 1}
    # Cases that give different inputs cannot share an evaluation.
    cases = [{"r12" if number % 2 else "sunspots_v2": number} for number in range(50)]
    inputs |= {"cases": cases, "coefficients": ["ccir", "ursi"]}
    steps = ["fof2", f"{word} over case and date and coefficients"]
    return make_job("ionosphere", None, inputs, statistics={"a": steps})


@pytest.mark.parametrize("backend", [backends.probe("cpu"), backends.Backend(), SmallCard(), None])
def test_a_long_fold_has_several_tiles(backend):
    for job in (config("hours_open"), *map(long_sweep_of_one_place, ("max", "median"))):
        assert tile_size(job, backend, packed=True).layout(job).count >= 4


def test_the_accumulators_of_many_channels_count():
    job = config("network", frequency_mhz={"start": 9.5, "stop": 9.695, "step": 0.005})
    by_hand = 40 * 4 * 24 * 24  # channels, folds, hours, and the bytes of three float64
    assert bytes_per_point(job, packed=True) > by_hand
    assert tile_size(job, SmallCard(), packed=True).points * by_hand < 128 * MIB


@pytest.mark.parametrize("free_mib", [880, 1024, 1400, 2500, 8000, 80_000])
def test_a_cards_budget_fits_it(free_mib):
    budget = Budget.of(free_mib * MIB, threads=36_864)
    assert budget.fixed_bytes + 2 * (budget.tile_bytes + budget.launch_bytes) <= free_mib * MIB
    assert min(budget.tile_bytes, budget.launch_bytes) >= 128 * MIB


def test_ctrl_c_stops_a_tile_between_its_evaluations(backend):
    job = make_job("noise", gridprop.Grid(90), {"month": 1, "hour": 0, "frequency_mhz": 7})
    chosen = backends.probe(backend)
    tile = tile_size(job, chosen, packed=True).layout(job).tiles()[0]
    started, stopped = threading.Event(), threading.Event()

    def without_end():
        try:
            for _ in range(10**5):
                compute_tile(job, tile, chosen, packed=True)
                started.set()
        except stopping.StoppedError:
            stopped.set()

    def interrupt():
        started.wait(60)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), on_threads(1) as workers:
        workers.run_each([0], lambda _: Task({"a": (without_end,)}, "a"), print, interrupt)
    assert stopped.wait(60)
