"""Inputs and comparisons that several test files share."""

import io
import os
import time
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

import gridprop
from gridprop.engine.runs import journal
from gridprop.products import PRODUCTS

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
SITE = {"tx_lat": 52.0, "tx_lon": -1.0}
CIRCUIT = SITE | {
    "rx_lat": 40.0,
    "rx_lon": 20.0,
    "month": 6,
    "hour": 12,
    "r12": 100,
    "frequency_mhz": 14.1,
}
SMALL_INPUTS = SITE | {"month": [1, 7], "hour": [0, 12], "r12": 100, "frequency_mhz": [7.1, 14.1]}
SLOW_INPUTS = {"month": "all", "hour": "all", "frequency_mhz": [4, 7, 10, 14, 21, 28]}
TYPE_11 = (
    "Test whip\n 3     3 parameters\n  2.00  [ 1] Max Gain dBi..:\n"
    "  11    [ 2] Antenna Type..:\n  0.0   [ 3] Efficiency\n"
    + "".join(
        f"{-99.999 if e == 0 else -10 - e / 10:7.3f}" + "\n" * (e % 10 == 9 or e == 90)
        for e in range(91)
    )
)


def model_environment(**variables):
    """The environment of a process that can import `tools` and the gridprop under test."""
    folders = [str(Path(gridprop.__file__).parents[1]), str(ROOT)]
    variables["PYTHONPATH"] = os.pathsep.join(folders)
    return os.environ | {name: str(value) for name, value in variables.items()}


def write_job(folder, name="job.toml", *, step=30, inputs=None, **settings):
    """`None` leaves an input out."""
    merged = {k: v for k, v in (SMALL_INPUTS | (inputs or {})).items() if v is not None}
    job = {"product": "hf", "grid": {"step": step}, "inputs": merged} | settings
    (folder / name).write_text(tomli_w.dumps(job))
    return folder / name


def random_places(rng, count):
    return np.degrees(np.arcsin(rng.uniform(-1, 1, count))), rng.uniform(-180, 180, count)


def random_circuits(seed, count, spread_deg=None):
    """Over the globe, or with the receiver within `spread_deg` of the transmitter."""
    rng = np.random.default_rng(seed)
    tx, rx = random_places(rng, count), random_places(rng, count)
    if spread_deg:
        lat, lon = tx + rng.uniform(-spread_deg, spread_deg, (2, count))
        rx = np.clip(lat, -90, 90), lon % 360
    return pd.DataFrame(
        dict(zip(("tx_lat", "tx_lon", "rx_lat", "rx_lon"), (*tx, *rx), strict=True))
        | {
            "month": rng.choice([1, 4, 7], count),
            "hour": rng.integers(0, 24, count),
            "r12": rng.uniform(0, 200, count),
            "frequency_mhz": rng.uniform(2, 25, count),
        }
    )


def agrees(got, expected, absolute, relative=0.0):
    """Cell by cell. A missing value agrees only with a missing value."""
    if got.dtype.kind not in "fiu":
        return np.asarray(got.fillna("") == expected.fillna(""))
    got, expected = np.asarray(got, dtype=float), np.asarray(expected, dtype=float)
    close = np.abs(got - expected) <= np.maximum(absolute, relative * np.abs(expected))
    return close | (np.isnan(got) & np.isnan(expected))


def assert_rows_agree(got, expected, tolerances, share):
    """At least this share of the rows agree in every column."""
    columns = {
        name: agrees(got[name], expected[name], *tolerance)
        for name, tolerance in tolerances.items()
    }
    faults = {name: int((~good).sum()) for name, good in columns.items() if not good.all()}
    assert np.all(list(columns.values()), axis=0).mean() >= share, faults


def slow_job(folder):
    """About a second of work, in 96 tiles."""
    return write_job(
        folder,
        step=3,
        inputs=SLOW_INPUTS,
        variables=["snr", "bcr", "basic_muf", "distance_km"],
        tile_points=1000,
    )


def finished_tiles(folder):
    return {
        entry["tile"]
        for file in folder.glob("*.partial/*.journal")
        for entry in journal.read_entries(file)
    }


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while process.poll() is None:
        try:
            if condition():
                return
        except FileNotFoundError:
            pass  # the run has just cleared an old journal
        assert time.monotonic() < deadline
        time.sleep(0.003)


TIME = {"month": [1, 7], "hour": [0, 13]}


TRANSMITTERS = [
    {"name": "Radio One", "tx": "IO92", "frequency_mhz": 9.6, "power_kw": 100}
    | {"tx_antenna": "AHR(S)4/4/0.5", "tx_bearing": 120, "tx_slew": 15, "tx_design_mhz": 9},
    {"name": "Zwei é", "tx": "KP20", "frequency_mhz": 9.6, "power_kw": 10},
    {"name": "=three", "tx": "FN20", "frequency_mhz": 9.605, "power_kw": 50, "emission": "drm"},
    {"name": "four", "tx": "PM95", "frequency_mhz": 15.2, "power_kw": 5, "tx_antenna": "dipole"},
]
EVERY_PRODUCT = {
    "hf": SITE | TIME | {"r12": [20, 120], "frequency_mhz": [5, 14.1]},
    "network": TIME | {"r12": [20, 120], "transmitters": TRANSMITTERS, "wanted": "Radio One"},
    "ionosphere": TIME | {"r12": 70},
    "noise": TIME | {"frequency_mhz": [2, 20]},
    "satellite": TIME
    | {"f107": [80, 150], "height_km": [0, 400], "frequency_mhz": 400}
    | {"s4": 0.2, "s4_frequency_mhz": 1500},
    "lfmf": SITE | TIME | {"frequency_khz": [200, 900], "r12": [0, 100]},
    "refractivity": {"percent": [1, 40], "surface_n": 315},
}


def variables_of(product):
    needs_files = ("virtual_height", "surface_duct", "elevated_duct")
    return [
        v.name for v in PRODUCTS[product].public_variables if not v.name.startswith(needs_files)
    ]


def small_cube(product="hf", **options):
    return gridprop.cube(
        product,
        gridprop.Grid(36),
        variables=variables_of(product),
        **EVERY_PRODUCT[product] | options,
    )


def cf_messages(path):
    from compliance_checker.suite import CheckSuite

    suite = CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(path)) as dataset:
        results, errors = suite.run_all(dataset, ["cf:1.11"], skip_checks=[])["cf:1.11"]
    assert len(results) > 5
    failed = [
        r
        for r in results
        if r.value is False or (isinstance(r.value, tuple) and r.value[0] < r.value[1])
    ]
    return [*errors, *(message for result in failed for message in result.msgs)]


def table_of(result):
    """Return the table that a command printed, which must have succeeded."""
    assert result.status == 0, result.err
    return pd.read_csv(io.StringIO(result.out))
