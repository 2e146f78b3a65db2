"""Runs the commands that a JSON file lists, each in a process of its own, and notes what they did.

Each process is a fork of this one, which saves the imports. Two runs of this script share neither
their addresses nor their hashes, so a run that another one resumes is a stranger to it.
"""

import contextlib
import gc
import importlib.util
import io
import json
import math
import multiprocessing
import os
import re
import signal
import sys
import traceback
from pathlib import Path

from gridprop.backends import KernelBackend, probe
from gridprop.cli import main
from gridprop.engine.runs import attempt, pipeline
from gridprop.products import PRODUCTS
from gridprop.products.hf.tables import atlas_for

SIZING = "gridprop.engine.drivers.sizing"
SLOW_IMPORTS = ["gridprop.cli.run", "gridprop.engine.writers.zarr", "h5netcdf", "dask.threaded"]
SLOW_IMPORTS += ["filelock", "h5netcdf.legacyapi", "h5py", "shapely", "tqdm"]


def _warm_up():
    """Do once what every command would otherwise do again: the imports, and the atlases."""
    for name in SLOW_IMPORTS:
        importlib.import_module(name)
    list(PRODUCTS.values())
    for month in range(1, 13) if isinstance(cpu := probe("cpu"), KernelBackend) else ():
        atlas_for(cpu, month)
    gc.freeze()


def _watch(report, command, errors):
    """Count the tiles that are computed, and stop the run once it has kept enough of them."""
    compute_tile, append_entry = pipeline.compute_tile, attempt.append_entry
    kept = []

    def compute(*arguments, **options):
        report["computed"] += 1
        return compute_tile(*arguments, **options)

    def append(*arguments):
        kept.append(append_entry(*arguments))
        if "stop_at_share" in command:
            tiles = int(re.search(r"([\d,]+) tiles? on", errors.getvalue())[1].replace(",", ""))
            if len(kept) == math.ceil(command["stop_at_share"] * tiles):
                os.kill(os.getpid(), getattr(signal, command["signal"]))
        return kept[-1]

    pipeline.compute_tile, attempt.append_entry = compute, append


def _carry_out(command, machine):
    os.chdir(command["folder"])
    report = {"computed": 0}
    errors = io.StringIO()
    _watch(report, command, errors)
    if "tile_seconds" in command and importlib.util.find_spec(SIZING):
        importlib.import_module(SIZING).TILE_SECONDS = command["tile_seconds"]
    with contextlib.redirect_stderr(errors):
        try:
            report["status"] = main(command["words"])
        except Exception:
            report["status"] = traceback.format_exc()
    report |= {"errors": errors.getvalue(), "card_peak": machine and machine.peak_card_bytes}
    Path(command["report"]).write_text(json.dumps(report))


if __name__ == "__main__":
    commands = json.loads(Path(sys.argv[1]).read_text())
    on_a_card = any("cuda" in each["words"] for each in commands)
    machine = importlib.import_module("tools.gpu_model").install() if on_a_card else None
    _warm_up()
    for each in commands:
        process = multiprocessing.get_context("fork").Process(
            target=_carry_out, args=[each, machine]
        )
        process.start()
        process.join()
