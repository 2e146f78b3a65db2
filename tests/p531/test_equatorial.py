import numpy as np
import pandas as pd
import pytest
from cases import assert_rows_agree, random_places

import gridprop

NAMES = ["equatorial_s4", "equatorial_s4_occurrence", "equatorial_fade_occurrence"]
RADIUS_KM = 6371.2
pytestmark = pytest.mark.filterwarnings("ignore:NeQuick 2 takes a flux")


def test_the_vectors(reference, backend):
    cases = pd.read_csv(reference / "p531/equatorial_scintillation.csv")
    # A path that starts just under the screen pierces it at its start, at the vectors' angle.
    table = cases[
        ["month", "hour", "f107", "year", "frequency_mhz", "percent", "s4_threshold"]
    ].assign(
        lat=cases.pierce_lat,
        lon=cases.pierce_lon,
        height_km=349.999,
        azimuth=0,
        elevation=np.degrees(np.arcsin(1 / cases.secant)),
    )
    if backend == "cuda":  # each month and year is a launch
        table, cases = table[:12], cases[:12]
    got = gridprop.points("satellite", table, variables=NAMES, backend=backend)
    np.testing.assert_allclose(got[NAMES[0]], cases.s4_exceeded, rtol=0.01, atol=1e-3)
    np.testing.assert_allclose(
        got[NAMES[1]] / 100, cases.fraction_over_threshold, rtol=0.01, atol=1e-14
    )
    np.testing.assert_allclose(
        got[NAMES[2]] / 100, cases.fraction_fade_over_3db, rtol=0.03, atol=1e-14
    )


def test_the_worked_case_on_a_map(backend):
    when = {"month": 11, "hour": [1, 13], "f107": 156, "year": 2002, "percent": 10}
    grid = gridprop.Grid(0.1, (-22.4, -22.3), (-45.6, -45.5))
    cube = gridprop.cube(
        "satellite", grid, variables=NAMES[:2], frequency_mhz=1575.42, backend=backend, **when
    )
    cell = cube.compute().sel(lat=-22.4, lon=-45.5, hour=1)
    assert [cell[name].item() for name in NAMES[:2]] == pytest.approx([0.5646, 16.79], rel=1e-3)


def test_slant_paths_pierce_the_screen_elsewhere(kernel_backend):
    lat, lon = random_places(np.random.default_rng(1), 300)
    inputs = {
        "month": 3,
        "hour": 22,
        "f107": 170,
        "frequency_mhz": 400,
        "variables": NAMES,
    }
    north = {"lat": lat / 3, "lon": lon, "azimuth": 0, "elevation": 90 - 1e-3}
    got, expected = (
        gridprop.points("satellite", north | {"elevation": 20}, backend=b, **inputs)
        for b in (kernel_backend, "numpy")
    )
    assert_rows_agree(got, expected, dict.fromkeys(NAMES, (1e-3, 0.01)), 1.0)
    # By the sine rule, that path crosses 350 km 7.03° away, with sec i = 2.2.
    zenith_deg = np.degrees(np.arcsin(RADIUS_KM * np.cos(np.radians(20)) / (RADIUS_KM + 350)))
    there = north | {
        "lat": lat / 3 + 70 - zenith_deg,
        "elevation": 90 - zenith_deg,
        "height_km": 349.999,
    }
    assert_rows_agree(
        gridprop.points("satellite", there, **inputs),
        expected,
        dict.fromkeys(NAMES, (1e-3, 0.01)),
        1.0,
    )
    assert (expected[NAMES[1]] > 1).sum() > 20


def test_it_is_nan_off_the_belt_and_off_the_screen(backend):
    table = {
        "lat": [65, 0, 0, 0],
        "lon": 0,
        "top_km": [900, 300, 900, 900],
        "height_km": [0, 0, 400, 0],
    }
    when = {"month": 3, "hour": 22, "f107": 150, "frequency_mhz": 400}
    got = gridprop.points("satellite", table, variables=[*NAMES, "tec"], backend=backend, **when)
    assert got[NAMES].isna().to_numpy().tolist() == [[True] * 3] * 3 + [[False] * 3]
    assert (got["tec"] > 0).all()


def test_the_score_at_jicamarca(shared):
    """The links are spread evenly over the sky above 30°, and a noise of 0.08 adds in quadrature.
    We had neither the links' angles nor the receiver's own noise, so both are our assumptions."""
    rows = pd.read_csv(shared / "data/scores/scintillation.csv").query("station == 'Jicamarca'")
    sky = pd.DataFrame({"elevation": np.degrees(np.arcsin(np.linspace(17 / 32, 31 / 32, 8)))})
    links = rows.merge(sky, "cross").merge(pd.DataFrame({"azimuth": [0, 90, 180, 270]}), "cross")
    table = links[["lat", "lon", "month", "f107", "azimuth", "elevation"]].assign(
        hour=(links.local_time - links.lon / 15) % 24,
        s4_threshold=np.sqrt(links.s4_threshold**2 - 0.08**2),
    )
    got = gridprop.points(
        "satellite", table, variables=NAMES[1], year=2024.96, frequency_mhz=1575.42
    )
    evening = got[NAMES[1]][links.local_time >= 20].groupby(links.s4_threshold).mean()
    np.testing.assert_allclose(evening.iloc[:2], [11.5, 4.4], rtol=0.05)
    np.testing.assert_allclose(evening.iloc[2:], [0.46, 0.03], rtol=0.25)  # the lowest links decide
