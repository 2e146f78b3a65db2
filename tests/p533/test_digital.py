"""Digital systems, against cases worked by hand. The kernels are held to NumPy elsewhere."""

import numpy as np
import pytest
from cases import CIRCUIT

import gridprop
from gridprop import p533
from gridprop.p533.digital import Channel


def channel(powers_db, delays_ms, *, ratio=10.0, window=1.0, spread=100.0, f2=True):
    powers = np.array([0.0 if level is None else 10 ** (level / 10) for level in powers_db])
    system = p533.DigitalSystem(ratio, window, spread)
    return Channel(system, powers, np.array(delays_ms), np.broadcast_to(f2, powers.shape))


def test_modes_within_the_window_add_up():
    both = channel([0, -3], [7.0, 7.5])
    assert both.signal_power == pytest.approx(1.5012, abs=1e-4)
    assert both.multimode_percent == 100
    assert np.isnan(both.interference_ratio_db)


def test_a_weak_mode_neither_helps_nor_harms_nor_opens_the_window():
    weak_first = channel([-11, 0, None], [3.0, 7.0, 1.0])
    assert (weak_first.signal_power, weak_first.multimode_percent) == (1, 100)


def test_a_late_mode_interferes():
    # S/I = 0 − 10 − (−6) = −4 dB; 80 / (1 + 4/9.434) − 30 = 26.18
    late = channel([0, -6], [7.0, 8.5])
    assert late.signal_power == 1
    assert late.interference_ratio_db == pytest.approx(-4)
    assert late.multimode_percent == pytest.approx(26.18, abs=0.01)


def test_the_strongest_mode_can_itself_be_late():
    # S/I = −2 − 3 − 0 = −5 dB; 80 / (1 + 5/9.434) − 30 = 22.29
    assert channel([-2, 0], [5.0, 7.0], ratio=3).multimode_percent == pytest.approx(22.29, abs=0.01)


def test_interference_below_the_signal():
    # Three equal modes in the window: S/I = 4.771 − 1 + 0.5 = 4.271 dB; 130 − 80/1.4527 = 74.93
    got = channel([0, 0, 0, -0.5], [7.0, 7.2, 7.4, 9.0], ratio=1).multimode_percent
    assert got == pytest.approx(74.93, abs=0.01)


def test_scatter_at_the_end_of_the_time_window():
    # 0.056 exp(−1/2) is −14.690 dB. S/I = 14.690 − 20; 80 / (1 + 5.310/9.434) − 30 = 21.19
    assert channel([0], [7.0], ratio=20).scatter_percent == pytest.approx(21.19, abs=0.01)
    assert channel([0], [7.0], ratio=14).scatter_percent == 100


def test_scatter_at_both_edges_of_the_frequency_window():
    # ±3 Hz: twice −14.690 dB is −11.679. 80 / (1 + 8.321/9.434) − 30 = 12.51
    assert channel([0], [7.0], ratio=20, window=20, spread=6).scatter_percent == pytest.approx(
        12.51, abs=0.01
    )


def test_e_modes_do_not_scatter():
    assert channel([0], [7.0], ratio=20, spread=6, f2=False).scatter_percent == 100


@pytest.mark.parametrize(
    ("dip", "time", "r12", "month", "expected"),
    [
        (5, 22, 150, 3, 1.0),
        (-17, 1, 150, 3, 0.8**2 * 1.4),
        (26, 22, 150, 3, 0.0),
        (5, 4, 150, 3, 0.75**2 * 1.5),
        (5, 12, 150, 3, 0.0),
        (5, 19.25, 150, 3, 0.25**2 * 2.5),
        (5, 22, 50, 3, 0.5),
        (5, 22, 150, 6, 0.1),
    ],
)
def test_scatter_probability(dip, time, r12, month, expected):
    assert p533.scatter_probability(
        dip_deg=dip, local_time_hours=time, r12=r12, month=month
    ) == pytest.approx(expected)


DIGITAL = {"modulation": "digital", "amplitude_ratio_db": 20, "frequency_window_hz": 6}


def test_the_composite_mode_needs_a_window_as_long_as_its_spread(backend):
    # 13,500 km: half way from 3 to 5 ms.
    far = CIRCUIT | {
        "tx_lat": 0,
        "tx_lon": 0,
        "rx_lat": 0,
        "rx_lon": 121.408,
        "power_kw": 1000,
        "hour": 20,
    }
    got = gridprop.points(
        "hf",
        [far | {"time_window_ms": t} for t in (3.99, 4.01)],
        variables="bcr,ocr",
        backend=backend,
        **DIGITAL,
    )
    assert got.bcr[0] > 50
    assert list(got.ocr) == [0, got.bcr[1]]


def test_overall_reliability_of_one_scattered_mode(backend):
    night = {
        "tx_lat": 10,
        "tx_lon": 0,
        "rx_lat": 10,
        "rx_lon": 26,
        "month": 3,
        "hour": 22,
        "r12": 50,
        "frequency_mhz": 22,
    }
    names = "bcr,ocr,scatter_probability,multimode_reliability,mode_field_strength"
    row = gridprop.points(
        "hf", [night], variables=names, backend=backend, time_window_ms=20, **DIGITAL
    ).iloc[0]
    first, second = sorted(row.filter(like="mode_field").dropna())[:-3:-1]
    assert first - second > 20
    assert (row.scatter_probability, row.multimode_reliability) == pytest.approx(
        (50, 100), abs=1e-3
    )
    assert row.ocr == pytest.approx(row.bcr * (1 - (1 - 0.1251) * 0.5), abs=0.02)  # eq. (42)


def test_delay_of_an_e_mode(backend):
    # 1000 km off 110 km: the law of cosines gives a half hop of 516.03 km.
    path = CIRCUIT | {"tx_lat": 0, "tx_lon": 0, "rx_lat": 0, "rx_lon": 8.993203}
    row = gridprop.points("hf", [path], variables="mode_delay", backend=backend).iloc[0]
    assert row.mode_delay_1E == pytest.approx(2 * 516.03 / 299.792, abs=1e-3)


def test_digital_needs_its_windows():
    with pytest.raises(gridprop.InputError, match="needs time_window_ms"):
        gridprop.points("hf", [CIRCUIT], **DIGITAL)
