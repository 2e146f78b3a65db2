"""The values of a sweep share an evaluation, and give what an evaluation of each would give.

The expected values come from the same job with no sweep on the lanes.
"""

import random
import warnings

import numpy as np
import pytest
import xarray as xr
from cases import ROOT
from promises import random_jobs

import gridprop
from gridprop import backends
from gridprop.declare.inputs import Shape
from gridprop.declare.product import Product
from gridprop.engine.drivers import sizing
from gridprop.engine.drivers.batching import Room
from gridprop.engine.drivers.computing import compute_tile
from gridprop.engine.drivers.cube import lazy_cube
from gridprop.engine.drivers.sizing import TileSize, tile_size
from gridprop.engine.drivers.tiles import Layout
from gridprop.engine.jobs import job as job_module
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.jobs.making import make_job
from gridprop.engine.runs import pipeline
from gridprop.products.network import product as network

CIRCUIT = {"tx": "JO22", "frequency_mhz": [7.1, 14.1], "hour": [0, 9, 18]}
SWEEPS = CIRCUIT | {"power_w": [1, 5, 20, 100, 400], "r12": [10, 60, 120]}
FOLDS = {
    "kept": ["snr", "max over frequency"],
    "least_power": ["snr", ">= 5", "argmax over power_w"],
    "best_r12": ["snr", "mean over hour", "argmax over r12"],
    "middle": ["snr", "median over power_w and date"],
    "monthly": ["snr", "mean over r12 and date by month", "max over power_w"],
    "spread": ["snr", "std over power_w and hour", "min over r12"],
    "reached": ["snr", ">= 5", "share over area"],
    "typical": ["snr", "median over area and r12", "argmax over power_w"],
    "late": ["snr", "mean over date", "max over lat and power_w"],
}
# A date gives the month, and a random job leaves the latitude and longitude of one end to its grid.
MOST_EVALUATIONS = 60  # The expected values take one each, which is slow on NumPy.
LANE_INPUTS = [
    (product, each)
    for product, each in random_jobs.EVERY_INPUT
    if each.shape is Shape.PER_LANE
    and each.name
    not in ("date", *(end + part for end in product.places for part in ("lat", "lon")))
]


def layout_of(job, backend="cpu"):
    return tile_size(job, backends.probe(backend), packed=True).layout(job)


def one_by_one(monkeypatch, compute):
    with monkeypatch.context() as patch:
        patch.setattr(job_module, "lane_sweep_of", lambda product, axis: None)
        return compute()


def assert_same(found, expected):
    for name in expected.data_vars:
        np.testing.assert_allclose(found[name], expected[name], 1e-5, 1e-5, err_msg=name)


def folded_job():
    inputs = SWEEPS | {"date": ["2020-12", "2021-01", "2021-12"]}
    grid = gridprop.Grid(10, lat=[30, 70], lon=[-30, 40])
    regions = ["ciraf:27", "ciraf:28"]
    return make_job("hf", grid, inputs, variables=["snr"], statistics=FOLDS, regions=regions)


def cut_into(monkeypatch, counts, lanes):
    """Give every tile two rows and at most so many values of each outer axis."""

    def layout(size, job):
        own = tuple(min(count, len(axis)) for count, axis in zip(counts, job.outer, strict=True))
        return Layout(job, own, min(2, job.shape[0]), job.shape[1], Room(lanes))

    monkeypatch.setattr(sizing.TileSize, "layout", layout)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs")
    random_jobs.copy_files_that_jobs_name(folder)
    return folder


def stored(backend, path):
    gridprop.write(lazy_cube(folded_job(), backend), path, workers=1)
    return xr.load_dataset(path)


