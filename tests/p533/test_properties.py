"""What must hold of P.533 whatever the numbers, at the awkward places too."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import CIRCUIT, SITE, agrees, random_circuits
from hypothesis import given
from hypothesis import strategies as st

import gridprop
from gridprop import p533
from gridprop.backends.launch import pack

circuits = st.builds(
    lambda seed, spread: random_circuits(seed, 16, spread).assign(month=4),
    st.integers(0, 2**32),
    st.sampled_from([None, 5, 40]),
)
methods = st.sampled_from(["p533-14-fitted", "p533-14", "p533-9"])


def predict(table, variable="field_strength", **inputs):
    return gridprop.points("hf", table, variables=variable, **inputs)[variable]


def test_reciprocity(backend):
    table = pd.concat([random_circuits(6, 300), random_circuits(7, 300, 30)], ignore_index=True)
    swapped = table.rename(
        columns={"tx_lat": "rx_lat", "tx_lon": "rx_lon", "rx_lat": "tx_lat", "rx_lon": "tx_lon"}
    )
    assert (
        agrees(
            predict(swapped, backend=backend), predict(table, backend=backend), 0.02, 1e-4
        ).mean()
        > 0.995
    )


@given(circuits, methods)
def test_ten_db_more_power_gives_ten_db_more_field(table, method):
    weak, strong = (predict(table, method=method, power_kw=power) for power in (0.3, 3))
    # Eq. (36) blends in a fixed −307 dB where no mode counts.
    assert agrees(strong, weak + 10, 0.002)[~(weak < -150)].all()


@given(circuits, methods)
def test_hour_24_is_hour_0(table, method):
    at_0, at_24 = (predict(table.assign(hour=hour), "snr", method=method) for hour in (0, 24))
    np.testing.assert_array_equal(at_0, at_24)


@given(circuits, st.sampled_from(["tx_lon", "rx_lon"]), st.sampled_from(["auto", "numpy"]))
def test_180_west_is_180_east(table, end, backend):
    west, east = (
        predict(table.assign(**{end: lon}), "snr", backend=backend) for lon in (-180, 180)
    )
    assert agrees(west, east, 1e-6).all()


@given(circuits)
def test_percentiles_and_mufs_are_in_order(table):
    names = "snr,snr90,snr_exceeded,muf90,muf10,operational_muf,"
    names += "operational_muf90,operational_muf10,bcr,support_probability"
    at_90, at_50, at_10 = (
        gridprop.points("hf", table, variables=names, percent_days=q).dropna() for q in (90, 50, 10)
    )
    np.testing.assert_allclose(at_90.snr_exceeded, at_90.snr90, atol=1e-3)
    np.testing.assert_allclose(at_50.snr_exceeded, at_50.snr, atol=1e-3)
    assert (at_10.snr_exceeded > at_10.snr).all()
    assert (at_90.muf90 < at_90.muf10).all()
    assert (at_90.operational_muf90 < at_90.operational_muf).all()
    assert (at_90.operational_muf < at_90.operational_muf10).all()
    assert at_90[["bcr", "support_probability"]].stack().between(0, 100).all()


def test_field_exceeded_uses_the_signal_deciles_alone():
    # Far below the MUF, at middle latitudes: 8 dB day to day and 8 dB within the hour.
    row = gridprop.points(
        "hf",
        [CIRCUIT | {"frequency_mhz": 10}],
        variables="field_strength,field_strength_exceeded,basic_muf",
    ).iloc[0]
    assert 10 / row.basic_muf < 0.8
    assert row.field_strength - row.field_strength_exceeded == pytest.approx(
        np.hypot(8, 8), abs=1e-3
    )


def test_support_is_a_half_at_the_muf_and_nine_tenths_at_its_lower_decile():
    fraction = p533.support_fraction(
        frequency_mhz=np.array([10, 8, 12, 1, 30]), muf_mhz=10, lower_decile=0.8, upper_decile=1.2
    )
    np.testing.assert_allclose(fraction, [0.5, 0.9, 0.1, 1, 0])


def awkward_circuits():
    degrees = [km / np.radians(6371.009) for km in (0, 1e-3, 2000, 3000, 4000, 7000, 9000)]
    pairs = [(0, 0, 0, d) for d in degrees] + [(-40, 15, -40 + d, 15) for d in degrees]
    pairs += [
        (52, -1, 90, 0),
        (52, -1, -90, 77),
        (90, 0, -90, 0),
        (90, 10, 90, 50),
        (-90, 0, -80, 180),
    ]
    pairs += [
        (52, -1, 52, -1),
        (52, -1, -52, 179),
        (0, 0, 0, 180),
        (10, 180, 10, -180),
        (10, 179.5, 10, -179.5),
    ]
    pairs += [
        (80, 0, 80, 180),
        (85, 20, 78, 40),
        (-85, 20, -78, 40),
        (10, 0, -10, 0),
        (-5, -60, 5, -10),
    ]
    table = pd.DataFrame(pairs, columns=["tx_lat", "tx_lon", "rx_lat", "rx_lon"])
    for name, values in {
        "long_path": [0, 1],
        "month": [6, 12],
        "hour": [0, 12, 16],
        "r12": [0, 300],
        "frequency_mhz": [1.6, 9, 30],
    }.items():
        table = table.merge(pd.Series(values, name=name), how="cross")
    return table


@pytest.mark.filterwarnings("ignore:P.533 is meant for")
@pytest.mark.parametrize("method", p533.METHODS)
def test_no_bad_cell(backend, method):
    if method == "iturhfprop":
        backend = "numpy"
    names = [v.name for v in gridprop.products.PRODUCTS["hf"].public_variables if v.name != "luf"]
    got = gridprop.points("hf", awkward_circuits(), variables=names, method=method, backend=backend)
    assert not np.isinf(got.select_dtypes("number")).any().any()
    always = [
        "basic_muf",
        "muf90",
        "muf10",
        "operational_muf",
        "bcr",
        "ocr",
        "noise_total",
        "support_probability",
        "mid_fof2",
    ]
    assert got[always].notna().all().all()
    assert (got.muf90 > 0).all()
    # There is no signal only where no mode counts.
    no_mode = got.filter(regex="^mode_field_strength").isna().all(axis=1) & got.e_long.isna()
    for name in ("field_strength", "received_power", "snr"):
        np.testing.assert_array_equal(got[name].isna(), no_mode)
    assert (got.bcr[no_mode] == 0).all()


@pytest.mark.filterwarnings("ignore:P.533 is meant for")
def test_backends_agree_where_the_direction_is_undefined(kernel_backend):
    table = awkward_circuits()
    table = table[(table.tx_lat.abs() == table.rx_lat.abs()) & table.tx_lat.isin([52, 90])]
    assert agrees(
        predict(table, backend=kernel_backend), predict(table, backend="numpy"), 0.05, 2e-4
    ).all()


def test_packing_saturates(backend, tmp_path):
    np.testing.assert_array_equal(
        pack([-1e9, -np.inf, 1e9, np.nan, 0.26], 0.1), [-32767, -32767, 32767, -32768, 3]
    )
    inputs = {
        "tx_lat": 10,
        "tx_lon": -10,
        "month": 3,
        "hour": [10, 12],
        "r12": [0, 300],
        "frequency_mhz": 2,
    }
    cube = gridprop.cube(
        "hf", gridprop.Grid(4), variables="field_strength", backend=backend, **inputs
    )
    assert cube.field_strength.min() < -3300
    stored = xr.load_dataset(gridprop.write(cube, tmp_path / "low.nc"))
    np.testing.assert_allclose(stored.field_strength, cube.field_strength.clip(-3276.7), atol=0.051)


def test_best_frequency_is_the_most_reliable_and_then_the_strongest():
    names = ["best_frequency", "bcr", "snr"]
    cube = gridprop.cube(
        "hf",
        gridprop.Grid(20),
        **SITE,
        month=3,
        hour=[0, 12],
        r12=80,
        frequency_mhz=[5, 10, 15, 25],
        power_kw=100,
        tx_antenna="HR 4/4/0.5",
        tx_bearing=90,
        variables=[*names, "supported_reliability"],
    )
    rows = (
        cube.compute()
        .to_dataframe()
        .reset_index()
        .sort_values(["supported_reliability", "snr"], na_position="first")
    )
    best = rows.groupby(["hour", "lat", "lon"]).tail(1)
    np.testing.assert_array_equal(
        best.best_frequency, best.frequency.where(best.supported_reliability >= 10)
    )
    assert (best.bcr == 100).any()
    assert (best.bcr == 0).any()


def test_array_functions_need_no_product():
    circuit = p533.Circuit(
        tx=p533.Place(52, -1),
        rx=p533.Place(40, [20, 100, 160]),
        month=6,
        hour=12,
        r12=100,
        frequency_mhz=14.1,
    )
    expected = predict(
        [CIRCUIT | {"rx_lon": lon} for lon in (20, 100, 160)], "snr", backend="numpy"
    )
    np.testing.assert_allclose(p533.predict(circuit, ["snr"])["snr"][0, 0], expected)
