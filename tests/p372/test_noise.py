import numpy as np
import pandas as pd
import pytest
from cases import agrees, assert_rows_agree, random_places

import gridprop


def test_noise_matches_the_vectors_of_hf(reference, backend):
    expected = pd.read_csv(reference / "p533/p533-14.csv").rename(
        columns={"rx_lat": "lat", "rx_lon": "lon"}
    )
    got = gridprop.points(
        "noise",
        expected[["lat", "lon", "month", "hour", "frequency_mhz", "noise"]],
        backend=backend,
    )
    assert_rows_agree(
        got, expected, {name: (0.01,) for name in expected if name.startswith("noise_")}, 0.999
    )


@pytest.mark.filterwarnings("ignore:Man-made and galactic")
def test_noise_deciles_on_every_backend(kernel_backend):
    rng = np.random.default_rng(9)
    lat, lon = random_places(rng, 500)
    table = {
        "lat": lat,
        "lon": lon,
        "hour": rng.uniform(0, 24, 500),
        "frequency_mhz": 10 ** rng.uniform(-2, 1.47, 500),
    }
    got, expected = (
        gridprop.points("noise", table, month=8, noise="quiet_rural", backend=b)
        for b in (kernel_backend, "numpy")
    )
    assert all(agrees(got[name], expected[name], 0.01).all() for name in expected)


def test_man_made_and_galactic_noise_by_hand(backend):
    table = {"noise": ["city", "150"], "frequency_mhz": 10}
    got = gridprop.points("noise", table, lat=0, lon=0, month=1, hour=0, backend=backend)
    np.testing.assert_allclose(got.noise_man_made, [76.8 - 27.7, 204 - 150], atol=1e-4)
    np.testing.assert_allclose(
        got.loc[0, ["noise_man_made_upper", "noise_man_made_lower", "noise_galactic"]].astype(
            float
        ),
        [11, 6.7, 29],
        atol=1e-4,
    )
