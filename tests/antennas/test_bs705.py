import numpy as np
import pandas as pd
import pytest
from cases import CIRCUIT, SITE, assert_rows_agree, random_circuits
from hypothesis import given
from hypothesis import strategies as st

import gridprop
from gridprop import GridpropWarning, InputError
from gridprop.antennas import designated, tuned

ELEVATIONS = [1, 3, 5, 7, 9, 12, 15, 18, 22, 26, 30, 35, 40, 50, 60, 70, 80]
CASE = ["antenna", "design_mhz", "frequency_mhz", "slew_deg", "permittivity", "conductivity_s_m"]
CURTAIN = "AHR(S)4/4/0.5"


def table(spec, frequency, **options):
    return gridprop.antenna(spec, frequency, **options).gain_dbi.to_numpy().reshape(360, 91)


def cases(path):
    """Each case's name, our gains, and its rows."""
    rows = pd.read_csv(path).fillna({"design_mhz": 0})
    for (name, design, frequency, slew, *ground), some in rows.groupby(CASE):
        yield name, table(name, frequency, design_frequency=design, slew=slew, ground=ground), some


def printed(rows, gains):
    return gains[rows.azimuth_deg][:, ELEVATIONS] - rows[[f"el{e}" for e in ELEVATIONS]].to_numpy()


def has_radials(name):
    return name.startswith("VM") and name != "VM8/0/120/3"


def test_the_worked_example():
    assert table(CURTAIN, 10)[[0, 20, 180], 9] == pytest.approx([21.19, 12.84, 0.13], abs=0.006)


def test_patterns_match_voacap(reference):
    errors = [
        (np.nanmax(np.abs(printed(rows, gains))), name)
        for name, gains, rows in cases(reference / "bs705/patterns.csv")
        if not has_radials(name)
    ]
    assert len(errors) > 30
    assert max(errors)[0] <= 0.05


def test_peaks_and_floors_match_voacap(reference):
    for name, gains, rows in cases(reference / "bs705/peaks.csv"):
        if not has_radials(name):
            assert gains.max() == pytest.approx(rows.peak_dbi.item(), abs=0.02), name
            assert gains.min() == pytest.approx(rows.floor_dbi.item(), abs=0.02), name


def test_peaks_are_as_near_to_nec_as_the_manual_says(reference):
    expected = {"AH": (-0.15, 0.15), "CH": (0.1, 0.3), "HQ": (-0.2, 0.2), "HX": (-0.2, 0.2)}
    expected |= {"RH": (-3.4, -3.0), "LP": (-1.7, 2.5)}
    for name, gains, rows in cases(reference / "bs705/nec2.csv"):
        ours = gains[rows.azimuth_deg][:, ELEVATIONS]
        low, high = expected[name[:2]]
        assert low <= np.nanmax(ours - printed(rows, gains)) - ours.max() <= high, name


@pytest.mark.filterwarnings("ignore:.*has −30 dBi")
def test_files_match_voacap(shared):
    rows = pd.read_csv(shared / "reference/bs705/files.csv")
    for (name, design, frequency), some in rows.groupby(["file", "design_mhz", "frequency_mhz"]):
        (path,) = (shared / "data/voacap").glob(f"*/{name}")
        errors = printed(some, table(path, frequency, design_frequency=design))
        assert np.nanmax(np.abs(errors)) <= (0.3 if name == "sample.06" else 0.05), (
            name,
            frequency,
        )


@pytest.mark.parametrize(
    ("name", "slew", "turn"),
    [("AHR2/2/0.5", 15, 9), ("AHR4/4/0.5", 30, 26), ("AHR8/4/1", -30, 331), ("EHR2/2/1", 30, 0)],
)
def test_the_beam_turns_less_than_the_slew(name, slew, turn):
    gains = table(name, 10, slew=slew)
    assert gains[turn].max() == gains.max()


@pytest.mark.parametrize("typed", ["ahr 4/4/.5", "HRS4/4/0,5", "HR(S) 4 / 4 / 0.50", "AHRS4/4/0.5"])
def test_spellings(typed):
    np.testing.assert_array_equal(table(typed, 10), table(CURTAIN, 10))


def test_plain_hr_keeps_its_perfect_screen():
    assert table("HR 4/4/0.5", 10)[180, 9] == -30
    with pytest.warns(GridpropWarning, match="tx_slew does nothing.*AHR"):
        table("HR 4/4/0.5", 10, slew=15)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("AHR4/4", "takes the numbers m/n/h"),
        ("AHR0/4/1", "m = 0"),
        ("AHR2.5/4/1", "whole"),
        ("LPH18/35/30/30/26/3/89", "less than lN"),
        ("XYZ4/4/0.5", "neither a file nor built in"),
        ("lost.13", "does not exist"),
    ],
)
def test_bad_designations(refused, spec, message):
    assert message in refused("antenna", spec, "--frequency", 10, "-o", "a.csv")


def test_far_from_its_band_an_antenna_says_what_is_taken():
    with pytest.warns(GridpropWarning, match="designed for 21 MHz"):
        np.testing.assert_array_equal(table(CURTAIN, 6, design_frequency=21), table(CURTAIN, 6))
    with pytest.warns(GridpropWarning, match="No element"):
        assert 0 < table("LPH18/36.5/32.2/16.7/1.4/13.2/200", 3.265).max() < 12


