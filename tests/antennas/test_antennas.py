import numpy as np
import pytest
from cases import CIRCUIT, SITE, TYPE_11, assert_rows_agree, random_circuits
from hypothesis import given, settings
from hypothesis import strategies as st

import gridprop
from gridprop.antennas import GROUNDS, Curtain, Dipole, Vertical
from gridprop.products.hf.antenna_file import read_antenna_file

ELEVATIONS = np.arange(91.0)
PERFECT = GROUNDS["perfect"]


def cut(pattern, frequency=10.0, azimuth=0.0):
    return pattern.gain_dbi(frequency_mhz=frequency, azimuth_deg=azimuth, elevation_deg=ELEVATIONS)


def test_dipole_half_a_wave_up_has_its_image_gain_at_30_degrees():
    gains = cut(Dipole(14.99, PERFECT))
    assert (gains.argmax(), gains.max()) == (30, pytest.approx(2.15 + 6.02, abs=0.02))
    assert gains[90] == -30
    assert cut(Dipole(7.495, PERFECT)).argmax() == 90
    assert 6.5 < cut(Dipole(14.99)).max() < 7.9  # handbooks give 7 to 7.5 dBi over average ground


def test_dipole_is_close_to_a_modelled_one(shared):
    modelled = read_antenna_file(shared / "data/decks/dipole_14mhz_10m_aagl.13")
    np.testing.assert_allclose(cut(Dipole(10), 14)[1:50], cut(modelled)[1:50], atol=0.4)


def test_vertical_has_its_textbook_gains():
    assert cut(Vertical(PERFECT))[1] == pytest.approx(5.16, abs=0.02)
    average = cut(Vertical(), 14)
    assert average.max() == pytest.approx(0, abs=0.7)
    assert 24 <= average.argmax() <= 29
    assert cut(Vertical(GROUNDS["sea"]), 14).max() > 4


def test_hr_4_4_has_the_gain_and_beam_of_voacaps(shared):
    sample, ours = read_antenna_file(shared / "data/antennas/sample.13"), Curtain(4, 4, 0.5)
    np.testing.assert_allclose(cut(ours)[1:18], cut(sample)[1:18], atol=0.6)
    np.testing.assert_allclose(cut(ours, azimuth=12)[1:18], cut(sample, azimuth=12)[1:18], atol=0.6)


def test_curtain_main_lobe_against_the_itu_sample(shared):
    sample = read_antenna_file(shared / "data/antennas/201-6_0.t13")
    ours, theirs = cut(Curtain(4, 1, 0.5), 6), cut(sample)
    assert ours.argmax() == pytest.approx(theirs.argmax(), abs=1)
    np.testing.assert_allclose((ours - ours.max())[2:46], (theirs - theirs.max())[2:46], atol=0.6)
    # The sample is fed unevenly, which widens its beam and lowers its peak. Summed round the
    # front, the power must still be the same.
    around = {"frequency_mhz": 6, "azimuth_deg": np.arange(-90, 91), "elevation_deg": 26}
    total = [
        10 * np.log10(np.sum(10 ** (p.gain_dbi(**around) / 10)))
        for p in (Curtain(4, 1, 0.5), sample)
    ]
    assert total[0] == pytest.approx(total[1], abs=1.0)


def test_files_give_their_printed_values(shared):
    read = {n: read_antenna_file(shared / f"data/antennas/sample.{n}") for n in (11, 13, 14)}
    assert cut(read[11])[:3] == pytest.approx([-20, -14, -11])
    assert read[13].gain_dbi(frequency_mhz=9, azimuth_deg=0.5, elevation_deg=1.5) == pytest.approx(
        (6.093 + 11.948 + 6.075 + 11.930) / 4
    )
    assert cut(read[14], 2.4)[10:13] == pytest.approx([-11.7, -9.782, -8.81])
    assert cut(read[14], 2.6)[11] != pytest.approx(-9.782)


def test_touching_fields_and_the_header_gain(tmp_path):
    (tmp_path / "a.11").write_text(TYPE_11)
    assert cut(read_antenna_file(tmp_path / "a.11"))[:3] == pytest.approx([-97.999, -8.1, -8.2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  11  ", "  12  ", "type 12"),
        ("-10.500", "  oops ", "line 6, column 38"),
        ("-10.500", "", "90 numbers"),
        ("-10.500", "500.000", "line 6"),
        ("-10.500", " 500.0 ", "not a possible gain"),
    ],
)
def test_bad_antenna_files(tmp_path, old, new, message):
    (tmp_path / "a.11").write_text(TYPE_11.replace(old, new))
    with pytest.raises(gridprop.InputError, match=message):
        read_antenna_file(tmp_path / "a.11")


