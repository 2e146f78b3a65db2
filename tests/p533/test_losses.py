"""Eq. (18), term by term, and the calibrated composite mode."""

import numpy as np
import pytest
from cases import CIRCUIT, assert_rows_agree, random_circuits

import gridprop
from gridprop.p533 import MODE_NAMES

TERMS = [
    f"{term}_loss"
    for term in ("spreading", "absorption", "above_muf", "ground", "auroral", "other")
]
OF_MODES = ["mode_transmission_loss", "mode_received_power", "mode_mirror_height"]
NEW = ["takeoff_angle", "transmission_loss", *TERMS, *OF_MODES]


@pytest.mark.parametrize("method", ["p533-14", "p533-9", "p533-14-calibrated"])
def test_the_terms_add_up_and_give_the_field(backend, method):
    circuits = random_circuits(5, 400, 100)
    asked = {"variables": "all", "power_kw": 10, "tx_gain_db": 3, "method": method}
    got = gridprop.points("hf", circuits, backend=backend, **asked)
    short, budget = got.distance_km < 7000, 136.6 + 13 + 20 * np.log10(got.frequency_mhz)
    np.testing.assert_allclose(
        got[TERMS].sum(axis=1, min_count=6)[short], got.transmission_loss[short], rtol=1e-5
    )
    assert got[TERMS][~short].isna().all().all()
    np.testing.assert_allclose(
        (budget - got.field_strength)[~short], got.transmission_loss[~short], rtol=1e-5
    )
    assert (got.takeoff_angle.notna() == got.field_strength.notna()).all()
    for mode in MODE_NAMES:
        loss = got[f"mode_transmission_loss_{mode}"]
        np.testing.assert_allclose(budget - got[f"e_{mode}"], loss, rtol=1e-5)
        np.testing.assert_allclose(
            got[f"mode_received_power_{mode}"], 136.6 + 13 - 107.2 - loss, rtol=1e-5
        )
    expected = gridprop.points("hf", circuits, backend="numpy", **asked)
    names = [name for name in got if name.startswith((*NEW, "field_strength", "luf"))]
    assert_rows_agree(
        got, expected, {n: (0.5 if "height" in n else 0.11, 2e-4) for n in names}, 0.99
    )


def test_by_hand():
    """A 1000 km hop off 110 km, and four of 2501.9 km off 300 km."""
    equator = CIRCUIT | {
        "tx_lat": 0,
        "tx_lon": 0,
        "rx_lat": 0,
        "frequency_mhz": 5,
        "rx_lon": [8.9932, 90],
    }
    near, far = gridprop.points("hf", equator, variables="all").itertuples()
    assert (near.dominant_mode, near.ground_loss, near.mode_mirror_height_1E) == ("1E", 0, 110)
    assert near.spreading_loss == pytest.approx(32.45 + 20 * np.log10(5 * 1032.0), abs=0.01)
    assert (near.takeoff_angle, near.other_loss) == pytest.approx((10.05, 9.14), abs=0.01)
    assert far.takeoff_angle == pytest.approx(
        np.degrees(np.arctan((np.cos(np.pi / 16) - 6371 / 6671) / np.sin(np.pi / 16))), abs=0.01
    )


def test_the_calibration_changes_the_composite_loss_alone():
    circuits = random_circuits(6, 300)
    before, after = (
        gridprop.points("hf", circuits, variables="all", method=f"p533-14-{m}", backend="numpy")
        for m in ("fitted", "calibrated")
    )
    np.testing.assert_array_equal(before.e_short, after.e_short)
    long = before.distance_km > 7000
    # A small loss grows by nearly a, and none exceeds a + b.
    assert (after.e_long - before.e_long)[long].min() == pytest.approx(-6.7, abs=0.5)
    assert (after.e_long[long] > -120).all()
    assert before.e_long.min() < -300