def test_the_floor():
    assert table(CURTAIN, 10, floor=20).min() == pytest.approx(21.19 - 20, abs=0.01)
    assert table(CURTAIN, 10, floor="planning").min() == pytest.approx(21.19 - 25, abs=0.01)


@given(
    st.sampled_from(["AHR3/2/0.8", "CHR2/3/1", "EHR4/2/1", "CH1/1/0.3", "CT2/2/0.3", "HQ2/0.5"]),
    st.floats(5, 20),
)
def test_over_perfect_ground_all_the_power_is_radiated(name, frequency):
    gains = table(name, frequency, design_frequency=10, ground="perfect", floor=100)
    weights = np.cos(np.radians(np.arange(91))) * np.radians(1) ** 2
    assert np.trapezoid(10 ** (gains / 10) * weights).sum() == pytest.approx(4 * np.pi, rel=0.01)


@given(st.from_regex(r"(AHR|CT|HQ|HX|RH|VM|LPH|LPV)[0-9]{1,2}(/[0-9.]{1,3}){0,6}", fullmatch=True))
def test_any_designation_is_built_or_refused(text):
    try:
        pattern = designated(text)
    except InputError:
        return
    assert pattern is None or np.isfinite(pattern.table_dbi(10.0)).all()


def test_hf_takes_the_gain_that_antenna_shows(backend):
    aim = {"tx_antenna": CURTAIN, "tx_design_mhz": 12, "tx_slew": 15, "tx_bearing": 90}
    names = "mode_field_strength,mode_elevation,azimuth"
    plain, aimed = (
        gridprop.points("hf", [CIRCUIT], variables=names, backend=backend, **more).iloc[0]
        for more in ({}, aim)
    )
    gains = table(CURTAIN, 14.1, design_frequency=12, slew=15)
    cut = [np.interp(plain.azimuth - 90, range(360), ring) for ring in gains.T]
    assert aimed.mode_field_strength_1F2 - plain.mode_field_strength_1F2 == pytest.approx(
        np.interp(plain.mode_elevation_1F2, range(91), cut), abs=0.01
    )


def test_with_no_bearing_the_slewed_peak_is_aimed(backend):
    azimuth = gridprop.points("hf", [CIRCUIT], variables="azimuth").azimuth[0]
    rows = pd.DataFrame([CIRCUIT] * 3).assign(tx_bearing=["auto", azimuth - 26, azimuth])
    free, turned, facing = gridprop.points(
        "hf", rows, tx_antenna=CURTAIN, tx_slew=30, backend=backend
    ).field_strength
    assert free == pytest.approx(turned, abs=0.01)
    assert facing < free - 6


def test_kernels_agree_with_numpy_over_more_channels_than_a_launch_holds(kernel_backend):
    rows, inputs = (
        random_circuits(3, 150, 40).assign(month=6),
        {"tx_antenna": CURTAIN, "rx_antenna": "HQ1/0.3"},
    )
    got, expected = (
        gridprop.points(
            "hf", rows, variables="snr,operational_muf", backend=b, tx_bearing=30, **inputs
        )
        for b in (kernel_backend, "numpy")
    )
    assert_rows_agree(got, expected, {"snr": (0.02, 1e-4), "operational_muf": (0.01,)}, 0.98)


def test_a_cube_of_many_frequencies_is_its_slices_and_its_luf_is_numpys():
    inputs = SITE | {"month": 3, "hour": [2, 12], "r12": 80, "tx_antenna": CURTAIN}
    inputs |= {"frequency_mhz": np.arange(20, 301, 2) / 10, "variables": "snr,luf"}
    cube = gridprop.cube("hf", gridprop.Grid(60), **inputs)
    whole = cube.compute()
    np.testing.assert_array_equal(cube.snr[:, :, -3], whole.snr[:, :, -3])
    luf = gridprop.cube("hf", gridprop.Grid(60), backend="numpy", **inputs).luf
    np.testing.assert_allclose(whole.luf, luf, atol=1e-4)


def test_each_table_is_made_once_and_they_are_bounded(monkeypatch):
    made, make = [], gridprop.antennas.Bs705.table_dbi
    monkeypatch.setattr(
        gridprop.antennas.Bs705, "table_dbi", lambda *given: made.append(given[1]) or make(*given)
    )
    inputs = SITE | {"month": [1, 2], "hour": 0, "r12": 9, "frequency_mhz": [6, 9]}
    gridprop.cube("hf", gridprop.Grid(20), tx_antenna="CH3/3/3", tile_points=40, **inputs).compute()
    assert sorted(made) == [6, 9]
    assert 0 < tuned.tables.cache.currsize <= tuned.tables.cache.maxsize == 256 * 2**20


def test_the_command(cli):
    arguments = "antenna", CURTAIN, "--frequency", "10", "--ground", "4,0.01", "-o"
    assert "peak 21.2 dBi" in cli(*arguments, "a.csv").err
    gains = pd.read_csv("a.csv")
    assert (list(gains), len(gains)) == (["azimuth_deg", "elevation_deg", "gain_dbi"], 360 * 91)
    assert cli(*arguments, "a.png").status == 0
    assert cli(*arguments, "a.png").status == cli(*arguments, "a.nc").status == 2
