import numpy as np
import pandas as pd
import pytest
from cases import agrees, assert_rows_agree

import gridprop
from gridprop import p531

NAMES = {
    "ut_h": "hour",
    "lat_deg": "lat",
    "lon_deg": "lon",
    "h_km": "height_km",
    "h1_km": "height_km",
    "lat1_deg": "lat",
    "lon1_deg": "lon",
    "lat2_deg": "sat_lat",
    "lon2_deg": "sat_lon",
}
TIME = {"month": 3, "hour": 13.5, "f107": 150}
GEO = {"sat_lat": 0, "sat_lon": 0, "sat_height_km": 35786}


def vectors(reference, name, **more):
    table = pd.read_csv(reference / f"p531/{name}.csv").rename(columns=NAMES | more)
    return table, table[
        [
            n
            for n in table
            if n in gridprop.products.PRODUCTS["satellite"].input_by_name and n != "r12"
        ]
    ]


def test_density(reference, backend):
    expected, inputs = vectors(reference, "density")
    got = gridprop.points("satellite", inputs, variables="electron_density", backend=backend)
    assert agrees(
        got.electron_density, expected.ne_m3, 1.0, 1e-7 if backend == "numpy" else 1.5e-3
    ).all()


def test_vertical_tec(reference, backend):
    expected, inputs = vectors(reference, "vtec", h2_km="top_km")
    np.testing.assert_allclose(
        gridprop.points("satellite", inputs, variables="tec", backend=backend).tec,
        expected.tec_tecu,
        rtol=1.5e-3,
    )


def test_slant_tec(reference, backend):
    expected, inputs = vectors(reference, "stec", h2_km="sat_height_km")
    got = gridprop.points("satellite", inputs, variables="tec,elevation", backend=backend)
    np.testing.assert_allclose(got.tec, expected.tec_tecu, rtol=1.5e-3)
    np.testing.assert_allclose(got.elevation, expected.elev_deg, atol=2e-3)


def test_the_itu_validation_ray():
    ends = {"lat": 82.4942935105, "lon": -62.3404602023, "height_km": 0.0781074463}
    ends |= {"sat_lat": 54.4450294159, "sat_lon": -118.4700689755, "sat_height_km": 20370.730845}
    tec = p531.slant_tec_tecu(**ends, month=4, hour=0, f107=np.array([128, 193]))
    np.testing.assert_allclose(tec, [11.83090, 20.85232], rtol=1e-3)


@pytest.fixture(scope="module")
def by_numpy():
    """Its results are slow to make, and serve every instruction set."""
    return {}


@pytest.mark.parametrize(
    "path",
    [{}, GEO, {"sat_lat": 20, "sat_lon": 10, "sat_height_km": 800, "height_km": [0, 500, 20000]}],
)
def test_kernels_give_every_effect_as_numpy_does(kernel_backend, path, by_numpy):
    inputs = TIME | path | {"hour": [2, 13.5], "frequency_mhz": [400, 1575], "variables": "all"}

    def computed(backend):
        cube = gridprop.cube("satellite", gridprop.Grid(22.5), backend=backend, **inputs)
        return cube.compute().to_dataframe()

    if str(path) not in by_numpy:
        by_numpy[str(path)] = computed("numpy")
    got, expected = computed(kernel_backend), by_numpy[str(path)]
    limits = dict.fromkeys(expected, (1e-09, 0.001)) | {
        "faraday_rotation": (0.02, 1e-3),
        "xpd": (0.5,),
        "elevation": (1e-3,),
    }
    assert_rows_agree(got, expected, limits, 0.97)
    assert not np.isinf(got).any().any()


def test_low_paths_and_occultations_side_by_side_are_as_numpy_has_them(kernel_backend):
    """NumPy interpolates nothing. The kernels do so on the even rows, which start on the ground."""
    rng, count = np.random.default_rng(4), 96
    in_orbit = np.arange(count) % 2
    paths = pd.DataFrame(
        {
            "lat": rng.uniform(-80, 80, count),
            "lon": rng.uniform(-180, 180, count),
            "azimuth": rng.uniform(0, 360, count),
            "height_km": 800.0 * in_orbit,
            "elevation": np.where(in_orbit, -1, 1) * rng.uniform(1, 25, count),
        }
    )
    inputs = TIME | {"frequency_mhz": 400, "variables": ["tec", "faraday_rotation"]}
    got, expected = (
        gridprop.points("satellite", paths, backend=backend, **inputs)
        for backend in (kernel_backend, "numpy")
    )
    np.testing.assert_allclose(got.tec, expected.tec, rtol=1e-3)
    np.testing.assert_allclose(got.faraday_rotation, expected.faraday_rotation, 1e-3, atol=0.05)


def test_a_satellite_below_the_horizon_gives_nan(backend):
    # From the equator, a geostationary satellite sets 81.3° away.
    table = {"lon": [81.2, 81.4, 180]}
    got = gridprop.points(
        "satellite", table, lat=0, frequency_mhz=400, backend=backend, **GEO, **TIME
    )
    effects = got.drop(columns=["lon", "elevation", "electron_density"])
    assert effects.iloc[0].notna().all()
    assert effects.iloc[1:].isna().all().all()


