"""The graph from a tile to its file."""

import threading
import time

import pytest
from cases import SLOW_INPUTS, SMALL_INPUTS

import gridprop
from gridprop.engine.drivers.tiles import Layout
from gridprop.engine.drivers.workers import on_threads
from gridprop.engine.jobs.making import make_job
from gridprop.engine.runs import pipeline
from gridprop.engine.writers.netcdf import NetcdfStore


def run_on_threads(*arguments, workers):
    with on_threads(workers) as threads:
        pipeline.run_tiles(*arguments, threads)


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "SMALLEST_PART_BYTES", 1)
    job = make_job("hf", gridprop.Grid(30), SMALL_INPUTS | SLOW_INPUTS)
    return pipeline.Work(NetcdfStore(tmp_path / "cube.nc", Layout.of(job, 48), True), "auto")


def test_the_parts_of_one_tile_are_encoded_at_once(work, monkeypatch):
    together, encode, kept = threading.Barrier(3, timeout=60), NetcdfStore.encode, []
    tile = work.store.layout.tiles()[0]
    whole = work.encode(work.compute(tile), tile)

    def waiting(*arguments):
        together.wait()
        return encode(*arguments)

    monkeypatch.setattr(NetcdfStore, "encode", waiting)
    run_on_threads(work, [tile], lambda: None, lambda _, e: kept.append(e), workers=3)
    assert kept == [whole]


def test_a_slow_disk_holds_back_the_producers(work, monkeypatch):
    started, kept, ahead, compute_tile = [], [], [], pipeline.compute_tile

    def noted(job, tile, *rest, **options):
        started.append(tile)
        return compute_tile(job, tile, *rest, **options)

    def keep(tile, encoded):
        time.sleep(0.3 if len(kept) < 2 else 0)
        ahead.append(len(started) - len(kept))
        kept.append(tile)

    monkeypatch.setattr(pipeline, "compute_tile", noted)
    tiles = work.store.layout.tiles()
    run_on_threads(work, tiles, lambda: None, keep, workers=2)
    assert (set(kept), len(kept), len(started)) == (set(tiles), 24, 24)
    assert max(ahead) <= 3


def test_the_file_is_laid_out_beside_the_first_tile(work, monkeypatch):
    together, compute_tile, kept = threading.Barrier(2, timeout=60), pipeline.compute_tile, []

    def waiting(*arguments, **options):
        together.wait()
        return compute_tile(*arguments, **options)

    monkeypatch.setattr(pipeline, "compute_tile", waiting)
    tiles = work.store.layout.tiles()[:1]
    run_on_threads(work, tiles, together.wait, lambda t, _: kept.append(t), workers=2)
    assert kept == tiles
