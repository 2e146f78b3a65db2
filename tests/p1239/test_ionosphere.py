import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import SITE, assert_rows_agree, random_circuits

import gridprop
from gridprop import p1239
from gridprop.backends import choose_backend
from gridprop.products.hf import tables

PLACE = {"lat": 48, "lon": 11, "month": 1, "hour": 12.5, "r12": 50}


def worked_vectors(reference):
    """They hold the bare maps of sporadic E, which gridprop puts in order."""
    rows = pd.read_csv(reference / "p1239/worked.csv")
    median = rows.foes.clip(0)
    return rows.assign(
        foes=median,
        foes_upper=rows.foes_upper.clip(median),
        foes_lower=rows.foes_lower.clip(0, median),
    )


def test_worked_vectors(reference, backend):
    expected = worked_vectors(reference)
    limits = {name: (0.01,) for name in expected.columns[5:] if "height" not in name}
    got = gridprop.points("ionosphere", expected.iloc[:, :5], backend=backend)
    assert_rows_agree(got, expected, limits, 0.995)


def test_worked_vectors_from_the_itus_files(reference, shared, backend):
    expected = worked_vectors(reference)
    limits = {name: (0.5 if "height" in name else 0.01,) for name in expected.columns[5:]}
    inputs = {"variables": list(limits), "coefficients": shared / "data/itu", "backend": backend}
    got = gridprop.points("ionosphere", expected.iloc[:, :5], **inputs)
    assert_rows_agree(got, expected, limits, 0.995)


@pytest.mark.parametrize("coefficients", ["ccir", "ursi"])
def test_float32_series_stays_within_a_thousandth(kernel_backend, coefficients):
    inputs = {"month": [1, 7], "hour": [3.25, 15], "r12": [0, 160], "coefficients": coefficients}
    names = [
        "fof2",
        "m3000",
        "foes",
        "foes_upper",
        "foes_lower",
        "fof2_lower",
        "fof2_upper",
        "muf4000",
    ]
    got, expected = (
        gridprop.cube("ionosphere", gridprop.Grid(5), variables=names, backend=b, **inputs)
        for b in (kernel_backend, "numpy")
    )
    xr.testing.assert_allclose(got.compute(), expected.compute(), rtol=0, atol=1e-3)


def test_the_kernels_build_the_same_atlas(kernel_backend):
    np.testing.assert_allclose(
        tables.build_atlas(choose_backend(kernel_backend), 7).nodes,
        p1239.build_atlas(7).nodes,
        atol=3e-4,
    )


def test_ursi_differs_most_over_the_oceans():
    table = [PLACE, PLACE | {"lat": -45, "lon": -120}]
    ccir, ursi = (
        gridprop.points("ionosphere", table, coefficients=name) for name in ("CCIR", "URSI")
    )
    apart = (ccir.fof2 - ursi.fof2).abs()
    assert 0 < apart[0] < 0.5
    assert apart[1] > apart[0]
    np.testing.assert_array_equal(ccir.m3000, ursi.m3000)


def test_deciles_and_muf4000(backend):
    # P.1239 table 2, winter, R12 under 50, on the equator at noon: 0.84.
    row = gridprop.points(
        "ionosphere", [PLACE | {"lat": 0, "lon": 0, "hour": 12, "r12": 20}], backend=backend
    ).iloc[0]
    assert row.fof2_lower == pytest.approx(0.84 * row.fof2, abs=1e-4)
    assert row.fof2_upper > row.fof2
    assert row.muf4000 == pytest.approx(1.1 * row.fof2 * row.m3000, abs=1e-4)


def test_the_series_takes_a_users_own_coefficients():
    # (2 + R12/100) + 3 cos T + 4 cos(lat) sin(lon), with T = 15 × 16 − 180 = 60°
    coefficients = np.zeros((2, 3, 3))
    coefficients[:, 0, 0], coefficients[:, 0, 2], coefficients[:, 2, 0] = (2, 3), 3, 4
    own = p1239.NumericalMap((0, 2, 2, 2, 2, 2, 2, 2, 2, 1), coefficients)
    assert p1239.series(own, lat=60, lon=30, hour=16, r12=50) == pytest.approx(2.5 + 1.5 + 1)
    with pytest.raises(gridprop.InputError, match="needs"):
        p1239.NumericalMap((0, 4, 4, 4, 4, 4, 4, 4, 4, 1), coefficients)


def test_version_2_sunspots_are_scaled_and_both_recorded():
    inputs = {"month": 1, "hour": 12, "variables": "fof2"}
    from_v2 = gridprop.cube("ionosphere", gridprop.Grid(45), sunspots_v2=100, **inputs)
    assert (from_v2.r12, from_v2.sunspots_v2) == (60, 100)
    xr.testing.assert_equal(
        from_v2, gridprop.cube("ionosphere", gridprop.Grid(45), r12=60, **inputs)
    )


