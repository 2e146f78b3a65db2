"""The expected fields are those of proplib-lfmf, called directly, and Millington's sums of them."""

import sys

import numpy as np
import pytest

import gridprop
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.p1147 import ground_wave
from gridprop.p1147.coast import Coasts
from gridprop.products.lfmf.sea_mask import read_sea_mask

pytest.importorskip("ITS.Propagation.LFMF")
KM = np.array([1, 10, 100, 300, 1000])
NORTHWARD = {"tx": "0, 0", "rx_lat": np.degrees(KM / 6371), "rx_lon": 0, "frequency_khz": 1000}


def field(table, name="ground_wave", **inputs):
    return gridprop.points("lfmf", table, variables=name, **inputs)[name].to_numpy()


@pytest.mark.parametrize(
    ("ground", "expected"),
    [
        ("70, 5", [109.54, 89.50, 68.52, 54.90, 22.84]),
        ("22, 0.003", [107.65, 80.46, 37.88, 11.24, -53.12]),
        ("7, 0.0003", [100.50, 63.31, 21.16, -5.80, -72.61]),
    ],
)
def test_one_ground(ground, expected):
    np.testing.assert_allclose(field(NORTHWARD, ground=ground), expected, atol=0.03)


def test_the_force_is_that_along_the_ground():
    """A half-wave mast gives 380 V for a short one's 300."""
    station = {"power_kw": 100, "mast_height_wavelengths": 0.5, "tx_pattern": [[0, -3], [180, 0]]}
    gain_db = field(NORTHWARD, **station) - field(NORTHWARD)
    np.testing.assert_allclose(gain_db, 20 + 20 * np.log10(380 / 300) - 3, atol=0.05)


def test_millingtons_worked_case():
    coasts = Coasts(np.array([0, 0, 2]), np.array([50.5, 150.5, 0]), np.array([True, False, True]))
    curves = [ground_wave.curve_over(*each, 1000.0) for each in ((22, 0.003), ground_wave.SEA)]
    got = ground_wave.mixed_path_db(np.full(3, 180.0), coasts, *curves)
    np.testing.assert_allclose(got, [38.29, 25.03, 62.01], atol=0.03)


def test_mixed_paths_follow_the_mask_from_either_end():
    """Against Millington's sum as it is printed, over every kilometre of the path."""
    start, end = (
        Place(np.array([52.3]), np.array([-2.1])),
        Place(np.array([55.7]), np.array([12.6])),
    )
    path = GreatCircle.between(start, end, radius_km=6371.0)
    along = path.at(np.arange(int(path.length_km[0]) + 1.0))
    row, column = (
        ((90 - along.lat_deg) * 120).astype(int),
        ((along.lon_deg + 180) * 120).astype(int),
    )
    at_sea = (read_sea_mask().bits[row, column // 8] >> (7 - column % 8)) & 1
    edges = np.array([0, *np.arange(0.5, len(at_sea) - 1), path.length_km[0]])
    curves = [ground_wave.curve_over(*each, 700.0) for each in ((13, 0.005), ground_wave.SEA)]

    def millington(kinds, ends):
        fields = np.array([curve(ends[1:]) for curve in curves])
        steps = np.arange(len(kinds))
        return fields[kinds, steps].sum() - fields[kinds[1:], steps[:-1]].sum()

    right = (millington(at_sea, edges) + millington(at_sea[::-1], edges[-1] - edges[::-1])) / 2
    assert np.abs(np.diff(at_sea.astype(int))).sum() > 4
    for ends in (("52.3, -2.1", "55.7, 12.6"), ("55.7, 12.6", "52.3, -2.1")):
        table = dict(zip(("tx", "rx"), ends, strict=True))
        assert field(table, frequency_khz=700, mixed_path=True)[0] == pytest.approx(right, abs=0.5)


def test_the_total_has_no_hole(backend):
    inputs = {"tx": "52, -2", "frequency_khz": [200, 1089], "power_kw": 400, "ground": "good"}
    cube = gridprop.cube(
        "lfmf", gridprop.Grid(0.5, (45, 59), (-9, 5)), backend=backend, mixed_path=True, **inputs
    ).compute()
    powers = (10 ** (cube[["ground_wave", "field_strength"]].astype(float) / 10)).fillna(0)
    right = 10 * np.log10(powers["ground_wave"] + powers["field_strength"])
    np.testing.assert_allclose(cube["total_field_strength"], right, atol=1e-3)
    assert cube["field_strength"].isnull().any()
    assert cube["total_field_strength"].min() > 30
    cell = cube["ground_wave"].sel(lat=54, lon=3, frequency=1089).item()
    assert field(
        {"rx": "54, 3"}, mixed_path=True, **inputs | {"frequency_khz": 1089}
    ) == pytest.approx(cell, abs=1e-3)


def test_without_the_package_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ITS.Propagation", None)
    with pytest.raises(gridprop.MissingExtraError, match=r"\[ground-wave\]"):
        field(NORTHWARD)
    assert "field_strength" in gridprop.points("lfmf", NORTHWARD, variables="all")
