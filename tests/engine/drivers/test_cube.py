"""The grid driver."""

import numpy as np
import pytest
import xarray as xr
from cases import EVERY_PRODUCT, SMALL_INPUTS, TRANSMITTERS, small_cube, variables_of

import gridprop
from gridprop import backends
from gridprop.engine.drivers.sizing import tile_size
from gridprop.engine.jobs.making import make_job
from gridprop.engine.jobs.plan import bytes_per_point


@pytest.mark.parametrize("product", EVERY_PRODUCT)
def test_a_cube_equals_points_at_its_cells(product, backend):
    backend = "numpy" if product in ("lfmf", "refractivity") else backend
    names = [
        n
        for n in variables_of(product)
        if n not in ("best_frequency", "luf") and not n.startswith("mode_")
    ]
    inputs = EVERY_PRODUCT[product]
    rows = (
        gridprop.cube(product, gridprop.Grid(36), variables=names, backend=backend, **inputs)
        .compute()
        .to_dataframe()
        .reset_index()
    )
    columns = {
        "height": "height_km",
        "frequency": "frequency_khz" if product == "lfmf" else "frequency_mhz",
    }
    columns |= {"lat": "rx_lat", "lon": "rx_lon"} if {"tx_lat", "transmitters"} & {*inputs} else {}
    table = rows.drop(columns=[*names, "sunspots_v2"], errors="ignore").rename(columns=columns)
    got = gridprop.points(
        product,
        table,
        variables=names,
        backend=backend,
        **{n: v for n, v in inputs.items() if n not in table},
    )
    labels = {"dominant_mode": gridprop.p533.MODE_NAMES}
    labels |= {n: [t["name"] for t in TRANSMITTERS] for n in ("best_server", "worst_interferer")}
    for name in labels.keys() & names:
        got[name] = got[name].map({label: i for i, label in enumerate(labels[name])})
    for name in names:
        # The kernels give the very same bits. NumPy's float64 is rounded for the cube.
        np.testing.assert_allclose(
            rows[name],
            got[name].astype(float),
            rtol=1e-5 if backend == "numpy" else 0,
            atol=1e-5 if backend == "numpy" else 0,
            err_msg=name,
        )


@pytest.mark.parametrize(
    ("tile_points", "workers", "compress"), [(3, 2, True), (25, 1, False), (40, 3, True)]
)
def test_tiling_and_workers_change_nothing(tmp_path, tile_points, workers, compress):
    whole = xr.load_dataset(gridprop.write(small_cube(), tmp_path / "whole.nc"))
    tiled = small_cube(tile_points=tile_points)
    xr.testing.assert_identical(
        xr.load_dataset(
            gridprop.write(tiled, tmp_path / "tiled.nc", workers=workers, compress=compress)
        ),
        whole,
    )
    xr.testing.assert_identical(tiled.compute(), small_cube().compute())


def test_more_frequencies_than_the_kernel_keeps_at_once(kernel_backend):
    inputs = SMALL_INPUTS | {
        "variables": ["snr", "bcr", "noise_man_made"],
        "backend": kernel_backend,
    }
    many = gridprop.cube(
        "hf", gridprop.Grid(45), **inputs | {"frequency_mhz": np.arange(4, 41) / 2}
    )
    few = gridprop.cube("hf", gridprop.Grid(45), **inputs | {"frequency_mhz": [2, 10, 20]})
    xr.testing.assert_equal(many.sel(frequency=[2, 10, 20]), few)


def test_dimensions():
    cube = small_cube()
    assert cube.snr.dims == ("r12", "month", "hour", "frequency", "lat", "lon")
    assert cube.basic_muf.dims == ("r12", "month", "hour", "lat", "lon")
    assert cube.mode_delay.dims == ("r12", "month", "hour", "frequency", "mode", "lat", "lon")
    assert cube.distance_km.dims == ("lat", "lon")
    xr.testing.assert_equal(cube.mode_muf.sel(mode="2F2", drop=True), cube.muf_2F2)
    assert gridprop.cube("hf", **SMALL_INPUTS | {"month": 6, "hour": [24, 3]}).snr.sizes == {
        "month": 1,
        "hour": 2,
        "frequency": 2,
        "lat": 181,
        "lon": 360,
    }


def tiles_of(backend, step=1, **changes):
    inputs = SMALL_INPUTS | {"month": 3, "hour": "all"} | changes
    job = make_job("hf", gridprop.Grid(step), inputs, variables=inputs.pop("variables", None))
    return tile_size(job, backends.probe(backend), packed=True).layout(job)


def test_memory_depends_on_the_tile_alone():
    for step in (1, 0.3, 0.05, 0.01):
        tiles = tiles_of("cpu", step, frequency_mhz=range(2, 31))
        assert tiles.rows * tiles.columns * bytes_per_point(tiles.job, packed=True) <= 128 * 2**20


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_a_month_makes_eight_tiles_or_more_and_costly_ones_are_smaller(backend):
    assert tiles_of(backend, hour=0, frequency_mhz=7).count >= 8
    assert tiles_of(backend, 0.25, variables="luf").count > 2 * tiles_of(backend, 0.25).count
