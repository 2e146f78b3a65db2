import numpy as np
import pandas as pd
import pytest
from cases import random_places

import gridprop
from gridprop import p1147
from gridprop.earth.field import field_igrf
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.products.lfmf.sea_mask import read_sea_mask

PATH = {"tx_lat": 52.3, "tx_lon": -2.1, "rx_lat": 48.0, "rx_lon": 16.0, "frequency_khz": 1000}


def vectors(reference, name):
    return pd.read_csv(reference / f"p1147/{name}.csv")


def test_worked_cases(reference, backend):
    tolerance = 1e-5 if backend == "numpy" else 0.01
    cases = vectors(reference, "worked_cases")
    renamed = {
        "f_khz": "frequency_khz",
        "GH": "tx_gain_db",
        "h_lambda": "mast_height_wavelengths",
        "R12": "r12",
        "doy": "day_of_year",
        "utc_h": "hour",
        "alpha": "land_fraction",
    }
    for end in ("tx", "rx"):
        renamed |= {
            f"dip_{end}": f"{end}_dip",
            f"dec_{end}": f"{end}_declination",
            f"s1_{end}": f"{end}_sea_km",
            f"s2_{end}": f"{end}_land_km",
        }
    inputs = (
        cases[["tx_lat", "tx_lon", "rx_lat", "rx_lon", *renamed]]
        .rename(columns=renamed)
        .assign(power_kw=10 ** (cases.P_dbkw / 10))
    )
    got = gridprop.points("lfmf", inputs, backend=backend)
    expected = {
        "distance_km": cases.d_km,
        "field_strength": cases.E,
        "field_strength_10": cases.E + cases.delta10,
        "field_strength_1": cases.E + cases.delta1,
        "cymomotive_force": cases.V,
        "vertical_gain": cases.GV,
        "field_constant": cases.A,
        "sea_gain_db": cases.GS_tx + cases.GS_rx,
        "spreading_loss": 20 * np.log10(cases.p_km),
        "absorption_loss": cases.La,
        "solar_activity_loss": cases.Lr,
        "polarization_loss": cases.Lp_tx + cases.Lp_rx,
        "hourly_loss": cases.Lt,
        "polar": cases.polar,
        "outside_verified_range": (cases[["phi_1", "phi_2"]].abs().max(axis=1) > 60)
        | ((cases.f_khz < 300) & (cases.d_km > 7500)),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(
            got[name], values.astype(float), rtol=0, atol=tolerance, err_msg=name
        )
    at_night = gridprop.points(
        "lfmf", inputs.drop(columns=["hour", "day_of_year"]), backend=backend
    )
    np.testing.assert_allclose(at_night.field_strength, cases.E_ref, rtol=0, atol=tolerance)


def test_the_fcc_formula(reference):
    cases = vectors(reference, "fcc_73_190")
    station = {"frequency_khz": 1000, "cymomotive_v": 300, "tx_dip": 60, "rx_dip": 60}
    got = gridprop.points("lfmf", cases, keep=cases.columns, **station)
    np.testing.assert_allclose(got.field_strength, cases.Fc50 + 9.5, atol=0.01)
    np.testing.assert_allclose(
        got.field_strength_10 - got.field_strength, cases.Fc10 - cases.Fc50, atol=0.01
    )


def test_the_region_2_curve(reference):
    curve = vectors(reference, "region2_curve")
    slant = np.hypot(curve.d_km, 200)
    error = (
        107
        - 20 * np.log10(slant)
        - p1147.absorption_loss_db(dipole_lat_deg=50, slant_km=slant)
        - curve.E_300V
    )
    assert (error.min(), error.max(), np.sqrt(np.mean(error**2))) == pytest.approx(
        (-7, 2.1, 2.7), abs=0.1
    )


def test_the_sun(reference):
    cases = vectors(reference, "sun_ephem")
    where = {"lat": cases.lat.to_numpy(), "lon": cases.lon.to_numpy(), "day": cases.doy.to_numpy()}
    np.testing.assert_allclose(p1147.sunrise_hour(**where), cases.S_rise, atol=2 / 60)
    np.testing.assert_allclose(p1147.sunset_hour(**where), cases.S_set, atol=2 / 60)
    np.testing.assert_allclose(
        p1147.sun_elevation_deg(**where, hour=cases.utc_h.to_numpy()), cases.sun_elev, atol=0.3
    )


def test_the_igrf(reference):
    for epoch, cases in vectors(reference, "igrf_dip_dec").groupby("epoch"):
        field = field_igrf(Place(cases.lat.to_numpy(), cases.lon.to_numpy()), epoch)
        np.testing.assert_allclose(np.degrees(field.dip_rad), cases.dip, atol=0.01)
        np.testing.assert_allclose(field.declination_deg, cases.dec, atol=0.01)


def test_polarization_loss_comes_from_the_igrf(reference):
    cases = vectors(reference, "worked_cases")
    got = gridprop.points(
        "lfmf", cases[["tx_lat", "tx_lon", "rx_lat", "rx_lon"]].assign(frequency_khz=cases.f_khz)
    )
    np.testing.assert_allclose(got.polarization_loss, cases.Lp_tx + cases.Lp_rx, atol=0.01)


def test_a_world_map_is_nan_exactly_outside_the_range():
    cube = gridprop.cube(
        "lfmf",
        gridprop.Grid(5),
        tx_lat=50,
        tx_lon=0,
        frequency_khz=[200, 1000],
        month=[6, 12],
        hour=[0, 12],
        variables="all",
    ).compute()
    inside = (cube.distance_km >= 50) & (cube.distance_km <= 12000)
    for name, values in cube.drop_vars("distance_km").items():
        exists = inside & (cube.frequency > 300) if "noon" in name else inside
        assert (np.isfinite(values) == exists).all(), name
    assert cube.polar.max() == 1


def test_marching_finds_what_plain_steps_find():
    mask, rng = read_sea_mask(), np.random.default_rng(10)
    lat, lon = random_places(rng, 3000)
    lat[:300] = rng.uniform(75, 90, 300) * rng.choice([-1, 1], 300)
    bearing = np.radians(rng.integers(0, 360, 3000))
    path = GreatCircle(
        Place(lat, lon), np.sin(bearing), np.cos(bearing), np.full(3000, 5000.0), 6371.0
    )
    along = path.at(np.arange(441.0)[:, None])
    row, column = (
        np.minimum((90 - along.lat_deg) * 120, 21599).astype(int),
        ((along.lon_deg + 180) % 360 * 120).astype(int),
    )
    sea = (mask.bits[row, column // 8] >> (7 - column % 8)) & 1 == 1
    land_after = ~sea & (sea.cumsum(axis=0) > 0)
    expected = [
        np.where(found.any(axis=0), found.argmax(axis=0), np.inf) for found in (sea, land_after)
    ]
    np.testing.assert_array_equal(mask.distances_km(path, 440.0), expected)
    assert np.isfinite(expected[1]).sum() > 100


def test_sea_gain_from_the_coastline():
    # Mid-Atlantic to mid-Atlantic, and the Sahara to Siberia; both beyond 6500 km.
    table = {"tx_lat": [40, 25], "tx_lon": [-40, 10], "rx_lat": [-30, 60], "rx_lon": [-20, 110]}
    assert list(gridprop.points("lfmf", table, frequency_khz=1000, sea_gain=True).sea_gain_db) == [
        20,
        0,
    ]


def test_a_cube_with_sea_gain_equals_points():
    inputs = {"tx_lat": 53.2, "tx_lon": 5.6, "sea_gain": True, "variables": "sea_gain_db"}
    cube = gridprop.cube(
        "lfmf", gridprop.Grid(2.5, (30, 70), (-30, 30)), frequency_khz=[160, 1500], **inputs
    )
    rows = cube.sea_gain_db.to_series().rename_axis(["frequency_khz", "rx_lat", "rx_lon"])
    table = rows.index.to_frame(index=False).assign(tx_lat=inputs.pop("tx_lat"))
    np.testing.assert_allclose(
        gridprop.points("lfmf", table, **inputs).sea_gain_db, rows, atol=1e-5
    )
    assert rows.nunique() > 100


def test_both_curves_can_be_replaced(tmp_path):
    (tmp_path / "g0.csv").write_text("Our survey\nDistance km;Gain dB\n0;1,5\n12000;1,5\n")
    row = gridprop.points(
        "lfmf",
        [PATH],
        tx_sea_km=0,
        sea_gain_curve=tmp_path / "g0.csv",
        vertical_gain_curve=[[0, -2], [9000, -2]],
    ).iloc[0]
    assert (row.sea_gain_db, row.vertical_gain) == (1.5, -2)


def test_mast_gains_are_the_textbook_fields():
    gains = p1147.vertical_gain_db(
        distance_km=3000, height_wavelengths=np.array([0, 0.25, 0.5, 0.625])
    )
    np.testing.assert_allclose(300 * 10 ** (gains / 20), [300, 314, 380, 440], rtol=0.01)
    assert gridprop.points("lfmf", [PATH | {"rx_lon": 60}], mast_height_m=149.9).vertical_gain[
        0
    ] == pytest.approx(2.06, abs=0.01)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"frequency_khz": 1.2}, "If that is in MHz, give 1200"),
        ({"power_kw": 1, "cymomotive_v": 300}, "not both"),
        ({"hour": 3}, "needs a month"),
        ({"mast_height_m": 300}, "limit is 0.625"),
    ],
)
def test_bad_inputs(inputs, message):
    with pytest.raises(gridprop.InputError, match=message):
        gridprop.points("lfmf", [PATH | inputs])