@settings(max_examples=300)
@given(
    st.integers(0, len(TYPE_11)),
    st.integers(0, 30),
    st.binary(max_size=12) | st.text("0123456789.,-+eE[] \n", max_size=12).map(str.encode),
)
def test_a_mangled_antenna_file_is_read_or_refused(tmp_path, start, length, patch):
    content = TYPE_11.encode()
    (tmp_path / "a.11").write_bytes(content[:start] + patch + content[start + length :])
    try:
        pattern = read_antenna_file(tmp_path / "a.11")
    except gridprop.InputError as error:
        assert "a.11" in str(error)
    else:
        assert np.isfinite(pattern.gains_dbi).all()


def test_a_beam_follows_the_other_end_unless_it_has_a_bearing(backend):
    def field(**aim):
        return gridprop.points(
            "hf",
            [CIRCUIT],
            variables="field_strength,azimuth",
            backend=backend,
            tx_antenna="HR 4/4/0.5",
            **aim,
        ).iloc[0]

    following = field()
    assert field(tx_bearing=following.azimuth).field_strength == pytest.approx(
        following.field_strength, abs=0.01
    )
    assert field(tx_bearing=following.azimuth - 180).field_strength < following.field_strength - 30
    assert field(tx_gain_db=3).field_strength == pytest.approx(
        following.field_strength + 3, abs=1e-3
    )


def test_a_grid_of_transmitters_mirrors_a_grid_of_receivers():
    common = {
        "month": 3,
        "hour": 8,
        "r12": 60,
        "frequency_mhz": 11,
        "variables": ["field_strength", "noise_total"],
    }
    grid = gridprop.Grid(17, (-80, 80))
    out = gridprop.cube("hf", grid, **SITE, **common).compute()
    back = gridprop.cube("hf", grid, rx="52N00 001W00", **common).compute()
    np.testing.assert_allclose(back.field_strength, out.field_strength, atol=0.02)
    assert np.ptp(back.noise_total.values) == 0 < np.ptp(out.noise_total.values)


def test_a_preset_gives_way_to_what_is_stated():
    def bcr(**inputs):
        return gridprop.points("hf", [CIRCUIT], variables="bcr", power_kw=1e-4, **inputs).bcr[0]

    assert 0 < bcr(system="FT8") == bcr(bandwidth_hz=2500, required_snr_db=-20) < 100
    assert bcr(system="ft8", required_snr_db=-15) == bcr(bandwidth_hz=2500, required_snr_db=-15)


@pytest.mark.parametrize(
    ("height_m", "gain_dbi", "elevation_deg"),
    [(6, 10.33, 36.25), (10, 12.06, 26.5), (15, 12.99, 18.9), (20, 13.28, 14.5), (30, 13.6, 9.9)],
)
def test_the_yagi_peaks_as_in_nec(height_m, gain_dbi, elevation_deg):
    """nec2c at 14.1 MHz over Sommerfeld's average ground. In wavelengths, the wires are 0.5, 0.475
    and 0.455 long, 0.15 apart, and 0.0006 in radius."""
    angles = np.arange(0, 90, 0.1)
    gains = gridprop.antennas.Yagi(height_m).gain_dbi(
        frequency_mhz=14.1, azimuth_deg=0.0, elevation_deg=angles
    )
    assert gains.max() == pytest.approx(gain_dbi, abs=0.5)
    assert angles[gains.argmax()] == pytest.approx(elevation_deg, abs=1.5)


def test_the_kernels_yagi_is_numpys(kernel_backend):
    table = random_circuits(5, 200, 60).assign(tx_height_m=np.linspace(5, 40, 200), tx_bearing=77)
    inputs = {"tx_antenna": "yagi", "rx_antenna": "yagi", "variables": "snr,luf"}
    got, expected = (
        gridprop.points("hf", table, backend=b, **inputs) for b in (kernel_backend, "numpy")
    )
    assert_rows_agree(got, expected, {"snr": (0.05,), "luf": (0.11,)}, 0.98)
