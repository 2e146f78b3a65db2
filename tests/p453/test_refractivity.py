import importlib.util
import io

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import tomli_w
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import gridprop
from gridprop import p453

AIR = {"temperature_k": 288.15, "pressure_hpa": 1000.0}


def vectors(reference, name):
    return pd.read_csv(reference / f"p453/{name}.csv")


def test_formulas(reference):
    for phase, cases in vectors(reference, "formulas").groupby("phase"):
        air = {
            "temperature_k": cases.t_C + 273.15,
            "pressure_hpa": cases.P_hPa,
            "over_ice": phase == "ice",
        }
        pairs = [
            (p453.saturation_pressure_hpa(**air), cases.es),
            (
                p453.saturation_pressure_hpa(**air, as_printed_in_edition_10=True),
                cases.es_ed10_printed,
            ),
            (p453.vapour_pressure_hpa(**air, relative_humidity_percent=cases.H_pct), cases.e),
            (p453.refractivity(**air, relative_humidity_percent=cases.H_pct), cases.N),
            (
                p453.dry_term(**air, vapour_pressure_hpa=cases.e)
                + p453.wet_term(**air, vapour_pressure_hpa=cases.e),
                cases.N,
            ),
            (p453.refractivity(**air, vapour_pressure_hpa=cases.e, edition=10), cases.N_ed10),
        ]
        for got, expected in pairs:
            np.testing.assert_allclose(got, expected, rtol=1e-8)


@pytest.mark.parametrize("edition", [10, 14])
def test_a_real_ascent(reference, edition):
    cases = vectors(reference, "igra_refractivity")
    got = p453.refractivity(
        temperature_k=cases.T_K,
        pressure_hpa=cases.P_hPa,
        vapour_pressure_hpa=cases.e_hPa,
        edition=edition,
    )
    np.testing.assert_allclose(got, cases.N, atol=0.6)


def test_terms_and_profiles_by_hand():
    assert p453.wet_term(**AIR, vapour_pressure_hpa=10) == pytest.approx(47.66, abs=0.01)
    assert p453.wet_term(**AIR, vapour_pressure_hpa=10, edition=10) == pytest.approx(
        44.95, abs=0.01
    )
    assert p453.dry_term(**AIR, vapour_pressure_hpa=10, edition=10) == pytest.approx(
        269.30, abs=0.01
    )
    assert p453.vapour_pressure_hpa(**AIR, vapour_density_g_per_m3=7.5) == pytest.approx(
        9.973, abs=1e-3
    )
    assert p453.vapour_pressure_hpa(**AIR, specific_humidity=0.01) == pytest.approx(15.98, abs=0.01)
    assert 315 - p453.refractivity_at_height(height_km=1) == pytest.approx(40.07, abs=0.01)
    assert p453.modified_refractivity(refractivity_n=300, height_km=0.1) == pytest.approx(315.7)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"temperature_k": 15}, "°C"),
        ({"pressure_hpa": 101325}, "in Pa"),
        ({"edition": 13}, "10 or 14"),
        ({"dew_point_k": 280}, "exactly one"),
    ],
)
def test_wrong_units_are_refused(wrong, message):
    with pytest.raises(gridprop.InputError, match=message):
        p453.refractivity(**AIR | {"vapour_pressure_hpa": 10} | wrong)


def test_dask_stays_lazy_and_is_checked_when_computed():
    def never(*_, **__):
        raise AssertionError("it computed")

    warm = da.full((4, 3), 288.15, chunks=2)
    with dask.config.set(scheduler=never):
        labelled = p453.wet_term(
            **AIR | {"temperature_k": xr.DataArray(warm, dims=("x", "y"))}, vapour_pressure_hpa=10
        )
        bare = p453.wet_term(**AIR | {"temperature_k": warm}, vapour_pressure_hpa=np.full(3, 10))
        celsius = p453.wet_term(**AIR | {"temperature_k": warm - 273.15}, vapour_pressure_hpa=10)
    assert labelled.dims == ("x", "y")
    np.testing.assert_allclose([labelled.values, bare.compute()], 47.66, atol=0.01)
    with pytest.raises(gridprop.InputError, match="°C"):
        celsius.compute()
    with pytest.raises(gridprop.InputError, match="labelled 'Pa'"):
        p453.wet_term(
            **AIR | {"pressure_hpa": xr.DataArray([900.0], attrs={"units": "Pa"})},
            vapour_pressure_hpa=10,
        )


