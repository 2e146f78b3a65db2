import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridprop import InputError, p842

EXAMPLE = {"signal_db": 55, "upper_decile_db": 6, "lower_decile_db": 8, "bcr_percent": 80.5}
EXAMPLE |= {"interferer_db": [30, 35, 60], "protection_db": [17, 14, -18]}
EXAMPLE |= {"interferer_upper_db": [12, 6, 6], "interferer_lower_db": [13, 8, 8]}


def test_the_worked_example():
    assert p842.compatibility(**EXAMPLE) == pytest.approx((3.37, 64.4, 64.4), abs=0.05)
    assert p842.compatibility(**EXAMPLE | {"signal_db": 45}).icr_percent == pytest.approx(
        24.9, abs=0.05
    )


def test_with_no_interferer_only_noise_counts():
    got = p842.compatibility(**EXAMPLE | {"interferer_db": [np.nan] * 3})
    np.testing.assert_array_equal(got, (np.nan, 100, 80.5))


def test_protection_ratios():
    ratios = [p842.Protection().ratio_db(khz) for khz in (0, -5, 7.5, 10, 20, 25)]
    assert ratios == [17, 14, -2, -18, -37, -np.inf]


def test_reception_and_area():
    assert p842.reception_reliability_percent([50, 80]) == pytest.approx(90)
    assert p842.area_reliability_percent([10, 50, 90, 49], 50) == 50
    with pytest.raises(InputError, match="circuit_percent = 101"):
        p842.reception_reliability_percent([101])


@given(st.floats(-1500, 200))
def test_only_differences_matter(shift):
    moved = {name: np.add(EXAMPLE[name], shift) for name in ("signal_db", "interferer_db")}
    assert p842.compatibility(**EXAMPLE | moved) == pytest.approx(p842.compatibility(**EXAMPLE))


def test_interferers_lie_along_the_first_axis():
    """By hand, −80 − (−100 + 17) is 3 dB. The second interferer is 65 dB weaker."""
    found = p842.compatibility(
        signal_db=[-80, -80],
        upper_decile_db=5,
        lower_decile_db=5,
        bcr_percent=90,
        interferer_db=[[-100, -100], [-130, -130]],
        protection_db=[17, -18],
        interferer_upper_db=5,
        interferer_lower_db=5,
    )
    np.testing.assert_allclose(found[0], [3.0, 3.0], atol=0.01)