def test_paths_agree_with_each_other(backend):
    def at(**path):
        return gridprop.points("satellite", [TIME | path], frequency_mhz=400, backend=backend).iloc[
            0
        ]

    vertical, overhead = (
        at(lat=50, lon=10, top_km=2000),
        at(lat=50, lon=10, sat_lat=50, sat_lon=10, sat_height_km=2000),
    )
    names = ["tec", "faraday_rotation", "absorption", "penetration_frequency", "elevation"]
    assert list(overhead[names]) == pytest.approx(list(vertical[names]), rel=2e-3)
    up, down = (
        at(lat=50, lon=10, sat_lat=40, sat_lon=0, sat_height_km=900),
        at(lat=40, lon=0, height_km=900, sat_lat=50, sat_lon=10, sat_height_km=0),
    )
    assert (down.tec, down.faraday_rotation) == pytest.approx(
        (up.tec, -up.faraday_rotation), rel=1e-4
    )
    assert up.penetration_frequency > 1.3 * vertical.penetration_frequency
    assert at(lat=50, lon=10, sat_lat=50, sat_lon=10, sat_height_km=0).tec == 0
    # At 50 N 10 E the field is 44.5 µT downward on the ground, and falls as the cube of the radius.
    mean_field = np.radians(vertical.faraday_rotation) / (2.36e-14 * vertical.tec * 1e16 / 0.4**2)
    assert mean_field == pytest.approx(-44.5e-6 * (6371 / (6371 + 400)) ** 3, rel=0.04)
    assert vertical.absorption == pytest.approx(0.5 * (30 / 400) ** 2)


def test_density_has_a_height_dimension_and_sums_to_the_tec():
    heights = np.arange(60, 1001, 4.0)
    cube = gridprop.cube(
        "satellite",
        lat=30,
        lon=0,
        height_km=heights,
        top_km=1000,
        variables=["electron_density", "tec"],
        **TIME,
    )
    assert cube.electron_density.dims == ("month", "hour", "height", "lat", "lon")
    assert float(cube.electron_density.integrate("height").squeeze()) * 1e-13 == pytest.approx(
        float(cube.tec.isel(height=0).squeeze()), rel=2e-3
    )


def test_flux_range():
    place = {"lat": 0, "lon": 0, "month": 1, "hour": 0}
    with pytest.raises(gridprop.InputError, match="f107 = 50 is outside 63 to 400"):
        gridprop.points("satellite", [place | {"f107": 50}])
    with pytest.raises(gridprop.InputError, match="exactly one of f107"):
        gridprop.points("satellite", [place | {"f107": 100, "r12": 50}])
    with pytest.warns(gridprop.GridpropWarning, match="193"):
        tec = gridprop.points("satellite", {"f107": [193, 250]}, **place).tec
    assert tec[0] == tec[1]
    assert gridprop.points("satellite", [place], r12=100).tec[0] == pytest.approx(
        gridprop.points("satellite", [place], f107=145.4).tec[0]
    )


def test_effects_against_the_recommendation():
    assert np.radians(
        p531.faraday_rotation_deg(tec_tecu=100, field_microtesla=50, frequency_mhz=1000)
    ) == pytest.approx(1.18)
    assert p531.xpd_db(np.degrees([0.1, 0])) == pytest.approx([19.971, 100], abs=1e-3)
    assert p531.group_delay_ns(tec_tecu=1, frequency_mhz=1600) == pytest.approx(0.525, abs=1e-3)
    assert p531.range_error_m(tec_tecu=1, frequency_mhz=1000) == pytest.approx(0.4032, abs=1e-4)
    assert p531.phase_advance_rad(tec_tecu=1, frequency_mhz=1000) == pytest.approx(8.451, abs=1e-3)
    assert p531.dispersion_ns_per_mhz(tec_tecu=50, frequency_mhz=200) == pytest.approx(
        16.8, abs=0.05
    )
    assert p531.range_rate_m_per_s(tec_rate_tecu_per_s=0.7, frequency_mhz=1600) == pytest.approx(
        0.110, abs=1e-3
    )
    assert p531.shell_secant(elevation_deg=30, height_km=350) == pytest.approx(1.751, abs=1e-3)
    secant = p531.shell_secant(elevation_deg=30, height_km=100)
    assert p531.absorption_db(
        vertical_30_mhz_db=0.5, secant=secant, frequency_mhz=1000
    ) == pytest.approx(0.00086, abs=1e-5)


