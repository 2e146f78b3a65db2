"""The correction by ionosondes, against a worked case of a separate prototype and by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridprop.p1239.assimilation import assimilate
from gridprop.p1239.interpolation import inverse_of_covariance
from gridprop.p1239.soundings import THINNED_ABOVE, Soundings, select

DAY = float(np.datetime64("2026-09-09").astype(int))
START = 24 * DAY
R12 = 77.704


def soundings(*rows, are_medians=False):
    """Each row has a code, lat, lon, hours from the day's start, foF2 and confidence."""
    code, lat, lon, hour, fof2, confidence = (np.array(each) for each in zip(*rows, strict=True))
    m3000 = np.full(len(rows), np.nan)
    return Soundings(code, lat, lon, START + hour, fof2, m3000, confidence, are_medians)


WORKED = soundings(("DB049", 50.1, 4.6, 16.75, 6.8, 95), ("EB040", 40.8, 0.5, 16.75, 7.75, 60))


@pytest.mark.parametrize(
    ("lat", "lon", "hour", "background", "departure", "deviation"),
    [
        (50.0, 14.6, 16.75, 6.989325, -0.02175, 0.10540),
        (42.6, -71.5, 16 + 37 / 60, 7.021200, -0.00899, 0.19161),
    ],
)
def test_the_worked_case(lat, lon, hour, background, departure, deviation):
    found = assimilate(WORKED, DAY, R12).estimate(lat, lon, START + hour)
    assert found.fof2_background == pytest.approx(background, abs=2e-4)
    assert np.log(found.fof2 / found.fof2_background) == pytest.approx(departure, abs=2e-5)
    assert np.log(found.fof2_upper / found.fof2) / 1.2816 == pytest.approx(deviation, abs=2e-5)
    assert found.fof2_lower * found.fof2_upper == pytest.approx(found.fof2**2)


def test_the_worked_case_a_day_later():
    correction = assimilate(WORKED, DAY + 1, R12)
    target = [
        np.array(each) for each in ([50.0], [14.6], [[START + 40.75]], [[0.028743 / 6.989325]])
    ]
    assert correction.fof2.departure(*target) == pytest.approx(-0.01501, abs=2e-5)
    assert np.log(correction.decile_factor(*target)) / 1.2816 == pytest.approx(0.16658, abs=2e-5)


def test_each_sounding_is_used_or_counted():
    chosen = select(
        soundings(
            *[("A", 50.0, 0.0, 12.1, 6.0, -1), ("A", 50.0, 0.0, 11.8, 6.1, 999)],
            *[("A", 50.0, 0.0, 10.0, 6.0, 49), ("B", 40.0, 0.0, 10.0, 21.0, 90)],
            *[("B", 40.0, 0.0, -50.0, 5.0, 90), ("B", 40.0, 0.0, 25.0, 5.0, 90)],
            ("B", 40.0, 0.0, -47.0, 5.0, 50),
        ),
        DAY,
    )
    assert chosen[1:] == (2, 1, 1, 1)
    assert chosen.used.time - START == pytest.approx([12.1, -47.0])
    assert list(chosen.used.error) == [0.05, 0.10]


def test_with_none_in_reach_the_estimate_is_the_background():
    correction = assimilate(WORKED, DAY + 100, R12)
    found = correction.estimate([50.0, 0.0], 0.0, START + 2400)
    assert (correction.selection.stale, correction.contradicted) == (2, 0)
    assert (found.fof2 == found.fof2_background).all()
    assert (found.effective_r12 == R12).all()


def test_a_sounding_that_the_others_contradict_counts_for_little():
    rows = [(f"S{i}", 50.0 + i, 5.0, 16.0, 7.0, 90) for i in range(5)]
    correction = assimilate(soundings(*rows, ("X", 52.0, 6.0, 16.0, 18.0, 90)), DAY, R12)
    assert correction.fof2.is_contradicted[-1]
    assert correction.estimate(52.0, 6.0, START + 16).fof2 == pytest.approx(7.0, abs=0.35)


def test_a_large_network_is_thinned_but_keeps_its_last_day():
    rows = [(f"S{i}", i - 50.0, 0.0, h, 7.0, 90) for i in range(100) for h in range(-48, 24)]
    used = select(soundings(*rows), DAY).used
    assert len(used) <= THINNED_ABOVE
    assert (used.time >= START).sum() == 2400


def test_the_inverse_by_halves_is_numpys():
    factor = np.random.default_rng(0).normal(size=(301, 301))
    matrix = factor @ factor.T + np.eye(301)
    assert inverse_of_covariance(matrix.copy()) == pytest.approx(np.linalg.inv(matrix), abs=1e-9)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_the_sum_by_station_is_the_plain_sum(seed):
    random = np.random.default_rng(seed)
    places = random.uniform([-90, -180], [90, 180], (5, 2))
    rows = [("S", *at, h, random.uniform(3, 9), 90) for at in places for h in (-30.2, 3.0, 4.4)]
    solved = assimilate(soundings(*rows), DAY, R12).fof2
    lat, lon = (places + 1.0).T
    time, slope = START + random.uniform(0, 24, (3, 1)), np.full((3, 5), 0.004)
    plain = solved.departure(lat, lon, np.tile(time, 5), slope)
    assert solved.departure(lat, lon, time, slope) == pytest.approx(plain, abs=2e-5)