def test_whole_uneven_and_divided_batches_give_the_same(monkeypatch, tmp_path, kernel_backend):
    expected = one_by_one(monkeypatch, lambda: stored(kernel_backend, tmp_path / "plain.nc"))
    for counts, lanes in [((5, 3, 3), 10**4), ((5, 3, 3), 100), ((3, 2, 2), 70)]:
        cut_into(monkeypatch, counts, lanes)
        assert layout_of(folded_job()).batch
        assert_same(stored(kernel_backend, tmp_path / f"{lanes}.nc"), expected)
    some = {"power_w": [4, 0, 2], "r12": slice(1, None), "lon": 2}
    sliced = lazy_cube(folded_job(), kernel_backend)[["kept", "least_power"]].isel(some)
    assert_same(expected.isel(some), sliced.compute())


def test_a_stopped_run_of_batches_resumes(monkeypatch, tmp_path):
    expected = one_by_one(monkeypatch, lambda: stored("cpu", tmp_path / "plain.nc"))
    cut_into(monkeypatch, (3, 2, 2), 70)
    tiles = []

    def stopping_once(job, tile, *arguments, **options):
        tiles.append(tile)
        if len(tiles) == 9:
            raise KeyboardInterrupt
        return compute_tile(job, tile, *arguments, **options)

    monkeypatch.setattr(pipeline, "compute_tile", stopping_once)
    with pytest.raises(KeyboardInterrupt):
        stored("cpu", tmp_path / "a.nc")
    assert_same(stored("cpu", tmp_path / "a.nc"), expected)
    assert tiles.count(tiles[0]) == 1


def random_sweep(product, declared, folder):
    """Return the settings of a random job that sweeps this input on the lanes, if one is found."""
    rng = random.Random(f"{product.name} {declared.name}")
    for _ in range(400):
        try:
            settings = random_jobs.draw(rng, product, declared, folder, swept=True)
            if "grid" in settings:
                settings["grid"] = {"step": 45}
            job = random_jobs.job_of(settings, folder)
            if "variables" in settings:  # One that lacks a sweep would keep it off the lanes.
                outer = {axis.dimension for axis in job.outer}
                settings["variables"] = [
                    name
                    for name in settings["variables"]
                    if name in job.results and outer <= job.results[name].sizes.keys()
                ]
            sweeps = random_jobs.job_of(settings, folder).lane_sweeps.values()
        except gridprop.InputError:
            continue
        is_small = np.prod([len(axis) for axis in job.outer]) <= MOST_EVALUATIONS
        if is_small and any(declared.name in each for each in sweeps):
            return settings
    return None


def random_cases():
    """Yield every input for the CPU, and a sample of them for the slower backends."""
    long, gpu = pytest.mark.long, pytest.mark.gpu
    for number, (product, declared) in enumerate(LANE_INPUTS):
        marks = {"cpu": [long] if number % 16 else []}
        marks |= {3: {"numpy": [long]}, 15: {"numpy": [long]}, 19: {"cuda": [gpu]}}.get(
            number % 24, {}
        )
        for name, own in marks.items():
            label = f"{name}-{product.name}-{declared.name}"
            yield pytest.param(name, product, declared, id=label, marks=own)


@pytest.mark.parametrize(("name", "product", "declared"), list(random_cases()))
def test_a_random_job_gives_the_same(monkeypatch, folder, name, product, declared):
    if isinstance(reason := backends.probe(name), str):
        pytest.skip(reason)
    settings = random_sweep(product, declared, folder)
    assert settings

    def computed():
        job = random_jobs.job_of(settings, folder)
        with warnings.catch_warnings(action="ignore"):
            return lazy_cube(job, "numpy" if job.numpy_only else name).compute()

    assert_same(computed(), one_by_one(monkeypatch, computed))


def test_a_threshold_is_answered_for_a_batch(monkeypatch, kernel_backend):
    def job():
        steps = [
            "supported_reliability",
            "max over frequency",
            ">= 50",
            "sum over hour and power_w",
        ]
        return make_job("hf", gridprop.Grid(45), SWEEPS | {"month": 3}, statistics={"open": steps})

    assert job().questions
    assert layout_of(job()).batch == {"power_w": 5, "r12": 3}
    expected = one_by_one(monkeypatch, lambda: lazy_cube(job(), kernel_backend).compute())
    assert_same(lazy_cube(job(), kernel_backend).compute(), expected)


