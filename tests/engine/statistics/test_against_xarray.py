"""Random steps over random dimensions give what xarray gives on the whole cube."""

import functools
import warnings
from unittest import mock

import numpy as np
import pytest
import xarray as xr
from cases import EVERY_PRODUCT, variables_of
from engine.statistics.oracle import row_weights, taken
from hypothesis import given, settings
from hypothesis import strategies as st

import gridprop
from gridprop import backends
from gridprop.engine.drivers import sizing

# Any step is tried on any values, names among them.
pytestmark = pytest.mark.filterwarnings("ignore:.*names, not amounts")
GRID = gridprop.Grid(12, (-24, 24), (0, 60))
BOXES = {"west": (-6, -18, 18, 6), "east": (6, -6, 54, 30)}  # along the edges of cells
INPUTS = {
    "tx": "KN05",
    "power_kw": [0.1, 1],
    "noise": ["rural", "city"],
    "date": ["2019-11", "2019-12", "2020-01", "2020-11"],
    "hour": [2, 14, 20],
    "frequency_mhz": [3, 14, 29],
}
# Each has NaN or ties somewhere, and a limit that some of its cells reach.
LIMITS = {"snr": "10", "bcr": "50", "elevation": "8", "basic_muf": "20", "distance_km": "5000"}
WORDS = ["mean", "min", "max", "std", "median", "count", "sum", "percentile 20", "argmax", "argmin"]
KEEPS_ITS_CELLS = ("min", "max", "count", "argmax", "argmin")


@pytest.fixture(scope="module")
def regions(tmp_path_factory):
    import shapely

    paths = [tmp_path_factory.mktemp("regions") / f"{name}.geojson" for name in BOXES]
    for path, box in zip(paths, BOXES.values(), strict=True):
        path.write_text(shapely.to_geojson(shapely.box(*box)))
    return paths


@functools.cache
def whole(backend):
    return gridprop.cube("hf", GRID, variables=list(LIMITS), backend=backend, **INPUTS).compute()


def weights_of(cube, with_regions):
    weights = row_weights(cube.lat, GRID.step) * xr.ones_like(cube.lon)
    if not with_regions:
        return weights
    inside = [
        (cube.lon > west) & (cube.lon < east) & (cube.lat > south) & (cube.lat < north)
        for west, south, east, north in BOXES.values()
    ]
    return weights * xr.concat(inside, xr.Variable("region", list(BOXES)))


def draw_step(data, values, *, is_level, is_fraction, is_exact, limit):
    """After a rounded sum, a comparison or an arg-max could go either way, so none is drawn."""
    if is_exact and data.draw(st.integers(0, 3)) == 0:
        return f"{data.draw(st.sampled_from(['>=', '>', '<=', '<']))} {limit}"
    words = [word for word in WORDS if is_exact or not word.startswith("arg")]
    words += ["power sum", "power mean"] * 2 * is_level + ["share"] * 6 * is_fraction
    word = data.draw(st.sampled_from(words))
    most = 1 if word.startswith("arg") else 3
    over = data.draw(st.lists(st.sampled_from(values.dims), min_size=1, max_size=most, unique=True))
    if most > 1 and {"lat", "lon"} <= set(values.dims) and data.draw(st.integers(0, 2)) == 0:
        over = [name for name in over if name not in ("lat", "lon")] + ["area"]
    by = data.draw(st.sampled_from(["", " by month", " by year"])) if "date" in over else ""
    return f"{word} over {', '.join(over)}{by}"


@pytest.mark.parametrize(
    ("name", "examples"),
    [("numpy", 12), ("cpu", 100), pytest.param("cuda", 60, marks=pytest.mark.gpu)],
)
def test_random_steps(name, examples, regions):
    """The first two fold alike, and NumPy is slow to make its cells."""
    if isinstance(reason := backends.probe(name), str):
        pytest.skip(reason)

    @settings(max_examples=examples)
    @given(st.data())
    def check(data):
        check_a_random_statistic(name, regions, data)

    check()


def check_a_random_statistic(name, regions, data):
    variable = data.draw(st.sampled_from(list(LIMITS)))
    with_regions = data.draw(st.booleans())
    expected, weights = whole(name)[variable], weights_of(whole(name), with_regions)
    steps, is_level, is_fraction, is_exact, limit = (
        [],
        variable == "snr",
        False,
        True,
        LIMITS[variable],
    )
    while expected.dims and len(steps) < 4 and (not steps or data.draw(st.integers(0, 3))):
        flags = {"is_level": is_level, "is_fraction": is_fraction, "is_exact": is_exact}
        steps.append(step := draw_step(data, expected, limit=limit, **flags))
        with warnings.catch_warnings(action="ignore"):  # of slices that are all NaN
            expected = taken(expected, step, weights)
        compares, word = step[0] in "<>", step.partition(" over ")[0]
        is_exact &= compares or word in KEEPS_ITS_CELLS or (is_fraction and word == "sum")
        is_level &= word in ("min", "max", "median", "mean", "power sum", "power mean")
        is_fraction = compares or (is_fraction and word in ("min", "max", "mean"))
        limit = "1" if compares or word == "count" else limit
    # A short time for a tile divides the axes that are folded among several.
    seconds = sizing.TILE_SECONDS if name == "numpy" else data.draw(st.sampled_from([1.0, 0.003]))
    with mock.patch.object(sizing, "TILE_SECONDS", seconds):
        got = gridprop.cube(
            "hf",
            GRID,
            statistics={"answer": [variable, *steps]},
            regions=regions if with_regions and "area" in str(steps) else None,
            backend=name,
            tile_points=None if name == "numpy" else data.draw(st.sampled_from([None, 12])),
            **INPUTS,
        ).answer.compute()
    assert set(got.dims) == set(expected.dims)
    scale = float(np.abs(expected).fillna(0).max())
    np.testing.assert_allclose(
        got, expected.transpose(*got.dims), rtol=1e-4, atol=1e-3 + 1e-5 * scale, err_msg=str(steps)
    )


@pytest.mark.parametrize("product", EVERY_PRODUCT)
def test_every_product(product, backend):
    backend = "numpy" if product == "refractivity" else backend
    inputs = EVERY_PRODUCT[product] | {"backend": backend}
    names = [variables_of(product)[i] for i in (0, 2, -1)]
    names += {"satellite": ["fade_depth"], "refractivity": ["gradient_100m"]}.get(product, [])
    cells = gridprop.cube(product, GRID, variables=names, **inputs).compute()
    statistics = {
        f"of_{name}": [name, f"max over {cells[name].dims[0]}", "mean over lon"] for name in names
    }
    got = gridprop.cube(
        product, GRID, statistics=statistics, variables=names[:1], **inputs
    ).compute()
    xr.testing.assert_allclose(got[names[0]], cells[names[0]], rtol=1e-4)
    for name in names:
        with warnings.catch_warnings(action="ignore"):
            expected = cells[name].max(cells[name].dims[0]).mean("lon")
        np.testing.assert_allclose(got[f"of_{name}"], expected, rtol=1e-4, atol=1e-3, err_msg=name)