def test_heights_say_where_to_get_the_files():
    with pytest.raises(gridprop.InputError, match=r"COEFFmmW.*ITU-R-HF"):
        gridprop.points("ionosphere", [PLACE], variables="virtual_height_f")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: text.index("\n", 9000)], "xf2 has"),
        (lambda text: text.replace("0.52396593E+01", "0.52#96593E+01"), "line 6"),
        (lambda text: "", "lacks"),
    ],
)
def test_a_damaged_coefficient_file(shared, tmp_path, damage, message):
    (tmp_path / "COEFF01W.txt").write_text(damage((shared / "data/itu/COEFF01W.txt").read_text()))
    with pytest.raises(gridprop.InputError, match=f"COEFF01W.txt is damaged.*{message}"):
        gridprop.points("ionosphere", [PLACE], coefficients=tmp_path)


def test_a_folder_without_the_month(shared, tmp_path):
    shutil.copy(shared / "data/itu/COEFF02W.txt", tmp_path / "coeff02w.TXT")
    assert gridprop.points("ionosphere", [PLACE | {"month": 2}], coefficients=tmp_path).fof2[0] > 1
    with pytest.raises(gridprop.InputError, match=r"no COEFF01W\.txt"):
        gridprop.points("ionosphere", [PLACE], coefficients=tmp_path)


@pytest.fixture(scope="module")
def atlas_cube():
    return gridprop.cube(
        "ionosphere",
        gridprop.Grid(1.5),
        month=4,
        hour="all",
        r12=[0, 100],
        variables=["fof2", "m3000"],
    )


@pytest.mark.parametrize("levels", [[0, 100], 100])
def test_our_own_cube_as_an_atlas_gives_the_built_in_result(atlas_cube, tmp_path, backend, levels):
    path = gridprop.write(atlas_cube.sel(r12=levels), tmp_path / "atlas.nc", precision="packed")
    table = random_circuits(8, 400, 70).assign(month=4, **({} if levels != 100 else {"r12": 100}))
    got, expected = (
        gridprop.points("hf", table, backend=backend, atlas=atlas) for atlas in (path, None)
    )
    assert_rows_agree(got, expected, {"basic_muf": (0.01,), "field_strength": (0.1, 1e-3)}, 0.98)


def test_a_users_ionosphere_is_what_counts(atlas_cube, tmp_path, backend):
    coarse = atlas_cube.isel(r12=0, lat=slice(None, None, -4), lon=slice(None, None, 4))
    own = coarse.assign(fof2=coarse.fof2 * 0 + 6).assign_coords(lon=coarse.lon % 360)
    cube = gridprop.cube(
        "hf",
        gridprop.Grid(30),
        **SITE,
        month=4,
        hour=3,
        r12=77,
        frequency_mhz=9,
        variables="mid_fof2",
        atlas=gridprop.write(own, tmp_path / "own.nc"),
        backend=backend,
    )
    np.testing.assert_allclose(cube.mid_fof2, 6, rtol=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cube: cube.isel(hour=slice(12)), "12 hours"),
        (lambda cube: cube.sel(lat=slice(0, 90)), "latitudes from 0 to 90"),
        (lambda cube: cube.sel(lon=slice(0, 90)), "longitudes from 0 to 90"),
        (lambda cube: cube.drop_vars("m3000"), "has no m3000"),
        (lambda cube: cube.assign_coords(month=[5]), "no month 4"),
        (lambda cube: cube.assign(fof2=cube.fof2 * 1000), "outside 0.05 to 40"),
        (lambda cube: cube.where(cube.lat < 80), "fof2 = nan"),
    ],
)
def test_an_atlas_of_the_wrong_shape(atlas_cube, tmp_path, change, message):
    path = gridprop.write(
        change(atlas_cube.isel(lat=slice(None, None, 10), lon=slice(None, None, 10))),
        tmp_path / "bad.nc",
    )
    with pytest.raises(gridprop.InputError, match=message):
        gridprop.cube("hf", **SITE, month=4, hour=3, r12=77, frequency_mhz=9, atlas=path)


def test_the_peak_of_the_f2_layer(backend):
    row = gridprop.points(
        "ionosphere", PLACE, variables="fof2,foe,m3000,nmf2,hmf2", backend=backend
    ).iloc[0]
    m, correction = row.m3000, 0.253 / (row.fof2 / row.foe - 1.215) - 0.012
    height = 1490 * m * np.sqrt((0.0196 * m**2 + 1) / (1.2967 * m**2 - 1)) / (m + correction) - 176
    assert (row.nmf2, row.hmf2) == pytest.approx((1.24e10 * row.fof2**2, height), rel=1e-4)