def test_auroral_absorption():
    table = p531.auroral_absorption_db(
        percent=np.array([[0.1], [5], [50]]), elevation_deg=np.array([20, 5]), frequency_mhz=127
    )
    np.testing.assert_allclose(table, [[1.5, 2.9], [0.6, 1.1], [0.2, 0.4]])
    assert p531.auroral_absorption_db(
        percent=1, elevation_deg=90, frequency_mhz=254
    ) == pytest.approx(0.9 / 2.635 / 4, rel=2e-3)
    with pytest.raises(gridprop.InputError, match="outside the table"):
        p531.auroral_absorption_db(percent=60, elevation_deg=20, frequency_mhz=127)


def test_scintillation_statistics():
    s4 = np.array([0.1, 0.3, 0.6, 1.0])
    np.testing.assert_allclose(
        p531.fade_fraction(s4=s4, depth_db=3), [3.611e-10, 0.02498, 0.2056, 0.3942], rtol=1e-3
    )
    np.testing.assert_allclose(
        p531.fade_depth_db(s4=s4, fraction=0.01), [1.067, 3.606, 8.849, 19.978], atol=1e-3
    )
    assert p531.fade_fraction(s4=0, depth_db=0.1) == 0
    assert p531.enhancement_fraction(s4=1, gain_db=0) == pytest.approx(np.exp(-1))
    assert p531.s4_from_intensity([1, 3]) == 0.5
    assert p531.peak_to_peak_db(0.5) == pytest.approx(11.48, abs=0.01)
    assert p531.s4_from_peak_to_peak(11.48) == pytest.approx(0.5, abs=1e-3)
    classes = {
        "depth_db": np.array([1, 3, 6]),
        "thresholds_db": [1, 2, 4, 6, 10],
        "fractions_reached": [0.05, 0.02, 0.006, 0.002, 0.0002],
    }
    np.testing.assert_allclose(
        p531.long_term_fade_fraction(**classes), [3.4863e-3, 1.7824e-4, 4.8245e-6], rtol=1e-4
    )
    np.testing.assert_allclose(
        p531.long_term_fade_fraction(**classes, top_class_db=10),
        [3.4905e-3, 1.8286e-4, 5.7227e-6],
        rtol=1e-4,
    )


def test_scintillation_scaling():
    assert p531.s4_at_frequency(s4=0.4, from_mhz=400, to_mhz=1600) == pytest.approx(0.05)
    assert p531.s4_at_zenith_angle(vertical_s4=0.1, zenith_deg=60) == pytest.approx(
        0.1414, abs=1e-4
    )
    # √(sec 70° √(sec 80° / sec 70°)) = √(2.9238 × 1.4034)
    assert p531.s4_at_zenith_angle(vertical_s4=0.1, zenith_deg=80, exponent=0.5) == pytest.approx(
        0.2026, abs=1e-4
    )
    assert p531.seasonal_factor(terminator_angle_deg=-10, width_deg=10) == pytest.approx(np.exp(-1))
    assert p531.gigahertz_loss_db(at_4_ghz_db=1.1, frequency_mhz=1000) == pytest.approx(
        6.22, abs=0.01
    )


SKY = {
    "site": "JO22",
    "month": 3,
    "f107": 120,
    "frequency_mhz": 1000,
    "azimuth": 0,
    "elevation": 30,
}


def test_the_rate_of_tec(backend):
    hours = np.array([0, 7, 18.5])
    rate = gridprop.points(
        "satellite", {"hour": hours}, variables="tec_rate", backend=backend, **SKY
    )
    now, later = (
        gridprop.points("satellite", {"hour": h}, backend="numpy", **SKY).tec
        for h in (hours, hours + 1e-3)
    )
    np.testing.assert_allclose(rate.tec_rate, (later - now) / 3.6, rtol=0.02)


def test_tables_2_and_3(backend):
    rows = {
        "elevation": [20, 5, 30],
        "frequency_mhz": [127, 127, 500],
        "percent": [1, 50, 1],
        "hour": 0,
    }
    names = "auroral_absorption,refraction,arrival_angle,polar_cap_absorption"
    got = gridprop.points("satellite", SKY | rows, variables=names, backend=backend)
    np.testing.assert_allclose(got.auroral_absorption[:2], [0.9, 0.4], rtol=1e-3)
    np.testing.assert_allclose(got.iloc[2, -3:].astype(float), [0.68, 0.8, 0.16], rtol=1e-5)


def test_scintillation_from_the_users_index():
    rows = {
        "elevation": [90, 30, 90, 90],
        "frequency_mhz": [1000, 4000, 100, 1000],
        "s4": [0.4, 0.4, 0.4, 1],
    }
    got = gridprop.points("satellite", SKY | rows, s4_frequency_mhz=1000, percent=1, hour=0)
    np.testing.assert_allclose(got.scintillation_index, [0.4, 0.05 * 1.751**0.5, 1, 1], rtol=1e-3)
    assert got.fade_depth[3] == pytest.approx(-10 * np.log10(-np.log(0.99)), abs=1e-3)  # Rayleigh
    cube = gridprop.cube("satellite", hour=0, s4=0.3, s4_frequency_mhz=900, percent=[1, 10], **SKY)
    assert cube.fade_depth.sel(percent=1).values > cube.fade_depth.sel(percent=10).values > 0