def test_the_field_at_noon():
    path = {"tx": "IO91", "rx": "JN18", "frequency_khz": [900, 200]}
    night = gridprop.points("lfmf", path).field_strength[0]
    got = gridprop.points(
        "lfmf", path, month=6, hour=9, variables="field_strength_noon,field_strength_noon_10"
    )
    np.testing.assert_allclose(got.iloc[:, -2:], [[night - 43, night - 30], [np.nan] * 2])


def test_a_directional_station(tmp_path):
    (tmp_path / "pattern.csv").write_text("azimuth_deg;gain_db\n0;3\n180;-10,5\n360;3\n")
    paths = {"tx": "0, 0", "rx": ["0, 9", "0, -9", "9, 0"], "frequency_khz": 900}
    plain = gridprop.points("lfmf", paths | {"tx_bearing": "ND"}, keep="tx_bearing").field_strength
    for pattern in ([[0, 3], [180, -10.5]], tmp_path / "pattern.csv"):
        got = gridprop.points("lfmf", paths, tx_pattern=pattern, tx_bearing=90).field_strength
        np.testing.assert_allclose(got - plain, [3, -10.5, -3.75], atol=1e-4)
    with pytest.warns(gridprop.GridpropWarning, match="tx_pattern is only passed through"):
        assert gridprop.points(
            "lfmf", paths | {"tx_pattern": "DA-2"}, keep="tx_pattern"
        ).field_strength.equals(plain)