def test_a_thousand_powers_take_one_evaluation_a_month(monkeypatch):
    inputs = CIRCUIT | {"rx": "FN31", "hour": "all", "month": "all", "r12": 70}
    inputs |= {"power_w": list(range(1, 1001))}
    steps = ["snr", ">= 10", "share over hour and month"]
    job = make_job("hf", None, inputs, statistics={"open": steps})
    lanes, compute = [], Product.compute

    def counted(product, backend, inputs, variables, count, **options):
        lanes.append(count)
        return compute(product, backend, inputs, variables, count, **options)

    monkeypatch.setattr(Product, "compute", counted)
    lazy_cube(job, "cpu").compute()
    assert lanes == [1000] * 12


def test_plans_share_an_evaluation_and_the_other_transmitters(monkeypatch, kernel_backend):
    def job():
        changes = {"frequency_mhz": [13.7, 13.8], "tx_antenna": ["AHR(S)4/4/0.5", "dipole"]}
        changes |= {"r12": [20, 90], "power_kw": [50, 250]}
        return JobFile.read(ROOT / "configs/plans.toml").job(changes)

    expected = one_by_one(monkeypatch, lambda: lazy_cube(job(), kernel_backend).compute())
    lanes, fold_others = [], network.fold_others

    def counted(backend, inputs, names, count, **options):
        lanes.append(count)
        return fold_others(backend, inputs, names, count, **options)

    monkeypatch.setattr(network, "fold_others", counted)
    assert_same(lazy_cube(job(), kernel_backend).compute(), expected)
    assert layout_of(job()).batch == {"power_kw": 2, "tx_bearing": 5, "r12": 2}
    assert sum(lanes) == 2 * len(job().needed_cells)  # once for each r12


@pytest.mark.parametrize(
    ("second", "is_shared"),
    [
        ({"power_kw": 2, "tx_antenna": "HR 4/4/0.5"}, True),
        ({"power_kw": 2, "tx_antenna": "dipole"}, False),
        ({"power_w": 2, "tx_antenna": "HR 4/4/0.5"}, False),
    ],
)
def test_cases_share_an_evaluation_if_they_differ_only_by_lane(second, is_shared):
    cases = [{"power_kw": 1, "tx_antenna": "HR 4/4/0.5"}, second]
    job = make_job("hf", None, CIRCUIT | {"rx": "FN31", "month": 1, "r12": 9, "cases": cases})
    assert layout_of(job).batch == ({"case": 2} if is_shared else {})


def test_a_batch_stays_within_the_memory_of_a_tile():
    inputs = CIRCUIT | {"rx": "FN31", "hour": "all", "month": 1, "r12": 70}
    inputs |= {"power_w": list(range(1, 1001)), "frequency_mhz": list(range(2, 30))}
    job = make_job("hf", None, inputs, statistics={"best": ["snr", "max over power_w"]})
    layout = Layout.of(job, 1, Room(tile_bytes=2**20))
    by_hand = layout.batch["power_w"] * 24 * 28 * 4  # the float32 of one evaluation
    assert by_hand < layout.tile_bytes <= 2**20


def test_variables_that_are_computed_together_are_laid_out_once(monkeypatch):
    laid_out = []
    layout = TileSize.layout
    monkeypatch.setattr(
        TileSize, "layout", lambda size, job: laid_out.append(job.names) or layout(size, job)
    )
    names = ["snr", "bcr", "field_strength"]
    inputs = {"tx": "IO91", "rx": "FN31", "month": 3, "r12": 100, "hour": 0, "frequency_mhz": 7}
    gridprop.cube("hf", variables=names, power_w=[1, 2, 3], **inputs)
    assert len(laid_out) == 2  # once to size the tiles, and once for the three variables