def test_gradient_distribution(reference):
    cases = vectors(reference, "gradient_cdf")
    known = cases.dropna(subset="Dn0")
    np.testing.assert_allclose(
        p453.gradient_median(gradient=known.Dn0, probability=known.P0), known.Med, atol=1e-6
    )
    np.testing.assert_allclose(
        p453.gradient_probability(gradient=cases.Dn, median=cases.Med, surface_n=cases.Ns),
        cases.P,
        atol=1e-6,
    )


@given(st.floats(-110, -10), st.floats(260, 470), st.floats(0.001, 0.999))
def test_a_gradient_quantile_has_its_probability(median, surface_n, probability):
    air = {"median": median, "surface_n": surface_n}
    curve = p453.gradient_probability(gradient=np.linspace(-299.999, 49.999, 200), **air)
    assert (np.diff(curve) >= 0).all()
    quantile = p453.gradient_quantile(probability=probability, **air)
    if curve[0] < probability < curve[-1]:
        assert p453.gradient_probability(gradient=quantile, **air) == pytest.approx(
            probability, abs=1e-6
        )
    elif not curve[0] - 1e-5 < probability < curve[-1] + 1e-5:
        assert np.isnan(quantile)


def test_maps(reference):
    cases = vectors(reference, "maps_itur")
    place = cases[["lat", "lon"]]
    np.testing.assert_allclose(
        gridprop.points("refractivity", place.assign(percent=cases.p_nwet), variables="nwet").nwet,
        cases.Nwet,
        rtol=0,
        atol=1e-6,
    )
    got = gridprop.points(
        "refractivity", place.assign(percent=cases.p_grad), variables="gradient_65m,gradient_1km"
    )
    np.testing.assert_allclose(
        got[["gradient_65m", "gradient_1km"]], cases[["dN65", "dN1km"]], rtol=0, atol=1e-6
    )
    np.testing.assert_allclose(
        gridprop.points("refractivity", place, variables="nwet", edition=10).nwet,
        cases.Nwet_ed10,
        rtol=0,
        atol=1e-6,
    )
    itu = vectors(reference, "itu_validation_nwet")
    got = gridprop.points(
        "refractivity",
        itu[["lat", "lon"]].assign(percent=itu.p, edition=itu["map"].str[2:]),
        variables="nwet",
    )
    np.testing.assert_allclose(got.nwet, itu.Nwet, rtol=0, atol=1e-5)


def test_a_users_own_maps(tmp_path):
    rows, columns = np.mgrid[:121, :241]
    np.savetxt(tmp_path / "S_OCCURRENCE.TXT", rows / 2 + columns / 10)
    for level in (1, 10, 50, 90, 99):
        np.savetxt(tmp_path / f"dndz_{level:02}.txt", np.full((121, 241), level))
    inputs = {"maps": tmp_path, "edition": 10, "percent": np.sqrt(10)}
    row = gridprop.points(
        "refractivity",
        [{"lat": 59.25, "lon": -15}],
        variables="surface_duct_occurrence,gradient_65m",
        **inputs,
    ).iloc[0]
    assert (row.surface_duct_occurrence, row.gradient_65m) == pytest.approx((20.5 / 2 + 23, 5.5))
    with pytest.raises(gridprop.InputError, match=r"E_BASE\.TXT"):
        gridprop.cube("refractivity", variables="elevated_duct_base", maps=tmp_path)
    with pytest.raises(gridprop.InputError, match=r"mapped from 0\.1 to 99"):
        gridprop.cube("refractivity", percent=99.5)


@pytest.mark.parametrize(
    ("package", "extra", "job"),
    [
        ("itur", "maps", {"product": "refractivity"}),
        (
            "global_land_mask",
            "sea",
            {"product": "lfmf", "inputs": {"tx": "JO22", "frequency_khz": 900, "sea_gain": True}},
        ),
    ],
)
def test_a_missing_extra_says_how_to_install_it(
    refused, tmp_path, monkeypatch, package, extra, job
):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *rest: None if name == package else find_spec(name, *rest),
    )
    (tmp_path / "job.toml").write_text(tomli_w.dumps(job))
    assert f'pip install ".[{extra}]"' in refused("run", "job.toml")


SIZES = ["base_m", "max_M_height_m", "top_m", "thickness_m", "strength"]


def test_synthetic_ducts(reference):
    for case in vectors(reference, "ducts_synthetic").fillna("").to_dict("records"):
        lists = {name: str(value).split() for name, value in case.items()}
        ducts = p453.find_ducts(height_m=lists["h_m"], modified_n=lists["M"])
        assert ([duct.type for duct in ducts] or ["none"]) == lists["type"]
        np.testing.assert_allclose(
            np.reshape([d[1:6] for d in ducts], (-1, 5)),
            np.array([lists[n] for n in SIZES], float).T,
            atol=1e-3,
        )


