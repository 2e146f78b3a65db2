"""P.533 against the ITU's program, against vectors worked from the text, and across backends."""

import numpy as np
import pandas as pd
import pytest
from cases import assert_rows_agree, random_circuits

import gridprop
from gridprop.products import PRODUCTS

HF = PRODUCTS["hf"]
DIGITAL = {
    "modulation": "digital",
    "amplitude_ratio_db": 15,
    "time_window_ms": 0.7,
    "frequency_window_hz": 4,
}


def tolerances(names, db=0.05, mhz=0.01, relative=2e-4):
    by_unit = {
        "MHz": (mhz,),
        "percent": (0.3,),
        "km": (0.05,),
        "degree": (0.01,),
        "1": (0.001,),
        "ms": (0.001,),
    }
    units = {
        name: (HF.variable_by_name.get(name) or HF.variable_by_name[name.rpartition("_")[0]]).unit
        for name in names
    }
    return {name: by_unit.get(unit, (db, relative)) for name, unit in units.items()}


def predicted(reference, method, backend):
    expected = pd.read_csv(reference / f"p533/{method}.csv")
    names = list(expected.columns[13:])
    got = gridprop.points(
        "hf", expected.iloc[:, :13], variables=names, method=method, backend=backend
    )
    return got, expected, names


def test_iturhfprop_matches_the_program(reference):
    got, expected, names = predicted(reference, "iturhfprop", "numpy")
    assert_rows_agree(got, expected, tolerances(names, db=0.02, mhz=0.005, relative=0), 0.998)


@pytest.mark.parametrize("method", ["p533-14-fitted", "p533-14", "p533-9"])
def test_method_matches_its_vectors(reference, method, backend):
    got, expected, names = predicted(reference, method, backend)
    assert_rows_agree(got, expected, tolerances(names), 0.995)


def assert_kernels_match_numpy(table, backend, variables, **inputs):
    got, expected = (
        gridprop.points("hf", table, variables=variables, backend=b, **inputs)
        for b in (backend, "numpy")
    )
    assert_rows_agree(got, expected, tolerances(expected.columns[table.shape[1] :]), 0.99)
    return expected


EVERY_BUT_LUF = [v.name for v in HF.public_variables if v.name != "luf" and not v.derivation]


@pytest.mark.parametrize(
    "inputs",
    [
        {"percent_days": 20, "power_kw": 5, "rx_gain_db": 3},
        {"long_path": True, "tx_antenna": "vertical", "tx_ground": "sea", "rx_antenna": "vertical"},
        {"tx_antenna": "HR 4/3/0.5", "tx_bearing": 70, "rx_antenna": "dipole", "rx_bearing": 10},
        DIGITAL,
        DIGITAL
        | {
            "method": "p533-9",
            "tx_antenna": "dipole",
            "tx_height_m": 25,
            "rx_antenna": "HR 2/1/0.3",
        },
    ],
    ids=["plain", "long", "built-in antennas", "digital", "edition 9"],
)
def test_kernels_give_every_output_as_numpy_does(kernel_backend, inputs):
    table = pd.concat(
        [random_circuits(1, 200), random_circuits(2, 300, spread_deg=35)], ignore_index=True
    )
    expected = assert_kernels_match_numpy(table, kernel_backend, EVERY_BUT_LUF, **inputs)
    if "modulation" in inputs:  # the comparison has met each branch
        assert (expected.multimode_reliability.between(1, 99)).sum() > 20
        assert (expected.ocr < expected.bcr * expected.multimode_reliability / 100 - 0.5).sum() > 2


@pytest.mark.parametrize("name", ["sample.11", "sample.13", "sample.14"])
def test_kernels_read_antenna_files_as_numpy_does(shared, kernel_backend, name):
    file = shared / "data/antennas" / name
    inputs = {"tx_antenna": file, "rx_antenna": file, "tx_gain_db": 2}
    inputs |= {"tx_bearing": 123.4} if name == "sample.13" else {}  # the others have no beam
    assert_kernels_match_numpy(
        random_circuits(3, 300, 60), kernel_backend, ["field_strength", "snr"], **inputs
    )


@pytest.mark.parametrize("variable", EVERY_BUT_LUF)
def test_a_variable_alone_is_as_among_all_the_others(variable):
    table = random_circuits(4, 60, 70).assign(month=4)
    alone = gridprop.points("hf", table, variables=[variable], **DIGITAL)
    together = gridprop.points("hf", table, variables=EVERY_BUT_LUF, **DIGITAL)
    pd.testing.assert_frame_equal(alone, together[alone.columns], check_exact=True)


def test_luf_is_the_first_frequency_that_meets_the_requirement(backend):
    table = random_circuits(5, 24, 60).drop(columns="frequency_mhz").assign(month=4)
    sweep = np.arange(20, 301) / 10
    snr = gridprop.points(
        "hf",
        table.merge(pd.Series(sweep, name="frequency_mhz"), how="cross"),
        variables="snr",
        backend=backend,
    )
    met = snr.snr.to_numpy().reshape(len(table), -1) >= 10
    luf = gridprop.points("hf", table, frequency_mhz=5, variables="luf", backend=backend).luf
    assert 0 < met.any(axis=1).sum() < len(table)
    np.testing.assert_allclose(
        luf, np.where(met.any(axis=1), sweep[met.argmax(axis=1)], np.nan), atol=1e-5
    )