def test_real_soundings(reference, shared, cli):
    got = pd.concat(
        [
            pd.read_csv(io.StringIO(cli("ducts", file).out))
            for file in sorted((shared / "data/soundings").iterdir())
        ]
    )
    expected = vectors(reference, "ducts_soundings")
    assert (
        got[["sounding", "type"]].values.tolist() == expected[["sounding", "type"]].values.tolist()
    )
    np.testing.assert_allclose(got[SIZES].astype(float), expected[SIZES], atol=1e-3)


def test_a_typed_profile(cli, refused, tmp_path):
    (tmp_path / "m.csv").write_text(
        "Profile\nHeight (m);M\n0;330,5\n50;320,5\n\n100;340\n150;339\n", encoding="utf-16"
    )
    assert cli("ducts", "m.csv").out.splitlines()[1:] == [
        "m,surface,0.0000,0.0000,50.0000,50.0000,10.0000,0",
        "m,elevated,97.4359,100.0000,150.0000,52.5641,1.0000,1",
    ]
    assert len(cli("ducts", "m.csv", "--min-strength", 2).out.splitlines()) == 2
    (tmp_path / "gap.csv").write_text("station,height_m,M\nOslo,0,330\nOSLO,20,\noslo,50,320\n")
    gap = cli("ducts", "gap.csv")
    assert (gap.out.splitlines()[1][:12], "left out: line 3" in gap.err) == ("Oslo,surface", True)
    (tmp_path / "pa.csv").write_text(
        "height_m,pressure_hpa,temperature_c,dew_point_c\n0,1000,15,10\n90,99000,14,9\n"
    )
    assert "line 3: pressure_hpa = 99000" in refused("ducts", "pa.csv")
    (tmp_path / "k.csv").write_text(
        "height_m,pressure_hpa,temperature_c,dew_point_c\n0,1000,288,283\n90,990,287,282\n"
    )
    assert "Check that column's unit" in refused("ducts", "k.csv")


def test_igra2_gives_the_ducts_of_the_same_table(cli, tmp_path):
    levels = [(101000, 10, 200, 5), (100000, 96, 240, 150), (90000, 1000, 180, 150)]
    rows = "".join(f"21     0 {p:6}B{h:5}B{t:5}B-9999 {d:5}    20    51\n" for p, h, t, d in levels)
    (tmp_path / "igra.txt").write_text(f"#XXM00000001 2020 06 01 00 2303    3 a b 1 2\n{rows}")
    table = "".join(f"{h},{p / 100},{t / 10},{(t - d) / 10}\n" for p, h, t, d in levels)
    (tmp_path / "same.csv").write_text(f"height_m,pressure_hpa,temperature_c,dew_point_c\n{table}")
    igra, same = (
        cli("ducts", name).out.splitlines()[1].split(",") for name in ("igra.txt", "same.csv")
    )
    assert igra == ["XXM00000001 2020-06-01 00", *same[1:]]


def test_a_folder_with_some_of_edition_10s_maps(tmp_path):
    for percent, gradient in ((1, -150), (10, -50)):
        np.savetxt(tmp_path / f"DNDZ_{percent:02}.TXT", np.full((121, 241), gradient))
    asked = {"maps": tmp_path, "edition": 10, "site": "JO22", "surface_n": 320}
    names = "gradient_65m,steep_gradient_occurrence,gradient_100m"
    got = gridprop.points("refractivity", {"percent": [10, 10**0.5]}, variables=names, **asked)
    np.testing.assert_allclose(got.iloc[:, 1:3], [[-50, 10**0.5], [-100, 10**0.5]])
    median = -70 / (100 / 10**0.5 - 1) ** 0.5 - 30  # eq. (11)
    assert p453.gradient_probability(
        gradient=got.gradient_100m[0], median=median, surface_n=320
    ) == pytest.approx(0.1)
    with pytest.raises(gridprop.InputError, match="DNDZ_50"):
        gridprop.points("refractivity", {"percent": 30}, variables=names, **asked)


def test_the_index_and_its_fall():
    assert p453.refractive_index(refractivity_n=315) == pytest.approx(1.000315, abs=1e-12)
    assert p453.delta_n(surface_n=315) == pytest.approx(40.07, abs=0.005)
    assert p453.delta_n(surface_n=[315], n_at_1_km=280) == [35]
